//! The search for a model in which the arguments of the constrained functions are small integers.
//!
//! Few such numbers exist, so instances at the numbers themselves soon cover every model that the solver can offer.
//! Instances at terms do not: the solver moves a term, and the next model needs others.

use super::{Problem, Scope};
use crate::extension::{Axiom, Scheme, Symbol};
use crate::instantiate::Structure;
use crate::limits::LIMITS;
use crate::solver::{SolverError, Task};
use crate::term::{Op, OrderedMap, OrderedSet, Sort, Term, Terms};
use rustc_hash::FxHashMap;

/// Whether all variables are integers, and some axiom relates two functions. On axioms about one function the
/// solver is slower with small numbers than without, as so many terms are then equal.
pub fn suits(terms: &Terms, scope: &Scope) -> bool {
    let axioms = || scope.assertions.iter().flat_map(|assertion| &assertion.axioms);
    let relates = |axiom: &Axiom| {
        let applications = terms.open_subterms(axiom.body).into_iter().filter_map(|part| Symbol::of(terms, part));
        applications.map(|(symbol, _)| symbol).collect::<OrderedSet<Symbol>>().len() > 1
    };
    axioms().flat_map(|axiom| &axiom.vars).all(|&var| terms.sort(var) == Sort::INT) && axioms().any(relates)
}

/// Says that each integer constant in an argument of an extension symbol is in the range.
pub fn bounds(problem: &Problem, range: &std::ops::RangeInclusive<i64>) -> Term {
    let (terms, extension) = (&*problem.terms, &problem.extension);
    let open = extension.schemes.iter().flat_map(|scheme| terms.open_subterms(scheme.axiom.body));
    let applications = problem.ground.all.iter().copied().chain(open).filter_map(|term| Symbol::of(terms, term));
    let applications = applications.filter(|(symbol, _)| extension.group_of.contains_key(symbol));
    let parts = terms.subterms(applications.flat_map(|(_, args)| args).copied());
    let [low, high] = [*range.start(), *range.end()].map(|end| terms.integer(end, Sort::INT));
    let constants = parts.into_iter().filter(|&part| is_integer_constant(terms, part));
    terms.and(constants.flat_map(|constant| [terms.le(low, constant), terms.le(constant, high)]))
}

/// Whether `bounds` leaves an argument finitely many values. At any other, instances at numbers need not end.
pub fn is_bounded(terms: &Terms, argument: Term) -> bool {
    terms.subterms([argument]).into_iter().all(|part| {
        matches!(terms.op(part), Op::Add | Op::Sub | Op::Neg | Op::Mul)
            || terms.is_value(part)
            || is_integer_constant(terms, part)
    })
}

pub fn is_integer_constant(terms: &Terms, term: Term) -> bool {
    terms.sort(term) == Sort::INT && terms.uninterpreted(term).is_some() && terms.args(term).is_empty()
}

/// The axioms that one application instantiates and that lead only to lower levels, by its symbol.
pub struct Chain(FxHashMap<Symbol, Vec<usize>>);

impl Chain {
    pub fn new(problem: &Problem) -> Chain {
        let mut links: FxHashMap<Symbol, Vec<usize>> = FxHashMap::default();
        let (terms, extension) = (&*problem.terms, &problem.extension);
        for (index, Scheme { axiom, trigger, group, .. }) in extension.schemes.iter().enumerate() {
            let is_own = |part: &Term| {
                Symbol::of(terms, *part).is_some_and(|(symbol, _)| extension.group_of.get(&symbol) == group.as_ref())
            };
            if let [atom] = &trigger.atoms[..]
                && atom.args.len() == axiom.vars.len()
                && axiom.vars.iter().all(|var| atom.args.contains(var))
                && terms.open_subterms(axiom.body).into_iter().filter(is_own).eq([atom.term])
            {
                links.entry(atom.symbol).or_default().push(index);
            }
        }
        Chain(links)
    }

    /// Adds the instances for the terms of these instances, and so on down, as far as the model's constants leave their
    /// guards open. Otherwise each level would cost a round.
    pub fn follow(
        &self,
        problem: &Problem,
        structure: &Structure,
        instances: &mut OrderedMap<Term, usize>,
        task: &Task,
    ) -> Result<(), SolverError> {
        let (terms, schemes) = (&*problem.terms, &problem.extension.schemes);
        let mut memo = FxHashMap::default();
        let mut in_model = |term: Term| {
            terms.rewrite(term, &mut memo, &mut |old, new| {
                let is_plain =
                    terms.args(old).is_empty() && (terms.sort(old).is_numeric() || terms.sort(old) == Sort::BOOL);
                structure.value(old).filter(|_| is_plain).unwrap_or(new)
            })
        };
        let mut reached = OrderedSet::default();
        instances.keys().for_each(|&instance| terms.collect(instance, &mut reached));
        let mut next = 0;
        while let Some(&term) = reached.get_index(next).filter(|_| instances.len() < LIMITS.followed_instances) {
            next += 1;
            let Some((symbol, args)) = Symbol::of(terms, term) else { continue };
            let Some(links) = self.0.get(&symbol).filter(|_| args.iter().all(|&arg| is_bounded(terms, arg))) else {
                continue;
            };
            let args: Vec<Term> = args.iter().map(|&arg| in_model(arg)).collect();
            task.checkpoint()?;
            for &index in links {
                let Scheme { axiom, trigger, .. } = &schemes[index];
                let instance = axiom.instance(terms, axiom.body, &trigger.atoms[0].args, &args);
                if in_model(instance) != Term::TRUE {
                    instances.entry(instance).or_insert(index);
                    terms.collect(instance, &mut reached);
                }
            }
        }
        Ok(())
    }
}
