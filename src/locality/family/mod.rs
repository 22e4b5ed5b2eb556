//! Observers on constructors: maps, sets, bags, sequences and boxes. The shape is in `extension::family`.
//!
//! The sort grows by a new element for every way to fill the observers' cells, and a constructor yields the element
//! whose cells its laws ask for. That is a model if the laws leave each cell a value within the invariants, and nothing
//! else limits the elements.

mod cells;
mod complete;

use cells::{Cells, Maker};
use complete::{Guess, Slices};

use super::pointwise;
use crate::extension::{
    Axiom, Doubt, Family, MayEqual, Observer, Range, Role, Rule, RuleKind, Scheme, SideCondition, Symbol,
};
use crate::locality::class::Class;
use crate::locality::context::Context;
use crate::locality::finding::{Extent, Finding, Found, Status};
use crate::locality::subject::Subject;
use crate::solver::SolverError;
use crate::term::{Op, OrderedSet, Sort, Term, Terms};

const CLASS: Class = Class::Constructors;

pub fn recognise(context: &mut Context, family: &Family) -> Found {
    let terms = context.terms;
    let mut schemes = context.schemes();
    // An axiom about a predicate of the base theory is in no group.
    let is_member =
        |index: &&usize| context.active[**index] && context.extension.schemes[**index].group != Some(context.group);
    let outside: Vec<&Scheme> =
        family.schemes.iter().filter(is_member).map(|&index| &context.extension.schemes[index]).collect();
    schemes.extend(&outside);
    let (cells, others) = Cells::new(terms, family, &schemes);
    let symbols = &context.extension.groups[context.group].symbols;
    let is_alone = symbols.iter().all(|symbol| family.symbols().any(|own| own == *symbol));
    let status = match failed_condition(context, &cells)? {
        Some(doubt) => Status::Failed(doubt),
        None if SideCondition::OnlyLawsAndInvariants.holds(others.is_empty())
            && SideCondition::FamilyIsAlone.holds(is_alone)
            && is_free_to_grow(context, &cells, &schemes)
            && SideCondition::ClosureIsWhole.holds(has_whole_closure(context, family))
            && has_sound_equalities(context, &cells, &schemes)? =>
        {
            Status::Local
        }
        None => Status::Unclassified,
    };
    let order: &[Slices] = match (&status, others.is_empty()) {
        (Status::Local, _) => &[Slices::derived(Guess::Constant)],
        (_, true) => &[Slices::derived(Guess::Constant), Slices::own(Guess::Constant), Slices::derived(Guess::Steps)],
        (_, false) => &[
            Slices::derived(Guess::Steps),
            Slices::own(Guess::Steps),
            Slices::derived(Guess::Constant),
            Slices::derived(Guess::Spread),
            Slices::own(Guess::Spread),
        ],
    };
    let ranges: Vec<Vec<Term>> = others.iter().flat_map(|scheme| scheme.axiom.clauses.iter().cloned()).collect();
    let mut finding = Finding { class: CLASS, status, completions: Vec::new() };
    // Its counterexamples are constructor terms that no ground term has yet, which a refutation needs.
    if family.is_bounded {
        finding = finding.completed_by(|_, _| Extent::Partial);
    }
    for &slices in order {
        let (cells, ranges) = (cells.clone(), ranges.clone());
        finding = finding.completed_by(move |terms, model| complete::complete(terms, model, &cells, &ranges, slices));
    }
    // The axioms may have a finite model too, which the refinement can reach.
    Ok(if finding.status == Status::Local { finding } else { finding.completed_by(|_, _| Extent::Partial) })
}

/// The invariants at every observation in a claim, which its proof may assume.
fn assuming_invariants(terms: &Terms, cells: &Cells, claim: Term) -> Term {
    let holds = |part: Term| {
        let (observer, container, indices) = cells.family.observation(terms, part)?;
        let invariant = &cells.invariants[observer];
        let (from, to) = (
            [&[cells.whole, invariant.result], &invariant.params[..]].concat(),
            [&[container, part], &indices[..]].concat(),
        );
        Some(terms.substitute(invariant.admits(terms, invariant.result), &from, &to))
    };
    terms.implies(terms.and(terms.subterms([claim]).into_iter().filter_map(holds)), claim)
}

