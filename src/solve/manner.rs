//! How a run behaves towards its client and its solver. `solve` speaks for itself, while a stand-in has to pass for the
//! solver, and must never leave its client worse off than the solver would.

#[derive(Clone, Copy, Debug)]
pub struct Manner {
    /// Whether the solver gets the commands as the client would have sent them, and the client the solver's own words:
    /// its warnings, its line numbers, and its reason for an `unknown`.
    pub is_verbatim: bool,
    /// Whether a fault in the script is left to the solver to report. Otherwise one in a marked command ends the run.
    pub leaves_faults_to_solver: bool,
    /// Whether a solver that crashes or prints no answer is an error of the run. Otherwise the client sees what it does.
    pub polices_solver: bool,
    /// Whether SIGINT outside a check is the solver's to act on.
    pub forwards_interrupts: bool,
    /// Whether the solver comes first: the engines give way to it, and a check that they take no part in is only passed on.
    pub favours_solver: bool,
    /// Whether a verdict waits until the solver agrees, where the client will ask what only the solver can answer.
    pub foresees_questions: bool,
    /// Whether the solver's `sat` on a transitive closure has to pass the gate.
    pub vets_closures: bool,
    /// Whether the client is a verifier, whose axioms are meant for their triggers.
    pub serves_verifier: bool,
}

impl Manner {
    pub fn new(is_stand_in: bool) -> Manner {
        Manner {
            is_verbatim: is_stand_in,
            leaves_faults_to_solver: is_stand_in,
            polices_solver: !is_stand_in,
            forwards_interrupts: is_stand_in,
            favours_solver: is_stand_in,
            foresees_questions: is_stand_in,
            vets_closures: !is_stand_in,
            serves_verifier: is_stand_in,
        }
    }
}
