//! Injective functions. They are local if the result sort has a free value for every argument, within any bounds.

use super::class::Class;
use super::context::Context;
use super::finding::{Extent, Finding, Found};
use super::monotone;
use super::subject::{GuardedBound, Subject};
use crate::extension::{Bound, Relation, SideCondition, Symbol};
use crate::model::{Model, can_be_defined};
use crate::solver::SolverError;
use crate::term::{Constructor, Number, Op, Size, Sort, Term, Terms};
use dashu_base::Abs;
use rustc_hash::FxHashSet;

const CLASS: Class = Class::Injective;

pub fn recognise(context: &mut Context, subject: Subject) -> Found {
    let terms = context.terms;
    let separated: Vec<usize> = subject.pairs.iter().filter_map(|pair| pair.separates(terms)).collect();
    let Some(range) = subject.common_range(terms) else { return Ok(monotone::combination()) };
    let Some(limits) = subject.limits(terms) else { return Ok(Finding::unclassified()) };
    if !(0..subject.params.len()).all(|at| separated.contains(&at)) {
        return Ok(Finding::unclassified());
    }
    let has_room = has_room(context, &subject, &range, &limits)?;
    let finding = match has_room.map(|has_room| SideCondition::InjectionHasRoom.holds(has_room)) {
        Some(true) => Finding::local(CLASS),
        Some(false) => Finding::failed(
            CLASS,
            "the function may have more arguments than its result sort, within its bounds, has values",
            "restrict the axiom to a range that fits, or allow more values",
        ),
        None => Finding::unclassified(),
    };
    let can_grow = context.can_grow(subject.sort(terms));
    Ok(finding.completed_by(move |terms, model| {
        if !can_be_defined(terms, subject.symbol) {
            return Extent::Partial;
        }
        let sort = subject.sort(terms);
        if limits.is_empty() && range.is_empty() && !sort.is_numeric() && subject.symbol.signature(terms).0 == [sort] {
            permutation(terms, model, subject.symbol);
            return Extent::Total;
        }
        let value = match can_grow {
            true => Some(terms.apply(new_elements(terms, model, subject.symbol).fun, &subject.params)),
            false => fresh_values(terms, model, &subject, &range, &limits),
        };
        let Some(value) = value else { return Extent::Partial };
        model.complete(terms, subject.symbol, &subject.params, value);
        Extent::total_if(limits.iter().all(|limit| terms.is_value(model.eval(terms, limit.bound))))
    }))
}

/// Gives the function's result sort a new element for each tuple of arguments.
pub fn new_elements(terms: &Terms, model: &mut Model, symbol: Symbol) -> Constructor {
    let ((params, sort), name) = (symbol.signature(terms), symbol.name(terms));
    let fields: Vec<(String, Sort)> =
        params.into_iter().enumerate().map(|(at, sort)| (format!("{name}!{at}"), sort)).collect();
    model.grow(terms, sort, &name, &fields)
}

/// Closes each chain of known values into a cycle. Elsewhere the function is the identity.
pub fn permutation(terms: &Terms, model: &mut Model, symbol: Symbol) {
    let definition = model.definition(terms, symbol);
    let next = &mut definition.table;
    let values: FxHashSet<Term> = next.values().copied().collect();
    let starts: Vec<Term> = next.keys().map(|args| args[0]).filter(|start| !values.contains(start)).collect();
    for start in starts {
        let chain = std::iter::successors(Some(start), |&value| next.get(&[value][..]).copied());
        let end = chain.take(next.len() + 1).last().unwrap_or(start);
        next.entry(vec![end]).or_insert(start);
    }
    definition.otherwise = definition.params[0];
}

/// Whether a sort of this size has a value for each of another's.
pub fn fits(arguments: Size, values: Size) -> Option<bool> {
    match (arguments, values) {
        (Size::Unknown, _) | (_, Size::Unknown) => None,
        (Size::Finite(arguments), Size::Finite(values)) => Some(arguments <= values),
        (_, Size::Finite(_)) | (Size::Continuum, Size::Countable) => Some(false),
        _ => Some(true),
    }
}

/// An upper bound on the size of a sort in some model. An uninterpreted one is countable if nothing injects into it.
pub fn size_at_most(terms: &Terms, sort: Sort) -> Size {
    if terms.is_declared(sort) { Size::Countable } else { terms.size(sort) }
}

fn product(left: Size, right: Size) -> Size {
    match (left, right) {
        (Size::Unknown, _) | (_, Size::Unknown) => Size::Unknown,
        (Size::Finite(left), Size::Finite(right)) => left.checked_mul(right).map_or(Size::Countable, Size::Finite),
        (Size::Continuum, _) | (_, Size::Continuum) => Size::Continuum,
        _ => Size::Countable,
    }
}

