//! Hands a group of axioms to the recogniser whose shape it has.

use super::class::Class;
use super::context::Context;
use super::finding::{Finding, Found, Status};
use super::subject::Subject;
use super::{cell_definition, family, injective, inverse, monotone, pointwise, recursion, slope};
use crate::extension::{Range, Role, Scheme, SideCondition, Symbol};

pub fn classify(context: &mut Context) -> Found {
    let (terms, extension) = (context.terms, context.extension);
    let schemes = context.schemes();
    let group = &extension.groups[context.group];
    let is_finite = |scheme: &&Scheme| {
        scheme.trigger.ranged.iter().filter(|(_, range)| *range == Range::Values).count() == scheme.axiom.vars.len()
    };
    // Arrays that an equation links are not independent functions.
    let is_linked = extension.arrays.iter().any(|class| {
        (class.linked || class.escapes) && class.bases.iter().any(|&base| group.symbols.contains(&Symbol::Array(base)))
    });
    let has_role = |test: fn(&Role) -> bool| schemes.iter().any(|scheme| test(&scheme.axiom.role));
    let mut finding = match group.symbols[..] {
        _ if schemes.is_empty() && !is_linked => return Ok(Finding::local(Class::Free)),
        _ if !schemes.is_empty() && schemes.iter().all(is_finite) => return Ok(Finding::local(Class::FiniteDomain)),
        _ if has_role(|role| matches!(role, Role::Recursion { .. })) => return recursion::recognise(context, &schemes),
        _ if group.family.is_some() => {
            family::recognise(context, &extension.families[group.family.unwrap_or_default()])?
        }
        [symbol] if has_role(|role| matches!(role, Role::Cells { .. })) => {
            cell_definition::recognise(context, symbol, &schemes)?
        }
        _ if schemes.iter().any(|scheme| !scheme.standard || !scheme.axiom.role.is_plain()) => Finding::unclassified(),
        [symbol] => match Subject::new(terms, symbol, &schemes) {
            Some(subject) => classify_function(context, subject)?,
            None => Finding::unclassified(),
        },
        _ => inverse::recognise(context, &schemes),
    };
    let is_constrained = !schemes.is_empty() || group.fragment.is_some();
    if finding.status == Status::Local && !SideCondition::ArrayIsNotLinked.holds(!(is_linked && is_constrained)) {
        finding.status = Status::Unclassified;
    }
    if let Some(doubt) = schemes.iter().find_map(|scheme| scheme.doubt_for_others()) {
        finding.status = Status::Failed(doubt);
    }
    Ok(finding)
}

fn classify_function(context: &mut Context, subject: Subject) -> Found {
    let terms = context.terms;
    let sort = subject.sort(terms);
    let alone = pointwise::recognise(context, &subject)?;
    if subject.pairs.is_empty() {
        return Ok(alone);
    }
    let slopes: Option<Vec<Vec<_>>> = subject.pairs.iter().map(|pair| pair.slopes(terms)).collect();
    let mut finding = if subject.pairs.iter().all(|pair| pair.separates(terms).is_some()) {
        injective::recognise(context, subject)?
    } else if let Some(slopes) = slopes {
        slope::recognise(context, subject, &slopes.concat())?
    } else {
        monotone::recognise(context, subject)?
    };
    // A sort that grows has a value that differs from any given ones.
    if finding.status == Status::Local && !terms.is_declared(sort) {
        finding.status = alone.status;
    }
    Ok(finding)
}
