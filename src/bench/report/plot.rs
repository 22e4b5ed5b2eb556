//! The plots, as SVG.

use super::{Report, is_alone};
use crate::bench::printable;
use crate::bench::record::{Run, Verdict};
use plotters::coord::Shift;
use plotters::prelude::*;
use std::io;
use std::ops::Range;

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn = Result<(), DrawingAreaErrorKind<io::Error>>;

const INK: RGBColor = RGBColor(0x33, 0x3a, 0x45);
const GRID: RGBColor = RGBColor(0xe4, 0xe7, 0xec);
const UNSAT: RGBColor = RGBColor(0x00, 0x72, 0xb2);
const SAT: RGBColor = RGBColor(0xe6, 0x9f, 0x00);
const UNSOLVED: RGBColor = RGBColor(0x8a, 0x91, 0x9c);
const LINES: [RGBColor; 8] = [
    UNSAT,
    RGBColor(0xd5, 0x5e, 0x00),
    RGBColor(0x00, 0x9e, 0x73),
    RGBColor(0xcc, 0x79, 0xa7),
    SAT,
    RGBColor(0x56, 0xb4, 0xe9),
    RGBColor(0x6f, 0x4c, 0x9b),
    RGBColor(0x8c, 0x6d, 0x31),
];
/// For the solvers alone.
const GREYS: [RGBColor; 2] = [RGBColor(0x22, 0x22, 0x22), UNSOLVED];
/// The shortest time that an axis shows, in seconds.
const INSTANT: f64 = 0.001;

/// A place in a scatter plot, with the verdict that colours it.
type Point = (f64, f64, Option<Verdict>);

impl Report<'_> {
    /// For each configuration, how many files it solves within a time.
    pub fn cactus(&self) -> io::Result<String> {
        let mut curves: Vec<(usize, &str, Vec<f64>)> = Vec::new();
        for (position, &config) in self.configs.iter().enumerate() {
            let solved = self.results.runs_of(config).filter(|run| self.is_solved(run));
            let mut times: Vec<f64> = solved.map(|run| self.shown_time(run)).collect();
            times.sort_by(f64::total_cmp);
            let rank = self.configs[..position].iter().filter(|other| is_alone(other) == is_alone(config)).count();
            curves.push((rank, config, times));
        }
        curves.sort_by_key(|(_, _, times)| std::cmp::Reverse(times.len()));
        let label = |config: &str, times: &[f64]| format!("{} ({})", printable(config), times.len());
        let longest = curves.iter().map(|(_, config, times)| label(config, times).chars().count()).max().unwrap_or(0);
        let (width, row) = (700, 22);
        let size = (width + 56 + 8 * longest as u32, 420.max(60 + row as u32 * curves.len() as u32));
        svg(size, |area| {
            let (left, legend) = area.split_horizontally(width);
            let files = self.results.file_count().max(1);
            let mut chart = frame(&left).build_cartesian_2d(0..files, self.time_axis(1.0).log_scale())?;
            chart
                .configure_mesh()
                .x_desc(format!("files solved, of {}", self.results.file_count()))
                .y_desc("seconds for each file")
                .y_label_formatter(&number)
                .y_labels(6)
                .light_line_style(TRANSPARENT)
                .bold_line_style(GRID)
                .label_style(font())
                .draw()?;
            for ((rank, config, times), y) in curves.iter().zip((24..).step_by(row)) {
                let palette: &[RGBColor] = if is_alone(config) { &GREYS } else { &LINES };
                let style = palette[rank % palette.len()].stroke_width(2);
                let points = || (1..).zip(times.iter().copied());
                let key = [(4, y), (32, y)];
                if *rank < palette.len() {
                    chart.draw_series(LineSeries::new(points(), style))?;
                    legend.draw(&PathElement::new(key, style))?;
                } else {
                    chart.draw_series(DashedLineSeries::new(points(), 6, 4, style))?;
                    legend.draw(&plotters::element::DashedPathElement::new(key, 6, 4, style))?;
                }
                chart.draw_series(points().last().map(|end| Circle::new(end, 3, style.filled())))?;
                legend.draw_text(&label(config, times), &font(), (40, y - 6))?;
            }
            Ok(())
        })
    }

    /// For each configuration that has a baseline, the times of both on each file.
    pub(super) fn time_plots(&self) -> io::Result<Vec<String>> {
        let plot = |&config: &&str| {
            let baseline = self.baseline_of(config)?;
            let point = |(run, base): (&Run, &Run)| {
                (self.shown_time(base), self.shown_time(run), self.solved_as(run).or(self.solved_as(base)))
            };
            let points: Vec<Point> = self.pairs(config, baseline).map(point).collect();
            let titles = [baseline, config].map(|name| format!("{name}, seconds"));
            Some(scatter(titles, self.time_axis(1.4), &points))
        };
        self.configs.iter().filter_map(plot).collect()
    }

    /// For each configuration that makes instances, their number against that of eager instantiation.
    pub(super) fn instance_plots(&self) -> io::Result<Vec<String>> {
        let plot = |&config: &&str| {
            let point = |run: &Run| {
                let stats = run.stats.as_ref().filter(|stats| stats.eager > 0 && stats.instances > 0)?;
                Some((stats.eager as f64, stats.instances as f64, self.solved_as(run)))
            };
            let points: Vec<Point> = self.results.runs_of(config).filter_map(point).collect();
            let largest = points.iter().map(|&(x, y, _)| x.max(y)).reduce(f64::max)?;
            let titles = ["eager count".to_owned(), format!("{config}, instances")];
            Some(scatter(titles, 1.0..largest.max(10.0) * 2.0, &points))
        };
        self.configs.iter().filter_map(plot).collect()
    }

    fn solved_as(&self, run: &Run) -> Option<Verdict> {
        self.is_solved(run).then_some(run.verdict)
    }

    /// A run that is not solved stands at the time limit.
    fn shown_time(&self, run: &Run) -> f64 {
        let limit = self.results.settings.timeout;
        if self.is_solved(run) { run.wall.min(limit) } else { limit }.max(INSTANT)
    }

    /// From just below the fastest run to `margin` times the limit.
    fn time_axis(&self, margin: f64) -> Range<f64> {
        let limit = self.results.settings.timeout.clamp(10.0 * INSTANT, 1e9);
        let fastest = self.results.runs().map(|run| self.shown_time(run)).fold(limit / 10.0, f64::min);
        fastest * 0.7..limit * margin
    }
}

