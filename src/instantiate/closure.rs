//! The Psi closure: the ground terms of a problem, and those that its rules add.

use super::{Columns, Query, Structure};
use crate::extension::{Extension, Fragment, MayEqual, Range, Rule, RuleKind, Symbol};
use crate::limits::LIMITS;
use crate::term::{OrderedMap, OrderedSet, Sort, Substitution, Term, TermSet, Terms};
use rustc_hash::{FxHashMap, FxHashSet};
use std::ops::ControlFlow;
use std::sync::Arc;

/// The most terms that the closure adds.
const MAX_TERMS: usize = 200_000;
/// The most passes over the rules, beyond two for each level of the chain.
const MAX_PASSES: usize = 200;

#[derive(Clone, Debug, thiserror::Error)]
#[error("the Psi closure does not end within the limits of {MAX_TERMS} new terms and {MAX_PASSES} rounds")]
pub struct ClosureError {
    /// The axiom whose rule added the last term.
    pub scheme: usize,
}

/// A set of ground terms that holds the arguments of each.
#[derive(Clone, Debug, Default)]
pub struct GroundTerms {
    /// Each after its arguments.
    pub all: TermSet,
    /// How many of them the problem itself has.
    pub original: usize,
    /// The terms that a rule made, and the axiom that the rule belongs to.
    pub made: OrderedMap<Term, usize>,
    /// The terms that rules which would not end have led to.
    pub derived: FxHashSet<Term>,
    pub(super) may_equal: Arc<MayEqual>,
    applications: FxHashMap<Symbol, Vec<Term>>,
    by_sort: FxHashMap<Sort, Vec<Term>>,
    /// The symbols whose terms are not handed down, but inserted by whoever makes an instance that has them.
    deferred: FxHashSet<Symbol>,
    /// If set, the closure stops at this many new terms, and that is no error.
    room: Option<usize>,
    /// Grows with every change.
    version: usize,
}

impl GroundTerms {
    pub fn new(terms: &Terms, extension: &Extension) -> Result<GroundTerms, ClosureError> {
        Ok(GroundTerms::from_seeds(terms, extension, extension.terms.iter().copied())?.with_patterns(terms, extension))
    }

    /// As much of the closure as this many new terms allow. It serves a refutation, and never a model.
    pub fn partial(terms: &Terms, extension: &Extension, room: usize) -> Result<GroundTerms, ClosureError> {
        let ground = GroundTerms { room: Some(room), ..GroundTerms::default() };
        ground.seeded(terms, extension, extension.terms.iter().copied())
    }

    /// The closure without the terms that an instance hands down to a lower level. An instance that is true whatever
    /// their values needs none of them, and a chain with offsets has quadratically many.
    pub fn deferring(terms: &Terms, extension: &Extension) -> Result<GroundTerms, ClosureError> {
        let can_defer = extension.rules.iter().all(|rule| matches!(rule.kind, RuleKind::Implied | RuleKind::Lower));
        let lower = extension.rules.iter().filter(|rule| can_defer && rule.kind == RuleKind::Lower);
        let applications = lower.flat_map(|rule| &rule.conclusions).filter_map(|&term| Symbol::of(terms, term));
        let ground = GroundTerms { deferred: applications.map(|(symbol, _)| symbol).collect(), ..Default::default() };
        Ok(ground.seeded(terms, extension, extension.terms.iter().copied())?.with_patterns(terms, extension))
    }

    /// The closure of other terms than the problem's own.
    pub fn from_seeds(
        terms: &Terms,
        extension: &Extension,
        seeds: impl IntoIterator<Item = Term>,
    ) -> Result<GroundTerms, ClosureError> {
        GroundTerms::default().seeded(terms, extension, seeds)
    }

    fn seeded(
        self,
        terms: &Terms,
        extension: &Extension,
        seeds: impl IntoIterator<Item = Term>,
    ) -> Result<GroundTerms, ClosureError> {
        let mut ground = GroundTerms { may_equal: Arc::clone(&extension.may_equal), ..self };
        let seeds = seeds.into_iter();
        // The rules add some.
        ground.all.reserve(2 * seeds.size_hint().0);
        seeds.for_each(|term| ground.insert(terms, term, false));
        ground.original = ground.all.len();
        // No sort is empty, so a variable that ranges over terms needs one.
        for (index, scheme) in extension.schemes.iter().enumerate() {
            for sort in scheme
                .trigger
                .ranged
                .iter()
                .filter(|(_, range)| *range != Range::Values)
                .map(|&(var, _)| terms.sort(var))
            {
                if ground.of_sort(sort).is_empty() {
                    ground.add(terms, terms.auxiliary("some", Term::TRUE, sort), false, index);
                }
            }
        }
        match ground.close(terms, extension) {
            Err(error) if ground.room.is_none() => Err(error),
            _ => Ok(ground),
        }
    }

