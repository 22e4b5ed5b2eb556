//! The lazy loop on the presolver. It ends with what the real solver needs to reach the same answer in one round.

use super::candidate::Candidate;
use super::lazy::{Matcher, Sent};
use super::{Problem, Tuning};
use crate::limits::LIMITS;
use crate::presolver::{self, Diagram, Presolver, Solved};
use crate::solver::{SolverError, Task, Work, work};
use crate::term::{OrderedMap, OrderedSet, Sort, Term};

/// The work of one conflict. A round also costs a unit for each instance so far.
const PER_CONFLICT: Work = 200;

pub enum Presolved {
    /// Instances that contradict the ground part, each with its axiom.
    Core(Vec<(Term, usize)>),
    /// A model of all local instances.
    Model(Diagram),
    /// The instances are about as few as the terms, and rounds drag on: a chain of updates costs one for each link.
    AllInstances,
}

/// Whether the presolver reads the problem, and some axiom ranges over an uninterpreted sort. Where all range over
/// numbers, the work is in the arithmetic.
pub fn suits(problem: &Problem) -> bool {
    let (terms, schemes) = (&*problem.terms, &problem.extension.schemes);
    let open = || schemes.iter().flat_map(|scheme| terms.open_subterms(scheme.axiom.body));
    schemes.iter().flat_map(|scheme| &scheme.axiom.vars).any(|&var| terms.is_declared(terms.sort(var)))
        && schemes.iter().all(|scheme| scheme.trigger.leftover.is_empty() && !terms.has_binder(scheme.axiom.body))
        && problem.extension.ground.iter().all(|&(_, formula)| !terms.has_binder(formula))
        && problem.ground.all.iter().copied().chain(open()).all(|part| presolver::reads(terms, part))
}

/// `None` if it has reached a limit.
pub fn run(problem: &Problem, matcher: &Matcher, task: &Task) -> Result<Option<Presolved>, SolverError> {
    let (terms, extension) = (&*problem.terms, &problem.extension);
    let mut presolver = Presolver::new(terms);
    let mut asked =
        terms.subterms(extension.schemes.iter().flat_map(|scheme| [scheme.axiom.condition, scheme.axiom.body]));
    asked.retain(|&term| terms.is_ground(term));
    let is_matched = |&term: &Term| terms.sort(term) != Sort::BOOL || terms.uninterpreted(term).is_some();
    asked.extend(problem.ground.all.iter().copied().filter(is_matched));
    let asked = Vec::from_iter(asked);
    asked.iter().for_each(|&term| presolver.watch(term));
    extension.ground.iter().for_each(|&(_, formula)| presolver.assert(formula, None));
    let (mut instances, no_parts) = (OrderedMap::<Term, usize>::default(), OrderedSet::default());
    let mut rounds = 0;
    while instances.len() < LIMITS.presolver_instances && presolver.conflicts() < LIMITS.presolver_conflicts as u64 {
        task.checkpoint()?;
        let before = presolver.conflicts();
        let solved = presolver.solve(LIMITS.presolver_slice as u64);
        task.spend((presolver.conflicts() - before) * PER_CONFLICT + instances.len() as Work);
        match solved {
            Solved::Unsat(core) => {
                let core = core.into_iter().filter_map(|at| instances.get_index(at));
                return Ok(Some(Presolved::Core(core.map(|(&instance, &scheme)| (instance, scheme)).collect())));
            }
            Solved::Unfinished => continue,
            Solved::Sat => {}
        }
        let structure = presolver.structure(&asked);
        let mut candidate =
            Candidate { structure, is_exact: true, is_refuted: false, is_closed: true, literals: Vec::new() };
        let sent = Sent { has: &|instance| instances.contains_key(&instance), parts: &no_parts };
        let mut found = matcher.violations(problem, &problem.ground, &sent, &mut candidate, task, false)?.instances;
        found.retain(|instance, _| !instances.contains_key(instance));
        if found.is_empty() {
            return Ok(Some(Presolved::Model(presolver.diagram(&asked))));
        }
        rounds += 1;
        if rounds == LIMITS.presolver_rounds
            && problem.eager_count() <= (LIMITS.instances_per_term * problem.ground.all.len()) as u128
        {
            return Ok(Some(Presolved::AllInstances));
        }
        for (instance, scheme) in found {
            presolver.assert(instance, Some(instances.insert_full(instance, scheme).0));
        }
    }
    Ok(None)
}

/// For the filter: instances that refute a large problem, each with its axiom, if they are found in time.
pub fn refuting_instances(problem: &Problem) -> Vec<(Term, usize)> {
    if !suits(problem) || problem.eager_count() <= LIMITS.presolved_instances as u128 {
        return Vec::new();
    }
    let task = Task::with_budget(Some(work::millis(LIMITS.presolved_work)));
    match run(problem, &Matcher::new(problem, Tuning::new(&[])), &task) {
        Ok(Some(Presolved::Core(core))) => core,
        _ => Vec::new(),
    }
}
