//! Turns the arrays of ground formulas into functions.

use crate::term::{Fun, Op, OrderedMap, OrderedSet, Size, Sort, Term, Terms};
use rustc_hash::FxHashMap;

/// Formulas that are satisfiable whenever the given ones are. Returns whether the converse is known too.
/// An array that is used as a whole, other than in an equation, stays.
pub fn remove(terms: &Terms, formulas: &mut Vec<Term>) -> bool {
    let is_exact = compare_by_cells(terms, formulas);
    terms.rewrite_all(formulas, &mut |_, term| match (terms.op(term), terms.args(term)) {
        (Op::Select, &[array, index]) => terms.read(array, index),
        _ => term,
    });
    let mut readers: FxHashMap<Fun, Fun> = FxHashMap::default();
    terms.rewrite_all(formulas, &mut |_, term| {
        let (Op::Select, &[array, index]) = (terms.op(term), terms.args(term)) else { return term };
        let Some(fun) = terms.uninterpreted(array) else { return term };
        let args = [terms.args(array), &[index]].concat();
        let fresh = || terms.fresh("cell", args.iter().map(|&arg| terms.sort(arg)).collect(), terms.sort(term));
        terms.apply(*readers.entry(fun).or_insert_with(fresh), &args)
    });
    is_exact
}

/// Names each equation between arrays: if it holds, they agree at every index in use, and if not, they differ at a new
/// one. All cells that are not in use can copy one more index, which stands for them.
fn compare_by_cells(terms: &Terms, formulas: &mut Vec<Term>) -> bool {
    let mut equations: OrderedMap<(Term, Term), (Term, Sort)> = OrderedMap::default();
    terms.rewrite_all(formulas, &mut |_, term| {
        let (op @ (Op::Eq | Op::Distinct), args) = (terms.op(term), terms.args(term)) else { return term };
        let Some((index, _)) = terms.as_array(terms.sort(args[0])).filter(|_| terms.is_ground(term)) else {
            return term;
        };
        let pairs = args.iter().enumerate().flat_map(|(at, &right)| args[..at].iter().map(move |&left| (left, right)));
        terms.and(pairs.map(|pair| {
            let name = equations.entry(pair).or_insert_with(|| (terms.fresh_constant("same", Sort::BOOL), index)).0;
            if op == Op::Eq { name } else { terms.not(name) }
        }))
    });
    let agree = |(left, right): (Term, Term), at: Term| terms.eq(terms.select(left, at), terms.select(right, at));
    for (&pair, &(name, sort)) in &equations {
        formulas.push(terms.or([name, terms.not(agree(pair, terms.fresh_constant("differ", sort)))]));
    }
    let all = terms.subterms(formulas.iter().copied());
    let accesses = all.iter().filter(|&&term| matches!(terms.op(term), Op::Select | Op::Store));
    let mut indices: OrderedSet<Term> = accesses.map(|&term| terms.args(term)[1]).collect();
    indices.retain(|&index| terms.is_ground(index));
    let mut is_exact = true;
    for sort in equations.values().map(|&(_, sort)| sort).collect::<OrderedSet<Sort>>() {
        let is_constant = |&term: &Term| {
            terms.op(term) == Op::ConstArray && terms.as_array(terms.sort(term)).is_some_and(|(index, _)| index == sort)
        };
        if !all.iter().any(is_constant) {
            continue;
        }
        if let Some(values) = terms.values_of(sort) {
            indices.extend(values);
        } else if matches!(terms.size(sort), Size::Countable | Size::Continuum) {
            let other = terms.fresh_constant("other", sort);
            let used = indices.iter().filter(|&&index| terms.sort(index) == sort);
            formulas.extend(used.map(|&index| terms.not(terms.eq(index, other))));
            indices.insert(other);
        } else {
            is_exact = false;
        }
    }
    for (&pair, &(name, sort)) in &equations {
        let used = indices.iter().filter(|&&index| terms.sort(index) == sort);
        formulas.extend(used.map(|&index| terms.implies(name, agree(pair, index))));
    }
    is_exact
}
