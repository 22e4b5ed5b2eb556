//! Reads the commands that assert, declare or define something.

use super::error::Read;
use super::reader::pairs;
use super::{Command, ReadError, Reader, SExpr, parse, to_text, token};
use crate::term::{Binding, Constructor, Datatype, Fun, FunKind, Op, Sort, SortBinding, SortKind, Term};
use std::sync::Arc;

/// A definition with parameters and more terms than this becomes an axiom, so that chains of them cannot blow up.
const MAX_MACRO: usize = 20_000;
/// So does one with more calls of such axioms, each of which is a term of a trigger.
const MAX_CALLS: usize = 64;

/// What a command adds to the problem.
#[derive(Clone, Debug)]
pub enum Meaning {
    Assertion(Term),
    /// An uninterpreted symbol.
    Symbol(Fun),
    /// An uninterpreted sort, or a definition that is expanded where it is used.
    Name,
    Datatypes,
    /// The axioms that define functions which are not expanded.
    Definitions(Vec<Term>),
}

impl Reader {
    /// Reads an assertion or a declaration. The name of an unreadable declaration stays unreadable.
    pub fn command(&mut self, command: &Command) -> Read<Meaning> {
        (self.line, self.terms_before) = (command.line, self.terms.count());
        let point = self.signature.point();
        let meaning = parse(command.text()).and_then(|expr| self.interpret(expr.list().unwrap_or_default()));
        self.sort_params.clear();
        if meaning.is_err() {
            self.signature.rewind(point);
            if command.kind == super::Kind::Declare {
                let name = to_text(token::unquote(command.arg(0)));
                self.terms.reserve(&name);
                self.signature.add_symbol(&name, Binding::Unreadable);
            }
        }
        meaning
    }

    fn interpret(&mut self, members: &[SExpr]) -> Read<Meaning> {
        use SExpr::{List, Symbol};
        let [Symbol(head), args @ ..] = members else { return Err(ReadError::malformed("the command")) };
        match (head.as_str(), args) {
            ("assert", [formula]) => Ok(Meaning::Assertion(self.term_of(formula, Sort::BOOL, "assert")?)),
            ("declare-const", [Symbol(name), sort]) => self.declare_fun(name, &[], sort),
            ("declare-fun", [Symbol(name), List(params, _), sort]) => self.declare_fun(name, params, sort),
            ("define-const", [Symbol(name), sort, body]) => {
                self.define(name, &List(Vec::new(), Default::default()), sort, body)
            }
            ("define-fun", [Symbol(name), params, sort, body]) => self.define(name, params, sort, body),
            ("define-fun-rec", [_, _, _, body]) => self.define_recursive(&[&args[..3]], std::slice::from_ref(body)),
            ("define-funs-rec", [List(heads, _), List(bodies, _)]) => {
                self.define_recursive(&heads.iter().filter_map(SExpr::list).collect::<Vec<_>>(), bodies)
            }
            ("declare-sort", [Symbol(name), arity @ ..]) if arity.len() < 2 => {
                let params = self.parameters(arity.first().map_or(Some(0), SExpr::small_number))?;
                self.add_sort(name, params.len(), SortKind::Declared(self.terms.name(name), params));
                Ok(Meaning::Name)
            }
            ("define-sort", [Symbol(name), params, sort]) => {
                self.sort_params = symbols(params)?;
                let template = self.sort(sort)?;
                self.signature.add_sort(name, SortBinding { arity: self.sort_params.len(), template });
                Ok(Meaning::Name)
            }
            ("declare-datatype", [Symbol(name), body]) => self.datatypes(&[standard_datatype(name, body)?]),
            ("declare-datatypes", [heads @ List(entries, _), List(bodies, _)]) => {
                let declared: Read<Vec<DatatypeText>> = if entries.iter().any(|entry| entry.list().is_some()) {
                    let names = pairs(heads, "a list of datatypes")?;
                    names.iter().zip(bodies).map(|((name, _), body)| standard_datatype(name, body)).collect()
                } else {
                    bodies.iter().map(|body| old_datatype(heads, body)).collect()
                };
                self.datatypes(&declared?)
            }
            _ => Err(ReadError::malformed(&format!("this `{head}`"))),
        }
    }

