//! The optimisations of the papers, each of which can be switched on and off.

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Switch {
    /// Instantiate with the problem's own terms before the Psi-terms
    Staging,
    NoStaging,
    /// Assert that any two ground terms are equal or not, so that the solver decides it early
    Splits,
    NoSplits,
    /// Take the instances of a wide axiom in which two variables are equal first
    SpecialCases,
    NoSpecialCases,
    /// Keep only the instances that an unsat core shows to contradict the model
    Cores,
    NoCores,
    /// Look for a model with small integers as arguments first
    SmallModels,
    NoSmallModels,
}

/// What the lazy engine does about small models.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SmallModels {
    Never,
    First,
    /// It leaves the race if there is none, as another engine does the rest.
    Only,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tuning {
    /// By default, only the Psi-terms of uninterpreted sorts wait.
    pub staging: Option<bool>,
    pub splits: bool,
    pub special_cases: bool,
    pub cores: bool,
    /// By default, only `auto` looks for small models.
    pub small_models: Option<bool>,
}

impl Tuning {
    pub fn new(switches: &[Switch]) -> Tuning {
        let mut tuning =
            Tuning { staging: None, splits: false, special_cases: false, cores: false, small_models: None };
        for &switch in switches {
            match switch {
                Switch::Staging | Switch::NoStaging => tuning.staging = Some(switch == Switch::Staging),
                Switch::Splits | Switch::NoSplits => tuning.splits = switch == Switch::Splits,
                Switch::SpecialCases | Switch::NoSpecialCases => tuning.special_cases = switch == Switch::SpecialCases,
                Switch::Cores | Switch::NoCores => tuning.cores = switch == Switch::Cores,
                Switch::SmallModels | Switch::NoSmallModels => {
                    tuning.small_models = Some(switch == Switch::SmallModels)
                }
            }
        }
        tuning
    }
}