/// Proves that every cell has a value, whatever the cells of the earlier observers are.
fn failed_condition(context: &mut Context, cells: &Cells) -> Result<Option<Doubt>, SolverError> {
    let terms = context.terms;
    let claim =
        |subject: &Subject| subject.admits(terms, pointwise::by_cases(terms, subject).unwrap_or(subject.result));
    // A function that shares the family's level is not fixed yet, so a clause about it may fail for values that it never has.
    let shared = &context.extension.groups[context.group].symbols;
    let is_fixed = |symbol: Symbol| !shared.contains(&symbol) || cells.family.symbols().any(|own| own == symbol);
    for mut slice in cells.slices.iter().cloned() {
        slice.pointwise.retain(|clause| Symbol::applied_in(terms, terms.or(clause.iter().copied())).all(is_fixed));
        if !SideCondition::CellsHaveValues.holds(context.proves(assuming_invariants(terms, cells, claim(&slice)))?) {
            let cause = format!(
                "the axioms about {} leave it no value at some index, or that could not be ruled out",
                slice.symbol.name(terms)
            );
            return Ok(Some(Doubt::new(cause, "narrow their guards")));
        }
    }
    for maker in &cells.makers {
        for cell in &maker.cells {
            let claim = claim(cell);
            let obeys_laws = |part: Term| {
                let (observer, _, indices) =
                    cells.family.observation(terms, part).filter(|found| found.1 == cells.whole)?;
                let earlier = &maker.cells[observer];
                let (from, to) = ([&[earlier.result], &earlier.params[..]].concat(), [&[part], &indices[..]].concat());
                Some(terms.substitute(earlier.admits(terms, earlier.result), &from, &to))
            };
            let known = terms.and(terms.subterms([claim]).into_iter().filter_map(obeys_laws));
            let claim = assuming_invariants(terms, cells, terms.implies(known, claim));
            if !SideCondition::LawsAgree.holds(context.proves(claim)?) {
                let (observer, constructor) = (cell.symbol.name(terms), &terms.fun(maker.fun).name);
                let cause = format!(
                    "the axioms about {observer} on {constructor} disagree with each other or with an axiom on all elements, or that could not be ruled out"
                );
                return Ok(Some(Doubt::new(cause, "guard the axioms, so that each cell has a value that all allow")));
            }
        }
    }
    Ok(None)
}

/// Whether nothing keeps the sort from growing, and no element has two descriptions that could disagree.
fn is_free_to_grow(context: &Context, cells: &Cells, schemes: &[&Scheme]) -> bool {
    let (terms, family) = (context.terms, &cells.family);
    let is_own = |scheme: &Scheme| schemes.iter().any(|&own| std::ptr::eq(own, scheme));
    let is_tolerant = |scheme: &Scheme| {
        let holds_element = |&(var, _): &(Term, Range)| terms.sort(var) == family.sort;
        let is_above = scheme.group.is_some_and(|group| {
            context.extension.groups[group].family.is_some()
                || (context.extension.groups[group].symbols.len() == 1 && scheme.trigger.atoms.len() == 1)
        });
        is_above && !scheme.trigger.ranged.iter().any(holds_element) && scheme.standard
    };
    // An axiom of the base theory about a ground container is a description too. Its instances are all made, so this
    // bears only on the completion, which chooses the cells that the laws leave open.
    let observes = |scheme: &&Scheme| {
        terms.open_subterms(scheme.axiom.body).iter().any(|&part| family.observation(terms, part).is_some())
    };
    let is_determined = cells
        .makers
        .iter()
        .flat_map(|maker| &maker.cells)
        .all(|cell| pointwise::equations(terms, cell).1.pointwise.is_empty());
    let is_described = context
        .active_schemes()
        .filter(|scheme| scheme.group.is_none() && !is_own(scheme))
        .any(|scheme| observes(&scheme));
    let others_allow = context.others_over(family.sort).into_iter().all(|scheme| is_own(scheme) || is_tolerant(scheme));
    let ties_hold = !family.is_tied || schemes.iter().all(|scheme| family.holds_by_default(terms, &scheme.axiom));
    SideCondition::FamilyIsFreeToGrow.holds(others_allow)
        && !context.extension.nested_sorts.contains(&family.sort)
        && (!is_described || is_determined)
        && SideCondition::TiesHoldByDefault.holds(ties_hold)
}

