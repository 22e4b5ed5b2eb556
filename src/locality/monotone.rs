//! Monotone and antitone functions, in any arguments and over any order.
//!
//! The completion takes at `x` the greatest known value at an argument below `x`. That is monotone if "below" is
//! transitive and the values are totally ordered. Over a partial order, a model first grows into a complete lattice.

use super::class::Class;
use super::context::Context;
use super::finding::{Extent, Finding, Found, Status};
use super::subject::Subject;
use super::{bounded, pointwise};
use crate::extension::{Bound, Order, Pair, Relation, Scheme, SideCondition};
use crate::limits::LIMITS;
use crate::model::{Model, curve};
use crate::solver::SolverError;
use crate::term::{Linear, Number, Op, Term, Terms};

const CLASS: Class = Class::Monotone;

pub fn recognise(context: &mut Context, subject: Subject) -> Found {
    let terms = context.terms;
    let pair = subject.pairs[0].clone();
    let Some(order) = ValueOrder::of(terms, &pair) else { return Ok(Finding::unclassified()) };
    let finding =
        if subject.pairs.len() > 1 && !subject.pairs.iter().all(|other| ValueOrder::of(terms, other).is_some()) {
            Finding::unclassified()
        } else if !SideCondition::OneOrdering.holds(subject.pairs.len() == 1) {
            combination()
        } else {
            conditions(context, &subject, &pair, &order)?
        };
    // Over a partial order the model would have to grow into a lattice, which is not built.
    let [.., total] = order.laws(terms, ["a", "b", "c"].map(|name| terms.variable(name, subject.sort(terms))));
    let is_total = finding.status != Status::Local || order.rises.is_some() || context.proves(total)?;
    Ok(finding.completed_by(move |terms, model| {
        complete(terms, model, &subject, &pair);
        Extent::total_if(is_total)
    }))
}

/// Several axioms that are each local need not be so together.
pub fn combination() -> Finding {
    Finding::failed(
        CLASS,
        "several axioms relate two values of this function, and together they are in no class known to be local",
        "state them as one axiom, or over one range",
    )
}

/// The conclusion of a pair, as a relation between two values.
struct ValueOrder {
    vars: [Term; 2],
    relation: Term,
    /// For `<=` and `>=` on numbers, whether it is the former.
    rises: Option<bool>,
}

impl ValueOrder {
    fn of(terms: &Terms, pair: &Pair) -> Option<ValueOrder> {
        let vars = ["u", "v"].map(|name| terms.variable(name, terms.sort(pair.left)));
        let relation = terms.substitute(pair.conclusion, &[pair.left, pair.right], &vars);
        let rises =
            Bound::of(terms, relation).map(|bound| bound.homogeneous(terms)).and_then(|Bound { form, relation }| {
                let factor = form.factor(vars[0]);
                (relation == Relation::Le && form == Linear::difference(terms, vars[0], vars[1]).times(&factor))
                    .then_some(factor > Number::ZERO)
            });
        (terms.free(relation) == vars && terms.op(relation) != Op::Eq).then_some(ValueOrder { vars, relation, rises })
    }

    fn holds(&self, terms: &Terms, low: Term, high: Term) -> Term {
        terms.substitute(self.relation, &self.vars, &[low, high])
    }

    /// Reflexivity, transitivity, antisymmetry and totality, at three values.
    fn laws(&self, terms: &Terms, [a, b, c]: [Term; 3]) -> [Term; 4] {
        let le = |low: Term, high: Term| self.holds(terms, low, high);
        [
            le(a, a),
            terms.implies(terms.and([le(a, b), le(b, c)]), le(a, c)),
            terms.implies(terms.and([le(a, b), le(b, a)]), terms.eq(a, b)),
            terms.or([le(a, b), le(b, a)]),
        ]
    }
}

