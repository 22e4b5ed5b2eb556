//! Which of a name's meanings an application has. Where the solvers disagree on that, it is not read.

use super::error::Read;
use super::{ReadError, Reader, theory};
use crate::term::{Binding, Fun, FunKind, Op, Sort, Term};

impl Reader {
    /// An application of a name that no variable hides. `wanted` is the sort that an `as` gives.
    pub(super) fn resolve(&self, name: &str, args: Vec<Term>, wanted: Option<Sort>) -> Read<Term> {
        let (terms, meanings) = (&self.terms, self.signature.symbol(name));
        if meanings.len() > 1 && args.iter().any(|&arg| super::is_unsorted(terms, arg)) {
            return Err(ambiguous(name));
        }
        let stolen = if meanings.len() > 1 { self.converting_definition(name, &args)? } else { None };
        let mut failure = None;
        let (mut exact, mut converted) = (Vec::new(), Vec::new());
        for meaning in stolen.map_or(meanings, std::slice::from_ref) {
            match self.apply_meaning(name, meaning, &args, wanted) {
                Ok(term) if wanted.is_some_and(|sort| sort != terms.sort(term)) => {}
                Ok(term) if matches!(meaning, Binding::Fun(_)) && terms.args(term) != args => converted.push(term),
                Ok(term) => exact.push(term),
                Err(error) if matches!(meaning, Binding::Unreadable) => return Err(error),
                Err(error) => failure = Some(error),
            }
        }
        // `is-c` is only z3's shorthand for a tester, so the script's own symbol of that name comes first.
        if exact.len() > 1 {
            exact.retain(|&term| !matches!(terms.op(term), Op::App(fun) if self.is_tester(fun)));
        }
        match (&exact[..], &converted[..]) {
            (&[term], _) | ([], &[term]) => Ok(term),
            ([], []) => self.operator(name, args, wanted).map_err(|error| failure.unwrap_or(error)),
            _ => Err(ambiguous(name)),
        }
    }

    /// An application of a theory's operator.
    pub(super) fn operator(&self, name: &str, args: Vec<Term>, wanted: Option<Sort>) -> Read<Term> {
        theory::apply(&self.terms, name, args.clone(), wanted).or_else(|error| self.foreign(name, &args, wanted, error))
    }

    fn is_tester(&self, fun: Fun) -> bool {
        matches!(self.terms.fun(fun).kind, FunKind::Tester { .. })
    }

    /// z3 takes the first `define-fun` whose parameters fit after any conversion between Int and Real, even if another
    /// meaning fits better. cvc5 allows no second definition, and takes a declared function that fits better.
    fn converting_definition(&self, name: &str, args: &[Term]) -> Read<Option<&Binding>> {
        let terms = &self.terms;
        let given: Vec<Sort> = args.iter().map(|&arg| terms.sort(arg)).collect();
        let sorts = |meaning: &Binding| match meaning {
            Binding::Fun(fun) => terms.fun(*fun).params.clone(),
            Binding::Macro { params, .. } => params.iter().map(|&param| terms.sort(param)).collect(),
            Binding::Unreadable => given.clone(),
        };
        let converts = |(param, arg): (&Sort, &Sort)| param == arg || (param.is_numeric() && arg.is_numeric());
        let fits = |meaning: &&Binding| {
            let params = sorts(meaning);
            params.len() == given.len() && params.iter().zip(&given).all(converts)
        };
        let fitting: Vec<&Binding> = self.signature.symbol(name).iter().filter(fits).collect();
        let definition = fitting.iter().copied().find(|meaning| matches!(meaning, Binding::Macro { .. }));
        let is_disputed = |meaning: &&Binding| match meaning {
            Binding::Macro { .. } => false,
            // It may be a `define-fun` that is too large to expand.
            Binding::Fun(fun) if terms.fun(*fun).kind == FunKind::Defined => true,
            _ => definition.is_some() && sorts(meaning) == given,
        };
        if fitting.len() > 1 && fitting.iter().any(is_disputed) { Err(ambiguous(name)) } else { Ok(definition) }
    }

    /// `((_ is name) subject)`. The constructor is one of the subject's sort, whatever else has its name or `is-name`.
    pub(super) fn tester(&self, name: &str, args: &[Term]) -> Read<Term> {
        let terms = &self.terms;
        let &[subject] = args else {
            return Err(ReadError::about(name, format!("sort error: `(_ is {name})` takes one argument")));
        };
        match terms.constructors(terms.sort(subject)).iter().find(|own| terms.fun(own.fun).name == name) {
            Some(constructor) => Ok(terms.apply(constructor.tester, args)),
            None => Err(ReadError::about(name, format!("sort error: `{name}` is no constructor of the tested term"))),
        }
    }

    /// Tells the printer which symbols the name of a new one no longer identifies.
    pub(super) fn note_overloads(&self, fun: Fun) {
        let (terms, info) = (&self.terms, self.terms.fun(fun));
        for meaning in self.signature.symbol(&info.name) {
            if let Binding::Fun(other) = *meaning {
                let by_result = terms.fun(other).params == info.params;
                terms.overload(fun, by_result);
                terms.overload(other, by_result);
            }
        }
    }
}

fn ambiguous(name: &str) -> ReadError {
    ReadError::about(name, format!("`{name}` is ambiguous: several of its meanings fit these arguments"))
}