/// Whether the closure has every term that the family's instances need. A rule that would not end skips the terms that
/// any such rule has made. That is harmless only for the witnesses of extensionality and the elements that a converse
/// rebuilds, and only if no other axiom has to see them.
fn has_whole_closure(context: &Context, family: &Family) -> bool {
    let (terms, extension) = (context.terms, context.extension);
    let cut: Vec<&Rule> = extension.rules.iter().filter(|rule| rule.kind == RuleKind::Once).collect();
    let (own, of_others): (Vec<&Rule>, Vec<&Rule>) = cut.iter().partition(|rule| family.schemes.contains(&rule.scheme));
    let sorts = |family: &Family| -> Vec<Sort> {
        family
            .symbols()
            .flat_map(|symbol| {
                let (params, result) = symbol.signature(terms);
                params.into_iter().chain([result])
            })
            .collect()
    };
    if own.is_empty() {
        return true;
    }
    let is_equating = |rule: &&Rule| {
        matches!(extension.schemes[rule.scheme].axiom.role, Role::Extensionality | Role::Converse { .. })
    };
    let has_lower_axioms =
        extension.groups[context.group].below.iter().any(|&lower| !extension.groups[lower].schemes.is_empty());
    let is_nested = extension.families.iter().any(|other| {
        other.sort != family.sort && (sorts(other).contains(&family.sort) || sorts(family).contains(&other.sort))
    });
    let is_member =
        |scheme: &Scheme| family.schemes.iter().any(|&index| std::ptr::eq(&extension.schemes[index], scheme));
    let is_shared = |sort: Sort| terms.is_declared(sort) && !context.others_over(sort).into_iter().all(is_member);
    own.iter().all(is_equating)
        && of_others.is_empty()
        && !has_lower_axioms
        && !is_nested
        && !sorts(family).into_iter().any(is_shared)
}

/// The conditions for extensionality and for converses, the two kinds of axiom that may equate elements. The completion
/// makes one element of two with the same cells, so no other axiom may compare elements.
fn has_sound_equalities(context: &mut Context, cells: &Cells, schemes: &[&Scheme]) -> Result<bool, SolverError> {
    let terms = context.terms;
    let mut proves =
        |claim: Term| Ok::<_, SolverError>(claim == Term::TRUE || (claim != Term::FALSE && context.proves(claim)?));
    for axiom in schemes.iter().map(|scheme| &scheme.axiom) {
        let holds = match axiom.role {
            Role::Extensionality => {
                SideCondition::ExtensionalityIsExact.holds(proves(extensionality_claim(terms, cells, axiom))?)
            }
            Role::Converse { maker } => {
                SideCondition::ConverseHoldsOfConstructors.holds(proves(converse_claims(terms, cells, axiom, maker))?)
            }
            _ => !MayEqual::compared(terms, terms.open_subterms(axiom.body)).contains(&cells.family.sort),
        };
        if !holds {
            return Ok(false);
        }
    }
    Ok(true)
}

