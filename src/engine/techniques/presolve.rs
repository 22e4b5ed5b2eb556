//! Lets the presolver make the rounds, and hands the solver what it needs to reach the same answer in one.
//!
//! Only instances are asserted. A model is a preference, which the search drops if the solver does not grant it.

use super::{Instances, Moment, Preference, Proposal, State, Step, Stop, Technique};
use crate::engine::matcher::{Matcher, Violations};
use crate::engine::rounds::{Backend, View, saturate};
use crate::engine::state::Tally;
use crate::engine::{Halt, Problem, Tuning};
use crate::ground::candidate::Candidate;
use crate::limits::LIMITS;
use crate::presolver::{self, Presolver, Solved};
use crate::rewrite::Form;
use crate::solver::{Prover, Task, Work, work};
use crate::term::{Sort, Term};

/// The work of one conflict. A round also costs a unit for each instance so far.
const PER_CONFLICT: Work = 200;

#[derive(Default)]
pub struct Presolve;

impl Technique for Presolve {
    fn is_due(&self, moment: Moment, state: &State) -> bool {
        matches!(moment, Moment::Start) && state.is_lazy() && suits(&state.problem)
    }

    fn propose(&mut self, _: Moment, state: &State, _: &mut Prover) -> Step<Vec<Proposal>> {
        let mut rounds = Rounds::new(&state.problem, state.matcher(), &state.task);
        let result = saturate(&mut rounds);
        log::debug!(target: &state.label, "presolver: {} rounds, {} instances", rounds.count, rounds.instances.len());
        Ok(match result {
            Ok(None) => vec![Proposal::Instances(rounds.core)],
            Ok(Some(_)) => {
                let diagram = rounds.presolver.diagram(&rounds.asked);
                vec![Proposal::Prefer([diagram.without_numbers, diagram.whole].map(Preference::new).into())]
            }
            Err(Halt::Stop(_)) if rounds.drags_on() => {
                vec![Proposal::Batch(state.in_form(Form::Eager, &state.problem.axioms(), &state.ground)?)]
            }
            Err(Halt::Stop(_)) => Vec::new(),
            Err(error) => return Err(error),
        })
    }
}

/// For the filter: instances that refute a large problem, each with the index of its axiom, if they are found soon.
pub fn refuting_instances(problem: &Problem) -> Vec<(Term, usize)> {
    if !suits(problem) || problem.eager_count() <= LIMITS.presolved_instances as u128 {
        return Vec::new();
    }
    let task = Task::with_budget(Some(work::millis(LIMITS.presolved_work)));
    let matcher = Matcher::new(problem, Tuning::new(&[]));
    let mut rounds = Rounds::new(problem, &matcher, &task);
    // The core stays empty unless there is a refutation.
    drop(saturate(&mut rounds));
    rounds.core.into_iter().map(|(instance, axiom)| (instance, axiom.0)).collect()
}

/// Whether the presolver reads the problem, and some axiom ranges over an uninterpreted sort. Where all range over
/// numbers, the work is in the arithmetic.
fn suits(problem: &Problem) -> bool {
    let (terms, schemes) = (&*problem.terms, &problem.extension.schemes);
    let open = || schemes.iter().flat_map(|scheme| terms.open_subterms(scheme.axiom.body));
    schemes.iter().flat_map(|scheme| &scheme.axiom.vars).any(|&var| terms.is_declared(terms.sort(var)))
        && problem.has_ground_instances()
        && problem.extension.ground.iter().all(|&(_, formula)| !terms.has_binder(formula))
        && problem.ground.all.iter().copied().chain(open()).all(|part| presolver::reads(terms, part))
}

struct Rounds<'a> {
    view: View<'a>,
    presolver: Presolver<'a>,
    /// The terms whose values the matcher needs.
    asked: Vec<Term>,
    instances: Instances,
    tally: Tally,
    count: usize,
    core: Instances,
}

impl<'a> Rounds<'a> {
    fn new(problem: &'a Problem, matcher: &'a Matcher, task: &'a Task) -> Rounds<'a> {
        let (terms, extension) = (&*problem.terms, &problem.extension);
        let axioms = extension.schemes.iter().flat_map(|scheme| [scheme.axiom.condition, scheme.axiom.body]);
        let mut asked = terms.subterms(axioms);
        asked.retain(|&term| terms.is_ground(term));
        let is_matched = |&term: &Term| terms.sort(term) != Sort::BOOL || terms.uninterpreted(term).is_some();
        asked.extend(problem.ground.all.iter().copied().filter(is_matched));
        let mut presolver = Presolver::new(terms);
        for &term in &asked {
            presolver.watch(term);
        }
        for &(_, formula) in &extension.ground {
            presolver.assert(formula, None);
        }
        let view =
            View { problem, ground: &problem.ground, matcher, task, parts: Default::default(), at_numbers: false };
        let (asked, tally) = (Vec::from_iter(asked), Tally::new(problem));
        Rounds { view, presolver, asked, instances: Instances::default(), tally, count: 0, core: Instances::default() }
    }

    /// Whether the solver had better get all instances: they are about as few as the terms, and the rounds go on, as a
    /// chain of updates costs one for each link.
    fn drags_on(&self) -> bool {
        let problem = self.view.problem;
        self.count == LIMITS.presolver_rounds
            && problem.eager_count() <= (LIMITS.instances_per_term * problem.ground.all.len()) as u128
    }
}

impl Backend for Rounds<'_> {
    fn model(&mut self) -> Step<Option<Candidate>> {
        if self.drags_on() || self.instances.len() >= LIMITS.presolver_instances {
            return Err(Stop::OutOfWork.into());
        }
        while self.presolver.conflicts() < LIMITS.presolver_conflicts as u64 {
            self.view.task.checkpoint()?;
            let before = self.presolver.conflicts();
            let solved = self.presolver.solve(LIMITS.presolver_slice.max(1) as u64);
            self.view.task.spend((self.presolver.conflicts() - before) * PER_CONFLICT + self.instances.len() as Work);
            match solved {
                Solved::Unfinished => {}
                Solved::Sat => return Ok(Some(Candidate::exact(self.presolver.structure(&self.asked)))),
                Solved::Unsat(core) => {
                    let needed = core.into_iter().filter_map(|at| self.instances.get_index(at));
                    self.core = needed.map(|(&instance, &axiom)| (instance, axiom)).collect();
                    return Ok(None);
                }
            }
        }
        Err(Stop::OutOfWork.into())
    }

    fn view(&self) -> View<'_> {
        self.view
    }

    fn has(&self, instance: Term) -> bool {
        self.instances.contains_key(&instance)
    }

    fn add(&mut self, found: Violations, _: &Candidate) -> Step<bool> {
        let before = self.instances.len();
        for (instance, axiom) in found.instances {
            if let (at, None) = self.instances.insert_full(instance, axiom) {
                self.presolver.assert(instance, Some(at));
                self.tally.count(axiom);
            }
        }
        self.count += 1;
        self.tally.show(self.view.problem, self.view.task);
        Ok(self.instances.len() > before)
    }
}
