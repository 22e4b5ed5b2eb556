//! The SMT-LIB names of a file's symbols and sorts.

use super::syntax::Domain;

/// Identifiers that a solver or SMT-LIB has a meaning for, with or without bars around them.
const BUILT_IN: &str = "true false not and or xor implies iff if ite distinct as let exists forall match par \
    lambda choice is const abs div mod rem div0 mod0 rem0 to_real to_int is_int iand pow2 pi euler exp sqrt sin cos \
    tan csc sec cot asin acos atan arcsin arccos arctan arccsc arcsec arccot sinh cosh tanh asinh acosh atanh select \
    store eqrange tuple update bag sep pto wand char concat int2bv nat2bv int_to_bv ubv_to_int sbv_to_int fp RNE RNA \
    RTP RTN RTZ roundNearestTiesToEven roundNearestTiesToAway roundTowardPositive roundTowardNegative \
    roundTowardZero";

/// The name itself, or with a `!` after it if it is built in. No identifier of a file holds a `!`.
pub fn symbol(name: &str) -> String {
    let bit_vector = name.strip_prefix("bv").is_some_and(|rest| rest.len() > 1);
    if bit_vector || BUILT_IN.split(' ').any(|word| word == name) { format!("{name}!") } else { name.to_owned() }
}

/// `free#2` is `Free2`.
pub fn sort(domain: Domain) -> String {
    let mut name = domain.to_string().replace('#', "");
    name[..1].make_ascii_uppercase();
    name
}

/// The null pointer of a sort, which is plain `null` if nothing else has that name.
pub fn null(domain: Domain, unique: bool) -> String {
    if unique { "null".to_owned() } else { format!("null!{}", sort(domain)) }
}
