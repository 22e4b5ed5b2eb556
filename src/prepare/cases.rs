//! Reads a formula as cases of one symbol: under this guard, it has that value.

use crate::term::{Fun, Op, OrderedSet, Sort, Term, Terms, deep};
use rustc_hash::FxHashMap;

/// The most cases of one formula, and the most atoms in the guards of one definition.
const MAX_CASES: usize = 16;
const MAX_ATOMS: usize = 7;

/// `guard => head = value`, for all values of the variables in the head. No other variable is free in it.
#[derive(Clone, Debug)]
pub struct Case {
    pub fun: Fun,
    /// The arguments, and then the indices if it defines the cells of an array.
    pub vars: Vec<Term>,
    pub guard: Term,
    pub value: Term,
}

/// What a formula says, leaf by leaf.
#[derive(Default)]
pub struct Reading {
    /// For each leaf, the cases that it can be read as. Each of them says all that the leaf does.
    pub leaves: Vec<Vec<Case>>,
}

impl Reading {
    pub fn of(terms: &Terms, formula: Term) -> Reading {
        let mut reading = Reading::default();
        reading.walk(terms, formula, Term::TRUE);
        if reading.leaves.len() > MAX_CASES { Reading::default() } else { reading }
    }

    fn walk(&mut self, terms: &Terms, formula: Term, guard: Term) {
        if self.leaves.len() > MAX_CASES {
            return;
        }
        let mut under = |condition: Term, part: Term| deep(|| self.walk(terms, part, terms.and([guard, condition])));
        match (terms.op(formula), terms.children(formula)) {
            (Op::Forall, _) if terms.free(terms.args(formula)[0]).iter().any(|&var| terms.mentions(guard, var)) => {
                self.leaves.push(Vec::new());
            }
            (Op::Forall | Op::And, parts) => parts.iter().for_each(|&part| under(Term::TRUE, part)),
            (Op::Ite, &[condition, then, otherwise]) => {
                under(condition, then);
                under(terms.not(condition), otherwise);
            }
            (Op::Implies, &[premise, conclusion]) => {
                // `p(x) => formula` is also the case in which `p` is false.
                let unless = terms.and([guard, terms.not(conclusion)]);
                let converse = literal(terms, terms.not(premise), unless);
                let before = self.leaves.len();
                deep(|| self.walk(terms, conclusion, terms.and([guard, premise])));
                if self.leaves.len() == before + 1 {
                    self.leaves[before].extend(converse);
                } else if !converse.is_empty() {
                    self.leaves.truncate(before);
                    self.leaves.push(converse);
                }
            }
            (Op::Or, parts) if parts.len() <= MAX_CASES => {
                let others = |part: Term| terms.or(parts.iter().copied().filter(|&other| other != part));
                let cases = |&part: &Term| literal(terms, part, terms.and([guard, terms.not(others(part))]));
                self.leaves.push(parts.iter().flat_map(cases).collect());
            }
            _ => self.leaves.push(literal(terms, formula, guard)),
        }
    }
}

fn literal(terms: &Terms, formula: Term, guard: Term) -> Vec<Case> {
    let (atom, is_positive) = terms.literal(formula);
    let mut sides = vec![(atom, Term::from_bool(is_positive))];
    if let (Op::Eq, &[left, right], true) = (terms.op(atom), terms.args(atom), is_positive) {
        sides = vec![(left, right), (right, left)];
    }
    sides.into_iter().filter_map(|(head, value)| case(terms, head, guard, value)).collect()
}

fn case(terms: &Terms, head: Term, guard: Term, value: Term) -> Option<Case> {
    if let (Op::Eq, &[inner, Term::TRUE] | &[Term::TRUE, inner]) = (terms.op(head), terms.args(head)) {
        return deep(|| case(terms, inner, guard, value));
    }
    let (mut call, mut indices) = (head, Vec::new());
    while let (Op::Select, &[array, index]) = (terms.op(call), terms.args(call)) {
        call = array;
        indices.insert(0, index);
    }
    let (fun, vars) = (terms.uninterpreted(call)?, [terms.args(call), &indices].concat());
    let is_generic = vars.iter().all(|&var| terms.is_var(var)) && terms.free(head).len() == vars.len();
    let is_closed = [guard, value].iter().flat_map(|&part| terms.free(part)).all(|var| vars.contains(var));
    (is_generic && is_closed && !vars.is_empty()).then_some(Case { fun, vars, guard, value })
}

