//! A range of numbers with round ticks. It is exact, as a model's numbers need not fit a float.

use super::label::{magnitude, number, power_of_ten};
use crate::term::Number;

/// The most steps between the ticks.
const STEPS: u8 = 7;
/// Where a tick has more characters than this, the ticks count from the first one.
const MAX_TICK: usize = 9;

pub struct Axis {
    pub low: Number,
    pub high: Number,
    is_whole: bool,
    /// Values that lie at equal distances, from `low` to `high`. The scale is linear between them.
    knots: Vec<Number>,
}

pub struct Ticks {
    pub marks: Vec<(Number, String)>,
    /// What the labels count from, if not from zero.
    pub origin: Option<Number>,
}

impl Axis {
    /// The range of the values, with one part in `margin` added at each end.
    pub fn around<'n>(values: impl Iterator<Item = &'n Number> + Clone, margin: u8, is_whole: bool) -> Axis {
        let (low, high) =
            (values.clone().min().cloned().unwrap_or_default(), values.max().cloned().unwrap_or_default());
        let room = if low == high { Number::from(2) } else { (&high - &low) / Number::from(margin) };
        let room = if is_whole { Number::from(room.ceil()) } else { room };
        let (low, high) = (low - &room, high + room);
        Axis { knots: vec![low.clone(), high.clone()], low, high, is_whole }
    }

    /// Gives up the scale, and sets the ascending values at equal distances.
    pub fn spread(&mut self, values: &[Number]) {
        self.knots = [&self.low].into_iter().chain(values).chain([&self.high]).cloned().collect();
    }

    pub fn is_to_scale(&self) -> bool {
        self.knots.len() == 2
    }

    /// 0 at the low end and 1 at the high end.
    pub fn share(&self, value: &Number) -> f64 {
        let stretches = self.knots.len() - 1;
        let at = self.knots[1..stretches].partition_point(|knot| knot <= value);
        let within = (value - &self.knots[at]) / (&self.knots[at + 1] - &self.knots[at]);
        (at as f64 + within.to_f64().value().clamp(0.0, 1.0)) / stretches as f64
    }

    /// About `count` steps from end to end, of equal length in the picture.
    pub fn samples(&self, count: usize) -> Vec<Number> {
        let count = count.div_ceil(self.knots.len() - 1);
        let stretches = self.knots.windows(2).flat_map(|ends| {
            (0..count).map(move |n| &ends[0] + (&ends[1] - &ends[0]) * Number::from(n) / Number::from(count))
        });
        stretches.chain([self.high.clone()]).collect()
    }

    fn round_values(&self) -> Vec<Number> {
        let least = (&self.high - &self.low) / Number::from(STEPS);
        let least = if self.is_whole { least.max(Number::ONE) } else { least };
        let unit = power_of_ten(magnitude(&least));
        let factor = [1, 2, 5].into_iter().find(|&factor| &unit * Number::from(factor) >= least).unwrap_or(10);
        let step = unit * Number::from(factor);
        let first = Number::from((&self.low / &step).ceil()) * &step;
        let values = std::iter::successors(Some(first), |value| Some(value + &step));
        values.take_while(|value| *value <= self.high).collect()
    }

    pub fn ticks(&self) -> Ticks {
        let values =
            if self.is_to_scale() { self.round_values() } else { self.knots[1..self.knots.len() - 1].to_vec() };
        let is_long = values.iter().map(number).any(|text| text.len() > MAX_TICK || text.contains('≈'));
        let has_zero = values.contains(&Number::ZERO);
        let origin = values.first().filter(|_| is_long && !has_zero).cloned();
        let label = |value: &Number| match &origin {
            Some(origin) => format!("+{}", number(&(value - origin))),
            None => number(value),
        };
        Ticks { marks: values.iter().map(|value| (value.clone(), label(value))).collect(), origin }
    }
}
