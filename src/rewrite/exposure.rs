//! Which marked axioms the filter must not restrict to ground terms, as nobody checks a piped `sat`.

use crate::extension::{Atom, Doubt, Extension, Range, Scheme, Symbol};
use crate::term::{FunKind, Sort, Term, Terms};
use rustc_hash::FxHashSet;

/// For each axiom, why it has to reach the solver in full where the marks are trusted. An unmarked axiom always does.
pub fn unmarked(terms: &Terms, extension: &Extension) -> Vec<Option<Doubt>> {
    let unmarked = |scheme: &Scheme| {
        let is_defined =
            |atom: &Atom| terms.uninterpreted(atom.term).is_some_and(|fun| terms.fun(fun).kind == FunKind::Defined);
        let (what, way_out) = match scheme.trigger.atoms.iter().any(is_defined) {
            true => ("recursive or very large definition", "use `lte-prep solve`"),
            false => ("unmarked axiom", "mark that axiom too if both are local together, or use `lte-prep solve`"),
        };
        Doubt::new(
            format!("the {what} at line {} reads the same symbols at other arguments", scheme.axiom.line),
            way_out,
        )
    };
    extension.schemes.iter().map(|scheme| (!scheme.axiom.marked).then(|| unmarked(scheme))).collect()
}

/// The axioms' `own` causes to reach the solver in full, with those that follow from them and from their shapes.
/// `unreadable` is the doubt that an assertion which could not be read casts on all of them.
pub fn exposures(
    terms: &Terms,
    extension: &Extension,
    own: Vec<Option<Doubt>>,
    unreadable: Option<&Doubt>,
) -> Vec<Option<Doubt>> {
    let everywhere = unreadable.or(extension.hidden.as_ref());
    let mut causes: Vec<Option<Doubt>> = (extension.schemes.iter().zip(own))
        .map(|(scheme, own)| own.or_else(|| scheme.doubt.as_ref().or(everywhere).cloned()))
        .collect();
    // An axiom that the solver instantiates freely reads its own and lower symbols anywhere.
    let mut of_group: Vec<Option<Doubt>> = vec![None; extension.groups.len()];
    for (index, group) in extension.groups.iter().enumerate().rev() {
        let cause = of_group[index].clone().or_else(|| {
            group.schemes.iter().find_map(|&scheme| passed_on(&extension.schemes[scheme], &causes[scheme]))
        });
        for &scheme in &group.schemes {
            causes[scheme] = causes[scheme].take().or_else(|| cause.clone());
        }
        for &lower in &group.below {
            of_group[lower] = of_group[lower].take().or_else(|| cause.clone());
        }
    }
    // It may also make new elements, which a variable that ranges over ground terms misses.
    let mut grown: FxHashSet<Sort> = FxHashSet::default();
    let mut first = None;
    for (scheme, cause) in extension.schemes.iter().zip(&causes).filter(|(_, cause)| cause.is_some()) {
        let made = terms.open_subterms(scheme.axiom.body).into_iter().filter(|&term| Symbol::of(terms, term).is_some());
        let sorts: Vec<Sort> = made.map(|term| terms.sort(term)).filter(|&sort| terms.is_declared(sort)).collect();
        first = first.or(passed_on(scheme, cause).filter(|_| !sorts.is_empty()));
        grown.extend(sorts);
    }
    let misses = |&(var, range): &(Term, Range)| range != Range::Values && grown.contains(&terms.sort(var));
    if extension
        .schemes
        .iter()
        .zip(&causes)
        .any(|(scheme, cause)| cause.is_none() && scheme.trigger.ranged.iter().any(misses))
    {
        causes.iter_mut().for_each(|cause| *cause = cause.take().or_else(|| first.clone()));
    }
    causes
}

/// An axiom's cause, as it falls on other axioms.
fn passed_on(scheme: &Scheme, cause: &Option<Doubt>) -> Option<Doubt> {
    if *cause == scheme.doubt { scheme.doubt_for_others() } else { cause.clone() }
}
