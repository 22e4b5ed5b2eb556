//! Second opinions on a check that the solver does not decide: the same problem under other settings, with fewer
//! axioms, or by other instances. They only ever say `unsat`, and only through the gate.

mod brief;
mod contradiction;
mod methods;
mod table;

pub use brief::{Brief, Library, Wishes};
pub use contradiction::Contradiction;
pub use table::names;

use crate::engine::Stats;
use crate::gate::Gate;
use crate::limits::LIMITS;
use crate::solver::{Program, SolverError, Task, Work, work};
use crate::term::Term;
use methods::Hearing;
use std::sync::Arc;
use table::{DIRECTED, OPINIONS, Opinion};

/// An `unsat` that has passed the gate.
#[derive(Clone, Debug, Default)]
pub struct Refutation {
    pub certificate: String,
    /// The indices in the scope of the assertions that suffice.
    pub assertions: Vec<usize>,
    /// `Scope::asserted` of that scope.
    pub asserted: usize,
    /// Formulas that follow from those and contradict each other, unless the solver has found its own instances.
    pub formulas: Vec<Term>,
    /// The options under which it finds them, and the positions in the script of the commands that it was not given.
    pub options: Vec<(String, String)>,
    pub left_out: Vec<usize>,
    /// Set if that was asked for, and the library alone is refuted.
    pub contradiction: Option<Contradiction>,
    pub stats: Stats,
}

/// What came of one opinion.
enum Answer {
    Refuted(Box<Refutation>),
    /// More work would not help.
    GaveUp,
    OutOfWork,
}

/// Opinions that are heard one after the other. It lives as long as the script.
pub struct Panel {
    program: Program,
    gate: Gate,
    /// Those that have won come first, the latest at the front.
    opinions: Vec<Opinion>,
}

/// Which opinions a panel has. The two run side by side.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bench {
    /// One long search.
    Directed,
    /// Many short ones.
    Others,
}

impl Panel {
    pub fn new(program: &Program, bench: Bench) -> Panel {
        let all = if bench == Bench::Directed { &[DIRECTED] } else { OPINIONS };
        let takes_part = |opinion: &&Opinion| opinion.method.suits(program.dialect) && !LIMITS.is_off(opinion.name);
        let opinions = all.iter().filter(takes_part).copied().collect();
        Panel { program: program.clone(), gate: Gate::new(program), opinions }
    }

    /// Hears each opinion within its budget. In the next round, one that ran out of work gets more, and one that gave up
    /// gets more axioms.
    pub fn refute(&mut self, brief: &Brief, task: &Arc<Task>) -> Result<Option<Refutation>, SolverError> {
        let mut hearing = Hearing::new(brief, &self.program, &mut self.gate, task);
        let mut due = self.opinions.clone();
        for round in 0..LIMITS.opinion_rounds {
            for mut opinion in std::mem::take(&mut due) {
                let factor = (LIMITS.opinion_growth as Work).saturating_pow(round as u32);
                match hearing.hear(&opinion, brief.scale(work::millis(opinion.work).saturating_mul(factor)))? {
                    Answer::Refuted(refutation) => {
                        self.opinions.sort_by_key(|other| other.name != opinion.name);
                        return Ok(Some(*refutation));
                    }
                    Answer::OutOfWork => due.push(opinion),
                    Answer::GaveUp => {
                        if let Some((_, count @ 1..)) = &mut opinion.axioms {
                            *count *= LIMITS.opinion_growth;
                            due.push(opinion);
                        }
                    }
                }
            }
        }
        Ok(None)
    }
}
