//! The transformation of Bansal et al.: a flat, linear axiom whose pattern is its extension terms.

use super::Rewriter;
use crate::extension::{Atom, Range, Scheme, Symbol};
use crate::instantiate::Column;
use crate::limits::LIMITS;
use crate::term::{Op, OrderedSet, Sort, Substitution, Term, TermBits, Terms};
use rustc_hash::FxHashMap;

/// An axiom in which each argument of a trigger term is a variable of its own, or a constant.
pub struct Flat {
    pub vars: Vec<Term>,
    /// The equations that tie the new variables to what they replace.
    pub links: Vec<Term>,
    pub body: Term,
    pub atoms: Vec<Atom>,
}

/// Flattens and linearizes.
pub fn flat_form(terms: &Terms, scheme: &Scheme) -> Flat {
    let axiom = &scheme.axiom;
    let mut flat =
        Flat { vars: axiom.vars.clone(), links: Vec::new(), body: axiom.body, atoms: scheme.trigger.atoms.clone() };
    let (mut old, mut new, mut used) = (Vec::new(), Vec::new(), Vec::new());
    let mut linked = Vec::new();
    for atom in &mut flat.atoms {
        for arg in &mut atom.args {
            let is_constant =
                terms.is_declared(terms.sort(*arg)) && terms.uninterpreted(*arg).is_some() && terms.is_ground(*arg);
            if !is_constant && (!terms.is_var(*arg) || used.contains(arg)) {
                let var = terms.variable(if terms.is_var(*arg) { terms.var_name(*arg) } else { "y" }, terms.sort(*arg));
                flat.vars.push(var);
                linked.push((var, std::mem::replace(arg, var)));
            }
            used.push(*arg);
        }
        old.push(atom.term);
        atom.term = atom.symbol.apply(terms, &atom.args);
        new.push(atom.term);
    }
    let mut substitution = Substitution::new(terms, &old, &new);
    flat.links = linked.into_iter().map(|(var, arg)| terms.eq(var, substitution.apply(arg))).collect();
    flat.body = substitution.apply(axiom.body);
    flat
}

impl Rewriter<'_> {
    pub(super) fn with_pattern(&self, scheme: &Scheme, guards: bool) -> Term {
        let terms = self.terms;
        let Flat { vars, links, body, atoms } = flat_form(terms, scheme);
        let (leftover, matched): (Vec<Term>, Vec<Term>) =
            vars.iter().partition(|var| scheme.trigger.leftover.contains(var));
        let mut body = terms.forall(&leftover, terms.implies(terms.and(links), body));
        if guards {
            let guard = terms.and(self.guard_columns(scheme, &atoms).iter().map(|column| membership(terms, column)));
            if guard != Term::TRUE {
                body = terms.make(Op::Implies, &[guard, body], Sort::BOOL);
            }
        }
        let dormant = || matched.iter().map(|&var| terms.dummy_atom(var)).collect();
        let parts = if self.is_dormant { dormant() } else { self.pattern(scheme, &atoms) };
        let quantified = match parts[..] {
            [] => terms.forall(&matched, body),
            _ => terms.bind(Op::Forall, &matched, body, &[terms.note(Op::Pattern, &parts)]),
        };
        terms.implies(scheme.axiom.condition, quantified)
    }

    fn guard_columns(&self, scheme: &Scheme, atoms: &[Atom]) -> Vec<Column> {
        let (columns, guarded) = (self.eager.columns(), self.guarded(scheme));
        let is_guarded = |var: Term| guarded.contains(&var) || !scheme.axiom.vars.contains(&var);
        let of_atoms =
            atoms.iter().map(|atom| columns.of_atom(atom, &is_guarded)).filter(|column| !column.vars.is_empty());
        let given = scheme.trigger.ranged.iter().filter(|(_, range)| *range == Range::Stable);
        of_atoms.chain(given.map(|&(var, range)| columns.of_range(var, range))).collect()
    }

    /// The trigger terms, and a dummy atom for each variable that ranges over terms. An EPR axiom has no pattern.
    fn pattern(&self, scheme: &Scheme, atoms: &[Atom]) -> Vec<Term> {
        if scheme.group.is_none() && self.guarded(scheme).iter().all(|&var| !scheme.trigger.binds(var)) {
            return Vec::new();
        }
        let is_outermost = |term: &Term| !atoms.iter().any(|atom| atom.args.contains(term));
        let ranged = scheme.trigger.ranged.iter().map(|&(var, _)| self.terms.dummy_atom(var));
        atoms.iter().map(|atom| atom.term).filter(is_outermost).chain(ranged).collect()
    }

    /// The assertions that make the solver's E-matching see every term that the closure has.
    pub fn dummies<'s>(&self, schemes: impl IntoIterator<Item = &'s Scheme>) -> Vec<Term> {
        let terms = self.terms;
        let mut wanted = OrderedSet::default();
        let mut symbols = OrderedSet::default();
        for scheme in schemes.into_iter().filter(|scheme| !self.pattern(scheme, &scheme.trigger.atoms).is_empty()) {
            symbols.extend(scheme.trigger.atoms.iter().map(|atom| atom.symbol));
            for &(var, range) in &scheme.trigger.ranged {
                wanted.extend(self.eager.columns().of_range(var, range).tuples.into_iter().flatten());
            }
        }
        let mut asserted = TermBits::default();
        self.extension.ground.iter().for_each(|&(_, formula)| asserted.collect(terms, formula, &mut drop));
        let is_matched = |term: Term| Symbol::of(terms, term).is_some_and(|(symbol, _)| symbols.contains(&symbol));
        let is_needed = |term: &&Term| {
            let is_psi = self.ground.made.contains_key(*term) && !self.ground.derived.contains(*term);
            !asserted.contains(term) && (is_matched(**term) || is_psi)
        };
        wanted.extend(self.ground.all.iter().filter(is_needed));
        // Deep terms share one assertion, in which their common parts are printed once.
        let mut depths = FxHashMap::<Term, usize>::default();
        for part in terms.subterms(wanted.iter().copied()) {
            let below = terms.children(part).iter().map(|child| depths[child]).max();
            depths.insert(part, below.map_or(0, |depth| depth + 1));
        }
        let (deep, shallow): (Vec<Term>, Vec<Term>) =
            wanted.iter().partition(|term| depths[*term] > LIMITS.separate_depth);
        let mut formulas = Vec::from_iter(shallow.into_iter().map(|term| terms.dummy_atom(term)));
        if !deep.is_empty() {
            formulas.push(terms.and(deep.into_iter().map(|term| terms.dummy_atom(term))));
        }
        formulas
    }
}

/// The formula that the column's variables take one of its tuples.
fn membership(terms: &Terms, column: &Column) -> Term {
    terms.or(column.tuples.iter().map(|tuple| terms.all_eq(&column.vars, tuple)))
}