/// How some guards lie to each other, whatever their atoms mean.
pub struct Cover {
    pub is_exhaustive: bool,
    pub is_exclusive: bool,
}

/// Decides guards by a truth table. Two numbers that are compared count as one atom with three values.
pub struct Table<'a> {
    terms: &'a Terms,
    /// Each is an atom twice, or the two sides of comparisons.
    columns: OrderedSet<(Term, Term)>,
    /// The variables that stand for all bound ones, by depth, place and sort.
    bound: FxHashMap<(usize, usize, Sort), Term>,
}

impl<'a> Table<'a> {
    pub fn cover(terms: &'a Terms, guards: &[Term]) -> Option<Cover> {
        let mut table = Table { terms, columns: OrderedSet::default(), bound: FxHashMap::default() };
        let guards: Vec<Term> = guards.iter().map(|&guard| table.canonical(guard, 0, &mut Memo::default())).collect();
        // A guard and its negation need no table, however many atoms they have.
        if let [one, other] = guards[..]
            && one == terms.not(other)
        {
            return Some(Cover { is_exhaustive: true, is_exclusive: true });
        }
        for &guard in &guards {
            table.holds(guard, 0, &mut FxHashMap::default());
        }
        if table.columns.len() > MAX_ATOMS {
            return None;
        }
        let mut cover = Cover { is_exhaustive: true, is_exclusive: true };
        for row in 0..3_usize.pow(table.columns.len() as u32) {
            let mut memo = FxHashMap::default();
            let count = guards.iter().filter(|&&guard| table.holds(guard, row, &mut memo)).count();
            cover.is_exclusive &= count <= 1;
            if count == 0 {
                return Some(Cover { is_exhaustive: false, is_exclusive: false });
            }
        }
        Some(cover)
    }

    /// The term with bound variables that depend only on their place, so that two copies of a quantifier are one atom.
    fn canonical(&mut self, term: Term, depth: usize, memo: &mut Memo) -> Term {
        let terms = self.terms;
        if !terms.has_binder(term) {
            return term;
        }
        if let Some(&known) = memo.get(&(term, depth)) {
            return known;
        }
        let result = deep(|| match terms.binder(term) {
            Some(binder) => {
                let mut vars = Vec::new();
                for (place, &var) in binder.vars.iter().enumerate() {
                    let key = (depth, place, terms.sort(var));
                    vars.push(*self.bound.entry(key).or_insert_with(|| terms.variable("v", key.2)));
                }
                let body = self.canonical(terms.substitute(binder.body, binder.vars, &vars), depth + 1, memo);
                terms.bind(terms.op(term), &vars, body, &[])
            }
            None => terms.map_args(term, |arg| self.canonical(arg, depth, memo)),
        });
        memo.insert((term, depth), result);
        result
    }

    /// The formula's truth in a row, whose digits in base 3 belong to the columns. It visits every atom.
    fn holds(&mut self, formula: Term, row: usize, memo: &mut FxHashMap<Term, bool>) -> bool {
        if let Some(&known) = memo.get(&formula) {
            return known;
        }
        let terms = self.terms;
        let (op, args) = (terms.op(formula), terms.args(formula));
        let mut parts = Vec::new();
        if matches!(op, Op::Not | Op::And | Op::Or | Op::Implies) {
            parts.extend(args.iter().map(|&part| deep(|| self.holds(part, row, memo))));
        }
        let result = match (op, args) {
            (Op::True | Op::False, _) => op == Op::True,
            (Op::Not, _) => !parts[0],
            (Op::And, _) => !parts.contains(&false),
            (Op::Or, _) => parts.contains(&true),
            (Op::Implies, _) => !parts[0] || parts[1],
            (Op::Le | Op::Lt | Op::Eq, &[left, right]) if left != right && terms.sort(left).is_numeric() => {
                let order = self.digit((left.min(right), left.max(right)), row).cmp(&1);
                let order = if left < right { order } else { order.reverse() };
                (order.is_lt() && op != Op::Eq) || (order.is_eq() && op != Op::Lt)
            }
            _ => self.digit((formula, formula), row) == 0,
        };
        memo.insert(formula, result);
        result
    }

    fn digit(&mut self, column: (Term, Term), row: usize) -> usize {
        let place = self.columns.insert_full(column).0;
        row / 3_usize.pow(place.min(MAX_ATOMS) as u32) % 3
    }
}

type Memo = FxHashMap<(Term, usize), Term>;
