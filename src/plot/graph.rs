//! A numeric function of one numeric argument, as a graph.

use super::axis::Axis;
use super::canvas::{BLUE, Canvas, Font, GRID, MUTED, ORANGE, Pen, Point, WHITE};
use super::label::number;
use super::trace::Trace;
use super::{Function, Scene};
use crate::term::{Linear, Number, Op, Sort, Term, Terms};

const WIDTH: f64 = 400.0;
const HEIGHT: f64 = 240.0;
const SAMPLES: usize = 200;
/// A function of more integers than these is drawn as steps.
const MAX_DOTS: usize = 60;
/// With more ground terms than these, the marks are small and only those that a constant names get a label.
const FEW: usize = 16;
/// Where two of a few ground terms would be nearer than this, the axis gives up its scale.
const LEAST_DISTANCE: f64 = 6.0;

/// A ground term.
struct Mark {
    argument: Term,
    x: Number,
    y: Number,
}

struct Frame {
    x: Axis,
    y: Axis,
    left: f64,
}

impl Frame {
    const BOTTOM: f64 = Canvas::TOP + HEIGHT;

    fn locate(&self, x: &Number, y: &Number) -> Point {
        (self.left + WIDTH * self.x.share(x), Frame::BOTTOM - HEIGHT * self.y.share(y))
    }
}

/// Nothing if the function is of other sorts, or has a value that is no rational number.
pub fn draw(scene: &Scene, function: &Function) -> Option<Canvas> {
    let (terms, definition) = (scene.terms, &function.definition);
    let &[sort] = &function.params[..] else { return None };
    if !sort.is_numeric() || !function.result.is_numeric() {
        return None;
    }
    let mark = |(args, &value): (&Vec<Term>, &Term)| {
        Some(Mark { argument: args[0], x: terms.as_number(args[0])?.clone(), y: terms.as_number(value)?.clone() })
    };
    let marks: Vec<Mark> = definition.table.iter().map(mark).collect::<Option<_>>()?;
    let is_whole = sort == Sort::INT;
    let at = |x: &Number| {
        let argument = terms.number(if is_whole { x.floor().into() } else { x.clone() }, sort);
        let value = match is_whole {
            true => scene.value(function, argument)?,
            false => terms.substitute(definition.otherwise, &definition.params, &[argument]),
        };
        terms.as_number(value).filter(|_| scene.model.total).cloned()
    };
    let corners = corners(terms, definition.otherwise, definition.params[0]);
    let shown = marks.iter().map(|mark| &mark.x).chain(corners.iter().filter(|_| marks.len() < 2 && scene.model.total));
    let mut x = Axis::around(shown, 4, is_whole);
    let mut ascending: Vec<Number> = marks.iter().map(|mark| mark.x.clone()).collect();
    ascending.sort();
    let is_sparse = marks.len() <= FEW;
    if is_sparse && ascending.windows(2).any(|pair| WIDTH * (x.share(&pair[1]) - x.share(&pair[0])) < LEAST_DISTANCE) {
        x.spread(&ascending);
    }
    let dots = usize::try_from((&x.high - &x.low).floor())
        .ok()
        .filter(|&span| is_whole && span <= MAX_DOTS && x.is_to_scale());
    let mut samples: Vec<Number> = x.samples(dots.unwrap_or(SAMPLES));
    if dots.is_none() {
        let special = marks.iter().map(|mark| &mark.x).chain(&corners);
        samples.extend(special.filter(|&value| x.low < *value && *value < x.high).cloned());
        samples.sort();
        samples.dedup();
    }
    let values: Vec<Number> = samples.iter().filter_map(at).collect();
    let y = Axis::around(marks.iter().map(|mark| &mark.y).chain(&values), 7, function.result == Sort::INT);

    let mut canvas = Canvas::titled(&scene.labels.title(function));
    let frame = draw_axes(&mut canvas, x, y);
    let locate = |x: &Number| Some(frame.locate(x, &at(x)?));
    let mut ink: Vec<Point> = samples.iter().filter_map(locate).collect();
    let points: Vec<Point> = marks.iter().map(|mark| frame.locate(&mark.x, &mark.y)).collect();
    for &point in points.iter().filter(|_| is_sparse) {
        canvas.line(&[point, (point.0, Frame::BOTTOM)], Pen { colour: ORANGE, width: 0.6, is_dashed: true });
    }
    if dots.is_some() {
        ink.iter().for_each(|&point| canvas.dot(point, 2.5, BLUE, BLUE));
    } else {
        let Trace { strokes, mut open_ends } = Trace::new(&samples, &locate);
        strokes.iter().for_each(|stroke| canvas.line(stroke, Pen { width: 2.0, ..Pen::thin(BLUE) }));
        // The curve has a hole where a ground term lies off it.
        open_ends
            .extend(marks.iter().filter(|mark| at(&mark.x).as_ref() != Some(&mark.y)).filter_map(|m| locate(&m.x)));
        open_ends.iter().filter(|_| is_sparse && !is_whole).for_each(|&end| canvas.dot(end, 3.0, WHITE, BLUE));
    }
    let (radius, border) = if is_sparse { (5.0, WHITE) } else { (2.0, ORANGE) };
    points.iter().for_each(|&point| canvas.dot(point, radius, ORANGE, border));
    ink.extend(&points);
    let mut captions: Vec<(bool, Point, String)> = Vec::new();
    for (mark, &point) in marks.iter().zip(&points) {
        let names = scene.labels.names(mark.argument);
        let arguments = if names.is_empty() { vec![number(&mark.x)] } else { names.clone() };
        let sides: Vec<String> = arguments.iter().map(|argument| format!("{}({argument})", function.name)).collect();
        let full = format!("{} = {}", sides.join(" = "), number(&mark.y));
        if is_sparse || !names.is_empty() {
            let text = if is_sparse && Font::BOLD.width(&full) < WIDTH / 2.0 { full } else { arguments.join(", ") };
            captions.push((names.is_empty(), point, text));
        }
    }
    captions.sort_by_key(|(is_unnamed, ..)| *is_unnamed);
    draw_captions(&mut canvas, &frame, &captions, &ink);
    if ink.is_empty() {
        canvas.text((frame.left + WIDTH / 2.0, Canvas::TOP + 24.0), "no ground term", Font::PLAIN.centred());
    }
    Some(canvas)
}

