//! What a race is told, and what it asks for.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Contestant {
    /// The user's solver, on the unchanged problem.
    Solver,
    /// An engine, by its place in `Conditions::engines`.
    Engine(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    /// Nothing has happened, but time has passed.
    Tick,
    /// The solver has answered every command before the check.
    SolverCaughtUp,
    /// The solver said `unknown`.
    SolverGaveUp,
    /// It did so at a limit of ours.
    SolverCutShort,
    ScriptRead,
    /// The engines cannot go on, or cannot start.
    EnginesWithdrew,
    EngineGaveUp(usize, Cause),
    /// An engine has a verdict, and only waits for the gate.
    AtGate(usize),
    /// The axioms look local, which makes this search for preludes as poor a bet as marks do.
    Outranked(usize),
    /// A verdict. The solver's error in place of one counts too, as it is what the user has to see.
    Decided(Contestant),
}

/// What an engine says as it gives up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// Nothing: it had nothing to try, or its solver failed.
    Silent,
    Reason,
    /// A reason that speaks against the locality of an axiom.
    Doubt,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    /// Send the check to the solver, and tell when it has caught up and what it answers.
    AskSolver,
    /// The same, with a resource limit of ours.
    AskSolverWithin(u64),
    /// Only tell when the solver has caught up. The engines must not use a command that it refuses.
    AwaitSolver,
    ReadScript,
    /// Start an engine, paused.
    Start(usize),
    /// The same, with a budget of work.
    StartWithin(usize, u64),
    Resume(Contestant),
    Pause(Contestant),
    CancelEngines,
    /// The race is over. Whoever is still at work is not needed.
    Report(Finish),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Finish {
    Won(Contestant),
    /// Everybody has given up, or has had its grace.
    Undecided,
    /// The user's time limit has passed.
    Timeout,
    /// SIGINT has ended the check.
    Interrupted,
}