/// A square plot with equal logarithmic axes and a diagonal.
fn scatter(titles: [String; 2], axis: Range<f64>, points: &[Point]) -> io::Result<String> {
    svg((370, 350), |area| {
        let mut chart = frame(area).build_cartesian_2d(axis.clone().log_scale(), axis.clone().log_scale())?;
        chart
            .configure_mesh()
            .x_desc(printable(&titles[0]))
            .y_desc(printable(&titles[1]))
            .x_label_formatter(&number)
            .y_label_formatter(&number)
            .x_labels(6)
            .y_labels(6)
            .light_line_style(TRANSPARENT)
            .bold_line_style(GRID)
            .label_style(font())
            .draw()?;
        chart.draw_series(LineSeries::new([(axis.start, axis.start), (axis.end, axis.end)], UNSOLVED))?;
        for (kind, colour) in [(None, UNSOLVED), (Some(Verdict::Unsat), UNSAT), (Some(Verdict::Sat), SAT)] {
            let chosen = points.iter().filter(|(_, _, verdict)| *verdict == kind);
            chart.draw_series(chosen.map(|&(x, y, _)| Circle::new((x, y), 3, colour.mix(0.65).filled())))?;
        }
        Ok(())
    })
}

fn svg(size: (u32, u32), draw: impl FnOnce(&Area<'_>) -> Drawn) -> io::Result<String> {
    let mut text = String::new();
    let area = SVGBackend::with_string(&mut text, size).into_drawing_area();
    area.fill(&WHITE).and_then(|()| draw(&area)).and_then(|()| area.present()).map_err(io::Error::other)?;
    drop(area);
    Ok(text)
}

fn frame<'a, 'b>(area: &'a Area<'b>) -> ChartBuilder<'a, 'a, SVGBackend<'b>> {
    let mut builder = ChartBuilder::on(area);
    builder.margin(14).x_label_area_size(42).y_label_area_size(62);
    builder
}

fn font() -> TextStyle<'static> {
    ("sans-serif", 16).into_font().color(&INK)
}

/// A short label for a tick.
fn number(value: &f64) -> String {
    if *value >= 9999.5 { format!("{value:.0e}") } else { ((value * 1e4).round() / 1e4).to_string() }
}
