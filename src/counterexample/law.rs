//! The parts of an assertion, each with its variables and guards pulled to the front.

use crate::term::{Op, Term, Terms, deep};

/// `forall vars. guards => body`
#[derive(Clone, Debug)]
pub struct Law {
    pub vars: Vec<Term>,
    pub guards: Vec<Term>,
    pub body: Term,
    /// The notes of its `:pattern`s.
    pub patterns: Vec<Term>,
}

impl Law {
    /// Laws that together say the same as a closed formula.
    pub fn split(terms: &Terms, formula: Term) -> Vec<Law> {
        let mut laws = Vec::new();
        Law { vars: Vec::new(), guards: Vec::new(), body: formula, patterns: Vec::new() }.divide(terms, &mut laws);
        laws
    }

    fn divide(mut self, terms: &Terms, laws: &mut Vec<Law>) {
        let is_whole = !self.patterns.is_empty();
        let is_ground = self.vars.is_empty() && !terms.has_binder(self.body);
        match (terms.op(self.body), terms.args(self.body), terms.binder(self.body)) {
            (Op::True, ..) => {}
            (Op::Forall, _, Some(binder)) if !is_whole && !binder.vars.iter().any(|var| self.vars.contains(var)) => {
                self.vars.extend(binder.vars);
                self.patterns.extend(binder.notes.iter().filter(|&&note| terms.op(note) == Op::Pattern));
                deep(|| Law { body: binder.body, ..self }.divide(terms, laws));
            }
            (Op::Implies, &[premise, conclusion], _) if !is_ground => {
                self.guards.extend(terms.operands(Op::And, premise));
                deep(|| Law { body: conclusion, ..self }.divide(terms, laws));
            }
            (Op::And, parts, _) if !is_whole && equivalence(terms, self.body).is_none() => {
                for &body in parts {
                    deep(|| Law { body, ..self.clone() }.divide(terms, laws));
                }
            }
            _ => {
                let formula = self.formula(terms);
                self.vars.retain(|&var| terms.mentions(formula, var));
                laws.push(self);
            }
        }
    }

    /// The law without its quantifier.
    pub fn formula(&self, terms: &Terms) -> Term {
        terms.implies(terms.and(self.guards.iter().copied()), self.body)
    }

    pub fn closed(&self, terms: &Terms) -> Term {
        let formula = self.formula(terms);
        if self.vars.is_empty() { formula } else { terms.bind(Op::Forall, &self.vars, formula, &self.patterns) }
    }
}

/// For `p => a` and `b => p` with an uninterpreted `p`: the three formulas. Under a type encoding `b` is `a` with guards.
pub fn equivalence(terms: &Terms, formula: Term) -> Option<[Term; 3]> {
    let (Op::And, &[first, second]) = (terms.op(formula), terms.args(formula)) else { return None };
    if terms.op(first) != Op::Implies || terms.op(second) != Op::Implies {
        return None;
    }
    [(first, second), (second, first)].into_iter().find_map(|(forth, back)| {
        let (&[atom, necessary], &[sufficient, again]) = (terms.args(forth), terms.args(back)) else { return None };
        (atom == again && terms.uninterpreted(atom).is_some()).then_some([atom, necessary, sufficient])
    })
}

/// Both readings of an equation.
pub fn sides(terms: &Terms, formula: Term) -> Vec<(Term, Term)> {
    match (terms.op(formula), terms.args(formula)) {
        (Op::Eq, &[left, right]) => vec![(left, right), (right, left)],
        _ => Vec::new(),
    }
}

/// Whether the terms are variables, all different.
pub fn are_variables(terms: &Terms, args: &[Term]) -> bool {
    args.iter().enumerate().all(|(at, &arg)| terms.is_var(arg) && !args[..at].contains(&arg))
}
