//! Reads the values in a solver's answer to `get-value`.

use crate::smtlib::token::{members, unquote};
use crate::smtlib::{Reader, parse, to_text};
use crate::term::{Op, Sort, SortKind, Term, Terms, deep};
use rustc_hash::FxHashMap;
use std::sync::Arc;

pub struct Values {
    terms: Arc<Terms>,
    known: FxHashMap<Sort, FxHashMap<Vec<u8>, Term>>,
}

impl Values {
    pub fn new(terms: Arc<Terms>) -> Values {
        Values { terms, known: FxHashMap::default() }
    }

    /// The value that `text` spells. One that has no reading here is an `Op::Opaque`.
    pub fn read(&mut self, text: &[u8], sort: Sort) -> Term {
        match (sort, text) {
            (Sort::BOOL, b"true") => return Term::TRUE,
            (Sort::BOOL, b"false") => return Term::FALSE,
            _ => {}
        }
        if let Some(&value) = self.known.get(&sort).and_then(|known| known.get(text)) {
            return value;
        }
        let value = deep(|| self.interpret(text, sort));
        let value = value.unwrap_or_else(|| self.terms.make(Op::Opaque(self.terms.name(&to_text(text))), &[], sort));
        self.known.entry(sort).or_default().insert(text.to_vec(), value);
        value
    }

    fn interpret(&mut self, text: &[u8], sort: Sort) -> Option<Term> {
        let terms = Arc::clone(&self.terms);
        let parts = members(text);
        match (terms.kind(sort), &parts[..]) {
            (_, [b"let", bindings, body]) => self.interpret(&expand_let(bindings, body)?, sort),
            (SortKind::Declared(..), [] | [b"as", _, _]) => {
                Some(terms.make(Op::Element(self.known.get(&sort).map_or(0, FxHashMap::len) as u32), &[], sort))
            }
            (&SortKind::Array(index, element), [b"store", base, at, value]) => Some(terms.make(
                Op::Store,
                &[self.read(base, sort), self.read(at, index), self.read(value, element)],
                sort,
            )),
            (&SortKind::Array(_, element), [head, value]) if members(head).get(1) == Some(&&b"const"[..]) => {
                Some(terms.make(Op::ConstArray, &[self.read(value, element)], sort))
            }
            (SortKind::Datatype(_, _, params), _) => {
                let (head, fields) = match &parts[..] {
                    [] | [b"as", ..] => (text, &[][..]),
                    [head, fields @ ..] => (*head, fields),
                };
                let name = to_text(unquote(members(head).get(1).unwrap_or(&head)));
                let fun = terms.constructors(sort).iter().map(|c| c.fun).find(|&fun| terms.fun(fun).name == name)?;
                let sorts = terms.fun(fun).params.iter().map(|&field| terms.instantiate_sort(field, params));
                let args: Vec<Term> = fields.iter().zip(sorts).map(|(field, sort)| self.read(field, sort)).collect();
                (args.len() == terms.fun(fun).params.len()).then(|| terms.make(Op::App(fun), &args, sort))
            }
            (SortKind::Array(..) | SortKind::Declared(..), _) => None,
            _ => {
                let term = Reader::new(Arc::clone(&terms)).closed_term(&parse(text).ok()?, 1).ok()?;
                let term = terms.as_number(term).map_or(term, |number| terms.number(number.clone(), sort));
                (terms.sort(term) == sort).then_some(term)
            }
        }
    }
}

/// The body of a `let` with the bound texts put in. z3 names the parts of long values this way.
fn expand_let(bindings: &[u8], body: &[u8]) -> Option<Vec<u8>> {
    const MAX_BYTES: usize = 1 << 20;
    let bindings: Vec<Vec<&[u8]>> = members(bindings).into_iter().map(members).collect();
    let mut expanded = Vec::new();
    for word in crate::smtlib::token::Tokens::new(body).words() {
        let bound = bindings.iter().find(|binding| binding.len() == 2 && binding[0] == word);
        expanded.extend_from_slice(bound.map_or(word, |binding| binding[1]));
        expanded.push(b' ');
        if expanded.len() > MAX_BYTES {
            return None;
        }
    }
    Some(expanded.trim_ascii().to_vec())
}
