//! S-expressions to sorts and terms, with sort inference. `let` and definitions are expanded into shared terms.

use super::error::{Read, ReadError};
use super::sexpr::Opening;
use super::{SExpr, quote_string, theory};
use crate::term::{Binding, Fun, FunKind, Number, Op, Signature, Sort, SortKind, Spot, Term, Terms, deep};
use rustc_hash::FxHashMap;
use smt2parser::concrete::Constant;
use std::sync::Arc;

/// The most terms that expanding the definitions in one command may create.
const MAX_EXPANSION: usize = 5_000_000;

/// Reads terms in the scope of the declarations that it has read.
pub struct Reader {
    pub terms: Arc<Terms>,
    pub signature: Signature,
    /// In a logic without integers, a numeral is a Real.
    pub real_numerals: bool,
    /// Whether a solver rejects the present command if it is at fault. What is unknown here may then be the solver's own.
    pub is_judged: bool,
    /// In z3, `(Set T)` is `(Array T Bool)`.
    pub sets_are_arrays: bool,
    /// Patterns that were dropped, since the last call that took them.
    pub warnings: Vec<ReadError>,
    /// The command that is being read, and in it the application.
    pub spot: Spot,
    /// The built-in relations that it has met, in any scope.
    pub relations: Vec<super::Relation>,
    pub(super) line: u32,
    pub(super) terms_before: usize,
    pub(super) sort_params: Vec<String>,
    locals: FxHashMap<String, Vec<Term>>,
}

impl Reader {
    pub fn new(terms: Arc<Terms>) -> Reader {
        Reader {
            terms_before: terms.count(),
            terms,
            signature: Signature::default(),
            real_numerals: false,
            is_judged: false,
            sets_are_arrays: false,
            warnings: Vec::new(),
            spot: Spot::default(),
            relations: Vec::new(),
            line: 1,
            sort_params: Vec::new(),
            locals: FxHashMap::default(),
        }
    }

    pub fn sort(&self, expr: &SExpr) -> Read<Sort> {
        let terms = &self.terms;
        if let Some(("_", [SExpr::Symbol(name), indices @ ..])) = expr.special() {
            return theory::indexed_sort(terms, name, &numbers(indices)?);
        }
        let (name, args) = match (expr, expr.list()) {
            (SExpr::Symbol(name), _) => (name, &[][..]),
            (_, Some([SExpr::Symbol(name), args @ ..])) => (name, args),
            _ => return Err(ReadError::malformed("a sort")),
        };
        let args = args.iter().map(|arg| deep(|| self.sort(arg))).collect::<Read<Vec<Sort>>>()?;
        if let Some(index) = self.sort_params.iter().position(|param| param == name) {
            return Ok(terms.make_sort(SortKind::Param(index as u32)));
        }
        match self.signature.sort(name) {
            Some(binding) if binding.arity == args.len() => Ok(terms.instantiate_sort(binding.template, &args)),
            // In the old form of `declare-datatypes`, a datatype names itself without its parameters.
            Some(binding) if args.is_empty() && binding.arity == self.sort_params.len() => Ok(binding.template),
            Some(binding) => {
                Err(ReadError::about(name, format!("the sort `{name}` takes {} arguments", binding.arity)))
            }
            None if self.sets_are_arrays && name == "Set" => {
                theory::sort(terms, "Array", &[&args[..], &[Sort::BOOL]].concat())
            }
            None => theory::sort(terms, name, &args),
        }
    }

    /// Reads a term that stands at `line`, outside of any command.
    pub fn closed_term(&mut self, expr: &SExpr, line: u32) -> Read<Term> {
        (self.line, self.terms_before) = (line, self.terms.count());
        self.term(expr)
    }