    /// Adds what the user's patterns call for, as if the problem had those terms. The closure is whole without them, so
    /// it does no harm to stop after any round.
    fn with_patterns(mut self, terms: &Terms, extension: &Extension) -> GroundTerms {
        if extension.pattern_rules.is_empty() {
            return self;
        }
        for _ in 0..LIMITS.pattern_rounds {
            let mut next = self.clone();
            let is_applied = extension.pattern_rules.iter().all(|rule| next.apply(terms, rule, false).is_ok());
            if !is_applied || next.version == self.version || next.close(terms, extension).is_err() {
                break;
            }
            self = next;
        }
        self
    }

    /// Those of the terms whose arguments the problem itself has. They are not closed under the rules.
    pub fn at_own_arguments(&self, terms: &Terms, extension: &Extension) -> GroundTerms {
        let mut kept = GroundTerms { may_equal: Arc::clone(&self.may_equal), ..GroundTerms::default() };
        for &term in self.all.iter().filter(|&&term| terms.args(term).iter().all(|arg| extension.terms.contains(arg))) {
            kept.insert(terms, term, self.derived.contains(&term));
        }
        kept
    }

    /// The applications of a symbol.
    pub fn applications(&self, symbol: Symbol) -> &[Term] {
        self.applications.get(&symbol).map_or(&[], Vec::as_slice)
    }

    pub fn of_sort(&self, sort: Sort) -> &[Term] {
        self.by_sort.get(&sort).map_or(&[], Vec::as_slice)
    }

    /// Adds a term and its subterms. Call `close` afterwards.
    pub fn insert(&mut self, terms: &Terms, term: Term, derived: bool) {
        let known = self.all.contains(&term);
        if (known && (derived || !self.derived.remove(&term))) || terms.has_binder(term) {
            return;
        }
        crate::term::deep(|| terms.args(term).iter().for_each(|&arg| self.insert(terms, arg, derived)));
        self.version += 1;
        if !known {
            self.all.insert(term);
            self.by_sort.entry(terms.sort(term)).or_default().push(term);
            if derived {
                self.derived.insert(term);
            }
            if let Some((symbol, _)) = Symbol::of(terms, term) {
                self.applications.entry(symbol).or_default().push(term);
            }
        }
    }

    pub fn defers(&self) -> bool {
        !self.deferred.is_empty()
    }

    /// Adds a term if the closure would have left it out. Call `close` afterwards.
    pub fn insert_if_deferred(&mut self, terms: &Terms, term: Term) {
        if terms.is_ground(term) && Symbol::of(terms, term).is_some_and(|(symbol, _)| self.deferred.contains(&symbol)) {
            self.insert(terms, term, false);
        }
    }

    pub(super) fn add(&mut self, terms: &Terms, term: Term, derived: bool, scheme: usize) {
        if !self.all.contains(&term) {
            self.made.insert(term, scheme);
        }
        self.insert(terms, term, derived);
    }

    /// Applies the rules until none adds a term.
    pub fn close(&mut self, terms: &Terms, extension: &Extension) -> Result<(), ClosureError> {
        let mut inputs = vec![None; extension.rules.len()];
        for _ in 0..MAX_PASSES + 2 * extension.groups.len() {
            let before = self.version;
            for (rule, last) in extension.rules.iter().zip(&mut inputs) {
                let input = Some(self.input_size(terms, rule));
                if input != *last && !(rule.kind == RuleKind::Lower && self.defers()) {
                    *last = input;
                    self.apply(terms, rule, false)?;
                    if matches!(rule.kind, RuleKind::Implied | RuleKind::Lower) && !self.derived.is_empty() {
                        self.apply(terms, rule, true)?;
                    }
                }
            }
            self.propagate(terms, extension)?;
            self.share_array_reads(terms, extension);
            self.fill_index_sets(terms, extension)?;
            if self.version == before {
                return Ok(());
            }
        }
        Err(ClosureError { scheme: self.made.last().map_or(0, |(_, &scheme)| scheme) })
    }

    /// Changes whenever the rule may have new matches.
    fn input_size(&self, terms: &Terms, rule: &Rule) -> (usize, usize) {
        let atoms = rule.trigger.atoms.iter().map(|atom| match atom.symbol {
            Symbol::Builtin(_) => self.all.len(),
            symbol => self.applications(symbol).len(),
        });
        let ranges = rule.trigger.ranged.iter().map(|&(var, _)| self.of_sort(terms.sort(var)).len());
        (atoms.chain(ranges).sum(), self.version - self.all.len())
    }

