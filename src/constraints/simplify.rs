//! Finds a short equivalent of a formula: a disjunction of conjunctions, or the reverse, with nothing to spare.

use super::Oracle;
use super::comparison::{self, ANY, NEGATIVE, POSITIVE, Signs, ZERO};
use crate::solver::{Search, SolverError};
use crate::term::{Linear, Number, Op, OrderedSet, Sort, Term, Terms};
use std::time::Duration;

const MAX_CUBES: usize = 200;

/// What a literal speaks of.
#[derive(PartialEq)]
enum Subject {
    Form(Linear),
    /// Any other atom. It counts as positive where it holds, and as negative elsewhere.
    Atom(Term),
}

/// A conjunction: for each subject, the signs that it may have.
type Cube = Vec<Signs>;

struct Simplifier<'o, 'a> {
    oracle: &'o mut Oracle<'a>,
    terms: &'a Terms,
    subjects: Vec<Subject>,
    /// The time left at which the search gives up.
    reserve: Duration,
}

/// The formula stays as it is if the solver finds nothing better in time.
pub fn run(oracle: &mut Oracle, formula: Term) -> Result<Term, SolverError> {
    let terms: &Terms = oracle.terms;
    let mut simplifier = Simplifier { oracle, terms, subjects: subjects(terms, formula), reserve: Duration::ZERO };
    let mut best: Option<(usize, Term)> = None;
    for is_positive in [false, true] {
        simplifier.reserve = simplifier.oracle.time_left() / 4 * 3;
        let limit = best.map_or(MAX_CUBES, |(size, _)| 2 * size + 4);
        let Some(cubes) = simplifier.cover(if is_positive { formula } else { terms.not(formula) }, limit)? else {
            continue;
        };
        let size = cubes.iter().flatten().filter(|&&signs| signs != ANY).count();
        let clause = |cube: &Cube| terms.or(simplifier.literals(cube, ANY));
        let result = match is_positive {
            true => terms.or(cubes.iter().map(|cube| simplifier.conjunction(cube))),
            false => terms.and(cubes.iter().map(clause)),
        };
        if best.is_none_or(|(least, _)| size < least) {
            best = Some((size, result));
        }
    }
    Ok(best.map_or(formula, |(_, result)| result))
}

/// The subjects of the formula's atoms, the simplest first.
fn subjects(terms: &Terms, formula: Term) -> Vec<Subject> {
    let mut found = Vec::new();
    let mut parts = OrderedSet::from_iter([formula]);
    let mut next = 0;
    while let Some(&part) = parts.get_index(next) {
        next += 1;
        let args = terms.args(part);
        let subject = match (terms.op(part), args) {
            (Op::True | Op::False, _) => continue,
            (Op::Not | Op::And | Op::Or | Op::Implies | Op::Ite | Op::Eq | Op::Distinct, _)
                if args.iter().all(|&arg| terms.sort(arg) == Sort::BOOL) =>
            {
                parts.extend(args);
                continue;
            }
            (Op::Le | Op::Lt | Op::Eq | Op::Distinct, &[left, right]) if terms.sort(left).is_numeric() => {
                Subject::Form(comparison::form(terms, left, right))
            }
            _ => Subject::Atom(part),
        };
        if !found.contains(&subject) {
            found.push(subject);
        }
    }
    found.sort_by_cached_key(|subject| match subject {
        Subject::Form(form) => {
            (terms.subterms(form.factors.keys().copied()).len(), form.factors.clone(), -&form.constant)
        }
        Subject::Atom(atom) => (terms.subterms([*atom]).len(), [(*atom, Number::ONE)].into(), Number::ZERO),
    });
    found
}

impl Simplifier<'_, '_> {
    fn literal(&self, subject: &Subject, signs: Signs) -> Term {
        match subject {
            Subject::Form(form) => comparison::formula(self.terms, form, signs),
            Subject::Atom(atom) => {
                let cases = [(POSITIVE, *atom), (NEGATIVE, self.terms.not(*atom))];
                self.terms.or(cases.into_iter().filter(|(sign, _)| signs & sign != 0).map(|(_, case)| case))
            }
        }
    }