/// The ground bounds of an interval of one variable: the lower ones and the upper ones. Over Int they are inclusive.
fn ends(terms: &Terms, x: Term, range: &[Term]) -> [Vec<Term>; 2] {
    let mut ends = [Vec::new(), Vec::new()];
    for bound in range.iter().filter_map(|&literal| Bound::of(terms, literal)).map(|bound| bound.non_strict(terms)) {
        let end = bound.form.solve_for(x).and_then(|form| form.to_term(terms, terms.sort(x)));
        if let Some((above, end)) = bound.bounds_above(terms, x).zip(end) {
            ends[usize::from(above)].push(end);
        }
    }
    ends
}

fn has_room(
    context: &mut Context,
    subject: &Subject,
    range: &[Term],
    limits: &[GuardedBound],
) -> Result<Option<bool>, SolverError> {
    let terms = context.terms;
    let (x, sort) = (subject.params[0], subject.sort(terms));
    let arguments =
        subject.params.iter().map(|&param| size_at_most(terms, terms.sort(param))).fold(Size::Finite(1), product);
    let (lower, upper): (Vec<&GuardedBound>, Vec<&GuardedBound>) = (
        limits.iter().filter(|limit| limit.is_below()).collect(),
        limits.iter().filter(|limit| limit.is_above()).collect(),
    );
    let excludes = limits.iter().any(|limit| limit.relation == Relation::Ne);
    // Whether the range is an interval of Int whose ends are at most `width` apart.
    let at_most = |width: Term| {
        let [first, last] =
            ends(terms, x, if subject.params.len() == 1 && terms.sort(x) == Sort::INT { range } else { &[] });
        terms.or(first.iter().flat_map(|&first| last.iter().map(move |&last| terms.le(terms.sub(last, first), width))))
    };
    if limits.is_empty() && subject.params.len() == 1 && terms.sort(x) == sort {
        return Ok(Some(true));
    }
    if lower.is_empty() || upper.is_empty() {
        return Ok(match terms.size(sort) {
            _ if terms.is_declared(sort) => Some(context.can_grow(sort)),
            Size::Finite(_) if excludes => Some(false),
            Size::Finite(values) if fits(arguments, Size::Finite(values)) != Some(true) => {
                Some(context.proves(at_most(terms.number(Number::from(values - 1), Sort::INT)))?)
            }
            values => fits(arguments, values),
        });
    }
    if !sort.is_numeric()
        || !lower.iter().chain(&upper).all(|limit| terms.is_ground(limit.bound))
        || (excludes && sort == Sort::INT)
    {
        return Ok(Some(false));
    }
    let spans = lower.iter().flat_map(|low| upper.iter().map(move |high| (low.bound, high.bound)));
    let claims = spans.map(|(low, high)| match (sort, arguments) {
        (Sort::REAL, _) => terms.lt(low, high),
        (_, Size::Finite(count)) => terms.le(terms.offset(low, Number::from(count - 1)), high),
        _ => at_most(terms.sub(high, low)),
    });
    let holds = context.proves(terms.and(claims))?;
    Ok((arguments != Size::Unknown).then_some(holds))
}

/// A number beyond all of these, in absolute value.
pub fn beyond(terms: &Terms, values: impl IntoIterator<Item = Term>) -> Number {
    let largest =
        values.into_iter().filter_map(|value| terms.as_number(value)).map(|number| number.clone().abs()).max();
    Number::from(largest.unwrap_or_default().floor()) + Number::ONE
}

/// `x` moved away from zero by `distance`, in `sort`.
pub fn outward(terms: &Terms, x: Term, sort: Sort, distance: &Number) -> Term {
    let value = terms.widen(x, sort);
    terms.ite(
        terms.lt(x, terms.integer(0, terms.sort(x))),
        terms.offset(value, -distance),
        terms.offset(value, distance.clone()),
    )
}

