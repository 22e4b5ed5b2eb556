//! Bounds on the slope of a numeric function: strict monotonicity into the reals, Lipschitz conditions, and a least
//! or greatest distance between integer values. Known points that obey the bounds can be joined within them.

use super::class::Class;
use super::context::Context;
use super::finding::{Extent, Finding, Found};
use super::subject::{GuardedBound, Subject};
use super::{bounded, monotone};
use crate::extension::{Relation, SideCondition, Slope};
use crate::model::Model;
use crate::model::curve::{self, Point};
use crate::term::{Number, Op, Sort, Term, Terms};

/// The tightest lower and upper bound on the slope.
#[derive(Clone)]
struct Cone {
    lower: Option<Slope>,
    upper: Option<Slope>,
}

impl Cone {
    fn sides(&self) -> impl Iterator<Item = &Slope> {
        self.lower.iter().chain(&self.upper)
    }

    fn allows(&self, slope: &Number) -> bool {
        self.sides().all(|side| {
            (*slope == side.value && !side.strict) || (*slope != side.value && (*slope < side.value) == side.upper)
        })
    }

    /// A slope within the bounds, as flat as is simple.
    fn any_slope(&self) -> Option<Number> {
        let ends = self.sides().map(|side| side.value.clone());
        let inside =
            self.sides().map(|side| if side.upper { &side.value - Number::ONE } else { &side.value + Number::ONE });
        let middle =
            self.lower.iter().zip(&self.upper).map(|(lower, upper)| (&lower.value + &upper.value) / Number::from(2));
        [Number::ZERO].into_iter().chain(ends).chain(inside).chain(middle).find(|slope| self.allows(slope))
    }
}

pub fn recognise(context: &mut Context, subject: Subject, slopes: &[Slope]) -> Found {
    let terms = context.terms;
    let side = |upper: bool| slopes.iter().filter(move |slope| slope.upper == upper).cloned();
    let cone = Cone {
        lower: side(false).max_by_key(|slope| (slope.value.clone(), slope.strict)),
        upper: side(true).min_by_key(|slope| (slope.value.clone(), !slope.strict)),
    };
    let Some(range) = subject.common_range(terms) else {
        return Ok(monotone::with_completion(monotone::combination(), subject.clone(), subject.pairs[0].clone()));
    };
    let is_one_sided = cone.sides().count() == 1;
    if is_one_sided && slopes.iter().all(|slope| slope.value.is_zero() && !slope.strict) {
        let pair = subject.pairs[0].clone();
        let finding = monotone::conditions_for_numbers(context, &subject, &pair, cone.lower.is_some())?;
        return Ok(monotone::with_completion(finding, subject, pair));
    }
    let class = if is_one_sided && !cone.allows(&Number::ZERO) { Class::StrictlyMonotone } else { Class::Lipschitz };
    let limits = subject.limits(terms);
    let is_discrete = |side: &Slope| {
        !side.strict
            && (side.value.is_zero()
                || (side.value.denominator().is_one() && terms.sort(subject.params[0]) == Sort::INT))
    };
    // A strictly monotone function can approach a bound without end, but cannot stay at one.
    let approaches = |limits: &[GuardedBound]| {
        is_one_sided
            && cone.sides().all(|side| side.value.is_zero())
            && limits.iter().all(|limit| limit.relation == Relation::Lt)
    };
    let stays_within = |limits: &[GuardedBound]| {
        limits.is_empty()
            || (bounded::are_constant(terms, limits) && (cone.allows(&Number::ZERO) || approaches(limits)))
    };
    let fits_sort = subject.sort(terms) != Sort::INT || cone.sides().all(is_discrete);
    let finding = match &limits {
        None => Finding::unclassified(),
        _ if !SideCondition::SlopeExists.holds(cone.any_slope().is_some()) => {
            Finding::failed(class, "no slope lies within the bounds", "correct the bounds")
        }
        _ if !SideCondition::SlopeFitsIntegers.holds(fits_sort) => {
            Finding::failed(class, "Int has no room between two values for this slope", "use Real as the result sort")
        }
        Some(limits) if SideCondition::SlopeStaysWithinBounds.holds(stays_within(limits)) => Finding::local(class),
        Some(_) => Finding::failed(
            class,
            "the slope can carry the function past one of its bounds, at an argument that no ground term reads",
            "add the ends of the range as terms with :psi, or use constant, strict bounds",
        ),
    };
    Ok(finding.completed_by(move |terms, model| {
        let limits = limits.as_deref().unwrap_or_default();
        let Some(value) = through_points(terms, model, &subject, &cone, &range, limits) else { return Extent::Partial };
        model.complete(terms, subject.symbol, &subject.params, bounded::clamp(terms, limits, value));
        Extent::Total
    }))
}

fn through_points(
    terms: &Terms,
    model: &Model,
    subject: &Subject,
    cone: &Cone,
    range: &[Term],
    limits: &[GuardedBound],
) -> Option<Term> {
    let (x, sort, outer) = (subject.params[0], subject.sort(terms), cone.any_slope()?);
    let rows = subject.rows_in(terms, model, range);
    let mut points = curve::points(terms, rows.iter().map(|(args, value)| (args, value)));
    if points.is_empty() {
        let start = super::pointwise::witness(terms, subject).map(|value| model.eval(terms, value));
        points.push((
            Number::ZERO,
            start.filter(|&value| terms.is_value(value)).unwrap_or_else(|| terms.integer(0, sort)),
        ));
    }
    if sort == Sort::INT {
        return curve::joined(terms, x, &points, &outer, &|from, to| match (&cone.lower, &cone.upper) {
            (Some(lower), Some(upper)) => {
                Some(terms.min(curve::line(terms, x, from, &upper.value)?, curve::line(terms, x, to, &lower.value)?))
            }
            _ => curve::line(terms, x, from, &cone.sides().next()?.value),
        });
    }
    let mut value = curve::interpolation(terms, x, &points, &outer)?;
    if outer.is_zero() {
        return Some(value);
    }
    for lower in [true, false] {
        let strict = limits.iter().filter(|limit| limit.relation == Relation::Lt && limit.lower == lower);
        let bounds = strict.filter_map(|limit| terms.as_number(model.eval(terms, limit.bound)));
        if let Some(bound) = if lower { bounds.max() } else { bounds.min() } {
            let to_the_right = (outer > Number::ZERO) != lower;
            value =
                approach(terms, x, if to_the_right { points.last()? } else { &points[0] }, to_the_right, bound, value)?;
        }
    }
    Some(value)
}

/// Beyond a point, a hyperbola that leaves it and tends to `bound`; `inside` elsewhere.
fn approach(
    terms: &Terms,
    x: Term,
    (at, start): &Point,
    to_the_right: bool,
    bound: &Number,
    inside: Term,
) -> Option<Term> {
    let sign = if to_the_right { Number::ONE } else { Number::NEG_ONE };
    let distance = terms.scale(&sign, terms.offset(terms.widen(x, Sort::REAL), -at));
    let gap = terms.number(terms.as_number(*start)? - bound, Sort::REAL);
    let tail =
        terms.offset(terms.fold(Op::Div, &[gap, terms.offset(distance, Number::ONE)], Sort::REAL), bound.clone());
    Some(terms.ite(terms.lt(terms.integer(0, Sort::REAL), distance), tail, inside))
}
