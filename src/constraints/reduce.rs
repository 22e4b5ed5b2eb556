//! From a problem to one formula of arithmetic, in which everything but the parameters is a variable.

use super::{ConstraintError, arrays};
use crate::engine::Problem;
use crate::rewrite::{Form, Purifier, Rewriter};
use crate::smtlib::{Features, Printer};
use crate::solver::Task;
use crate::term::{Fun, FunKind, Op, OrderedMap, OrderedSet, Size, Sort, SortKind, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};
use std::ops::ControlFlow;

pub struct Reduction {
    /// Over the constants `kept` and `eliminated`.
    pub formula: Term,
    pub kept: Vec<Term>,
    pub eliminated: Vec<Term>,
    /// The kept constants that stand for a term over the parameters.
    stand_ins: OrderedMap<Term, Term>,
    /// Why the formula may be weaker than the instances.
    pub loss: Option<String>,
}

/// The ground part and all local instances.
pub fn instances(problem: &Problem, task: &Task) -> Result<Vec<Term>, ConstraintError> {
    let (terms, extension) = (&*problem.terms, &problem.extension);
    let rewriter = Rewriter::new(terms, extension, &problem.ground);
    rewriter.count(&extension.schemes, Form::Eager)?;
    let mut formulas: Vec<Term> = extension.ground.iter().map(|&(_, formula)| formula).collect();
    for scheme in &extension.schemes {
        let flow = rewriter.formulas(scheme, Form::Eager, &mut |instance| {
            formulas.push(instance);
            task.checkpoint().map_or_else(ControlFlow::Break, ControlFlow::Continue)
        });
        flow.break_value().map_or(Ok(()), Err)?;
    }
    Ok(terms.operands(Op::And, terms.and(formulas)))
}

impl Reduction {
    pub fn new(terms: &Terms, mut formulas: Vec<Term>, params: &[Term]) -> Result<Reduction, ConstraintError> {
        let mut loss = drop_second_order(terms, &mut formulas);
        if !arrays::remove(terms, &mut formulas) {
            loss = Some("a constant array is compared whose index sort may have few elements".to_owned());
        }
        name_division_by_zero(terms, &mut formulas);
        let mut purifier = Purifier::new(terms, formulas.iter().copied());
        formulas.iter_mut().for_each(|formula| *formula = purifier.apply(*formula));
        formulas.extend(purifier.congruence()?);
        inline_fixed(terms, &mut formulas, params);
        let mut stand_ins = OrderedMap::default();
        name_products(terms, &mut formulas, params, &mut stand_ins);
        name_equations(terms, &mut formulas, params, &mut stand_ins);
        number_elements(terms, &mut formulas);
        let formula = terms.and(formulas);
        let all = terms.subterms([formula]);
        if let Some(cause) = all.iter().find_map(|&term| obstacle(terms, term)) {
            return Err(ConstraintError::NoElimination(cause));
        }
        let constants = all.into_iter().filter(|&term| terms.uninterpreted(term).is_some());
        let (kept, eliminated) = constants.partition(|term| params.contains(term) || stand_ins.contains_key(term));
        Ok(Reduction { formula, kept, eliminated, stand_ins, loss })
    }

    /// A formula over the kept constants, as one over the parameters.
    pub fn restore(&self, terms: &Terms, formula: Term) -> Term {
        terms.rewrite(formula, &mut FxHashMap::default(), &mut |_, term| *self.stand_ins.get(&term).unwrap_or(&term))
    }
}

/// Leaves out the formulas that apply a function to a bound variable, or bound the size of an uninterpreted sort.
fn drop_second_order(terms: &Terms, formulas: &mut Vec<Term>) -> Option<String> {
    let mut loss = None;
    formulas.retain(|&formula| {
        let is_beyond = |&term: &Term| {
            let reads_array = terms.op(term) == Op::Select;
            terms.uninterpreted(term).is_some() || reads_array || terms.is_declared(terms.sort(term))
        };
        let found = terms.open_subterms(formula).into_iter().rfind(is_beyond);
        if let Some(term) = found {
            let term = Printer::new(terms).brief(term);
            loss = Some(format!("a formula was left out, as `{term}` stays under a quantifier in it"));
        }
        found.is_none()
    });
    loss
}

/// The result of a division by zero is up to the model, so it has to be eliminated like a function's value.
fn name_division_by_zero(terms: &Terms, formulas: &mut [Term]) {
    let mut functions: FxHashMap<Op, Fun> = FxHashMap::default();
    terms.rewrite_all(formulas, &mut |_, term| match (terms.op(term), terms.args(term)) {
        (op @ (Op::Div | Op::IntDiv | Op::Mod), &[dividend, divisor]) => {
            let sort = terms.sort(term);
            let fun = *functions.entry(op).or_insert_with(|| terms.fresh("by-zero", vec![sort], sort));
            terms.ite(terms.eq(divisor, terms.integer(0, sort)), terms.apply(fun, &[dividend]), term)
        }
        _ => term,
    });
}

/// The subterms that hold no variable and no uninterpreted symbol other than the parameters.
fn over_params(terms: &Terms, formulas: &[Term], params: &[Term]) -> FxHashSet<Term> {
    let mut found: FxHashSet<Term> = params.iter().copied().collect();
    for term in terms.subterms(formulas.iter().copied()) {
        let is_fixed = !matches!(terms.op(term), Op::App(_) | Op::Var(..)) || terms.is_value(term);
        if is_fixed && terms.args(term).iter().all(|arg| found.contains(arg)) {
            found.insert(term);
        }
    }
    found
}