pub fn conditions_for_numbers(context: &mut Context, subject: &Subject, pair: &Pair, rises: bool) -> Found {
    let Some(limits) = subject.limits(context.terms) else { return Ok(Finding::unclassified()) };
    let follow_order = bounded::follow_order(context, subject, &limits, pair, rises)?;
    Ok(match SideCondition::BoundsFollowTheOrder.holds(follow_order) {
        true => Finding::local(CLASS),
        false => Finding::failed(
            CLASS,
            "a bound on the function does not rise and fall with it, so it limits values that no ground term reads",
            "use bounds that are monotone themselves, or add the points where they change with :psi",
        ),
    })
}

fn conditions(context: &mut Context, subject: &Subject, pair: &Pair, order: &ValueOrder) -> Found {
    let terms = context.terms;
    let zs: Vec<Term> =
        pair.xs.iter().zip(&pair.ys).map(|(&x, &y)| if x == y { x } else { terms.copy_variable(x) }).collect();
    let premise = bounded::premise(terms, pair);
    let below = |low: &[Term], high: &[Term]| {
        terms.substitute(premise, &[&pair.xs[..], &pair.ys].concat(), &[low, high].concat())
    };
    let transitive = terms.implies(terms.and([premise, below(&pair.ys, &zs)]), below(&pair.xs, &zs));
    if !SideCondition::ArgumentOrderIsTransitive.holds(context.proves(transitive)?) {
        let cause = "the relation between the arguments is not transitive, or that could not be proved";
        return Ok(Finding::failed(CLASS, cause, "assert that it is transitive"));
    }
    if let Some(rises) = order.rises {
        return conditions_for_numbers(context, subject, pair, rises);
    }
    let [reflexive, transitive, antisymmetric, total] =
        order.laws(terms, ["a", "b", "c"].map(|n| terms.variable(n, subject.sort(terms))));
    if !SideCondition::OnlyNumbersAreBounded.holds(subject.pointwise.is_empty()) {
        return Ok(Finding::unclassified());
    }
    let is_ordered = if context.proves(terms.and([transitive, total]))? {
        true
    } else if context.proves(terms.and([reflexive, transitive, antisymmetric]))? {
        SideCondition::PartialOrderIsBare.holds(is_any_poset(context, pair, order)?)
    } else {
        SideCondition::ValuesAreOrdered.holds(false)
    };
    Ok(if is_ordered {
        Finding::local(CLASS)
    } else if subject.sort(terms).is_numeric() {
        Finding::failed(
            Class::None,
            "the relation between the two values is no total order",
            "compare them by <= or by their difference",
        )
    } else {
        let cause = "the order of the values is neither total nor a bare partial order, so a value between others may be missing";
        Finding::failed(CLASS, cause, "assert that the order is total, or use only the axioms of a partial order")
    })
}

/// Whether the script asks nothing of the result sort but that it is a partial order, with monotone functions on it.
fn is_any_poset(context: &mut Context, pair: &Pair, order: &ValueOrder) -> Result<bool, SolverError> {
    let terms = context.terms;
    let sort = terms.sort(pair.left);
    let is_plain_order = terms.uninterpreted(order.relation).is_some() && terms.args(order.relation).len() == 2;
    let is_monotone = |pair: &Pair| {
        let ordered = |at: usize| {
            let links = [order.holds(terms, pair.xs[at], pair.ys[at]), order.holds(terms, pair.ys[at], pair.xs[at])];
            let stated = terms.operands(Op::And, pair.hypothesis);
            terms.sort(pair.xs[at]) != sort
                || pair.order[at] != Order::Base
                || links.iter().any(|link| stated.contains(link))
        };
        let concludes =
            [(pair.left, pair.right), (pair.right, pair.left)].map(|(low, high)| order.holds(terms, low, high));
        pair.range.is_empty()
            && terms.sort(pair.left) == sort
            && concludes.contains(&pair.conclusion)
            && (0..pair.xs.len()).all(ordered)
    };
    let is_monotone_axiom = |scheme: &Scheme| {
        let symbols = scheme.group.map_or(&[][..], |group| &context.extension.groups[group].symbols);
        matches!(symbols, &[symbol] if scheme.axiom.clauses.iter().all(|c| Pair::of(terms, c, symbol).is_some_and(|p| is_monotone(&p))))
    };
    let (base, others): (Vec<&Scheme>, Vec<&Scheme>) =
        context.others_over(sort).into_iter().partition(|s| s.group.is_none());
    if !terms.is_declared(sort) || context.extension.nested_sorts.contains(&sort) || !is_plain_order {
        return Ok(false);
    }
    if !is_monotone(pair) || !others.into_iter().all(is_monotone_axiom) {
        return Ok(false);
    }
    for scheme in base {
        let claim = context.at_any_point(scheme.axiom.body);
        let points: Vec<Term> =
            terms.subterms([claim]).into_iter().filter(|&term| terms.sort(term) == sort).take(6).collect();
        let mut facts = vec![terms.not(claim)];
        for (&a, &b) in points.iter().flat_map(|a| points.iter().map(move |b| (a, b))) {
            facts.extend(points.iter().flat_map(|&c| order.laws(terms, [a, b, c]).into_iter().take(3)));
        }
        if !context.refutes(&facts)? {
            return Ok(false);
        }
    }
    Ok(true)
}

