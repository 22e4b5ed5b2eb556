//! The search for a model in which the arguments of the constrained functions are small integers.
//!
//! Few such numbers exist, so instances at the numbers themselves soon cover every model that the solver can offer.
//! Instances at terms do not: the solver moves a term, and the next model needs others.

use super::{Instances, Moment, Preference, Proposal, State, Step, Stop, Technique};
use crate::engine::matcher::{is_bounded, is_integer_constant};
use crate::engine::{AxiomId, Problem, Scope, SmallModels};
use crate::extension::{Axiom, Scheme, Symbol};
use crate::instantiate::Structure;
use crate::limits::LIMITS;
use crate::solver::{Prover, Work, work};
use crate::term::{OrderedSet, Sort, Term, Terms};
use rustc_hash::FxHashMap;

/// The least and the greatest number, in turn. A wider range takes the solver longer to refute than all instances do.
const RANGES: [[i64; 2]; 3] = [[0, 1], [-1, 2], [-3, 4]];

#[derive(Default)]
pub struct Ranges {
    /// Set while a range is preferred.
    links: Option<Links>,
    /// How many ranges have been taken up.
    taken: usize,
    /// The task's work at which the ranges after the first are given up.
    end: Option<Work>,
}

impl Technique for Ranges {
    fn is_due(&self, moment: Moment, state: &State) -> bool {
        match moment {
            Moment::Start => {
                state.settings.small_models != SmallModels::Never
                    && state.is_lazy()
                    && suits(state.terms(), &state.problem.scope)
            }
            Moment::Refused | Moment::Round(..) | Moment::Saturated(_) => self.links.is_some(),
            _ => false,
        }
    }

    fn propose(&mut self, moment: Moment, state: &State, _: &mut Prover) -> Step<Vec<Proposal>> {
        let (links, now) = (self.links.get_or_insert_with(|| Links::new(&state.problem)), state.task.work());
        if let Moment::Round(structure, instances) = moment {
            return Ok(vec![Proposal::Instances(links.follow(state, structure, instances.clone())?)]);
        }
        let is_saturated = matches!(moment, Moment::Saturated(_));
        if !is_saturated && self.taken < RANGES.len() && self.end.is_none_or(|end| now < end) {
            if self.taken == 1 {
                self.end = Some(work::millis(LIMITS.later_ranges_work) + now * LIMITS.later_ranges_factor as Work);
            }
            let formula = bounds(&state.problem, RANGES[self.taken]);
            self.taken += 1;
            return Ok(vec![Proposal::Prefer(vec![Preference { formula, end: self.end, at_numbers: true }])]);
        }
        self.links = None;
        if state.settings.small_models == SmallModels::Only && !(is_saturated && state.verdict().is_ok()) {
            return Err(Stop::NoSmallModel.into());
        }
        Ok(vec![Proposal::Prefer(Vec::new())])
    }
}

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
fn bounds(problem: &Problem, range: [i64; 2]) -> Term {
    let (terms, extension) = (&*problem.terms, &problem.extension);
    let open = extension.schemes.iter().flat_map(|scheme| terms.open_subterms(scheme.axiom.body));
    let applications = problem.ground.all.iter().copied().chain(open).filter_map(|term| Symbol::of(terms, term));
    let applications = applications.filter(|(symbol, _)| extension.group_of.contains_key(symbol));
    let parts = terms.subterms(applications.flat_map(|(_, args)| args).copied());
    let [low, high] = range.map(|end| terms.integer(end, Sort::INT));
    let constants = parts.into_iter().filter(|&part| is_integer_constant(terms, part));
    terms.and(constants.flat_map(|constant| [terms.le(low, constant), terms.le(constant, high)]))
}

/// The axioms that one application instantiates and that lead only to lower levels, by its symbol.
struct Links(FxHashMap<Symbol, Vec<AxiomId>>);

impl Links {
    fn new(problem: &Problem) -> Links {
        let mut links: FxHashMap<Symbol, Vec<AxiomId>> = FxHashMap::default();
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
                links.entry(atom.symbol).or_default().push(AxiomId(index));
            }
        }
        Links(links)
    }

    /// Adds the instances for the terms of these instances, and so on down, as far as the model's constants leave their
    /// guards open. Otherwise each level would cost a round.
    fn follow(&self, state: &State, structure: &Structure, mut instances: Instances) -> Step<Instances> {
        let terms = state.terms();
        let mut memo = FxHashMap::default();
        let mut in_model = |term: Term| {
            terms.rewrite(term, &mut memo, &mut |old, new| {
                let is_plain =
                    terms.args(old).is_empty() && (terms.sort(old).is_numeric() || terms.sort(old) == Sort::BOOL);
                if is_plain { structure.value(old).unwrap_or(new) } else { new }
            })
        };
        let (mut reached, mut next) = (terms.subterms(instances.keys().copied()), 0);
        while next < reached.len() && instances.len() < LIMITS.followed_instances {
            let application = Symbol::of(terms, reached[next]);
            next += 1;
            let Some((symbol, args)) = application else { continue };
            let Some(links) = self.0.get(&symbol) else { continue };
            if !args.iter().all(|&arg| is_bounded(terms, arg)) {
                continue;
            }
            let args: Vec<Term> = args.iter().map(|&arg| in_model(arg)).collect();
            state.task.checkpoint()?;
            for &id in links {
                let Scheme { axiom, trigger, .. } = &state.problem[id];
                let instance = axiom.instance(terms, axiom.body, &trigger.atoms[0].args, &args);
                if in_model(instance) != Term::TRUE {
                    instances.entry(instance).or_insert(id);
                    terms.collect(instance, &mut reached);
                }
            }
        }
        Ok(instances)
    }
}
