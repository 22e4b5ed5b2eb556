//! Shapes and text as SVG elements, on a surface that grows with what is drawn.

use maud::{Markup, PreEscaped, html};

pub const INK: &str = "#1f2933";
pub const MUTED: &str = "#66727f";
pub const GRID: &str = "#e4e7eb";
pub const WHITE: &str = "#ffffff";
pub const BLUE: &str = "#1f6fb5";
pub const PALE_BLUE: &str = "#edf4fb";
pub const ORANGE: &str = "#c8500a";
pub const PALE_ORANGE: &str = "#fdeedf";

pub type Point = (f64, f64);

#[derive(Clone, Copy)]
pub struct Font {
    size: f64,
    colour: &'static str,
    is_bold: bool,
    /// The share of the text that lies left of its position.
    shift: f64,
}

impl Font {
    pub const PLAIN: Font = Font { size: 12.0, colour: INK, is_bold: false, shift: 0.0 };
    pub const SMALL: Font = Font { size: 11.0, ..Font::PLAIN };
    pub const BOLD: Font = Font { is_bold: true, ..Font::PLAIN };
    const TITLE: Font = Font { size: 14.0, ..Font::BOLD };

    pub fn coloured(self, colour: &'static str) -> Font {
        Font { colour, ..self }
    }

    pub fn centred(self) -> Font {
        Font { shift: 0.5, ..self }
    }

    pub fn flush_right(self) -> Font {
        Font { shift: 1.0, ..self }
    }

    /// The font is monospaced, and East Asian characters take two columns.
    pub fn width(self, text: &str) -> f64 {
        text.chars().map(|c| if c < '\u{2e80}' { 0.61 } else { 1.22 }).sum::<f64>() * self.size
    }

    pub fn widest<'t>(self, texts: impl IntoIterator<Item = &'t String>) -> f64 {
        texts.into_iter().map(|text| self.width(text)).fold(0.0, f64::max)
    }
}

#[derive(Clone, Copy)]
pub struct Pen {
    pub colour: &'static str,
    pub width: f64,
    pub is_dashed: bool,
}

impl Pen {
    pub fn thin(colour: &'static str) -> Pen {
        Pen { colour, width: 1.0, is_dashed: false }
    }
}

#[derive(Default)]
pub struct Canvas {
    pub width: f64,
    pub height: f64,
    elements: String,
}

fn rounded(length: f64) -> f64 {
    (length * 10.0).round() / 10.0
}

fn list(points: &[Point]) -> String {
    points.iter().map(|&(x, y)| format!("{},{}", rounded(x), rounded(y))).collect::<Vec<String>>().join(" ")
}

impl Canvas {
    /// Where the content of a titled panel starts.
    pub const TOP: f64 = 28.0;

    pub fn titled(title: &str) -> Canvas {
        let mut canvas = Canvas::default();
        canvas.text((0.0, 14.0), title, Font::TITLE);
        canvas
    }

    /// Grows to hold the point.
    pub fn reach(&mut self, (x, y): Point) {
        (self.width, self.height) = (self.width.max(x), self.height.max(y));
    }

    fn add(&mut self, extent: &[Point], element: Markup) {
        extent.iter().for_each(|&point| self.reach(point));
        self.elements.push_str(&element.into_string());
        self.elements.push('\n');
    }

    /// Text with its baseline at `y`. Characters that XML cannot hold are spelled out.
    pub fn text(&mut self, (x, y): Point, text: &str, font: Font) {
        let text = super::label::visible(text);
        let anchor = (font.shift > 0.0).then_some(if font.shift < 1.0 { "middle" } else { "end" });
        let element = html! {
            text x=(rounded(x)) y=(rounded(y)) font-size=(font.size) fill=(font.colour) text-anchor=[anchor]
                font-weight=[font.is_bold.then_some("bold")] { (text) }
        };
        self.add(&[(x + (1.0 - font.shift) * font.width(&text), y + 4.0)], element);
    }

    pub fn line(&mut self, points: &[Point], pen: Pen) {
        let element = html! {
            polyline points=(list(points)) fill="none" stroke=(pen.colour) stroke-width=(pen.width)
                stroke-dasharray=[pen.is_dashed.then_some("4 3")] {}
        };
        self.add(points, element);
    }

    /// A line with a head at its last point.
    pub fn arrow(&mut self, points: &[Point], pen: Pen) {
        let &[.., from, tip] = points else { return };
        let angle = (tip.1 - from.1).atan2(tip.0 - from.0);
        let barb = |turn: f64| (tip.0 - 8.0 * (angle + turn).cos(), tip.1 - 8.0 * (angle + turn).sin());
        self.line(points, pen);
        self.add(&[], html! { polygon points=(list(&[tip, barb(0.42), barb(-0.42)])) fill=(pen.colour) {} });
    }

    pub fn dot(&mut self, (x, y): Point, radius: f64, fill: &str, border: &str) {
        let element = html! { circle cx=(rounded(x)) cy=(rounded(y)) r=(radius) fill=(fill) stroke=(border) {} };
        self.add(&[(x + radius, y + radius)], element);
    }

    pub fn rectangle(&mut self, (x, y): Point, (width, height): Point, radius: f64, fill: &str, border: &str) {
        let element = html! {
            rect x=(rounded(x)) y=(rounded(y)) width=(rounded(width)) height=(rounded(height)) rx=(radius)
                fill=(fill) stroke=(border) {}
        };
        self.add(&[(x + width, y + height)], element);
    }

    pub fn place(&mut self, (x, y): Point, panel: Canvas) {
        let element =
            html! { g transform={ "translate(" (list(&[(x, y)])) ")" } { "\n" (PreEscaped(panel.elements)) } };
        self.add(&[(x + panel.width, y + panel.height)], element);
    }

    pub fn into_svg(self) -> String {
        let (width, height) = (self.width.ceil(), self.height.ceil());
        let svg = html! {
            svg xmlns="http://www.w3.org/2000/svg" width=(width) height=(height) viewBox={ "0 0 " (width) " " (height) }
                font-family="DejaVu Sans Mono, Menlo, Consolas, monospace" stroke-linejoin="round" {
                title { "A model found by lte-prep" }
                rect width=(width) height=(height) fill=(WHITE) {}
                "\n" (PreEscaped(self.elements))
            }
        };
        svg.into_string() + "\n"
    }
}
