//! Makes a formula ground: short ranges, Skolem constants, and definitions unfolded to a shallow depth.
//!
//! The result implies the formula, given the definitions and the quantifiers that are left to `Universal`s. A call brings
//! its unfolding along as a conjunct, so a call on a branch that is not taken costs nothing, and one beyond the depth is
//! `false`, so no model rests on the value of a call that was cut off.

use super::law::Law;
use super::library::Library;
use super::ranges::{Bound, Ranges};
use crate::extension::expand_connective;
use crate::limits::LIMITS;
use crate::term::{Op, OrderedMap, Sort, Term, Terms, deep};
use rustc_hash::FxHashMap;

/// Where a formula stands.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Place {
    /// The recursion that is being unfolded, and how many of its calls are open.
    recursion: Option<usize>,
    depth: usize,
    /// Whether it comes from an axiom that is set aside, and not from the goal.
    pub is_in_axiom: bool,
}

impl Place {
    pub const AXIOM: Place = Place { recursion: None, depth: 0, is_in_axiom: true };
}

/// A quantifier without a range. It has to hold where its `proxy` does.
pub struct Universal {
    pub law: Law,
    pub proxy: Term,
    pub place: Place,
}

pub struct Grounder<'a> {
    terms: &'a Terms,
    library: &'a Library,
    bound: Bound,
    formulas: FxHashMap<(Term, bool, Place), Term>,
    values: FxHashMap<(Term, Place), (Term, Term)>,
    plain: FxHashMap<Term, bool>,
    simplified: FxHashMap<Term, Term>,
    /// The body of each existential quantifier, at its Skolem constants.
    witnessed: FxHashMap<Term, Term>,
    /// The Skolem constants of the goal, each with its variable.
    pub witnesses: OrderedMap<Term, Term>,
    /// Those that have yet to be taken over by the search.
    pub universals: Vec<Universal>,
    /// Whether another bound could give another formula.
    pub has_used_bound: bool,
    /// Whether a formula was too large, or holds a `lambda`. It has become `false`.
    pub has_failed: bool,
}