/// Replaces the numeric constants that an assertion defines by the parameters, which may make products linear.
fn inline_fixed(terms: &Terms, formulas: &mut [Term], params: &[Term]) {
    loop {
        let fixed = over_params(terms, formulas, params);
        let equations = formulas.iter().filter(|&&formula| terms.op(formula) == Op::Eq).map(|&eq| terms.args(eq));
        let values: FxHashMap<Term, Term> = equations
            .flat_map(|sides| [(sides[0], sides[1]), (sides[1], sides[0])])
            .filter(|&(name, _)| terms.uninterpreted(name).is_some() && terms.sort(name).is_numeric())
            .filter(|(name, value)| !fixed.contains(name) && fixed.contains(value))
            .collect();
        if values.is_empty() {
            return;
        }
        terms.rewrite_all(formulas, &mut |_, term| *values.get(&term).unwrap_or(&term));
    }
}

/// Hides what is not linear in the parameters alone behind constants, so that elimination stays linear.
fn name_products(terms: &Terms, formulas: &mut [Term], params: &[Term], stand_ins: &mut OrderedMap<Term, Term>) {
    let fixed = over_params(terms, formulas, params);
    terms.rewrite_all(formulas, &mut |original, term| {
        let mut features = Features::default();
        features.add(terms, original);
        let is_hard = features.nonlinear || matches!(terms.op(original), Op::ToReal | Op::ToInt);
        if !is_hard || !fixed.contains(&original) {
            return term;
        }
        let name = terms.fresh_constant("product", terms.sort(original));
        stand_ins.insert(name, original);
        name
    });
}

/// Whether the sort is uninterpreted or an enumeration.
fn is_symbolic(terms: &Terms, sort: Sort) -> bool {
    terms.is_declared(sort) || (!terms.constructors(sort).is_empty() && terms.size(sort) != Size::Unknown)
}

fn members(terms: &Terms, sort: Sort) -> impl Iterator<Item = Term> {
    terms.constructors(sort).iter().map(move |constructor| terms.make(Op::App(constructor.fun), &[], sort))
}

/// Of parameters that will be numbered, only their equations matter. Those are kept, and the numbers eliminated.
fn name_equations(terms: &Terms, formulas: &mut Vec<Term>, params: &[Term], stand_ins: &mut OrderedMap<Term, Term>) {
    for (at, &param) in params.iter().enumerate().filter(|&(_, &param)| is_symbolic(terms, terms.sort(param))) {
        let sort = terms.sort(param);
        let peers = params[at + 1..].iter().copied().filter(|&other| terms.sort(other) == sort);
        for other in peers.chain(members(terms, sort)) {
            let (name, equation) = (terms.fresh_constant("equal", Sort::BOOL), terms.eq(param, other));
            stand_ins.insert(name, equation);
            formulas.push(terms.eq(name, equation));
        }
    }
}

/// Puts integers for the values of enumerations, and of uninterpreted sorts, over which no variable ranges any more.
fn number_elements(terms: &Terms, formulas: &mut Vec<Term>) {
    let position = |constructor: Fun, sort: Sort| {
        let position = terms.constructors(sort).iter().position(|other| other.fun == constructor);
        terms.integer(position.unwrap_or_default() as i64, Sort::INT)
    };
    let all = terms.subterms(formulas.iter().copied());
    // A sort stays as it is where anything else is done with it. `obstacle` then reports it.
    let is_plain = |term: Term| match terms.op(term) {
        Op::App(fun) => terms.args(term).is_empty() && !matches!(terms.fun(fun).kind, FunKind::Defined),
        op => op == Op::Ite,
    };
    let mut sorts: OrderedSet<Sort> = all.iter().map(|&term| terms.sort(term)).collect();
    sorts.retain(|&sort| is_symbolic(terms, sort) && all.iter().all(|&t| terms.sort(t) != sort || is_plain(t)));
    let mut ranges = Vec::new();
    terms.rewrite_all(formulas, &mut |original, term| {
        let sort = terms.sort(original);
        let Op::App(fun) = terms.op(original) else {
            let is_choice = terms.op(term) == Op::Ite && sorts.contains(&sort);
            return if is_choice { terms.make(Op::Ite, terms.args(term), Sort::INT) } else { term };
        };
        match (terms.fun(fun).kind, terms.args(original)) {
            (FunKind::Tester { constructor }, &[tested]) if sorts.contains(&terms.sort(tested)) => {
                terms.args(term).first().map_or(term, |&arg| terms.eq(arg, position(constructor, terms.sort(tested))))
            }
            _ if !sorts.contains(&sort) => term,
            (FunKind::Constructor, _) => position(fun, sort),
            _ => {
                let number = terms.fresh_constant("element", Sort::INT);
                if let Some(last) = terms.constructors(sort).last() {
                    ranges.push(terms.le(terms.integer(0, Sort::INT), number));
                    ranges.push(terms.le(number, position(last.fun, sort)));
                }
                number
            }
        }
    });
    formulas.extend(ranges);
}

/// What keeps a solver from eliminating, at the head of a term.
fn obstacle(terms: &Terms, term: Term) -> Option<String> {
    let sort = terms.sort(term);
    let mut features = Features::default();
    features.add(terms, term);
    if !matches!(terms.kind(sort), SortKind::Bool | SortKind::Int | SortKind::Real | SortKind::BitVec(_)) {
        return Some(format!("terms of the sort {} remain after the reduction", Printer::new(terms).sort(sort)));
    }
    match terms.op(term) {
        Op::App(fun) if !terms.args(term).is_empty() || terms.uninterpreted(term).is_none() => {
            Some(format!("the function `{}` remains after the reduction", terms.fun(fun).name))
        }
        _ if features.nonlinear && sort == Sort::INT => {
            Some("integer arithmetic that is not linear has none; make the factors parameters, or fix one".to_owned())
        }
        _ => None,
    }
}
