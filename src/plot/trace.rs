//! Follows a function from sample to sample, and finds where it jumps.

use super::canvas::Point;
use crate::term::Number;

/// A rise of fewer pixels than this is never taken for a jump.
const LEAST_JUMP: f64 = 1.5;
/// How often an interval is halved to tell a jump from a steep slope.
const HALVINGS: usize = 24;

#[derive(Default)]
pub struct Trace {
    /// The stretches without a jump.
    pub strokes: Vec<Vec<Point>>,
    /// The ends of strokes that the function approaches and does not reach.
    pub open_ends: Vec<Point>,
}

impl Trace {
    /// `samples` ascend, and `locate` gives the point of the graph above an argument.
    pub fn new(samples: &[Number], locate: &dyn Fn(&Number) -> Option<Point>) -> Trace {
        let mut trace = Trace::default();
        let points: Vec<Option<Point>> = samples.iter().map(locate).collect();
        let mut stroke = Vec::new();
        for (xs, ends) in samples.windows(2).zip(points.windows(2)) {
            let (Some(from), Some(to)) = (ends[0], ends[1]) else {
                trace.strokes.push(std::mem::take(&mut stroke));
                continue;
            };
            extend(&mut stroke, from);
            if let Some([(left, before), (right, after)]) = jump([(xs[0].clone(), from), (xs[1].clone(), to)], locate) {
                extend(&mut stroke, before);
                trace.strokes.push(std::mem::replace(&mut stroke, vec![after]));
                trace.open_ends.extend((right == xs[1]).then_some(before).or((left == xs[0]).then_some(after)));
            }
            extend(&mut stroke, to);
        }
        trace.strokes.push(stroke);
        trace.strokes.retain(|stroke| !stroke.is_empty());
        trace
    }
}

/// The two sides of a jump in the interval, if it has one.
fn jump(mut ends: [(Number, Point); 2], locate: &dyn Fn(&Number) -> Option<Point>) -> Option<[(Number, Point); 2]> {
    let rise = |from: Point, to: Point| (to.1 - from.1).abs();
    for _ in 0..HALVINGS {
        if rise(ends[0].1, ends[1].1) < LEAST_JUMP {
            return None;
        }
        let middle = (&ends[0].0 + &ends[1].0) / Number::from(2);
        let point = locate(&middle)?;
        ends[usize::from(rise(ends[0].1, point) > rise(point, ends[1].1))] = (middle, point);
    }
    Some(ends)
}

/// Adds a point, in place of the last one if that lies on the way.
fn extend(stroke: &mut Vec<Point>, to: Point) {
    if let &[.., from, last] = &stroke[..]
        && ((last.0 - from.0) * (to.1 - from.1) - (last.1 - from.1) * (to.0 - from.0)).abs() < 1e-6
    {
        stroke.pop();
    }
    if stroke.last() != Some(&to) {
        stroke.push(to);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn trace(function: fn(f64) -> f64) -> Trace {
        let samples: Vec<Number> = (0..5).map(Number::from).collect();
        Trace::new(&samples, &|x| Some(x.to_f64().value()).map(|x| (x, function(x))))
    }

    #[test]
    fn a_jump_is_not_joined_but_a_steep_slope_is() {
        let step = trace(|x| if x < 2.0 { 0.0 } else { 50.0 });
        assert_eq!((step.strokes.len(), step.open_ends.len()), (2, 1));
        assert_eq!(step.open_ends[0].1, 0.0);
        assert_eq!(trace(|x| 1000.0 * x).strokes, [[(0.0, 0.0), (4.0, 4000.0)]]);
    }
}
