//! Reads quantifiers and their attributes: the marks, `:pattern` and `:named`.

use super::error::Read;
use super::{ReadError, Reader, SExpr};
use crate::term::{Binding, FunKind, Op, Sort, Term};
use std::sync::Arc;

type Attribute<'e> = (&'e str, Option<&'e SExpr>);

/// Takes every `(! ...)` off a term, and collects the attributes.
fn peel<'e>(mut expr: &'e SExpr, attributes: &mut Vec<Attribute<'e>>) -> Read<&'e SExpr> {
    while let Some(("!", members)) = expr.special() {
        let [inner, rest @ ..] = members else { return Err(ReadError::malformed("this `!`")) };
        let mut rest = rest.iter().peekable();
        while let Some(entry) = rest.next() {
            let SExpr::Keyword(key) = entry else { return Err(ReadError::malformed("an attribute")) };
            attributes.push((key, rest.next_if(|value| !matches!(value, SExpr::Keyword(_)))));
        }
        expr = inner;
    }
    Ok(expr)
}

fn is_mark(key: &str) -> bool {
    matches!(key, "local" | "psi" | "stable")
}

impl Reader {
    /// Reads a quantifier or a term with attributes.
    pub(super) fn annotated(&mut self, expr: &SExpr, lines: u32) -> Read<Term> {
        let mut attributes = Vec::new();
        let inner = peel(expr, &mut attributes)?;
        let names: Vec<&str> =
            attributes.iter().filter(|(key, _)| *key == "named").filter_map(|(_, name)| (*name)?.symbol()).collect();
        let term = match inner.special() {
            Some((word @ ("forall" | "exists"), [vars, body])) => {
                let op = if word == "forall" { Op::Forall } else { Op::Exists };
                self.quantifier(op, vars, body, attributes, lines)?
            }
            Some((word @ ("forall" | "exists"), _)) => return Err(ReadError::malformed(&format!("this `{word}`"))),
            _ => {
                let term = self.term(inner)?;
                self.mark_from_outside(term, &attributes)?
            }
        };
        for name in names {
            self.terms.reserve(name);
            if self.terms.is_ground(term) {
                self.signature.add_symbol(name, Binding::Macro { params: Vec::new(), body: term });
            }
        }
        Ok(term)
    }

