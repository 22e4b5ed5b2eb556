//! Short ranges: a universal quantifier over a range of integers becomes its first few instances, and the claim that the
//! range has no more. The result implies the quantifier, so a model carries back and a refutation does not.

use super::constructors::Constructors;
use super::law::sides;
use crate::limits::LIMITS;
use crate::term::{Linear, Number, Op, OrderedSet, Sort, Term, Terms, deep};

/// How small a counterexample is to be.
#[derive(Clone, Copy, Debug, Default)]
pub struct Bound {
    /// The length of a range, and the depth of a recursion.
    pub size: usize,
    /// Whether a range may start anywhere. Otherwise one that starts at no numeral lies within `0..size`, so that all
    /// ranges share their indices, and the solver need not try which of them are equal.
    pub is_floating: bool,
}

pub struct Ranges<'a> {
    pub terms: &'a Terms,
    pub constructors: &'a Constructors,
    pub bound: Bound,
}

impl Ranges<'_> {
    /// A formula that implies `forall vars. body` and has at least one of the variables no more.
    pub fn expand(&self, vars: &[Term], body: Term) -> Option<Term> {
        self.expand_whole(vars, body).or_else(|| {
            let mut parts = Vec::new();
            cases(self.terms, body, &mut parts);
            if !(2..=LIMITS.range_cases).contains(&parts.len()) {
                return None;
            }
            let expanded: Option<Vec<Term>> = parts.into_iter().map(|part| self.expand_whole(vars, part)).collect();
            Some(self.terms.and(expanded?))
        })
    }

    /// Whether each variable has a range.
    pub fn covers(&self, vars: &[Term], body: Term) -> bool {
        let guards = Guards::of(self.terms, vars, body);
        vars.iter().all(|&var| guards.range(var).is_some())
    }

    fn expand_whole(&self, vars: &[Term], body: Term) -> Option<Term> {
        let (terms, guards) = (self.terms, Guards::of(self.terms, vars, body));
        let equations = guards.literals.iter().flat_map(|&literal| sides(terms, literal));
        let is_solvable = |&(pattern, target): &(Term, Term)| {
            terms.is_ground(target) && terms.free(pattern).iter().all(|var| vars.contains(var))
        };
        let solved = self.constructors.solve(terms, vars, &Vec::from_iter(equations.filter(is_solvable)));
        if !solved.is_empty() {
            let (from, to): (Vec<Term>, Vec<Term>) = solved.into_iter().unzip();
            return Some(terms.forall(vars, terms.substitute(body, &from, &to)));
        }
        let (var, Range { first, lasts, length }) = vars.iter().find_map(|&var| Some((var, guards.range(var)?)))?;
        let length = length.unwrap_or(self.bound.size);
        let is_own_start = self.bound.is_floating || terms.as_number(first).is_some();
        let start = if is_own_start { first } else { terms.integer(0, Sort::INT) };
        let at = |step: usize| terms.offset(start, Number::from(step));
        let is_covered = |last: Term| terms.and([terms.le(start, first), terms.lt(last, at(length))]);
        let is_short = lasts.into_iter().flat_map(|last| [is_covered(last), terms.lt(last, first)]);
        let is_void = guards.literals.iter().filter(|&&guard| terms.is_ground(guard)).map(|&guard| terms.not(guard));
        let instances = (0..length).map(|step| terms.forall(vars, terms.substitute(body, &[var], &[at(step)])));
        Some(terms.and([terms.or(is_short.chain(is_void))].into_iter().chain(instances)))
    }
}

/// Cuts a formula into conjuncts, at a conjunction in its conclusion and at a disjunction in its premise.
fn cases(terms: &Terms, formula: Term, found: &mut Vec<Term>) {
    match (terms.op(formula), terms.args(formula)) {
        _ if found.len() > LIMITS.range_cases => {}
        (Op::And, parts) => parts.iter().for_each(|&part| deep(|| cases(terms, part, found))),
        (Op::Implies, &[premise, conclusion]) => {
            let mut inner = Vec::new();
            deep(|| cases(terms, conclusion, &mut inner));
            let conjuncts = terms.operands(Op::And, premise);
            let choice = conjuncts.iter().find(|&&part| terms.op(part) == Op::Or && !terms.is_ground(part));
            let rest = terms.and(conjuncts.iter().copied().filter(|part| Some(part) != choice));
            for option in choice.map_or(vec![Term::TRUE], |&choice| terms.operands(Op::Or, choice)) {
                found.extend(inner.iter().map(|&part| terms.implies(terms.and([rest, option]), part)));
            }
        }
        _ => found.push(formula),
    }
}