    /// The literals of a cube, each with the signs in `flip` turned.
    fn literals(&self, cube: &Cube, flip: Signs) -> Vec<Term> {
        let bound = self.subjects.iter().zip(cube).filter(|(_, signs)| **signs != ANY);
        bound.map(|(subject, signs)| self.literal(subject, signs ^ flip)).collect()
    }

    fn conjunction(&self, cube: &Cube) -> Term {
        self.terms.and(self.literals(cube, 0))
    }

    /// Cubes whose disjunction is equivalent to the target, unless that takes too many or too long.
    fn cover(&mut self, target: Term, limit: usize) -> Result<Option<Vec<Cube>>, SolverError> {
        let terms = self.terms;
        let tests = self.subjects.iter().flat_map(|subject| [NEGATIVE, POSITIVE].map(|s| self.literal(subject, s)));
        let tests: Vec<Term> = tests.collect();
        let (mut cubes, mut uncovered) = (Vec::new(), vec![target]);
        loop {
            let values = match self.oracle.search(&uncovered, &tests)? {
                Search::NoModel => break,
                Search::Found(values) if cubes.len() < limit && values.iter().all(|&v| terms.is_value(v)) => values,
                _ => return Ok(None),
            };
            let sign = |answers: &[Term]| match answers {
                [Term::TRUE, _] => NEGATIVE,
                [_, Term::TRUE] => POSITIVE,
                _ => ZERO,
            };
            let mut cube: Cube = values.chunks(2).map(sign).collect();
            self.release(&mut cube, 0..self.subjects.len(), target)?;
            self.widen(&mut cube, target)?;
            if self.oracle.time_left() <= self.reserve {
                return Ok(None);
            }
            uncovered.push(terms.not(self.conjunction(&cube)));
            cubes.push(cube);
        }
        cubes.sort_by_key(|cube| cube.iter().filter(|&&signs| signs != ANY).count());
        for at in (0..cubes.len()).rev() {
            let others = cubes.iter().enumerate().filter(|&(other, _)| other != at);
            let rest = terms.or(others.map(|(_, cube)| self.conjunction(cube)));
            if self.implies(&cubes[at], rest)? {
                cubes.remove(at);
            }
        }
        cubes.sort_by_key(|cube| cube.iter().map(|&signs| (signs == ANY, signs)).collect::<Vec<_>>());
        Ok(Some(cubes))
    }

    fn implies(&mut self, cube: &Cube, target: Term) -> Result<bool, SolverError> {
        let formulas = [self.conjunction(cube), self.terms.not(target)];
        Ok(self.oracle.time_left() > self.reserve && self.oracle.refutes(&formulas)?)
    }

    /// Drops those literals of a range that the cube does not need to imply the target, the complicated ones first.
    fn release(&mut self, cube: &mut Cube, range: std::ops::Range<usize>, target: Term) -> Result<(), SolverError> {
        let mut wider = cube.clone();
        wider[range.clone()].fill(ANY);
        if wider == *cube || self.implies(&wider, target)? {
            *cube = wider;
        } else if range.len() > 1 {
            let middle = range.start + range.len() / 2;
            self.release(cube, middle..range.end, target)?;
            self.release(cube, range.start..middle, target)?;
        }
        Ok(())
    }

    /// Allows further signs, as from `<` to `<=`, where that covers more of the target.
    fn widen(&mut self, cube: &mut Cube, target: Term) -> Result<(), SolverError> {
        for (at, sign) in (0..cube.len()).flat_map(|at| [ZERO, NEGATIVE, POSITIVE].map(|sign| (at, sign))) {
            if cube[at] & sign == 0 && matches!(self.subjects[at], Subject::Form(_)) {
                let mut addition = cube.clone();
                addition[at] = sign;
                if self.implies(&addition, target)? && !self.implies(&addition, Term::FALSE)? {
                    cube[at] |= sign;
                }
            }
        }
        Ok(())
    }
}