impl<'a> Grounder<'a> {
    pub fn new(terms: &'a Terms, library: &'a Library, bound: Bound) -> Grounder<'a> {
        Grounder {
            terms,
            library,
            bound,
            formulas: FxHashMap::default(),
            values: FxHashMap::default(),
            plain: FxHashMap::default(),
            simplified: FxHashMap::default(),
            witnessed: FxHashMap::default(),
            witnesses: OrderedMap::default(),
            universals: Vec::new(),
            has_used_bound: false,
            has_failed: false,
        }
    }

    /// A ground formula that implies a closed one.
    pub fn ground(&mut self, formula: Term, place: Place) -> Term {
        let (terms, constructors) = (self.terms, &self.library.constructors);
        let project = &mut |_, part| constructors.project(terms, part).unwrap_or(part);
        // The axiom of a projection would itself come out as `true`.
        let formula = if place.is_in_axiom { formula } else { terms.rewrite(formula, &mut self.simplified, project) };
        self.holds(formula, true, place)
    }

    /// Whether the term has neither a binder nor a call.
    fn is_plain(&mut self, term: Term) -> bool {
        let terms = self.terms;
        if let Some(&known) = self.plain.get(&term) {
            return known;
        }
        let is_plain = !terms.has_binder(term)
            && self.library.definitions.of_call(terms, term).is_none()
            && deep(|| terms.args(term).iter().all(|&arg| self.is_plain(arg)));
        self.plain.insert(term, is_plain);
        is_plain
    }

    fn holds(&mut self, formula: Term, is_positive: bool, place: Place) -> Term {
        if self.is_plain(formula) {
            return signed(self.terms, formula, is_positive);
        }
        if let Some(&known) = self.formulas.get(&(formula, is_positive, place)) {
            return known;
        }
        self.has_failed |= self.formulas.len() > LIMITS.grounded_formulas;
        let result = if self.has_failed { Term::FALSE } else { deep(|| self.step(formula, is_positive, place)) };
        self.formulas.insert((formula, is_positive, place), result);
        result
    }

    fn step(&mut self, formula: Term, is_positive: bool, place: Place) -> Term {
        let (terms, op) = (self.terms, self.terms.op(formula));
        if let Some(binder) = terms.binder(formula) {
            let body = signed(terms, binder.body, is_positive);
            return match (op == Op::Forall) == is_positive {
                true => self.universal(binder.vars, body, binder.notes, place),
                false => self.existential(binder.vars, body, place),
            };
        }
        match (op, expand_connective(terms, formula)) {
            (Op::Not, _) => self.holds(terms.args(formula)[0], !is_positive, place),
            (Op::And | Op::Or, _) => {
                let parts: Vec<Term> =
                    terms.args(formula).iter().map(|&part| self.holds(part, is_positive, place)).collect();
                if (op == Op::And) == is_positive { terms.and(parts) } else { terms.or(parts) }
            }
            (_, Some(expanded)) => self.holds(expanded, is_positive, place),
            (_, None) => {
                let (atom, are_exact) = self.arguments(formula, place);
                let unfolding = self.unfold(atom, Term::from_bool(is_positive), place);
                terms.and([signed(terms, atom, is_positive), are_exact, unfolding])
            }
        }
    }

    fn existential(&mut self, vars: &[Term], body: Term, place: Place) -> Term {
        let (terms, witnesses) = (self.terms, &mut self.witnesses);
        let instance = *self.witnessed.entry(terms.bind(Op::Exists, vars, body, &[])).or_insert_with(|| {
            let constants: Vec<Term> = vars.iter().map(|&var| terms.fresh_constant("sk", terms.sort(var))).collect();
            if !place.is_in_axiom {
                witnesses.extend(constants.iter().copied().zip(vars.iter().copied()));
            }
            terms.substitute(body, vars, &constants)
        });
        self.ground(instance, place)
    }

    fn universal(&mut self, vars: &[Term], body: Term, notes: &[Term], place: Place) -> Term {
        let terms = self.terms;
        let ranges = Ranges { terms, constructors: &self.library.constructors, bound: self.bound };
        let mut parts = Vec::new();
        for law in Law::split(terms, terms.bind(Op::Forall, vars, body, notes)) {
            let formula = law.formula(terms);
            let expanded = if law.vars.is_empty() { Some(formula) } else { ranges.expand(&law.vars, formula) };
            self.has_used_bound |= expanded.is_some();
            parts.push(match expanded {
                Some(expanded) => self.ground(expanded, place),
                None => {
                    let proxy = terms.fresh_constant("holds", Sort::BOOL);
                    self.universals.push(Universal { law, proxy, place });
                    proxy
                }
            });
        }
        terms.and(parts)
    }

    /// A ground term, and a formula under which it equals this one.
    fn value(&mut self, term: Term, place: Place) -> (Term, Term) {
        if self.is_plain(term) {
            return (term, Term::TRUE);
        }
        if let Some(&known) = self.values.get(&(term, place)) {
            return known;
        }
        let terms = self.terms;
        let result = deep(|| match (terms.op(term), terms.args(term)) {
            _ if terms.sort(term) == Sort::BOOL => {
                let name = terms.auxiliary("holds", term, Sort::BOOL);
                (name, terms.ite(name, self.holds(term, true, place), self.holds(term, false, place)))
            }
            (Op::Lambda, _) => {
                self.has_failed = true;
                (terms.auxiliary("value", term, terms.sort(term)), Term::FALSE)
            }
            (Op::Ite, &[test, then, otherwise]) => {
                let [test, then, otherwise] = [test, then, otherwise].map(|part| self.value(part, place));
                (terms.ite(test.0, then.0, otherwise.0), terms.and([test.1, terms.ite(test.0, then.1, otherwise.1)]))
            }
            _ => match self.arguments(term, place) {
                (call, are_exact) if self.library.definitions.of_call(terms, call).is_some() => {
                    let result = terms.auxiliary("value", call, terms.sort(call));
                    (call, terms.and([are_exact, terms.eq(call, result), self.unfold(call, result, place)]))
                }
                other => other,
            },
        });
        self.values.insert((term, place), result);
        result
    }

    /// `value` for each argument.
    fn arguments(&mut self, term: Term, place: Place) -> (Term, Term) {
        let terms = self.terms;
        let (args, conditions): (Vec<Term>, Vec<Term>) =
            terms.args(term).iter().map(|&arg| self.value(arg, place)).unzip();
        (terms.make(terms.op(term), &args, terms.sort(term)), terms.and(conditions))
    }

    /// Says that a call has this result by its definition. It is `true` for a term that is no call.
    fn unfold(&mut self, call: Term, result: Term, mut place: Place) -> Term {
        let terms = self.terms;
        let Some(definition) = self.library.definitions.of_call(terms, call) else { return Term::TRUE };
        if definition.recursion.is_some() {
            place.depth = if place.recursion == definition.recursion { place.depth + 1 } else { 0 };
            place.recursion = definition.recursion;
            self.has_used_bound = true;
            if place.depth > self.bound.size {
                return Term::FALSE;
            }
        }
        // The arguments are exact already. A name for one that has a call keeps it from being unfolded again, deeper.
        let mut names = Vec::new();
        let mut args = terms.args(call).to_vec();
        for arg in args.iter_mut() {
            if !self.is_plain(*arg) {
                let name = terms.auxiliary("value", *arg, terms.sort(*arg));
                names.push(terms.eq(std::mem::replace(arg, name), name));
            }
        }
        args.push(result);
        let vars = [&definition.params[..], &[definition.result]].concat();
        terms.and([terms.and(names), self.ground(terms.substitute(definition.formula, &vars, &args), place)])
    }
}

fn signed(terms: &Terms, formula: Term, is_positive: bool) -> Term {
    if is_positive { formula } else { terms.not(formula) }
}