    /// With `on_derived`, the rule matches derived terms too, and what it adds is derived.
    fn apply(&mut self, terms: &Terms, rule: &Rule, on_derived: bool) -> Result<(), ClosureError> {
        let mut structure = Structure::default();
        let query = if rule.kind == RuleKind::User {
            for &term in &self.all {
                structure.assign(terms, term, term);
                Symbol::of_any(terms, term).into_iter().for_each(|parts| structure.enter(term, parts));
                if !self.derived.contains(&term) {
                    structure.offer(terms, term, Range::Stable);
                }
            }
            // A ground argument that is no ground term of the problem equals none as written.
            let fixed = rule.trigger.atoms.iter().flat_map(|atom| &atom.args).filter(|&&arg| terms.is_ground(arg));
            fixed.for_each(|&arg| structure.assign(terms, arg, arg));
            Query::new(terms, &rule.trigger, &[])
        } else {
            let columns = Columns { terms, ground: self, classes: None, skip_derived: !on_derived };
            Query::product(terms, columns.of(&rule.trigger, terms.free(rule.conclusions[0])))
        };
        let over_terms = rule.kind == RuleKind::User && !rule.trigger.ranged.is_empty();
        let mut matches = 0;
        let flow = query.each(terms, &structure, &mut |values| {
            let derived = rule.kind == RuleKind::Once
                || on_derived
                || over_terms
                || values.iter().any(|value| self.derived.contains(value));
            let mut substitution = Substitution::new(terms, &query.vars, values);
            for &conclusion in &rule.conclusions {
                let term = substitution.apply(conclusion);
                if terms.is_ground(term) {
                    self.add(terms, term, derived, rule.scheme);
                }
            }
            matches += 1;
            if matches > LIMITS.closure_matches || self.is_full() {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        });
        if flow.is_break() { Err(ClosureError { scheme: rule.scheme }) } else { Ok(()) }
    }

    pub(super) fn is_full(&self) -> bool {
        self.all.len() - self.original > self.room.unwrap_or(MAX_TERMS)
    }

    fn share_array_reads(&mut self, terms: &Terms, extension: &Extension) {
        for class in &extension.arrays {
            let reads = class.members.iter().flat_map(|&member| self.applications(Symbol::Array(member)));
            let indices: OrderedSet<Term> =
                reads.map(|&read| terms.args(read)[1]).chain(class.written.iter().copied()).collect();
            let groups = class.bases.iter().filter_map(|&base| extension.group_of.get(&Symbol::Array(base)));
            let scheme = groups.flat_map(|&group| extension.groups[group].schemes.first()).next().copied().unwrap_or(0);
            // Bases that only an `ite` joins are independent, and one may be defined from the other at an offset.
            let is_shared = |index: &Term| class.linked || class.bases.len() == 1 || extension.terms.contains(index);
            for &base in &class.bases {
                for &index in indices.iter().filter(|index| is_shared(index)) {
                    let derived = self.derived.contains(&index);
                    self.add(terms, terms.select(base, index), derived, scheme);
                }
            }
        }
    }

    fn fill_index_sets(&mut self, terms: &Terms, extension: &Extension) -> Result<(), ClosureError> {
        for (number, fragment) in extension.fragments.iter().enumerate() {
            let Fragment::Arrays { symbols, sort, indices } = fragment else { continue };
            let groups = extension.groups.iter().filter(|group| group.fragment == Some(number));
            let scheme = groups.flat_map(|group| group.schemes.first()).next().copied().unwrap_or(0);
            let reads = symbols.iter().flat_map(|&symbol| self.applications(symbol));
            let read = reads.filter_map(|&term| Symbol::of(terms, term)).flat_map(|(_, args)| args);
            let mut set: OrderedSet<Term> = read.chain(indices).copied().collect();
            if set.is_empty() {
                set.insert(terms.integer(0, *sort));
            }
            for &symbol in symbols {
                let vars: Vec<Term> = symbol.signature(terms).0.iter().map(|&sort| terms.variable("i", sort)).collect();
                let column = |&var: &Term| super::Column {
                    vars: vec![var],
                    tuples: set.iter().map(|&index| vec![index]).collect(),
                };
                let flow = Query::product(terms, vars.iter().map(column).collect()).each(
                    terms,
                    &Structure::default(),
                    &mut |args| {
                        let derived = args.iter().any(|arg| self.derived.contains(arg));
                        self.add(terms, symbol.apply(terms, args), derived, scheme);
                        if self.is_full() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
                    },
                );
                if flow.is_break() {
                    return Err(ClosureError { scheme });
                }
            }
        }
        Ok(())
    }
}