    fn quantifier<'e>(
        &mut self,
        op: Op,
        vars: &'e SExpr,
        body: &'e SExpr,
        mut attributes: Vec<Attribute<'e>>,
        lines: u32,
    ) -> Read<Term> {
        let mut bound = self.variables(vars)?;
        if bound.is_empty() {
            return Err(ReadError::new("a quantifier binds no variable"));
        }
        let mut body = peel(body, &mut attributes)?;
        // Directly nested quantifiers of one kind are one quantifier, whose marks may mention every variable.
        while let Some((word, [vars, inner])) = body.special()
            && word == if op == Op::Forall { "forall" } else { "exists" }
            && attributes.iter().any(|(key, _)| is_mark(key))
            && attributes.iter().all(|(key, _)| *key != "pattern")
        {
            bound.extend(self.variables(vars)?);
            body = peel(inner, &mut attributes)?;
        }
        let vars: Vec<Term> = bound.iter().map(|&(_, var)| var).collect();
        self.with_locals(&bound, |reader| {
            let body = reader.term_of(body, Sort::BOOL, "a quantifier")?;
            let mut notes = vec![reader.terms.note(Op::Line(reader.line.saturating_add(lines)), &[])];
            for &attribute in &attributes {
                notes.extend(reader.note(attribute)?);
            }
            Ok(reader.terms.bind(op, &vars, body, &notes))
        })
    }

    /// Marks a quantifier that a `let` or a definition stands for.
    fn mark_from_outside(&mut self, term: Term, attributes: &[Attribute]) -> Read<Term> {
        let terms = Arc::clone(&self.terms);
        let marks: Vec<&Attribute> = attributes.iter().filter(|(key, _)| is_mark(key)).collect();
        let Some((first, _)) = marks.first() else { return Ok(term) };
        let Some(binder) = terms.binder(term).filter(|_| terms.op(term) != Op::Lambda) else {
            return Err(ReadError::new(format!("the mark `:{first}` is on something that is no quantifier")));
        };
        let bound: Vec<(&str, Term)> = binder.vars.iter().map(|&var| (terms.var_name(var), var)).collect();
        let mut notes = binder.notes.to_vec();
        for &&mark in &marks {
            notes.extend(self.with_locals(&bound, |reader| reader.note(mark))?);
        }
        Ok(terms.bind(terms.op(term), binder.vars, binder.body, &notes))
    }

    fn note(&mut self, (key, value): Attribute) -> Read<Option<Term>> {
        let terms = Arc::clone(&self.terms);
        let members = value.and_then(SExpr::list);
        Ok(match (key, value.map(SExpr::symbol), members) {
            ("local" | "stable", Some(Some("false")), _) => None,
            ("local", None | Some(Some("true")), _) => Some(terms.note(Op::Local, &[])),
            ("local", _, Some(names)) => {
                let named = names.iter().map(|name| self.named_symbol(name)).collect::<Read<Vec<Vec<Term>>>>()?;
                Some(terms.note(Op::Local, &named.concat()))
            }
            ("local", ..) => return Err(ReadError::new("`:local` takes true, false or a list of symbols")),
            ("stable", None | Some(Some("true")), _) => Some(terms.note(Op::Stable, &[])),
            ("stable", ..) => return Err(ReadError::new("`:stable` takes true or false")),
            ("psi", ..) => Some(self.psi_rule(members.unwrap_or_default())?),
            ("pattern", _, Some(members)) => {
                match members.iter().map(|member| self.term(member)).collect::<Read<Vec<_>>>() {
                    Ok(parts) => Some(terms.note(Op::Pattern, &parts)),
                    Err(error) => {
                        self.warnings
                            .push(ReadError { cause: format!("a pattern is dropped: {}", error.cause), ..error });
                        None
                    }
                }
            }
            _ => None,
        })
    }

    fn named_symbol(&self, expr: &SExpr) -> Read<Vec<Term>> {
        let terms = &self.terms;
        let name = expr.symbol().ok_or_else(|| ReadError::new("`:local` takes a list of symbols"))?;
        let as_note = |binding: &Binding| match *binding {
            Binding::Fun(fun) if terms.fun(fun).kind == FunKind::Declared => match terms.fun(fun) {
                info if !info.params.is_empty() => Some(terms.note(Op::Symbol(fun), &[])),
                info => terms.as_array(info.result).map(|_| terms.apply(fun, &[])),
            },
            _ => None,
        };
        let meanings = self.signature.symbol(name);
        let notes: Vec<Term> = meanings.iter().filter_map(as_note).collect();
        match (notes.is_empty(), meanings.is_empty()) {
            (false, _) => Ok(notes),
            (_, true) => Err(ReadError::about(name, format!("`:local` names the undeclared symbol `{name}`"))),
            _ => {
                Err(ReadError::about(name, format!("`:local` names `{name}`, which is no declared function or array")))
            }
        }
    }

    fn psi_rule(&mut self, members: &[SExpr]) -> Read<Term> {
        let malformed =
            |why: &str| ReadError::new(format!("malformed `:psi`: {why}; write it as ((f x) -> (g (f x)))"));
        let sides: Vec<&[SExpr]> = members.split(|member| member.symbol() == Some("->")).collect();
        let [left @ [_, ..], right @ [_, ..]] = sides[..] else {
            return Err(malformed("it needs terms on both sides of one `->`"));
        };
        let in_rule = |error: ReadError| ReadError { cause: format!("in `:psi`: {}", error.cause), ..error };
        let parts =
            left.iter().chain(right).map(|expr| self.term(expr)).collect::<Read<Vec<Term>>>().map_err(in_rule)?;
        let terms = &self.terms;
        let (premises, conclusions) = parts.split_at(left.len());
        let matched = |var: Term| premises.iter().any(|&premise| terms.mentions(premise, var));
        if let Some(&var) = conclusions.iter().flat_map(|&term| terms.free(term)).find(|&&var| !matched(var)) {
            return Err(malformed(&format!("`{}` occurs only right of `->`", terms.var_name(var))));
        }
        if parts.iter().any(|&part| terms.has_binder(part)) {
            return Err(malformed("it holds a quantifier"));
        }
        Ok(terms.note(Op::Psi(left.len() as u32), &parts))
    }
}
