//! Changes of variable: `f(x + 1)`, `f(cons(h, t))` and `a[sign_extend(i)]` become `f(y)` and `a[y]`.

use super::Axiom;
use super::clause::Clause;
use crate::term::{Linear, Number, Op, Term, Terms};

/// Values for the unknowns at which some patterns equal given terms, and the guards under which there are such.
pub struct Solution<'a> {
    terms: &'a Terms,
    /// The variables that have no value yet.
    pub unknowns: Vec<Term>,
    from: Vec<Term>,
    to: Vec<Term>,
    guards: Vec<Term>,
}

impl<'a> Solution<'a> {
    pub fn new(terms: &'a Terms, unknowns: &[Term]) -> Solution<'a> {
        Solution { terms, unknowns: unknowns.to_vec(), from: Vec::new(), to: Vec::new(), guards: Vec::new() }
    }

    pub fn apply(&self, term: Term) -> Term {
        self.terms.substitute(term, &self.from, &self.to)
    }

    /// Makes `pattern` equal to `value`. What cannot be solved for becomes a guard.
    pub fn solve(&mut self, pattern: Term, value: Term) {
        let terms = self.terms;
        let open: Vec<Term> = self.unknowns.iter().copied().filter(|&var| terms.mentions(pattern, var)).collect();
        let constructor = terms.constructors(terms.sort(pattern)).iter().find(|c| terms.op(pattern) == Op::App(c.fun));
        let narrow = terms.as_extension(pattern).and_then(|operand| Some((operand, terms.truncate(value, operand)?)));
        match (&open[..], constructor, narrow) {
            ([_, ..], Some(constructor), _) => {
                self.guards.push(terms.is_built_by(constructor, value));
                terms
                    .args(pattern)
                    .iter()
                    .zip(terms.fields(constructor, value))
                    .for_each(|(&part, field)| self.solve(part, field));
            }
            ([_, ..], _, Some((operand, low))) => {
                self.guards.push(terms.eq(value, terms.map_args(pattern, |_| low)));
                self.solve(operand, low);
            }
            _ => match self.isolated(&open, pattern, value) {
                Some(solved) => {
                    self.unknowns.retain(|&var| var != open[0]);
                    let solved = self.apply(solved);
                    self.from.push(open[0]);
                    self.to.push(solved);
                }
                None if open.is_empty() => return self.guards.push(terms.eq(value, pattern)),
                None => self.guards.push(terms.eq(value, pattern)),
            },
        }
        if !terms.is_var(pattern) {
            self.from.push(pattern);
            self.to.push(value);
        }
    }

    /// The value of the one unknown in a pattern that adds other terms to it.
    fn isolated(&self, open: &[Term], pattern: Term, value: Term) -> Option<Term> {
        let (terms, &[var]) = (self.terms, open) else { return None };
        if pattern == var {
            return Some(value);
        }
        let form = Linear::difference(terms, pattern, value);
        let is_unit =
            [Number::ONE, Number::NEG_ONE].contains(&form.factor(var)) && terms.sort(var) == terms.sort(pattern);
        let is_alone = form.factors.keys().all(|&term| term == var || !terms.mentions(term, var));
        form.solve_for(var).filter(|_| is_unit && is_alone)?.to_term(terms, terms.sort(var))
    }

    /// The equivalent axiom over the `new` variables and those that were not solved for.
    pub fn rewrite(&self, axiom: &Axiom, new: &[Term]) -> Axiom {
        let terms = self.terms;
        // A guard says that the pattern has this value, so only the variables in it are replaced.
        let (vars, values): (Vec<Term>, Vec<Term>) =
            self.from.iter().zip(&self.to).filter(|(from, _)| terms.is_var(**from)).unzip();
        let guards: Vec<Term> = self.guards.iter().map(|&guard| terms.substitute(guard, &vars, &values)).collect();
        let mut axiom = axiom.map(terms, &self.from, &self.to);
        let mut unplaced = new.iter().copied();
        axiom.vars = axiom
            .vars
            .iter()
            .filter_map(|&var| if vars.contains(&var) { unplaced.next() } else { Some(var) })
            .collect();
        axiom.vars.extend(unplaced);
        axiom.outer.retain(|var| !vars.contains(var));
        axiom.outer.extend(new);
        axiom.body = terms.implies(terms.and(guards.iter().copied()), axiom.body);
        axiom.clauses.iter_mut().for_each(|clause| clause.extend(guards.iter().map(|&guard| terms.not(guard))));
        axiom
    }
}

/// The clause without the variables that one of its literals `y != t` fixes. It undoes a flattening. They are
/// replaced in the values of `written` too.
pub fn resolve_equalities(terms: &Terms, clause: &[Term], written: &mut [(Term, Term)]) -> Clause {
    let fixed = |&literal: &Term| match (terms.literal(literal), terms.args(terms.literal(literal).0)) {
        ((atom, false), &[left, right]) if terms.op(atom) == Op::Eq => [(right, left), (left, right)]
            .into_iter()
            .find(|&(var, value)| terms.is_var(var) && !terms.mentions(value, var)),
        _ => None,
    };
    let mut clause = clause.to_vec();
    while let Some((var, value)) = clause.iter().find_map(fixed) {
        written.iter_mut().for_each(|(_, term)| *term = terms.substitute(*term, &[var], &[value]));
        clause = clause
            .iter()
            .map(|&literal| terms.substitute(literal, &[var], &[value]))
            .filter(|&literal| literal != Term::FALSE)
            .collect();
    }
    clause
}
