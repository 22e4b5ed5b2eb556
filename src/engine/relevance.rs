//! The part of a formula that a model needs: one true disjunct of each disjunction.

use crate::instantiate::Structure;
use crate::term::{Op, OrderedSet, Sort, Term, Terms};
use rustc_hash::FxHashMap;

/// Literals that are true in a model and together imply some formulas.
pub struct Implicant<'a> {
    terms: &'a Terms,
    structure: &'a Structure,
    truth: FxHashMap<Term, Option<bool>>,
    /// The formulas that the literals so far already decide.
    pub covered: OrderedSet<Term>,
    pub literals: Vec<Term>,
}

impl<'a> Implicant<'a> {
    pub fn new(terms: &'a Terms, structure: &'a Structure) -> Implicant<'a> {
        Implicant {
            terms,
            structure,
            truth: FxHashMap::default(),
            covered: OrderedSet::default(),
            literals: Vec::new(),
        }
    }

    fn is_connective(&self, formula: Term) -> bool {
        match self.terms.op(formula) {
            Op::Not | Op::And | Op::Or | Op::Implies | Op::Ite => true,
            Op::Eq => self.terms.sort(self.terms.args(formula)[0]) == Sort::BOOL,
            _ => false,
        }
    }

    fn truth(&mut self, formula: Term) -> Option<bool> {
        if let Some(&known) = self.truth.get(&formula) {
            return known;
        }
        let terms = self.terms;
        let value = self.structure.value(formula).or_else(|| {
            let args = terms.args(formula).iter().map(|&arg| match terms.sort(arg) {
                Sort::BOOL if !terms.has_binder(arg) => {
                    crate::term::deep(|| self.truth(arg)).map_or(arg, Term::from_bool)
                }
                _ => self.structure.value(arg).unwrap_or(arg),
            });
            Some(terms.fold(terms.op(formula), &args.collect::<Vec<Term>>(), Sort::BOOL))
        });
        let truth = value.filter(|&value| terms.is_value(value)).map(|value| value == Term::TRUE);
        self.truth.insert(formula, truth);
        truth
    }

    /// Adds the literals that make the formula as true as it is.
    pub fn cover(&mut self, formula: Term) {
        let terms = self.terms;
        let mut todo = vec![formula];
        while let Some(formula) = todo.pop() {
            let Some(truth) = self.truth(formula).filter(|_| self.covered.insert(formula)) else { continue };
            let args = terms.args(formula);
            let decides = |this: &mut Self, at: usize| match terms.op(formula) {
                Op::Implies => truth && this.truth(args[at]) == Some(at == 1),
                op @ (Op::And | Op::Or) => truth == (op == Op::Or) && this.truth(args[at]) == Some(truth),
                _ => false,
            };
            if !self.is_connective(formula) {
                self.literals.push(if truth { formula } else { terms.not(formula) });
            } else if terms.op(formula) == Op::Ite {
                todo.extend([args[0], if self.truth(args[0]) == Some(true) { args[1] } else { args[2] }]);
            } else {
                let deciding: Vec<Term> = (0..args.len()).filter(|&at| decides(self, at)).map(|at| args[at]).collect();
                let known = deciding.iter().find(|&&arg| self.covered.contains(&terms.literal(arg).0));
                match known.or(deciding.first()) {
                    Some(&arg) => todo.push(arg),
                    None => todo.extend(args),
                }
            }
        }
    }
}
