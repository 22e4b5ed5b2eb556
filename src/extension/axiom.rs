//! One universal formula with its marks, cut so that each part has one set of extension terms.

use super::clause::{Clause, clauses};
use super::journal::{Journal, Origin};
use super::symbol::function_terms;
use super::{Role, Symbol, equivalent};
use crate::limits::LIMITS;
use crate::term::{FunKind, Op, OrderedMap, Substitution, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

/// `condition => forall vars. body`
#[derive(Clone, Debug)]
pub struct Axiom {
    pub vars: Vec<Term>,
    /// The variables of its outermost quantifier.
    pub outer: Vec<Term>,
    pub body: Term,
    /// The body again, as clauses.
    pub clauses: Vec<Clause>,
    pub condition: Term,
    pub line: u32,
    pub marked: bool,
    pub named: Vec<Symbol>,
    pub stable: bool,
    /// Its `:psi` notes.
    pub psi: Vec<Term>,
    /// The user's patterns, if it is marked. Their matches add instances to those of the trigger, and take none away.
    pub patterns: Vec<Vec<Term>>,
    /// Whether its one pattern has all its function terms, and so says that the mark counts on no nested term.
    pub has_usual_pattern: bool,
    /// The variables as the user wrote them, each with what it is in terms of `vars`. Where the clauses differ in that,
    /// the variables come round again for each.
    pub written: Arc<[(Term, Term)]>,
    pub journal: Option<Arc<Journal>>,
    /// How it was replaced by an equivalent axiom, if it was.
    pub replaced: Option<&'static str>,
    pub role: Role,
}

impl Axiom {
    /// The axioms for `body` under the universal `binders`.
    pub(super) fn from_piece(
        terms: &Terms,
        binders: &[Term],
        body: Term,
        condition: Term,
        assume_local: bool,
    ) -> Vec<Axiom> {
        let body = read_through_stores(terms, body);
        let binders: Vec<_> = binders.iter().filter_map(|&binder| terms.binder(binder)).collect();
        let vars: Vec<Term> = binders.iter().flat_map(|binder| binder.vars).copied().collect();
        let mut whole = Axiom {
            written: vars.iter().map(|&var| (var, var)).collect(),
            vars,
            outer: binders.first().map_or(Vec::new(), |binder| binder.vars.to_vec()),
            body,
            clauses: clauses(terms, body),
            condition,
            line: 0,
            marked: assume_local,
            named: Vec::new(),
            stable: false,
            psi: Vec::new(),
            patterns: Vec::new(),
            has_usual_pattern: false,
            journal: None,
            replaced: None,
            role: Role::Plain,
        };
        let mut patterns = vec![Vec::new()];
        for binder in &binders {
            binder.notes.iter().for_each(|&note| whole.take_note(terms, note));
            let own: Vec<Term> = binder.notes.iter().copied().filter(|&note| terms.op(note) == Op::Pattern).collect();
            if !own.is_empty() {
                let extend =
                    |start: &Vec<Term>| own.iter().map(|&note| [start, terms.args(note)].concat()).collect::<Vec<_>>();
                patterns = patterns.iter().flat_map(extend).take(LIMITS.combined_patterns).collect();
            }
        }
        if let ([pattern], true) = (&patterns[..], whole.marked) {
            let named = terms.open_subterms(terms.note(Op::Pattern, pattern));
            whole.has_usual_pattern =
                !pattern.is_empty() && function_terms(terms, body).iter().all(|term| named.contains(term));
        }
        if whole.marked {
            whole.patterns = patterns.into_iter().filter(|pattern| !pattern.is_empty()).collect();
        }
        whole.split(terms)
    }

    fn take_note(&mut self, terms: &Terms, note: Term) {
        self.marked |= terms.has_mark(note);
        match terms.op(note) {
            Op::Line(line) if self.line == 0 => self.line = line,
            Op::Stable => self.stable = true,
            Op::Psi(_) => self.psi.push(note),
            Op::Local => self.named.extend(terms.args(note).iter().map(|&name| match terms.op(name) {
                Op::Symbol(fun) => Symbol::Fun(fun),
                _ => Symbol::Array(name),
            })),
            _ => {}
        }
    }

    /// One axiom for each set of clauses with the same function terms and variables. An instance needs all of an
    /// axiom's trigger terms, so a clause must not wait for the terms of another.
    fn split(&self, terms: &Terms) -> Vec<Axiom> {
        let mut parts = Vec::new();
        let mut sets: OrderedMap<Vec<Term>, Vec<Clause>> = OrderedMap::default();
        for clause in &self.clauses {
            let formula = terms.or(clause.iter().copied());
            if let Some(chain) = equivalent::local_form(terms, clause) {
                let stepped = |&(var, _): &(Term, Term)| {
                    chain.last_step.iter().find(|step| step.0 == var).copied().unwrap_or((var, var))
                };
                parts.push(Axiom {
                    vars: chain.vars.to_vec(),
                    outer: chain.vars.to_vec(),
                    written: self.written.iter().map(stepped).collect(),
                    body: chain.body,
                    clauses: clauses(terms, chain.body),
                    replaced: Some(chain.description),
                    ..self.clone()
                });
                continue;
            }
            let mut key = self.key_terms(terms, formula);
            if !key.is_empty() {
                key.extend(terms.free(formula));
            }
            key.sort_unstable();
            sets.entry(key).or_default().push(clause.clone());
        }
        // A clause that always holds is gone, and its terms must not stay in the trigger.
        let own = self.key_terms(terms, self.body);
        if parts.is_empty()
            && sets.len() == 1
            && sets.keys().all(|key| own.iter().all(|term| key.binary_search(term).is_ok()))
        {
            return vec![self.clone().without_unused(terms)];
        }
        for clauses in sets.into_values() {
            let body = terms.and(clauses.iter().map(|clause| terms.or(clause.iter().copied())));
            parts.push(Axiom { body, clauses, ..self.clone() }.without_unused(terms));
        }
        parts
    }

    /// The function terms of a formula, and the atoms of the predicates that the mark names.
    fn key_terms(&self, terms: &Terms, formula: Term) -> Vec<Term> {
        let is_key = |(symbol, _): (Symbol, &[Term])| !symbol.is_base_predicate(terms) || self.named.contains(&symbol);
        terms.open_subterms(formula).into_iter().filter(|&term| Symbol::of(terms, term).is_some_and(is_key)).collect()
    }

    fn without_unused(mut self, terms: &Terms) -> Axiom {
        self.vars.retain(|&var| terms.mentions(self.body, var));
        self
    }

    /// The applications of extension symbols that have a variable, inner ones first.
    pub fn extension_terms(&self, terms: &Terms, named: &FxHashSet<Symbol>) -> Vec<Term> {
        let is_extension = |term: &Term| {
            Symbol::of(terms, *term)
                .is_some_and(|(symbol, _)| !symbol.is_base_predicate(terms) || named.contains(&symbol))
                && !is_skolem(terms, *term)
                && terms.free(*term).iter().all(|var| self.vars.contains(var))
        };
        terms.open_subterms(self.body).into_iter().filter(is_extension).collect()
    }

    /// The axiom with `from` replaced by `to` throughout, where `from` may hold terms as well as variables.
    pub(super) fn map(&self, terms: &Terms, from: &[Term], to: &[Term]) -> Axiom {
        let mut substitution = Substitution::new(terms, from, to);
        let mut all = |parts: &[Term]| parts.iter().map(|&part| substitution.apply(part)).collect::<Vec<Term>>();
        let patterns = self.patterns.iter().map(|pattern| all(pattern)).collect();
        let body = all(&[self.body])[0];
        let written = self.written.iter().map(|&(var, value)| (var, all(&[value])[0])).collect();
        Axiom {
            patterns,
            written,
            body,
            clauses: self.clauses.iter().map(|clause| all(clause)).collect(),
            ..self.clone()
        }
    }

    /// The axiom as a formula, without marks and patterns.
    pub fn formula(&self, terms: &Terms) -> Term {
        terms.implies(self.condition, terms.forall(&self.vars, self.body))
    }

    /// The instance for some of the variables. The others stay quantified.
    pub fn instance(&self, terms: &Terms, body: Term, vars: &[Term], values: &[Term]) -> Term {
        let body = terms.substitute(body, vars, values);
        let instance = terms.implies(self.condition, terms.forall(terms.free(body), body));
        if let Some(journal) = &self.journal {
            journal.note(instance, || Origin {
                written: Arc::clone(&self.written),
                vars: vars.into(),
                values: values.into(),
                left: terms.free(body).into(),
                chain: if let (Some(_), &[x, y]) = (self.replaced, &self.vars[..]) {
                    Some((x, y, self.body))
                } else {
                    None
                },
            });
        }
        instance
    }
}

pub(super) fn is_skolem(terms: &Terms, term: Term) -> bool {
    terms.uninterpreted(term).is_some_and(|fun| terms.fun(fun).kind == FunKind::Fresh && !terms.args(term).is_empty())
}

/// Rewrites `(select (store a k v) i)` with a variable `i`, so that axioms read arrays and not updates of them.
fn read_through_stores(terms: &Terms, formula: Term) -> Term {
    if !terms.open_subterms(formula).iter().any(|&term| terms.op(term) == Op::Select) {
        return formula;
    }
    terms.rewrite(formula, &mut FxHashMap::default(), &mut |_, term| match (terms.op(term), terms.args(term)) {
        (Op::Select, &[array, index]) if !terms.is_ground(term) => terms.read(array, index),
        _ => term,
    })
}