/// An injection into values that the table does not have.
fn fresh_values(
    terms: &Terms,
    model: &Model,
    subject: &Subject,
    range: &[Term],
    limits: &[GuardedBound],
) -> Option<Term> {
    let (x, sort) = (subject.params[0], subject.sort(terms));
    let known: Vec<Term> = model.definitions.get(&subject.symbol)?.table.values().copied().collect();
    let bounds: Vec<Term> = limits.iter().map(|limit| model.eval(terms, limit.bound)).collect();
    let distance = beyond(terms, known.iter().chain(&bounds).copied());
    let positions: Vec<Term> =
        subject.params.iter().map(|&param| position(terms, model, param)).collect::<Option<_>>()?;
    if positions.len() > 1 && positions.iter().any(|&position| terms.sort(position) != Sort::INT) {
        return None;
    }
    let position =
        positions.into_iter().reduce(|left, right| paired(terms, folded(terms, left), folded(terms, right)))?;
    if !sort.is_numeric() || terms.sort(terms.widen(position, sort)) != sort {
        return None;
    }
    let sides = |test: fn(&GuardedBound) -> bool| {
        limits.iter().zip(&bounds).filter(move |(limit, _)| test(limit)).filter_map(|(_, &b)| terms.as_number(b))
    };
    match (sides(GuardedBound::is_below).max(), sides(GuardedBound::is_above).min()) {
        (None, None) => Some(outward(terms, position, sort, &distance)),
        (Some(_), None) => Some(terms.offset(terms.widen(folded(terms, position), sort), distance)),
        (None, Some(_)) => Some(terms.sub(terms.number(-distance, sort), terms.widen(folded(terms, position), sort))),
        (Some(_), Some(_)) if position != x => None,
        (Some(low), Some(high)) => {
            let [first, last] = ends(terms, x, range)
                .map(|ends| ends.into_iter().filter_map(|end| terms.as_number(model.eval(terms, end))));
            let (first, last) = (first.max()?, last.min()?);
            let margin = Number::from(u8::from(sort == Sort::INT));
            let mut marks: Vec<Number> = known
                .iter()
                .filter_map(|&v| terms.as_number(v))
                .filter(|v| (low..=high).contains(v))
                .cloned()
                .collect();
            marks.extend([low - &margin, high + &margin]);
            marks.sort();
            let gap = marks.windows(2).max_by_key(|gap| &gap[1] - &gap[0])?;
            if sort == Sort::INT && &gap[1] - &gap[0] <= last - first + Number::ONE {
                let args =
                    model.definitions.get(&subject.symbol)?.table.keys().filter_map(|args| terms.as_number(args[0]));
                let skipped = args.filter(|&arg| arg >= first).map(|arg| {
                    terms.ite(
                        terms.lt(terms.number(arg.clone(), sort), x),
                        terms.integer(1, sort),
                        terms.integer(0, sort),
                    )
                });
                // The n-th argument without a row gets the n-th value that no row has.
                let rank = skipped.fold(terms.offset(x, low - first), |rank, row| terms.sub(rank, row));
                marks.dedup();
                let value = marks[1..marks.len() - 1].iter().fold(rank, |value, mark| {
                    terms.ite(
                        terms.le(terms.number(mark.clone(), sort), value),
                        terms.offset(value, Number::ONE),
                        value,
                    )
                });
                return Some(terms.ite(terms.and(range.iter().copied()), value, terms.number(low.clone(), sort)));
            }
            let step = if sort == Sort::INT {
                Number::ONE
            } else {
                (&gap[1] - &gap[0]) / ((last - first).abs() + Number::from(2))
            };
            let start = terms.number(&gap[0] + &step, sort);
            let inside = terms.and(range.iter().copied());
            Some(terms.ite(inside, crate::model::curve::line(terms, x, &(first.clone(), start), &step)?, start))
        }
    }
}

/// A number that tells the values of a variable apart.
fn position(terms: &Terms, model: &Model, x: Term) -> Option<Term> {
    if terms.sort(x).is_numeric() {
        return Some(x);
    }
    let numbered = model.listed(terms, terms.sort(x))?.into_iter().zip(1..);
    Some(numbered.fold(terms.integer(0, Sort::INT), |rest, (value, n)| {
        terms.ite(terms.eq(x, value), terms.integer(n, Sort::INT), rest)
    }))
}

/// An injection of the pairs of natural numbers into the natural numbers: `(a + b)² + a`.
fn paired(terms: &Terms, a: Term, b: Term) -> Term {
    let sum = terms.add(a, b);
    terms.add(terms.fold(Op::Mul, &[sum, sum], Sort::INT), a)
}

/// An injection of the numbers into the non-negative ones: the unit intervals right and left of zero take turns.
fn folded(terms: &Terms, x: Term) -> Term {
    let sort = terms.sort(x);
    let whole = if sort == Sort::INT { x } else { terms.widen(terms.fold(Op::ToInt, &[x], Sort::INT), sort) };
    let shifted = |factor: i64| {
        if sort == Sort::INT {
            terms.scale(&Number::from(factor), x)
        } else {
            terms.add(terms.scale(&Number::from(factor - 1), whole), x)
        }
    };
    terms.ite(terms.lt(x, terms.integer(0, sort)), terms.offset(shifted(-2), Number::NEG_ONE), shifted(2))
}