    fn parameters(&self, arity: Option<u32>) -> Read<Vec<Sort>> {
        let arity = arity.filter(|&arity| arity <= 1000).ok_or_else(|| ReadError::malformed("the arity of a sort"))?;
        Ok((0..arity).map(|index| self.terms.make_sort(SortKind::Param(index))).collect())
    }

    fn add_sort(&mut self, name: &str, arity: usize, kind: SortKind) -> Sort {
        let template = self.terms.make_sort(kind);
        self.signature.add_sort(name, SortBinding { arity, template });
        template
    }

    fn add_fun(&mut self, name: &str, params: Vec<Sort>, result: Sort, kind: FunKind) -> Fun {
        let fun = self.terms.declare(name, params, result, kind);
        self.note_overloads(fun);
        self.signature.add_symbol(name, Binding::Fun(fun));
        fun
    }

    fn refuse_duplicate(&self, name: &str, sorts: &[Sort], result: Sort) -> Read<()> {
        let terms = &self.terms;
        let is_same = |binding: &Binding| match binding {
            Binding::Fun(fun) => terms.fun(*fun).params == sorts && terms.fun(*fun).result == result,
            Binding::Macro { params, .. } => params.iter().map(|&param| terms.sort(param)).eq(sorts.iter().copied()),
            Binding::Unreadable => false,
        };
        if self.signature.symbol(name).iter().any(is_same) {
            return Err(ReadError::about(name, format!("`{name}` is declared twice")));
        }
        Ok(())
    }

    fn declare_fun(&mut self, name: &str, params: &[SExpr], result: &SExpr) -> Read<Meaning> {
        let params = params.iter().map(|param| self.sort(param)).collect::<Read<Vec<Sort>>>()?;
        let result = self.sort(result)?;
        self.refuse_duplicate(name, &params, result)?;
        Ok(Meaning::Symbol(self.add_fun(name, params, result, FunKind::Declared)))
    }

    fn define(&mut self, name: &str, params: &SExpr, result: &SExpr, body: &SExpr) -> Read<Meaning> {
        let terms = Arc::clone(&self.terms);
        let (bound, result) = (self.variables(params)?, self.sort(result)?);
        let body = self.with_locals(&bound, |reader| reader.term_of(body, result, name))?;
        let params: Vec<Term> = bound.iter().map(|&(_, var)| var).collect();
        self.refuse_duplicate(name, &params.iter().map(|&param| terms.sort(param)).collect::<Vec<Sort>>(), result)?;
        let parts = if params.is_empty() { Default::default() } else { terms.open_subterms(body) };
        let called = parts
            .iter()
            .filter_map(|&part| terms.uninterpreted(part))
            .filter(|&fun| terms.fun(fun).kind == FunKind::Defined);
        if parts.len() <= MAX_MACRO && called.count() <= MAX_CALLS {
            terms.reserve(name);
            self.signature.add_symbol(name, Binding::Macro { params, body });
            return Ok(Meaning::Name);
        }
        let fun = self.add_fun(name, params.iter().map(|&param| terms.sort(param)).collect(), result, FunKind::Defined);
        Ok(Meaning::Definitions(vec![self.defining_axiom(fun, &params, body)]))
    }

    /// What a definition means in SMT-LIB.
    fn defining_axiom(&self, fun: Fun, params: &[Term], body: Term) -> Term {
        let terms = &self.terms;
        let equation = terms.eq(terms.apply(fun, params), body);
        let line = terms.note(Op::Line(self.line), &[]);
        if params.is_empty() { equation } else { terms.bind(Op::Forall, params, equation, &[line]) }
    }