pub fn with_completion(finding: Finding, subject: Subject, pair: Pair) -> Finding {
    finding.completed_by(move |terms, model| {
        complete(terms, model, &subject, &pair);
        Extent::Total
    })
}

fn complete(terms: &Terms, model: &mut Model, subject: &Subject, pair: &Pair) {
    let limits = subject.limits(terms).unwrap_or_default();
    // Without a known point the function is constant, at a value within the strict limits.
    let strict = subject.pointwise.iter().zip(&limits).any(|(_, limit)| limit.relation == Relation::Lt);
    let constant = if strict { pointwise::witness(terms, subject) } else { None };
    let value = greatest_below(terms, model, subject, pair)
        .or(constant)
        .unwrap_or_else(|| model.any_value(terms, subject.sort(terms)));
    let value = if subject.sort(terms).is_numeric() { bounded::clamp(terms, &limits, value) } else { value };
    model.complete(terms, subject.symbol, &subject.params, value);
}

fn greatest_below(terms: &Terms, model: &Model, subject: &Subject, pair: &Pair) -> Option<Term> {
    let range: Vec<Term> =
        pair.range.iter().map(|&literal| terms.substitute(literal, &pair.xs, &subject.params)).collect();
    let mut rows = subject.rows_in(terms, model, &range);
    if let [Order::Less { .. }] = pair.order[..] {
        return curve::steps(
            terms,
            subject.params[0],
            &curve::points(terms, rows.iter().map(|(args, value)| (args, value))),
        );
    }
    let order = ValueOrder::of(terms, pair)?;
    match order.rises {
        Some(rises) => {
            rows.sort_by_cached_key(|(_, value)| terms.as_number(*value).map(|n| if rises { n.clone() } else { -n }))
        }
        None => {
            let values: Vec<Term> = rows.iter().map(|&(_, value)| value).take(LIMITS.sorted_points).collect();
            let is_below = |low: Term, high: Term| model.eval(terms, order.holds(terms, low, high)) == Term::TRUE;
            rows.sort_by_cached_key(|&(_, high)| values.iter().filter(|&&low| is_below(low, high)).count());
        }
    }
    let least = rows.first()?.1;
    Some(rows.iter().fold(least, |lesser, (args, value)| {
        let fixed =
            (0..args.len()).filter(|&at| pair.xs[at] == pair.ys[at]).map(|at| terms.eq(subject.params[at], args[at]));
        let hypothesis = terms.substitute(
            pair.hypothesis,
            &[&pair.xs[..], &pair.ys].concat(),
            &[&args[..], &subject.params].concat(),
        );
        terms.ite(terms.and(fixed.chain([hypothesis])), *value, lesser)
    }))
}
