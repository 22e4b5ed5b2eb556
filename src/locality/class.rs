//! The classes of axioms, and the names under which `explain` shows them.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    None,
    /// A symbol without axioms.
    Free,
    FiniteDomain,
    /// Variables of uninterpreted sorts, below predicates only.
    Epr,
    /// No uninterpreted symbol has a variable below it.
    BaseTheory,
    Definition,
    GuardedBounds,
    Monotone,
    StrictlyMonotone,
    Lipschitz,
    Injective,
    InversePair,
    ArrayProperty,
    PointerStructure,
    Constructors,
    Recursion,
}

impl Class {
    pub fn name(self) -> &'static str {
        match self {
            Class::None => "none",
            Class::Free => "free",
            Class::FiniteDomain => "finite domain",
            Class::Epr => "EPR",
            Class::BaseTheory => "base theory",
            Class::Definition => "definition by cases",
            Class::GuardedBounds => "guarded bounds",
            Class::Monotone => "monotone",
            Class::StrictlyMonotone => "strictly monotone",
            Class::Lipschitz => "Lipschitz",
            Class::Injective => "injective",
            Class::InversePair => "inverse pair",
            Class::ArrayProperty => "array property",
            Class::PointerStructure => "pointer structure",
            Class::Constructors => "observers on constructors",
            Class::Recursion => "recursive definition",
        }
    }

    /// Whether each application is constrained by itself. Such axioms hold over any domain.
    pub fn is_pointwise(self) -> bool {
        matches!(self, Class::Definition | Class::GuardedBounds)
    }
}
