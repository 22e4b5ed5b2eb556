//! Short texts for names, numbers and values.

use super::Function;
use crate::model::Model;
use crate::smtlib::Printer;
use crate::term::{Fun, Number, Op, Term, Terms};
use dashu_base::Abs;
use rustc_hash::FxHashMap;

const MAX_NAME: usize = 28;
const MAX_VALUE: usize = 48;
/// The most characters of a number that is written exactly.
const MAX_DIGITS: usize = 14;
/// The most constants that are named for one value.
const MAX_NAMES: usize = 3;

pub struct Labels<'a> {
    terms: &'a Terms,
    elements: FxHashMap<Term, String>,
    /// The constants that have each value.
    names: FxHashMap<Term, Vec<String>>,
}

impl<'a> Labels<'a> {
    pub fn new(terms: &'a Terms, model: &Model, constants: &[(Fun, Term)]) -> Labels<'a> {
        let mut labels = Labels { terms, elements: FxHashMap::default(), names: FxHashMap::default() };
        for (&sort, domain) in &model.domains {
            let sort = name(&Printer::new(terms).sort(sort));
            labels
                .elements
                .extend(domain.elements.iter().enumerate().map(|(n, &element)| (element, format!("{sort}#{n}"))));
        }
        for &(fun, value) in constants {
            labels.names.entry(value).or_default().push(name(&terms.fun(fun).name));
        }
        labels
    }

    /// The first few constants that have this value.
    pub fn names(&self, value: Term) -> Vec<String> {
        let all = self.names.get(&value).map_or(&[][..], Vec::as_slice);
        let more = (all.len() > MAX_NAMES).then(|| "…".to_owned());
        all.iter().take(MAX_NAMES).cloned().chain(more).collect()
    }

    /// The values of the constants.
    pub fn named(&self) -> impl Iterator<Item = Term> {
        self.names.keys().copied()
    }

    pub fn value(&self, value: Term) -> String {
        if let Some(value) = self.terms.as_number(value) {
            return number(value);
        }
        let mut printer = Printer::new(self.terms);
        for part in self.terms.subterms([value]) {
            self.elements.get(&part).into_iter().for_each(|text| printer.call(part, text.clone()));
        }
        shortened(&printer.term(value), MAX_VALUE)
    }

    /// Like `value`, but an element goes by a constant that names it.
    pub fn mention(&self, value: Term) -> String {
        let name = self.names.get(&value).filter(|_| matches!(self.terms.op(value), Op::Element(_)));
        name.map_or_else(|| self.value(value), |names| names[0].clone())
    }

    pub fn title(&self, function: &Function) -> String {
        let sort = |&sort| name(&Printer::new(self.terms).sort(sort));
        let params = shortened(&function.params.iter().map(sort).collect::<Vec<String>>().join(" × "), MAX_VALUE);
        match function.is_array {
            true => format!("{} : Array {params} {}", function.name, sort(&function.result)),
            false => format!("{} : {params} → {}", function.name, sort(&function.result)),
        }
    }
}

pub fn name(text: &str) -> String {
    shortened(text, MAX_NAME)
}

/// Leaves out the middle, as generated names often differ only at their end.
fn shortened(text: &str, limit: usize) -> String {
    let chars: Vec<char> = visible(text).chars().collect();
    if chars.len() <= limit {
        return chars.into_iter().collect();
    }
    let tail = limit / 3;
    chars[..limit - tail - 1].iter().chain(&['…']).chain(&chars[chars.len() - tail..]).collect()
}

/// Spells out the characters that XML forbids, that do not show, or that turn the direction of the text.
pub fn visible(text: &str) -> String {
    let is_hidden = |c: char| {
        c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
    };
    let bytes = crate::smtlib::to_bytes(text);
    let spell = |c: char| if is_hidden(c) { c.escape_default().to_string() } else { c.to_string() };
    String::from_utf8_lossy(&bytes).chars().map(spell).collect()
}

pub fn power_of_ten(exponent: isize) -> Number {
    let power = Number::from(dashu_int::UBig::from(10_u8).pow(exponent.unsigned_abs()));
    if exponent < 0 { Number::ONE / power } else { power }
}

/// The exponent of the leading digit of a positive number.
pub fn magnitude(value: &Number) -> isize {
    let guess = value.numerator().to_string().len() as isize - value.denominator().to_string().len() as isize;
    if *value < power_of_ten(guess) { guess - 1 } else { guess }
}

/// A decimal or a fraction where that is short, and otherwise four digits with an exponent, after `≈` if rounded.
pub fn number(value: &Number) -> String {
    if *value < Number::ZERO {
        let text = number(&value.clone().abs());
        return text.strip_prefix('≈').map_or_else(|| format!("-{text}"), |digits| format!("≈-{digits}"));
    }
    let decimal = (0..=6).find_map(|places| {
        let scaled = value * power_of_ten(places as isize);
        let digits = scaled.denominator().is_one().then(|| format!("{:0>1$}", scaled.to_string(), places + 1))?;
        let (whole, fraction) = digits.split_at(digits.len() - places);
        Some(if places == 0 { digits.clone() } else { format!("{whole}.{fraction}") })
    });
    let exact = decimal.unwrap_or_else(|| value.to_string());
    if value.is_zero() {
        return exact;
    }
    let exponent = magnitude(value);
    let scaled = value / power_of_ten(exponent - 3);
    let is_round_fraction = exact.contains('/') && scaled.denominator().is_one();
    if exact.len() <= MAX_DIGITS && !is_round_fraction {
        return exact;
    }
    let sign = if scaled.denominator().is_one() { "" } else { "≈" };
    let rounded = Number::from(scaled.round()) * power_of_ten(exponent - 3);
    let exponent = magnitude(&rounded);
    match exponent {
        -3..=3 => format!("{sign}{}", number(&rounded)),
        _ => format!("{sign}{}e{exponent}", number(&(rounded / power_of_ten(exponent)))),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_exact_or_say_that_they_are_not() {
        let ratio = |above: i64, below: i64| Number::from(above) / Number::from(below);
        for (value, text) in [
            (ratio(0, 1), "0"),
            (ratio(-1, 20), "-0.05"),
            (ratio(7, 3), "7/3"),
            (ratio(-1_000_000_007, 3_000_000_000), "≈-0.3333"),
            (power_of_ten(-10), "1e-10"),
            (power_of_ten(30) - Number::ONE, "≈1e30"),
            (power_of_ten(400), "1e400"),
            (power_of_ten(-400) * ratio(2, 3), "≈6.667e-401"),
        ] {
            assert_eq!(number(&value), text);
        }
    }
}