    pub(super) fn term(&mut self, expr: &SExpr) -> Read<Term> {
        match expr {
            SExpr::Constant(constant) => Ok(self.constant(constant)),
            SExpr::Symbol(name) => self.apply(name, Vec::new(), None),
            SExpr::List(members, opening) => deep(|| self.compound(expr, members, *opening)).map_err(|mut error| {
                error.lines.get_or_insert(opening.lines);
                error
            }),
            SExpr::Keyword(word) | SExpr::Special(word) => {
                Err(ReadError::new(format!("expected a term, found `{word}`")))
            }
        }
    }

    pub(super) fn term_of(&mut self, expr: &SExpr, sort: Sort, role: &str) -> Read<Term> {
        let term = self.term(expr)?;
        theory::coerce(&self.terms, term, sort, role)
    }

    fn all(&mut self, exprs: &[SExpr]) -> Read<Vec<Term>> {
        exprs.iter().map(|expr| self.term(expr)).collect()
    }

    fn constant(&self, constant: &Constant) -> Term {
        let terms = &self.terms;
        let whole = |bytes: Vec<u8>| Number::from(dashu_int::UBig::from_le_bytes(&bytes));
        match constant {
            Constant::Numeral(value) => {
                terms.number(whole(value.to_bytes_le()), if self.real_numerals { Sort::REAL } else { Sort::INT })
            }
            Constant::Decimal(value) => {
                terms.number(whole(value.numer().to_bytes_le().1) / whole(value.denom().to_bytes_le().1), Sort::REAL)
            }
            Constant::Hexadecimal(digits) => {
                terms.bit_vector(&digits.iter().map(|d| format!("{d:04b}")).collect::<String>())
            }
            Constant::Binary(bits) => {
                terms.bit_vector(&bits.iter().map(|&b| if b { '1' } else { '0' }).collect::<String>())
            }
            Constant::String(text) => {
                // An escape may spell the same string as another literal, so only plain text counts as a value.
                let name = terms.name(&quote_string(text));
                let plain = text.bytes().all(|byte| (b' '..=b'~').contains(&byte) && byte != b'\\');
                terms.make(if plain { Op::Literal(name) } else { Op::Theory(name) }, &[], terms.theory_sort("String"))
            }
        }
    }

    fn compound(&mut self, expr: &SExpr, members: &[SExpr], opening: Opening) -> Read<Term> {
        match (expr.special(), members) {
            (Some(("let", [bindings, body])), _) => {
                let mut bound = Vec::new();
                for (name, value) in pairs(bindings, "a `let`")? {
                    bound.push((name, self.term(value)?));
                }
                self.with_locals(&bound, |reader| reader.term(body))
            }
            (Some(("forall" | "exists" | "!", _)), _) => self.annotated(expr, opening.lines),
            (Some(("match", [subject, cases])), _) => self.match_term(subject, cases),
            (Some(("as" | "_", _)), _) => self.apply_qualified(expr, Vec::new()),
            (Some((word, _)), _) => Err(ReadError::malformed(&format!("this `{word}`"))),
            (_, [SExpr::Symbol(word), vars, body]) if word == "lambda" && self.signature.symbol(word).is_empty() => {
                let bound = self.variables(vars)?;
                let body = self.with_locals(&bound, |reader| reader.term(body))?;
                match bound[..] {
                    _ if super::is_unsorted(&self.terms, body) => {
                        Err(ReadError::new("the sort of this `lambda` is unknown"))
                    }
                    [(_, var)] => Ok(self.terms.bind(Op::Lambda, &[var], body, &[])),
                    _ => Err(ReadError::new("a `lambda` with several variables is not supported")),
                }
            }
            (_, [head, args @ ..]) if !args.is_empty() => {
                let args = self.all(args)?;
                self.spot.list = opening.lists;
                self.apply_qualified(head, args)
            }
            _ => Err(ReadError::new("an application has no argument")),
        }
    }