/// The arguments at which a comparison in the body changes its value.
fn corners(terms: &Terms, body: Term, x: Term) -> Vec<Number> {
    let corner = |term: Term| match (terms.op(term), terms.args(term)) {
        (Op::Le | Op::Lt | Op::Eq, &[left, right]) => Linear::difference(terms, left, right).solve_for(x),
        _ => None,
    };
    let solutions = terms.open_subterms(body).into_iter().filter_map(corner);
    solutions.filter(|form| form.factors.is_empty()).map(|form| form.constant).collect()
}

fn draw_axes(canvas: &mut Canvas, x: Axis, y: Axis) -> Frame {
    let (across, up, font) = (x.ticks(), y.ticks(), Font::SMALL.coloured(MUTED));
    let frame = Frame { x, y, left: font.widest(up.marks.iter().map(|(_, text)| text)).max(20.0) + 8.0 };
    let (left, right) = (frame.left, frame.left + WIDTH);
    let mut free_from = f64::MIN;
    for (value, text) in &across.marks {
        let (x, _) = frame.locate(value, &frame.y.low);
        canvas.line(&[(x, Canvas::TOP), (x, Frame::BOTTOM + 4.0)], Pen::thin(GRID));
        if x - font.width(text) / 2.0 >= free_from {
            canvas.text((x, Frame::BOTTOM + 17.0), text, font.centred());
            free_from = x + font.width(text) / 2.0 + 4.0;
        }
    }
    for (value, text) in &up.marks {
        let (_, y) = frame.locate(&frame.x.low, value);
        canvas.line(&[(left - 4.0, y), (right, y)], Pen::thin(GRID));
        canvas.text((left - 7.0, y + 4.0), text, font.flush_right());
    }
    canvas.line(&[(left, Canvas::TOP), (left, Frame::BOTTOM), (right, Frame::BOTTOM)], Pen::thin(MUTED));
    if !frame.x.is_to_scale() {
        canvas.text((left, canvas.height + 12.0), "arguments are not to scale", font);
    }
    for (what, origin) in [("arguments", across.origin), ("values", up.origin)] {
        if let Some(origin) = origin {
            canvas.text((left, canvas.height + 12.0), &format!("{what} count from {}", number(&origin)), font);
        }
    }
    frame
}

/// Puts each text where it hides the least ink. A text that could only lie on another is left out.
fn draw_captions(canvas: &mut Canvas, frame: &Frame, captions: &[(bool, Point, String)], ink: &[Point]) {
    const LINE: f64 = 14.0;
    let mut taken: Vec<(Point, f64)> = Vec::new();
    for (is_unnamed, (x, y), text) in captions {
        let font = if *is_unnamed { Font::SMALL } else { Font::BOLD }.coloured(ORANGE);
        let width = font.width(text);
        let lefts = [x - width / 2.0, x - width - 7.0, x + 7.0];
        let lefts = lefts.map(|left| left.min(frame.left + WIDTH - width).max(frame.left + 3.0));
        let spots = [-11.0, 19.0, -26.0, 34.0].into_iter().flat_map(|rise| lefts.map(|left| (left, y + rise)));
        let is_free = |&(left, base): &Point| {
            let is_apart = |&((x, y), other): &(Point, f64)| {
                (y - base).abs() >= LINE || x > left + width + 6.0 || left > x + other + 6.0
            };
            (Canvas::TOP + 4.0..Frame::BOTTOM - 2.0).contains(&base) && taken.iter().all(is_apart)
        };
        let hidden = |&(left, base): &Point| {
            let (across, up) = (left - 4.0..left + width + 4.0, base - LINE..base + 6.0);
            ink.iter().filter(|(x, y)| across.contains(x) && up.contains(y)).count()
        };
        if let Some(spot) = spots.filter(is_free).min_by_key(hidden) {
            canvas.text(spot, text, font);
            taken.push((spot, width));
        }
    }
}
