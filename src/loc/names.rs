//! The SMT-LIB names of a file's symbols and sorts.

use super::syntax::Domain;

/// Identifiers that a solver or SMT-LIB has a meaning for, with or without bars around them.
const BUILT_IN: &str = "true false not and or xor implies iff equiv equals if ite distinct if_then_else \
    as let exists forall match par lambda choice is const \
    abs div mod rem div0 mod0 rem0 divisible to_real to_int is_int iand pow2 pi euler exp sqrt \
    sin cos tan csc sec cot asin acos atan arcsin arccos arctan arccsc arcsec arccot sinh cosh tanh asinh acosh atanh \
    select store map default eqrange union intersection setminus complement subset member singleton \
    nil cons head tail insert tuple mkTuple update bag sep pto wand emp char \
    concat extract repeat zero_extend sign_extend rotate_left rotate_right ext_rotate_left ext_rotate_right \
    int2bv nat2bv int_to_bv ubv_to_int sbv_to_int bit0 bit1 bit2bool mkbv \
    fp to_fp to_fp_unsigned to_ieee_bv NaN RNE RNA RTP RTN RTZ roundNearestTiesToEven roundNearestTiesToAway \
    roundTowardPositive roundTowardNegative roundTowardZero \
    Bool Int Real Array String Seq Set List";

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
