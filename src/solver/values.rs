//! Reads the values in a solver's answer to `get-value`.

use crate::smtlib::token::{members, unquote};
use crate::smtlib::{Printer, Reader, Style, parse, to_text};
use crate::term::{Binding, Domains, Op, Sort, SortKind, Term, Terms, deep};
use rustc_hash::FxHashMap;
use std::sync::Arc;

pub struct Values {
    terms: Arc<Terms>,
    /// The uninterpreted sorts that the solver has as datatypes.
    domains: Domains,
    known: FxHashMap<Sort, FxHashMap<Vec<u8>, Term>>,
}

impl Values {
    pub fn new(terms: Arc<Terms>, domains: Domains) -> Values {
        Values { terms, domains, known: FxHashMap::default() }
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

    /// The array that Yices has given a name, from the entries `(function name type (= (name i) v) ... (default v))`
    /// of its model.
    pub fn read_named_array(&mut self, model: &[Vec<u8>], named: Term) -> Option<Term> {
        let terms = Arc::clone(&self.terms);
        let (Op::Opaque(name), sort) = (terms.op(named), terms.sort(named)) else { return Some(named) };
        let (index, element) = terms.as_array(sort)?;
        let is_its = |entry: &Vec<&[u8]>| entry.starts_with(&[b"function", terms.text(name).as_bytes()]);
        let entry = model.iter().map(|entry| members(entry)).find(is_its)?;
        let mut read = |text: &[u8], sort: Sort| {
            let value = self.read(text, sort);
            self.read_named_array(model, value)
        };
        let (mut cells, mut default) = (Vec::new(), None);
        for part in &entry[2..] {
            match members(part)[..] {
                [b"=", cell, value] => cells.push((read(members(cell).get(1)?, index)?, read(value, element)?)),
                [b"default", value] => default = read(value, element),
                _ => {}
            }
        }
        let base = terms.make(Op::ConstArray, &[default.or(cells.first().map(|&(_, value)| value))?], sort);
        Some(cells.into_iter().fold(base, |array, (at, value)| terms.make(Op::Store, &[array, at, value], sort)))
    }

    fn interpret(&mut self, text: &[u8], sort: Sort) -> Option<Term> {
        let terms = Arc::clone(&self.terms);
        let parts = members(text);
        match (terms.kind(sort), &parts[..]) {
            (_, [b"let", bindings, body]) => self.interpret(&expand_let(bindings, body)?, sort),
            (SortKind::Declared(..), []) if text.starts_with(format!("e{}_", sort.index()).as_bytes()) => {
                Some(terms.make(Op::Element(to_text(text).split_once('_')?.1.parse().ok()?), &[], sort))
            }
            (SortKind::Declared(..), [] | [b"as", _, _]) if !self.domains.contains_key(&sort) => {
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
            (&SortKind::Array(index, element), [b"lambda", list, body]) => {
                let name = to_text(unquote(members(members(list).first()?).first()?)).into_owned();
                let (var, mut reader) = (terms.variable("i", index), Reader::new(Arc::clone(&terms)));
                reader.signature.add_symbol(&name, Binding::Macro { params: Vec::new(), body: var });
                let cell = terms.widen(reader.closed_term(&parse(body).ok()?, 1).ok()?, element);
                (terms.sort(cell) == element).then(|| terms.bind(Op::Lambda, &[var], cell, &[]))
            }
            (SortKind::Datatype(..) | SortKind::Declared(..), _) => {
                let (head, fields) = match &parts[..] {
                    [] | [b"as", ..] => (text, &[][..]),
                    [head, fields @ ..] => (*head, fields),
                };
                let name = to_text(unquote(members(head).get(1).unwrap_or(&head)));
                let printer = Printer::with_style(&terms, Style::Numbered);
                let all = self.domains.get(&sort).map_or(terms.constructors(sort), |domain| &domain.constructors);
                let constructor = all.iter().find(|constructor| printer.member(constructor.fun, sort) == name)?.clone();
                let sorts = terms.field_sorts(sort, &constructor);
                let args: Vec<Term> = fields.iter().zip(&sorts).map(|(field, &sort)| self.read(field, sort)).collect();
                (args.len() == sorts.len()).then(|| terms.make(Op::App(constructor.fun), &args, sort))
            }
            (SortKind::Array(..), _) => None,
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
