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
        Axis { low: low - &room, high: high + room, is_whole }
    }

    /// 0 at the low end and 1 at the high end.
    pub fn share(&self, value: &Number) -> f64 {
        ((value - &self.low) / (&self.high - &self.low)).to_f64().value().clamp(0.0, 1.0)
    }

    /// `count` equal steps from end to end.
    pub fn samples(&self, count: usize) -> impl Iterator<Item = Number> {
        (0..=count).map(move |n| &self.low + (&self.high - &self.low) * Number::from(n) / Number::from(count))
    }

    pub fn ticks(&self) -> Ticks {
        let least = (&self.high - &self.low) / Number::from(STEPS);
        let least = if self.is_whole { least.max(Number::ONE) } else { least };
        let unit = power_of_ten(magnitude(&least));
        let factor = [1, 2, 5].into_iter().find(|&factor| &unit * Number::from(factor) >= least).unwrap_or(10);
        let step = unit * Number::from(factor);
        let first = Number::from((&self.low / &step).ceil()) * &step;
        let values = std::iter::successors(Some(first.clone()), |value| Some(value + &step));
        let values: Vec<Number> = values.take_while(|value| *value <= self.high).collect();
        let is_long = values.iter().map(number).any(|text| text.len() > MAX_TICK || text.contains('≈'));
        let has_zero = values.contains(&Number::ZERO);
        let origin = (is_long && !has_zero).then_some(first);
        let label = |value: &Number| match &origin {
            Some(origin) => format!("+{}", number(&(value - origin))),
            None => number(value),
        };
        Ticks { marks: values.iter().map(|value| (value.clone(), label(value))).collect(), origin }
    }
}
