//! Why the filter leaves an axiom whole, in words for the user. Which axioms follow it is `Extension::exposure`.

use crate::extension::{Atom, Doubt, Exposure, Extension, Scheme};
use crate::term::{FunKind, Terms};

/// For each axiom, why it has to reach the solver in full where the marks are trusted. An unmarked axiom always does.
pub fn beside_marks(terms: &Terms, extension: &Extension, unreadable: Option<&Doubt>) -> Vec<Option<Doubt>> {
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
    let own = extension.schemes.iter().map(|scheme| (!scheme.axiom.marked).then(|| unmarked(scheme))).collect();
    let mut doubts = own_doubts(extension, own, unreadable);
    let whole: Vec<bool> = doubts.iter().map(Option::is_some).collect();
    // A mark names no class, so no axiom is known to resize a sort.
    pass_on(extension, &mut doubts, &extension.exposure(terms, &whole, &vec![false; whole.len()]));
    doubts
}

/// The axioms' `own` causes to reach the solver in full, and those of their shapes. `unreadable` is the doubt that an
/// assertion which could not be read casts on all of them.
pub fn own_doubts(extension: &Extension, own: Vec<Option<Doubt>>, unreadable: Option<&Doubt>) -> Vec<Option<Doubt>> {
    let everywhere = unreadable.or(extension.hidden.as_ref());
    let with_shape =
        |(scheme, own): (&Scheme, Option<Doubt>)| own.or_else(|| scheme.doubt.as_ref().or(everywhere).cloned());
    extension.schemes.iter().zip(own).map(with_shape).collect()
}

/// Gives each exposed axiom the doubt of the one that it follows. Returns whether any got one.
pub fn pass_on(extension: &Extension, doubts: &mut [Option<Doubt>], exposure: &Exposure) -> bool {
    let mut has_grown = false;
    for (index, &cause) in exposure.iter().enumerate() {
        if let (None, Some(cause)) = (&doubts[index], cause) {
            let culprit = &extension.schemes[cause];
            doubts[index] =
                if doubts[cause] == culprit.doubt { culprit.doubt_for_others() } else { doubts[cause].clone() };
            has_grown = true;
        }
    }
    has_grown
}