    pub(super) fn variables<'e>(&self, list: &'e SExpr) -> Read<Vec<(&'e str, Term)>> {
        let mut bound = Vec::new();
        for ((name, sort), pair) in pairs(list, "a list of variables")?.into_iter().zip(list.list().unwrap_or_default())
        {
            let var = self.terms.variable(name, self.sort(sort)?);
            if let SExpr::List(_, opening) = pair {
                self.terms.set_place(var, Arc::new([Spot { list: opening.lists, ..self.spot }]));
            }
            bound.push((name, var));
        }
        Ok(bound)
    }

    pub(super) fn with_locals<T>(&mut self, bound: &[(&str, Term)], inside: impl FnOnce(&mut Self) -> T) -> T {
        for &(name, term) in bound {
            self.locals.entry(name.to_owned()).or_default().push(term);
        }
        let result = inside(self);
        for &(name, _) in bound {
            self.locals.get_mut(name).and_then(Vec::pop);
        }
        result
    }

    fn apply_qualified(&mut self, head: &SExpr, args: Vec<Term>) -> Read<Term> {
        match (head, head.special()) {
            (SExpr::Symbol(name), _) => self.apply(name, args, None),
            (_, Some(("as", [SExpr::Symbol(name), sort]))) => self.apply(name, args, Some(self.sort(sort)?)),
            (_, Some(("_", [SExpr::Symbol(is), SExpr::Symbol(constructor)]))) if is == "is" => {
                self.tester(constructor, &args)
            }
            (_, Some(("_", [SExpr::Symbol(name), index]))) if super::relation::is_relation(name) => {
                self.relation(name, index, &args)
            }
            (_, Some(("_", [SExpr::Symbol(name), SExpr::Symbol(field)])))
                if name == "update-field" || name == "update" =>
            {
                self.update_field(field, &args)
            }
            (_, Some(("_", words @ [SExpr::Symbol(name), indices @ ..]))) => numbers(indices)
                .and_then(|indices| theory::indexed(&self.terms, name, &indices, &args))
                .or_else(|error| self.foreign_indexed(words, &args, error)),
            _ => Err(ReadError::malformed("the head of an application")),
        }
    }

    fn apply(&mut self, name: &str, args: Vec<Term>, wanted: Option<Sort>) -> Read<Term> {
        if let Some(&local) = self.locals.get(name).and_then(|meanings| meanings.last()) {
            return if args.is_empty() {
                Ok(local)
            } else {
                Err(ReadError::about(name, format!("`{name}` is no function")))
            };
        }
        self.resolve(name, args, wanted)
    }

    pub(super) fn apply_meaning(
        &self,
        name: &str,
        meaning: &Binding,
        args: &[Term],
        wanted: Option<Sort>,
    ) -> Read<Term> {
        let terms = &self.terms;
        let fit = |params: &[Sort]| {
            if params.len() != args.len() {
                let cause = format!("sort error: `{name}` takes {} arguments, not {}", params.len(), args.len());
                return Err(ReadError::about(name, cause));
            }
            args.iter()
                .zip(params)
                .map(|(&arg, &sort)| theory::coerce(terms, arg, sort, name))
                .collect::<Read<Vec<Term>>>()
        };
        match meaning {
            Binding::Fun(fun) => {
                let info = terms.fun(*fun);
                let instance = self.sort_arguments(*fun, args, wanted)?;
                let params: Vec<Sort> = info.params.iter().map(|&p| terms.instantiate_sort(p, &instance)).collect();
                Ok(terms.make(Op::App(*fun), &fit(&params)?, terms.instantiate_sort(info.result, &instance)))
            }
            Binding::Macro { .. } if terms.count() - self.terms_before > MAX_EXPANSION => {
                Err(ReadError::new(format!("the definitions expand to more than the limit of {MAX_EXPANSION} terms")))
            }
            Binding::Macro { params, body } => {
                let sorts: Vec<Sort> = params.iter().map(|&param| terms.sort(param)).collect();
                let args = fit(&sorts)?;
                let body = if params.is_empty() { *body } else { terms.as_called(*body, self.spot) };
                Ok(terms.substitute(body, params, &args))
            }
            Binding::Unreadable => {
                Err(ReadError::about(name, format!("the declaration of `{name}` could not be read")))
            }
        }
    }

    /// The sorts that the parameters of a datatype stand for, in a use of one of its functions.
    fn sort_arguments(&self, fun: Fun, args: &[Term], wanted: Option<Sort>) -> Read<Vec<Sort>> {
        let terms = &self.terms;
        let info = terms.fun(fun);
        let (datatype, given) = match info.kind {
            FunKind::Constructor => (info.result, wanted),
            FunKind::Selector { .. } | FunKind::Tester { .. } => (info.params[0], args.first().map(|&a| terms.sort(a))),
            _ => return Ok(Vec::new()),
        };
        let mut found = vec![None; terms.sort_args(datatype).len()];
        let mut todo: Vec<(Sort, Sort)> = info.params.iter().zip(args).map(|(&p, &a)| (p, terms.sort(a))).collect();
        todo.extend(given.map(|sort| (datatype, sort)));
        while let Some((pattern, actual)) = todo.pop() {
            match *terms.kind(pattern) {
                SortKind::Param(index) => {
                    found.iter_mut().skip(index as usize).take(1).for_each(|s| *s = s.or(Some(actual)))
                }
                _ => todo.extend(terms.sort_args(pattern).into_iter().zip(terms.sort_args(actual))),
            }
        }
        let name = &info.name;
        let ambiguous = || ReadError::about(name, format!("the sort of `{name}` is ambiguous; write (as {name} SORT)"));
        found.into_iter().collect::<Option<Vec<Sort>>>().ok_or_else(ambiguous)
    }

    /// A `match`, as `ite` over testers and selectors.
    fn match_term(&mut self, subject: &SExpr, cases: &SExpr) -> Read<Term> {
        let terms = Arc::clone(&self.terms);
        let subject = self.term(subject)?;
        let sort = terms.sort(subject);
        let mut result: Option<Term> = None;
        for case in cases.list().unwrap_or_default().iter().rev() {
            let Some([pattern, body]) = case.list() else { return Err(ReadError::malformed("a case of `match`")) };
            let words = pattern.list().unwrap_or(std::slice::from_ref(pattern));
            let words: Vec<&str> = words.iter().filter_map(pattern_word).collect();
            let constructor = terms.constructors(sort).iter().find(|c| words.first() == Some(&&*terms.fun(c.fun).name));
            let (test, bound) = match (constructor, &words[..]) {
                (Some(constructor), [_, names @ ..]) if names.len() == constructor.selectors.len() => {
                    let bound = names.iter().copied().zip(terms.fields(constructor, subject)).collect();
                    (terms.apply(constructor.tester, &[subject]), bound)
                }
                (None, &[name]) => (Term::TRUE, vec![(name, subject)]),
                _ => return Err(ReadError::malformed("a pattern of `match`")),
            };
            let value = self.with_locals(&bound, |reader| reader.term(body))?;
            result = Some(match result {
                Some(rest) => self.operator("ite", vec![test, value, rest], None)?,
                None => value,
            });
        }
        result.ok_or_else(|| ReadError::malformed("this `match`"))
    }
}

/// A symbol in a pattern of `match`. The wildcard `_` is a variable that no text can name.
fn pattern_word(word: &SExpr) -> Option<&str> {
    match word {
        SExpr::Special(word) if word == "_" => Some("|_|"),
        _ => word.symbol(),
    }
}

/// A list of `(name something)`.
pub(super) fn pairs<'e>(list: &'e SExpr, what: &str) -> Read<Vec<(&'e str, &'e SExpr)>> {
    let pair = |entry: &'e SExpr| match entry.list()? {
        [SExpr::Symbol(name), value] => Some((name.as_str(), value)),
        _ => None,
    };
    list.list().and_then(|entries| entries.iter().map(pair).collect()).ok_or_else(|| ReadError::malformed(what))
}

fn numbers(indices: &[SExpr]) -> Read<Vec<u32>> {
    let numbers: Option<Vec<u32>> = indices.iter().map(SExpr::small_number).collect();
    numbers.ok_or_else(|| ReadError::new("an index that is no small numeral is not supported"))
}
