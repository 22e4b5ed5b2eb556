//! Reads z3's model in its old, tabular format.
//!
//! z3 answers `get-value` by walking a function's whole table for each term, which took nine tenths of the lazy
//! engine's time. Printing the tables once is linear.

use super::values::Values;
use crate::smtlib::token::Tokens;
use crate::term::{Fun, Term, Terms};
use rustc_hash::FxHashMap;
use std::cell::RefCell;

pub const OPTION: &str = "(set-option :model.v2 true)";

/// A constant's value, or a function's.
#[derive(Debug, Default)]
pub struct Interpretation {
    pub rows: FxHashMap<Box<[Term]>, Term>,
    pub otherwise: Option<Term>,
}

/// `None` if the text is not made of lines `name -> value` and blocks `name -> { args -> value ... else -> value }`.
pub fn parse(
    terms: &Terms,
    text: &[u8],
    symbol: &dyn Fn(&[u8]) -> Option<Fun>,
    values: &mut Values,
) -> Option<FxHashMap<Fun, Interpretation>> {
    let text = text.trim_ascii().strip_prefix(b"\"")?.strip_suffix(b"\"")?;
    let mut tokens = Tokens::new(text);
    let words = RefCell::new(std::iter::from_fn(|| tokens.expression().map(|range| &text[range])).peekable());
    let next = || words.borrow_mut().next();
    let next_is_end = || words.borrow_mut().peek() == Some(&&b"}"[..]);
    let mut model = FxHashMap::default();
    while let Some(name) = next() {
        let fun = symbol(name).filter(|_| next() == Some(b"->"))?;
        let info = terms.fun(fun);
        let mut entry = Interpretation::default();
        match next()? {
            b"{" => loop {
                let mut word = next()?;
                if word == b"}" {
                    break;
                }
                if next_is_end() {
                    entry.otherwise = Some(values.read(word, info.result));
                    continue;
                }
                let mut args = Vec::with_capacity(info.params.len());
                for &sort in info.params.iter().take(if word == b"else" { 0 } else { usize::MAX }) {
                    args.push(values.read(word, sort));
                    word = next()?;
                }
                if args.is_empty() {
                    word = next()?;
                }
                let value = values.read(next().filter(|_| word == b"->")?, info.result);
                if args.is_empty() {
                    entry.otherwise.replace(value)
                } else {
                    entry.rows.insert(args.into(), value)
                };
            },
            value => entry.otherwise = Some(values.read(value, info.result)),
        }
        let all = entry.rows.iter().flat_map(|(args, value)| args.iter().chain([value])).chain(&entry.otherwise);
        let is_plain = all.copied().all(|value| terms.is_value(value));
        is_plain.then(|| model.insert(fun, entry))?;
    }
    Some(model)
}
