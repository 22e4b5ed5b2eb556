//! The opinions. `docs/proofs.md` has what each of them earns.

use crate::prepare::Measure;
use crate::solver::Dialect;

/// Options, as `name=value` with blanks between them.
type Options = &'static str;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// The solver on the user's own text, without the script's logic and options. A solver that has no entry does not
    /// give this opinion.
    Solver {
        z3: Option<Options>,
        cvc5: Option<Options>,
    },
    /// The solver on what `Records`, `Macros` and `Equations` leave. It only chooses the assertions for another method.
    Rewritten,
    /// The lazy engine, with as much of the Psi closure as it can afford.
    Lazy,
    Directed,
}

#[derive(Clone, Copy, Debug)]
pub struct Opinion {
    pub name: &'static str,
    pub method: Method,
    /// How many of the quantified formulas it takes at first, the nearest to the goal. `None` is all.
    pub axioms: Option<(Measure, usize)>,
    /// Its first budget of work, as the milliseconds that it takes on a quiet machine.
    pub work: usize,
}

const fn solver(z3: Options, cvc5: Options) -> Method {
    Method::Solver { z3: Some(z3), cvc5: Some(cvc5) }
}

const fn z3(options: Options) -> Method {
    Method::Solver { z3: Some(options), cvc5: None }
}

/// z3 finds no pattern for a quantifier whose body is another one, unless it joins the two.
pub const PLAIN: Method = solver("smt.pull_nested_quantifiers=true", "full-saturate-quant=true");

/// For confirming instances. z3 would flatten nested sums and products, and so hide that two of them are congruent.
pub const AS_WRITTEN: Method = z3("auto_config=false tactic.default_tactic=smt rewriter.flat=false");

pub const DIRECTED: Opinion = Opinion { name: "directed", method: Method::Directed, axioms: None, work: 400 };

/// In the order in which they are heard. `DIRECTED` runs beside them.
pub const OPINIONS: &[Opinion] = &[
    Opinion {
        name: "shallow",
        method: solver(
            "auto_config=false smt.qi.eager_threshold=2 smt.qi.lazy_threshold=4 smt.pull_nested_quantifiers=true",
            "full-saturate-quant=true inst-max-level=2",
        ),
        axioms: None,
        work: 40,
    },
    Opinion { name: "nearest", method: PLAIN, axioms: Some((Measure::Steps, 12)), work: 40 },
    Opinion {
        name: "matching",
        method: z3("auto_config=false smt.mbqi=false"),
        axioms: Some((Measure::Patterns, 96)),
        work: 160,
    },
    Opinion { name: "similar", method: solver("", "mbqi=true"), axioms: Some((Measure::Share, 16)), work: 40 },
    Opinion {
        name: "triggered",
        method: solver(
            "auto_config=false smt.mbqi=false smt.arith.solver=2 smt.qi.eager_threshold=5 smt.pull_nested_quantifiers=true",
            "multi-trigger-when-single=true user-pat=use",
        ),
        axioms: Some((Measure::Patterns, 128)),
        work: 100,
    },
    Opinion { name: "ground", method: solver("", ""), axioms: Some((Measure::Share, 0)), work: 40 },
    Opinion { name: "rewritten", method: Method::Rewritten, axioms: Some((Measure::Share, 32)), work: 50 },
    Opinion { name: "lazy-nearest", method: Method::Lazy, axioms: Some((Measure::Share, 24)), work: 100 },
    Opinion { name: "defaults", method: solver("", "full-saturate-quant=true"), axioms: None, work: 60 },
];

impl Method {
    /// The options of `Method::Solver`, if that solver gives the opinion.
    pub fn options(self, dialect: Dialect) -> Option<Vec<(String, String)>> {
        let text = match (self, dialect) {
            (Method::Solver { z3, .. }, Dialect::Z3) => z3?,
            (Method::Solver { cvc5, .. }, Dialect::Cvc5) => cvc5?,
            _ => return None,
        };
        let pairs = text.split(' ').filter_map(|pair| pair.split_once('='));
        Some(pairs.map(|(name, value)| (name.to_owned(), value.to_owned())).collect())
    }

    pub fn suits(self, dialect: Dialect) -> bool {
        match self {
            Method::Solver { .. } => self.options(dialect).is_some(),
            Method::Rewritten => dialect.takes_quantifiers(),
            Method::Lazy | Method::Directed => true,
        }
    }
}

/// The names of the opinions, by which `LTE_PREP_LIMITS` switches them off.
pub fn names() -> impl Iterator<Item = &'static str> {
    OPINIONS.iter().chain([&DIRECTED]).map(|opinion| opinion.name)
}
