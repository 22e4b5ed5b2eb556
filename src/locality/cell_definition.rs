//! Functions with array values that are defined cell by cell.

use super::class::Class;
use super::context::Context;
use super::finding::{Extent, Finding, Found};
use super::pointwise;
use super::subject::{Subject, restated};
use crate::extension::{Role, Scheme, SideCondition, Symbol};
use crate::term::{Fun, Term};

/// Such a function exists if each cell has a value. Its instances at the ground indices do not fix an array, so they
/// decide nothing unless no ground term applies it.
pub fn recognise(context: &mut Context, symbol: Symbol, schemes: &[&Scheme]) -> Found {
    let terms = context.terms;
    let whole = Subject::free(terms, symbol);
    let Some((index, element)) = terms.as_array(whole.sort(terms)) else { return Ok(Finding::unclassified()) };
    let index = terms.variable("i", index);
    let mut cell = Subject {
        params: [&whole.params[..], &[index]].concat(),
        result: terms.variable("y", element),
        ..whole.clone()
    };
    for axiom in schemes.iter().map(|scheme| &scheme.axiom) {
        let Role::Cells { head, subject } = axiom.role else { return Ok(Finding::unclassified()) };
        let args = [terms.args(head), &terms.args(subject)[1..]].concat();
        let clauses: Vec<Vec<Term>> = axiom
            .clauses
            .iter()
            .map(|clause| restated(terms, clause, &[(subject, cell.result)], &args, &cell.params))
            .collect();
        cell.pointwise.extend(clauses);
    }
    let Some(value) = pointwise::by_cases(terms, &cell) else { return Ok(Finding::unclassified()) };
    let is_own = |term: Term| Symbol::of(terms, term).is_some_and(|(own, _)| own == symbol);
    let open = context
        .active_schemes()
        .filter(|scheme| scheme.group != Some(context.group))
        .flat_map(|scheme| terms.open_subterms(scheme.axiom.body));
    let is_used = context.extension.terms.iter().copied().chain(open).any(is_own);
    let is_local = SideCondition::ArrayFunctionIsUnused.holds(!is_used)
        && SideCondition::ArrayCellsAgree.holds(context.proves(cell.admits(terms, value))?);
    let finding = if is_local { Finding::local(Class::Definition) } else { Finding::unclassified() };
    Ok(finding.completed_by(move |terms, model| {
        let rows = std::mem::take(&mut model.definition(terms, symbol).table);
        model.complete(terms, symbol, &whole.params, terms.array_of(&[index], value));
        // A constant that the solver has made equal to an application follows it.
        for (args, old) in rows.into_iter().filter(|(args, old)| !args.contains(old)) {
            let new = model.eval(terms, symbol.apply(terms, &args));
            let followers: Vec<Fun> =
                model.constants.iter().filter(|(_, value)| **value == old).map(|(&fun, _)| fun).collect();
            for fun in followers {
                model.definitions.shift_remove(&Symbol::Array(terms.apply(fun, &[])));
                model.constants.insert(fun, new);
            }
        }
        Extent::Total
    }))
}