    fn define_recursive(&mut self, heads: &[&[SExpr]], bodies: &[SExpr]) -> Read<Meaning> {
        let mut declared = Vec::new();
        for head in heads {
            let [SExpr::Symbol(name), params, result] = head else { return Err(ReadError::malformed("a definition")) };
            let (bound, result) = (self.variables(params)?, self.sort(result)?);
            let sorts: Vec<Sort> = bound.iter().map(|&(_, var)| self.terms.sort(var)).collect();
            self.refuse_duplicate(name, &sorts, result)?;
            declared.push((self.add_fun(name, sorts, result, FunKind::Defined), name, bound, result));
        }
        if declared.len() != bodies.len() {
            return Err(ReadError::malformed("a definition"));
        }
        let mut axioms = Vec::new();
        for ((fun, name, bound, result), body) in declared.into_iter().zip(bodies) {
            let body = self.with_locals(&bound, |reader| reader.term_of(body, result, name))?;
            axioms.push(self.defining_axiom(fun, &bound.iter().map(|&(_, var)| var).collect::<Vec<Term>>(), body));
        }
        Ok(Meaning::Definitions(axioms))
    }

    fn datatypes(&mut self, declared: &[DatatypeText]) -> Read<Meaning> {
        let terms = Arc::clone(&self.terms);
        let mut opened = Vec::new();
        for text in declared {
            let (index, params) = (terms.open_datatype(), self.parameters(u32::try_from(text.params.len()).ok())?);
            opened.push((
                index,
                self.add_sort(text.name, params.len(), SortKind::Datatype(terms.name(text.name), index, params)),
            ));
        }
        for (text, (index, sort)) in declared.iter().zip(opened) {
            self.sort_params.clone_from(&text.params);
            let constructors =
                text.constructors.iter().map(|entry| self.constructor(entry, sort)).collect::<Read<_>>()?;
            terms.close_datatype(index, Datatype { constructors });
        }
        Ok(Meaning::Datatypes)
    }

    fn constructor(&mut self, entry: &SExpr, sort: Sort) -> Read<Constructor> {
        let [SExpr::Symbol(name), entries @ ..] = entry.list().unwrap_or(std::slice::from_ref(entry)) else {
            return Err(ReadError::malformed("a constructor"));
        };
        let mut fields = Vec::new();
        for field in entries {
            let Some([SExpr::Symbol(name), sort]) = field.list() else {
                return Err(ReadError::malformed("a selector"));
            };
            fields.push((name, self.sort(sort)?));
        }
        let fun = self.add_fun(name, fields.iter().map(|field| field.1).collect(), sort, FunKind::Constructor);
        let tester = self.add_fun(&format!("is-{name}"), vec![sort], Sort::BOOL, FunKind::Tester { constructor: fun });
        let selectors = (fields.into_iter().enumerate())
            .map(|(field, (name, result))| {
                self.add_fun(name, vec![sort], result, FunKind::Selector { constructor: fun, field })
            })
            .collect();
        Ok(Constructor { fun, tester, selectors })
    }
}

struct DatatypeText<'e> {
    name: &'e str,
    params: Vec<String>,
    constructors: &'e [SExpr],
}

fn standard_datatype<'e>(name: &'e str, body: &'e SExpr) -> Read<DatatypeText<'e>> {
    let (params, constructors) = match body.special() {
        Some(("par", [params, constructors])) => (symbols(params)?, constructors),
        _ => (Vec::new(), body),
    };
    let constructors =
        constructors.list().filter(|list| !list.is_empty()).ok_or_else(|| ReadError::malformed("a datatype"))?;
    Ok(DatatypeText { name, params, constructors })
}

/// The form before SMT-LIB 2.6: `(declare-datatypes (T) ((Name constructors...)))`.
fn old_datatype<'e>(params: &SExpr, body: &'e SExpr) -> Read<DatatypeText<'e>> {
    match body.list() {
        Some([SExpr::Symbol(name), constructors @ ..]) if !constructors.is_empty() => {
            Ok(DatatypeText { name, params: symbols(params)?, constructors })
        }
        _ => Err(ReadError::malformed("a datatype")),
    }
}

fn symbols(list: &SExpr) -> Read<Vec<String>> {
    let names = list.list().and_then(|names| names.iter().map(|name| name.symbol().map(str::to_owned)).collect());
    names.ok_or_else(|| ReadError::malformed("a list of sort parameters"))
}
