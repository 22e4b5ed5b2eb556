//! All local instances at once, for when there is no model to say which terms are equal.
//!
//! Most terms may turn out equal, so each variable takes every argument that its atom has in a ground term.
//! The instances are then a product of independent columns, and can be counted without being made.

use super::{GroundTerms, Query, Structure};
use crate::extension::{Atom, Extension, Range, Scheme, Symbol, Trigger};
use crate::term::{Op, OrderedMap, OrderedSet, Term, Terms};
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;
use std::ops::ControlFlow;

/// The tuples of terms that some variables take together.
#[derive(Clone, Debug)]
pub struct Column {
    pub vars: Vec<Term>,
    pub tuples: Vec<Vec<Term>>,
}

#[derive(Clone, Copy)]
pub struct Columns<'a> {
    pub terms: &'a Terms,
    pub ground: &'a GroundTerms,
    /// Terms of one class are asserted equal, so one of them is enough.
    pub classes: Option<&'a FxHashMap<Term, usize>>,
    pub skip_derived: bool,
}

impl Columns<'_> {
    /// Columns that bind the `wanted` variables. An atom without a ground term gives an empty column.
    pub fn of(&self, trigger: &Trigger, wanted: &[Term]) -> Vec<Column> {
        let mut atoms: Vec<&Atom> = trigger.atoms.iter().collect();
        atoms.sort_by_key(|atom| self.ground.applications(atom.symbol).len());
        let mut columns: Vec<Column> = Vec::new();
        for atom in atoms {
            let is_new = |var: Term| wanted.contains(&var) && !columns.iter().any(|column| column.vars.contains(&var));
            let column = self.of_atom(atom, &is_new);
            if !column.vars.is_empty() || column.tuples.is_empty() {
                columns.push(column);
            }
        }
        columns.extend(
            trigger
                .ranged
                .iter()
                .filter(|(var, _)| wanted.contains(var))
                .map(|&(var, range)| self.of_range(var, range)),
        );
        columns
    }

    /// The column of the atom's variables that pass the test.
    pub fn of_atom(&self, atom: &Atom, is_wanted: &dyn Fn(Term) -> bool) -> Column {
        let is_first = |at: usize| !atom.args[..at].contains(&atom.args[at]);
        let positions: Vec<usize> = (0..atom.args.len())
            .filter(|&at| self.terms.is_var(atom.args[at]) && is_wanted(atom.args[at]) && is_first(at))
            .collect();
        let rows = self.ground.applications(atom.symbol).iter().filter(|term| !self.skips(**term));
        let class = |term: Term| self.ground.may_equal.class(self.terms, term);
        let fixed: Vec<(usize, Term)> = atom
            .args
            .iter()
            .enumerate()
            .filter(|(_, arg)| self.terms.is_ground(**arg))
            .map(|(at, &arg)| (at, class(arg)))
            .collect();
        let args = rows.filter_map(|&term| Symbol::of(self.terms, term)).map(|(_, args)| args);
        let args = args.filter(|args| fixed.iter().all(|&(at, wanted)| class(args[at]) == wanted));
        let tuples = args.map(|args| positions.iter().map(|&at| args[at]).collect());
        Column { vars: positions.iter().map(|&at| atom.args[at]).collect(), tuples: self.distinct(tuples) }
    }

    pub fn of_range(&self, var: Term, range: Range) -> Column {
        let sort = self.terms.sort(var);
        let mut members = match range {
            Range::Values => self.terms.values_of(sort).unwrap_or_default(),
            _ => self.ground.of_sort(sort).to_vec(),
        };
        members.retain(|&term| match range {
            Range::Values => true,
            Range::Stable => !self.ground.derived.contains(&term),
            Range::Terms => !self.skips(term),
        });
        Column { vars: vec![var], tuples: self.distinct(members.into_iter().map(|term| vec![term])) }
    }

    fn skips(&self, term: Term) -> bool {
        self.skip_derived && self.ground.derived.contains(&term)
    }

    fn distinct(&self, tuples: impl Iterator<Item = Vec<Term>>) -> Vec<Vec<Term>> {
        let class = |term: &Term| self.classes.and_then(|classes| classes.get(term)).ok_or(*term);
        let mut first = OrderedMap::default();
        for tuple in tuples {
            first.entry(tuple.iter().map(class).collect::<Vec<_>>()).or_insert(tuple);
        }
        first.into_values().collect()
    }
}

/// The eager instances of a problem, modulo its top-level equalities.
pub struct Eager<'a> {
    terms: &'a Terms,
    ground: &'a GroundTerms,
    classes: FxHashMap<Term, usize>,
}

impl<'a> Eager<'a> {
    pub fn new(terms: &'a Terms, extension: &Extension, ground: &'a GroundTerms) -> Eager<'a> {
        let conjuncts = extension.ground.iter().flat_map(|&(_, formula)| terms.operands(Op::And, formula));
        let equations: Vec<&[Term]> = conjuncts
            .filter(|&conjunct| terms.op(conjunct) == Op::Eq)
            .map(|equation| terms.args(equation))
            .filter(|sides| sides.iter().all(|side| ground.all.contains(side)))
            .collect();
        let applications = || ground.all.iter().filter(|&&term| Symbol::of(terms, term).is_some());
        // Every other term is alone in its class.
        let mut linked: OrderedSet<Term> = equations.concat().into_iter().collect();
        if !linked.is_empty() {
            linked.extend(applications().flat_map(|term| terms.args(*term).iter().chain([term])));
        }
        let index = |term: &Term| linked.get_index_of(term).unwrap_or_default();
        let mut sets = UnionFind::<usize>::new(linked.len());
        let mut merged = false;
        for sides in equations {
            merged |= sets.union(index(&sides[0]), index(&sides[1]));
        }
        // A few passes of congruence. Stopping early only leaves more instances.
        for _ in 0..8 {
            if !std::mem::take(&mut merged) {
                break;
            }
            let mut seen: FxHashMap<(Op, Vec<usize>), usize> = FxHashMap::default();
            for term in applications() {
                let args = terms.args(*term).iter().map(|arg| sets.find_mut(index(arg)));
                let first = *seen.entry((terms.op(*term), args.collect())).or_insert(index(term));
                merged |= sets.union(first, index(term));
            }
        }
        Eager { terms, ground, classes: linked.into_iter().zip(sets.into_labeling()).collect() }
    }

    pub fn columns(&self) -> Columns<'_> {
        Columns { terms: self.terms, ground: self.ground, classes: Some(&self.classes), skip_derived: false }
    }

    /// The number of instances in which `vars` are replaced.
    pub fn count(&self, scheme: &Scheme, vars: &[Term]) -> u128 {
        let columns = self.columns().of(&scheme.trigger, vars);
        columns.iter().fold(1, |product: u128, column| product.saturating_mul(column.tuples.len() as u128))
    }

    /// The number of ground instances of the axioms.
    pub fn total<'s>(&self, schemes: impl IntoIterator<Item = &'s Scheme>) -> u128 {
        schemes.into_iter().fold(0, |sum, scheme| sum.saturating_add(self.count(scheme, &scheme.axiom.vars)))
    }

    /// Calls `visit` with each instance in which `vars` are replaced.
    pub fn instances<B>(
        &self,
        scheme: &Scheme,
        vars: &[Term],
        visit: &mut dyn FnMut(Term) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let (terms, axiom) = (self.terms, &scheme.axiom);
        let query = Query::product(terms, self.columns().of(&scheme.trigger, vars));
        query.each(terms, &Structure::default(), &mut |values| {
            visit(axiom.instance(terms, axiom.body, &query.vars, values))
        })
    }
}