/// That the axiom says no more and no less than extensionality. Elements with the same cells become one, so the claim is
/// false if anything but the one observer may tell them apart.
fn extensionality_claim(terms: &Terms, cells: &Cells, axiom: &Axiom) -> Term {
    let family = &cells.family;
    let is_observation = |part: &Term| family.observation(terms, *part).is_some();
    let observations: Vec<Term> = terms.open_subterms(axiom.body).into_iter().filter(is_observation).collect();
    let (&[left, right], [observer]) = (&observations[..], &family.observers[..]) else { return Term::FALSE };
    let witnesses = observer.indices(terms.args(left));
    let is_witness = |&index: &Term| {
        terms.uninterpreted(index).is_some_and(|fun| terms.witnessed(fun).is_some()) && terms.free(index).len() == 2
    };
    let is_blind =
        |part: &Term| is_observation(part) || terms.args(*part).iter().all(|&arg| terms.sort(arg) != family.sort);
    let clauses = cells.makers.iter().flat_map(|maker| &maker.cells).flat_map(|cell| cell.pointwise.concat());
    if witnesses != observer.indices(terms.args(right))
        || OrderedSet::from_iter(&witnesses).len() < witnesses.len()
        || !witnesses.iter().all(is_witness)
        || !terms.subterms(clauses).iter().all(is_blind)
    {
        return Term::FALSE;
    }
    let [s, t] = [left, right].map(|observation| terms.args(observation)[observer.at]);
    terms.eq(axiom.body, terms.or([terms.eq(s, t), terms.not(terms.eq(left, right))]))
}

/// What makes a converse hold on all constructor terms. It is false unless elements are flat records.
fn converse_claims(terms: &Terms, cells: &Cells, converse: &Axiom, rebuilt: Term) -> Term {
    let family = &cells.family;
    let is_field = |observer: &Observer| {
        terms.fun(observer.fun).params.len() == 1 && terms.fun(observer.fun).result != family.sort
    };
    let takes_element = |maker: &Maker| maker.params.iter().any(|&param| terms.sort(param) == family.sort);
    if !family.observers.iter().all(is_field) || cells.is_extensional || cells.makers.iter().any(takes_element) {
        return Term::FALSE;
    }
    terms.and(cells.makers.iter().map(|maker| converse_claim(terms, cells, converse, rebuilt, maker)))
}

/// What makes a converse hold on the terms of one constructor.
fn converse_claim(terms: &Terms, cells: &Cells, converse: &Axiom, rebuilt: Term, maker: &Maker) -> Term {
    let results: Vec<Term> = maker.cells.iter().map(|cell| cell.result).collect();
    let with_results = |term: Term| cells.resolved(terms, term, &|observer, _| Some(results[observer]));
    let laws = with_results(terms.and(maker.cells.iter().map(|cell| cell.admits(terms, cell.result))));
    let Some(inverses) = maker.inverses.as_ref().filter(|_| terms.op(rebuilt) == Op::App(maker.fun)) else {
        // Whatever another constructor's laws allow, the guard is false.
        let element = converse.vars[0];
        let equations = [terms.eq(rebuilt, element), terms.eq(element, rebuilt), element];
        return terms.implies(
            laws,
            with_results(terms.substitute(converse.body, &equations, &[Term::FALSE, Term::FALSE, cells.whole])),
        );
    };
    // The observations are arguments that have the same observations, and the laws leave no other choice there.
    let canonical: Vec<Term> = inverses.iter().map(|&observer| results[observer]).collect();
    let others: Vec<Term> = results.iter().map(|&result| terms.copy_variable(result)).collect();
    let again = terms.substitute(laws, &[&maker.params[..], &results].concat(), &[&canonical[..], &others].concat());
    let is_fixed = terms.all_eq(&inverses.iter().map(|&observer| others[observer]).collect::<Vec<Term>>(), &canonical);
    let carries = terms.substitute(laws, &results, &others);
    let at_canonical = terms.substitute(laws, &maker.params, &canonical);
    terms.implies(laws, terms.and([at_canonical, terms.implies(again, terms.and([is_fixed, carries]))]))
}
