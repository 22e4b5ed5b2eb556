//! Every condition on which the right to instantiate an axiom at its ground terms only depends.
//!
//! Each has a trap in `tests/cases`, with the line `; trap-for: its_name`: an unsatisfiable problem that the pipe turns
//! into a satisfiable one when that condition alone is waived.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(test, derive(strum::EnumIter, strum::Display), strum(serialize_all = "snake_case"))]
pub enum SideCondition {
    // Of every class.
    /// The proof of a side condition assumes no axiom of its own level or above.
    AssumesLowerAxiomsOnly,
    /// No `lambda` or quantifier inside a term hides ground terms.
    NoHiddenTerms,
    /// No array or datatype holds elements of a sort whose universe a class changes.
    SortIsNotHeld,
    /// No equation ties the cells of a constrained array to those of another.
    ArrayIsNotLinked,

    // Beside an axiom that the solver has whole.
    /// No such axiom reads the symbols of an instantiated one.
    NotReadByWholeAxiom,
    /// No such axiom reads any symbol of the fragment that an instantiated one is in.
    FragmentIsNotRead,
    /// An instantiated axiom leaves the sorts the elements that such an axiom needs.
    SortsKeepTheirSize,

    // Definitions by cases, and guarded bounds.
    CasesAgree,
    BoundsLeaveAValue,

    // Monotone functions.
    /// One axiom relates two values of the function.
    OneOrdering,
    /// All axioms that relate two values do so on one range.
    OneRange,
    ArgumentOrderIsTransitive,
    /// The values are ordered, totally or partially.
    ValuesAreOrdered,
    /// Of a partial order the script assumes nothing else, so that it can grow into a lattice.
    PartialOrderIsBare,
    /// Only a function into the numbers has bounds.
    OnlyNumbersAreBounded,
    BoundsFollowTheOrder,

    // Bounds on the slope.
    SlopeExists,
    /// Into Int, the slopes are whole steps.
    SlopeFitsIntegers,
    SlopeStaysWithinBounds,

    // Injections and inverse pairs.
    InjectionHasRoom,
    InverseHasRoom,
    BijectionIsUnguarded,

    // Observers on constructors.
    /// The invariants, and the axioms about one ground container, leave each cell a value.
    CellsHaveValues,
    /// So do the laws of each constructor, together with the invariants.
    LawsAgree,
    /// No other kind of axiom constrains the observers.
    OnlyLawsAndInvariants,
    /// No other function shares the family's level.
    FamilyIsAlone,
    /// The other axioms over the sort allow any new elements.
    FamilyIsFreeToGrow,
    /// A law reads only the constructor's arguments and ground elements.
    LawReadsItsArguments,
    /// Two descriptions of one element agree at the indices that no term names.
    TiesHoldByDefault,
    /// The closure was not cut short where an instance needs its terms.
    ClosureIsWhole,
    /// The axiom equates exactly the elements that the one observer does not tell apart.
    ExtensionalityIsExact,
    ConverseHoldsOfConstructors,

    // Recursive definitions.
    /// Its calls are unfolded as far as a model needs, which only `solve` does.
    RecursionIsUnfolded,
    RecursionEnds,
    RecursiveCasesAgree,
    RecursionHasNoLemma,

    // Functions that are defined cell by cell.
    ArrayFunctionIsUnused,
    ArrayCellsAgree,

    // Fragments.
    /// No axiom has a role, and with it another trigger than the fragment's.
    FragmentHasOneTrigger,
    /// No array of an array property is the argument of a function.
    ArrayIsNotAnArgument,
    /// A clause that follows a pointer holds where that is null.
    PointerIsGuardedByNull,
}

impl SideCondition {
    /// Whether the condition holds, given the outcome of its test. That is the outcome, unless a unit test waives it.
    pub fn holds(self, is_met: bool) -> bool {
        #[cfg(test)]
        let is_met = is_met || WAIVED.with_borrow(|waived| waived.contains(&self));
        is_met
    }

    /// Runs `action` as if these conditions held of everything.
    #[cfg(test)]
    pub fn waiving<T>(conditions: &[SideCondition], action: impl FnOnce() -> T) -> T {
        WAIVED.set(conditions.to_vec());
        let result = action();
        WAIVED.take();
        result
    }
}

#[cfg(test)]
thread_local! {
    static WAIVED: std::cell::RefCell<Vec<SideCondition>> = const { std::cell::RefCell::new(Vec::new()) };
}