struct Range {
    first: Term,
    /// The variable is at most each of these.
    lasts: Vec<Term>,
    /// For a range between numerals.
    length: Option<usize>,
}

/// What holds wherever the body of a quantifier is false.
struct Guards<'a> {
    terms: &'a Terms,
    literals: OrderedSet<Term>,
    /// Integer forms that are at least zero.
    forms: Vec<Linear>,
}

impl<'a> Guards<'a> {
    fn of(terms: &'a Terms, vars: &[Term], body: Term) -> Guards<'a> {
        let (mut literals, mut seen) = (OrderedSet::default(), OrderedSet::default());
        let (mut bound, mut todo) = (OrderedSet::from_iter(vars.iter().copied()), vec![(body, false)]);
        while let Some((formula, holds)) = todo.pop() {
            if !seen.insert((formula, holds)) {
                continue;
            }
            match (terms.op(formula), terms.args(formula), holds) {
                (Op::Not, &[inner], _) => todo.push((inner, !holds)),
                (Op::And, parts, true) | (Op::Or, parts, false) => todo.extend(parts.iter().map(|&part| (part, holds))),
                (Op::Implies, &[premise, conclusion], false) => todo.extend([(premise, true), (conclusion, false)]),
                // A variable that is bound twice would be mistaken for itself.
                (Op::Forall, &[inner, body, ..], false) | (Op::Exists, &[inner, body, ..], true)
                    if terms.args(inner).iter().all(|&var| bound.insert(var)) =>
                {
                    todo.push((body, holds));
                }
                _ => _ = literals.insert(if holds { formula } else { terms.not(formula) }),
            }
        }
        let form = |&literal: &Term| {
            let (atom, holds) = terms.literal(literal);
            let (op @ (Op::Le | Op::Lt), &[left, right]) = (terms.op(atom), terms.args(atom)) else { return None };
            let (lower, upper) = if holds { (left, right) } else { (right, left) };
            let mut form = Linear::difference(terms, upper, lower);
            if (op == Op::Lt) == holds {
                form.constant -= Number::ONE;
            }
            form.is_integral(terms).then_some(form)
        };
        Guards { terms, forms: literals.iter().filter_map(form).collect(), literals }
    }

    fn range(&self, var: Term) -> Option<Range> {
        let terms = self.terms;
        let is_index = |form: &Linear| {
            !form.factors.is_empty()
                || (-Number::from(LIMITS.index_numeral)..=Number::from(LIMITS.index_numeral)).contains(&form.constant)
        };
        let [firsts, lasts] = [Number::ONE, Number::NEG_ONE].map(|sign| {
            let limits = self.limits(var, &sign, &mut vec![var]).into_iter().filter(is_index);
            OrderedSet::from_iter(limits.filter_map(|form| form.to_term(terms, Sort::INT)))
        });
        let first = firsts.into_iter().reduce(|first, other| terms.max(first, other))?;
        let width = |&last: &Term| i64::try_from((terms.as_number(last)? - terms.as_number(first)?).floor() + 1).ok();
        let length = match lasts.iter().map(width).collect::<Option<Vec<i64>>>() {
            Some(widths) => {
                Some(widths.into_iter().min().filter(|&width| width <= LIMITS.literal_range as i64)?.max(0) as usize)
            }
            None => None,
        };
        Some(Range { first, lasts: lasts.into_iter().collect(), length })
    }

    /// The ground forms that bound a variable from below (`sign` 1) or above, perhaps by way of other variables.
    fn limits(&self, var: Term, sign: &Number, path: &mut Vec<Term>) -> Vec<Linear> {
        const MAX_PATH: usize = 4;
        let mut found = Vec::new();
        for mut limit in
            self.forms.iter().filter(|form| form.factor(var) == *sign).filter_map(|form| form.solve_for(var))
        {
            let open: Vec<Term> = limit.factors.keys().copied().filter(|&part| !self.terms.is_ground(part)).collect();
            match open[..] {
                [] => found.push(limit),
                [other] if self.terms.is_var(other) && !path.contains(&other) && path.len() < MAX_PATH => {
                    let factor = limit.factors.remove(&other).unwrap_or_default();
                    path.push(other);
                    let inner = self.limits(other, &(sign * &factor), path);
                    path.pop();
                    found.extend(inner.iter().map(|inner| limit.clone().plus(&factor, inner)));
                }
                _ => {}
            }
        }
        found
    }
}
