//! The sorts and operators of the SMT-LIB theories.

use super::error::Read;
use super::{Printer, ReadError, foreign, is_unsorted};
use crate::term::{Op, Sort, SortKind, Term, Terms};
use rustc_hash::FxHashSet;
use std::sync::LazyLock;

/// The widest bit-vector that is read.
const MAX_WIDTH: u32 = 1 << 20;

pub fn sort(terms: &Terms, name: &str, args: &[Sort]) -> Read<Sort> {
    match (name, args) {
        ("Bool", []) => Ok(Sort::BOOL),
        ("Int", []) => Ok(Sort::INT),
        ("Real", []) => Ok(Sort::REAL),
        ("Array", &[index, element]) => Ok(terms.make_sort(SortKind::Array(index, element))),
        ("String" | "RegLan" | "RoundingMode", []) => Ok(terms.theory_sort(name)),
        ("Seq", [_]) => Ok(terms.make_sort(SortKind::Theory(terms.name(name), args.to_vec()))),
        ("RegEx", &[text]) if text == terms.theory_sort("String") => Ok(terms.theory_sort("RegLan")),
        ("Float16", []) => indexed_sort(terms, "FloatingPoint", &[5, 11]),
        ("Float32", []) => indexed_sort(terms, "FloatingPoint", &[8, 24]),
        ("Float64", []) => indexed_sort(terms, "FloatingPoint", &[11, 53]),
        ("Float128", []) => indexed_sort(terms, "FloatingPoint", &[15, 113]),
        _ => {
            foreign::sort(terms, name, args).ok_or_else(|| ReadError::about(name, format!("undeclared sort `{name}`")))
        }
    }
}

pub fn indexed_sort(terms: &Terms, name: &str, indices: &[u32]) -> Read<Sort> {
    match (name, indices) {
        ("BitVec", &[width @ 1..=MAX_WIDTH]) => Ok(terms.make_sort(SortKind::BitVec(width))),
        ("BitVec", _) => Err(ReadError::new(format!("a bit-vector needs a width from 1 to {MAX_WIDTH}"))),
        ("FloatingPoint", [_, _]) => Ok(terms.theory_sort(&indexed_head(name, indices))),
        _ => Err(ReadError::about(name, format!("undeclared sort `{name}`"))),
    }
}

fn indexed_head(name: &str, indices: &[u32]) -> String {
    format!("(_ {name}{})", indices.iter().map(|index| format!(" {index}")).collect::<String>())
}

/// The term as one of `sort`. An Int serves as a Real.
pub fn coerce(terms: &Terms, term: Term, sort: Sort, user: &str) -> Read<Term> {
    if is_unsorted(terms, term) {
        return Ok(foreign::settle(terms, term, sort));
    }
    let widened = terms.widen(term, sort);
    if terms.sort(widened) == sort {
        return Ok(widened);
    }
    let mut printer = Printer::new(terms);
    let (wanted, found) = (printer.sort(sort), printer.sort(terms.sort(term)));
    let user = if user.contains(' ') { user.to_owned() } else { format!("`{user}`") };
    Err(ReadError::new(format!("sort error: {user} needs {wanted}, but {} is {found}", printer.brief(term))))
}

fn misuse(name: &str) -> ReadError {
    ReadError::about(name, format!("sort error: `{name}` does not take these arguments"))
}

pub fn apply(terms: &Terms, name: &str, args: Vec<Term>, wanted: Option<Sort>) -> Read<Term> {
    let all =
        |args: &[Term], sort: Sort| args.iter().map(|&a| coerce(terms, a, sort, name)).collect::<Read<Vec<Term>>>();
    let widest = |args: &[Term], first: Sort| {
        // Whether an unsorted term is an Int or a Real is the solver's to say.
        if args.iter().any(|&arg| is_unsorted(terms, arg))
            && (first.is_numeric() || args.iter().all(|&arg| is_unsorted(terms, arg)))
        {
            return Err(misuse(name));
        }
        let real = first == Sort::INT && args.iter().any(|&arg| terms.sort(arg) == Sort::REAL);
        all(args, if real { Sort::REAL } else { first })
    };
    let alike = |args: &[Term]| {
        widest(args, terms.sort(args.iter().copied().find(|&arg| !is_unsorted(terms, arg)).unwrap_or(args[0])))
    };
    let numeric = |args: &[Term]| widest(args, Sort::INT);
    let formula = |op: Op, args: &[Term]| terms.make(op, args, Sort::BOOL);
    let chain =
        |args: Vec<Term>, link: &dyn Fn(Term, Term) -> Term| terms.and(args.windows(2).map(|w| link(w[0], w[1])));
    let left_to_right =
        |args: Vec<Term>, link: &dyn Fn(Term, Term) -> Term| args[1..].iter().fold(args[0], |a, &b| link(a, b));
    // Only numerals are folded: a ground term counts even where it does not affect the value.
    let arithmetic = |op: Op, args: &[Term], sort: Sort| {
        let numerals = args.iter().all(|&arg| terms.as_number(arg).is_some());
        if numerals { terms.fold(op, args, sort) } else { terms.make(op, args, sort) }
    };
    let array = |array: Term| terms.as_array(terms.sort(array)).ok_or_else(|| misuse(name));
    Ok(match (name, &args[..]) {
        ("true", []) => Term::TRUE,
        ("false", []) => Term::FALSE,
        ("not", [_]) => terms.not(all(&args, Sort::BOOL)?[0]),
        ("and" | "or", [_]) => all(&args, Sort::BOOL)?[0],
        ("and", [_, _, ..]) => formula(Op::And, &all(&args, Sort::BOOL)?),
        ("or", [_, _, ..]) => formula(Op::Or, &all(&args, Sort::BOOL)?),
        ("=>" | "implies", [_, _, ..]) => {
            let backwards = all(&args, Sort::BOOL)?.into_iter().rev().collect();
            left_to_right(backwards, &|conclusion, premise| formula(Op::Implies, &[premise, conclusion]))
        }
        ("xor", [_, _, ..]) => left_to_right(all(&args, Sort::BOOL)?, &|a, b| terms.not(formula(Op::Eq, &[a, b]))),
        ("=" | "iff", [_, _, ..]) => chain(alike(&args)?, &|a, b| formula(Op::Eq, &[a, b])),
        ("distinct", [_]) => Term::TRUE,
        ("distinct", [_, _]) => terms.not(formula(Op::Eq, &alike(&args)?)),
        ("distinct", [_, _, ..]) => formula(Op::Distinct, &alike(&args)?),
        ("ite" | "if", [condition, branches @ ..]) if branches.len() == 2 => {
            let branches = alike(branches)?;
            let condition = coerce(terms, *condition, Sort::BOOL, name)?;
            terms.make(Op::Ite, &[condition, branches[0], branches[1]], terms.sort(branches[0]))
        }
        ("<=", [_, _, ..]) => chain(numeric(&args)?, &|a, b| formula(Op::Le, &[a, b])),
        ("<", [_, _, ..]) => chain(numeric(&args)?, &|a, b| formula(Op::Lt, &[a, b])),
        (">=", [_, _, ..]) => chain(numeric(&args)?, &|a, b| formula(Op::Le, &[b, a])),
        (">", [_, _, ..]) => chain(numeric(&args)?, &|a, b| formula(Op::Lt, &[b, a])),
        ("+" | "*", [_]) => numeric(&args)?[0],
        ("+" | "-" | "*", [_, ..]) => {
            let args = numeric(&args)?;
            let op = match name {
                "+" => Op::Add,
                "*" => Op::Mul,
                _ if args.len() == 1 => Op::Neg,
                _ => Op::Sub,
            };
            arithmetic(op, &args, terms.sort(args[0]))
        }
        ("/", [_, _, ..]) => left_to_right(all(&args, Sort::REAL)?, &|a, b| arithmetic(Op::Div, &[a, b], Sort::REAL)),
        ("div", [_, _, ..]) => {
            left_to_right(all(&args, Sort::INT)?, &|a, b| arithmetic(Op::IntDiv, &[a, b], Sort::INT))
        }
        ("mod", [_, _]) => arithmetic(Op::Mod, &all(&args, Sort::INT)?, Sort::INT),
        ("abs", [_]) => {
            let value = numeric(&args)?[0];
            let sort = terms.sort(value);
            terms.ite(terms.le(terms.integer(0, sort), value), value, terms.fold(Op::Neg, &[value], sort))
        }
        ("to_real", [_]) => all(&args, Sort::REAL)?[0],
        ("to_int", [_]) => arithmetic(Op::ToInt, &all(&args, Sort::REAL)?, Sort::INT),
        ("is_int", [_]) => {
            let value = all(&args, Sort::REAL)?[0];
            terms.eq(terms.widen(terms.fold(Op::ToInt, &[value], Sort::INT), Sort::REAL), value)
        }
        ("select", &[base, index]) => terms.select(base, coerce(terms, index, array(base)?.0, name)?),
        ("store", &[base, index, value]) => {
            let (index, value) =
                (coerce(terms, index, array(base)?.0, name)?, coerce(terms, value, array(base)?.1, name)?);
            terms.make(Op::Store, &[base, index, value], terms.sort(base))
        }
        ("const", &[value]) => {
            let (sort, (_, element)) =
                wanted.and_then(|s| Some((s, terms.as_array(s)?))).ok_or_else(|| misuse(name))?;
            terms.make(Op::ConstArray, &[coerce(terms, value, element, name)?], sort)
        }
        ("seq.empty", []) => foreign::ascribed(terms, name, &[], wanted.ok_or_else(|| misuse(name))?),
        (
            "true" | "false" | "not" | "and" | "or" | "=>" | "xor" | "=" | "distinct" | "ite" | "<=" | "<" | ">=" | ">"
            | "+" | "-" | "*" | "/" | "div" | "mod" | "abs" | "to_real" | "to_int" | "select" | "store",
            _,
        ) => return Err(misuse(name)),
        (_, []) if negative_numeral(terms, name).is_some() => negative_numeral(terms, name).unwrap_or(Term::FALSE),
        _ => {
            if args.iter().any(|&arg| is_unsorted(terms, arg)) {
                return Err(misuse(name));
            }
            let sorts: Vec<Sort> = args.iter().map(|&arg| terms.sort(arg)).collect();
            terms.make(Op::Theory(terms.name(name)), &args, result_sort(terms, name, &sorts)?)
        }
    })
}

/// z3 reads `-5` and `-0.5` as numbers.
fn negative_numeral(terms: &Terms, word: &str) -> Option<Term> {
    let digits = word.strip_prefix('-').filter(|digits| digits.starts_with(|c: char| c.is_ascii_digit()))?;
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let numerator: dashu_int::UBig = format!("{whole}{fraction}").parse().ok()?;
    let value = crate::term::Number::from_parts(-numerator, dashu_int::UBig::from(10_u8).pow(fraction.len()));
    Some(terms.number(value, if fraction.is_empty() { Sort::INT } else { Sort::REAL }))
}

/// The signatures of the operators that are passed through. A lower-case letter stands for one sort throughout:
/// `b` a bit-vector, `f` a float, `s` a string or sequence. A `+` repeats the last argument.
const SIGNATURES: &[(&str, &str)] = &[
    ("b:b", "bvnot bvneg"),
    ("bb+:b", "bvand bvor bvxor bvadd bvmul bvsub"),
    ("bb:b", "bvnand bvnor bvxnor bvudiv bvurem bvsdiv bvsrem bvsmod bvshl bvlshr bvashr"),
    ("bb:B", "bvult bvule bvugt bvuge bvslt bvsle bvsgt bvsge"),
    ("bb:B", "bvuaddo bvsaddo bvusubo bvssubo bvumulo bvsmulo bvsdivo bvumul_noovfl bvsmul_noovfl bvsmul_noudfl"),
    ("b:B", "bvnego"),
    ("b:I", "bv2nat bv2int ubv_to_int sbv_to_int"),
    ("II:I", "rem **"),
    ("ss+:s", "str.++ seq.++"),
    ("s:I", "str.len seq.len str.to_int str.to.int str.to_code"),
    ("ss:B", "str.< str.<= str.prefixof str.suffixof str.contains seq.prefixof seq.suffixof seq.contains"),
    ("s:B", "str.is_digit"),
    ("sI:s", "str.at seq.at"),
    ("sII:s", "str.substr seq.extract"),
    ("ssI:I", "str.indexof seq.indexof"),
    ("sss:s", "str.replace str.replace_all seq.replace"),
    ("SLS:S", "str.replace_re str.replace_re_all"),
    ("I:S", "str.from_int int.to.str str.from_code"),
    ("S:L", "str.to_re str.to.re"),
    ("SL:B", "str.in_re str.in.re"),
    (":L", "re.none re.all re.allchar"),
    ("L:L", "re.* re.+ re.opt re.comp"),
    ("LL+:L", "re.++ re.union re.inter re.diff"),
    ("SS:L", "re.range"),
    (":M", "RNE RNA RTP RTN RTZ roundNearestTiesToEven roundNearestTiesToAway"),
    (":M", "roundTowardPositive roundTowardNegative roundTowardZero"),
    ("f:f", "fp.abs fp.neg"),
    ("Mf:f", "fp.sqrt fp.roundToIntegral"),
    ("ff:f", "fp.rem fp.min fp.max"),
    ("Mff:f", "fp.add fp.sub fp.mul fp.div"),
    ("Mfff:f", "fp.fma"),
    ("ff+:B", "fp.leq fp.lt fp.geq fp.gt fp.eq"),
    ("f:B", "fp.isNormal fp.isSubnormal fp.isZero fp.isInfinite fp.isNaN fp.isNegative fp.isPositive"),
    ("f:R", "fp.to_real"),
];

/// Whether an operator that is passed through may have arguments at which its value is up to the model.
pub fn is_partial_operator(head: &str) -> bool {
    match head.strip_prefix("(_ ").and_then(|rest| rest.split(' ').next()) {
        Some(name) => {
            !["extract", "zero_extend", "sign_extend", "repeat", "rotate_left", "rotate_right", "int2bv", "int_to_bv"]
                .contains(&name)
        }
        // The operators of arithmetic are passed through only with an argument that is unknown here.
        None => {
            matches!(head, "rem" | "**" | "fp.min" | "fp.max" | "fp.to_real")
                || !(PASSED.contains(head) || matches!(head, "concat" | "bvcomp" | "fp" | "seq.unit"))
        }
    }
}

static PASSED: LazyLock<FxHashSet<&str>> =
    LazyLock::new(|| SIGNATURES.iter().flat_map(|(_, names)| names.split(' ')).collect());

/// Whether a variable of this name would hide an operator that the printer may write.
pub fn is_operator(name: &str) -> bool {
    const OWN: &[&str] = &[
        "and", "or", "not", "xor", "ite", "true", "false", "distinct", "select", "store", "div", "mod", "abs",
        "to_real", "to_int", "is_int", "=", "=>", "<", "<=", ">", ">=", "+", "-", "*", "/", "^", "concat", "bvcomp",
        "fp", "seq.unit", "seq.nth",
    ];
    OWN.contains(&name) || PASSED.contains(name)
}

fn width(terms: &Terms, sort: Sort) -> Option<u32> {
    match *terms.kind(sort) {
        SortKind::BitVec(width) => Some(width),
        _ => None,
    }
}

fn result_sort(terms: &Terms, name: &str, sorts: &[Sort]) -> Read<Sort> {
    let widths: Option<Vec<u32>> = sorts.iter().map(|&sort| width(terms, sort)).collect();
    let is_theory = |sort: Sort, start: &str| matches!(terms.kind(sort), SortKind::Theory(n, _) if terms.text(*n).starts_with(start));
    match (name, widths.as_deref(), sorts) {
        ("concat", Some(widths @ [_, _, ..]), _) => {
            return indexed_sort(
                terms,
                "BitVec",
                &[widths.iter().fold(0, |sum: u32, &width| sum.saturating_add(width))],
            );
        }
        ("bvcomp", Some([left, right]), _) if left == right => return indexed_sort(terms, "BitVec", &[1]),
        ("fp", Some(&[1, exponent, fraction]), _) => {
            return indexed_sort(terms, "FloatingPoint", &[exponent, fraction + 1]);
        }
        ("seq.unit", _, [_]) => return sort(terms, "Seq", sorts),
        ("seq.nth", _, &[sequence, Sort::INT]) if is_theory(sequence, "Seq") => return Ok(terms.sort_args(sequence)[0]),
        ("^", _, &[base, exponent]) if base == Sort::REAL && exponent.is_numeric() => return Ok(base),
        ("concat" | "bvcomp" | "fp" | "seq.unit" | "seq.nth" | "^", ..) => return Err(misuse(name)),
        _ => {}
    }
    let entry = SIGNATURES.iter().find(|(_, names)| names.split(' ').any(|known| known == name));
    let (params, result) = entry
        .and_then(|(signature, _)| signature.split_once(':'))
        .ok_or_else(|| ReadError::about(name, format!("undeclared symbol `{name}`")))?;
    let mut letters: Vec<char> = params.trim_end_matches('+').chars().collect();
    if params.ends_with('+') && sorts.len() > letters.len() {
        letters.resize(sorts.len(), letters[0]);
    }
    let generic = letters.iter().zip(sorts).find(|(letter, _)| letter.is_lowercase()).map(|(_, &sort)| sort);
    let meaning = |letter: char| match letter {
        'B' => Some(Sort::BOOL),
        'I' => Some(Sort::INT),
        'R' => Some(Sort::REAL),
        'S' => Some(terms.theory_sort("String")),
        'L' => Some(terms.theory_sort("RegLan")),
        'M' => Some(terms.theory_sort("RoundingMode")),
        'b' => generic.filter(|&sort| width(terms, sort).is_some()),
        'f' => generic.filter(|&sort| is_theory(sort, "(_ FloatingPoint")),
        _ => generic.filter(|&sort| is_theory(sort, "S")),
    };
    let fits = letters.iter().map(|&letter| meaning(letter)).eq(sorts.iter().map(|&sort| Some(sort)));
    result.chars().next().and_then(meaning).filter(|_| fits).ok_or_else(|| misuse(name))
}

/// An application of `(_ name indices...)`.
pub fn indexed(terms: &Terms, name: &str, indices: &[u32], args: &[Term]) -> Read<Term> {
    let bits = |width: u32| indexed_sort(terms, "BitVec", &[width]);
    let arg_width = args.first().and_then(|&arg| width(terms, terms.sort(arg))).filter(|_| args.len() == 1);
    let numeral = name.strip_prefix("bv").and_then(|digits| digits.parse::<dashu_int::UBig>().ok());
    let sort = match (name, indices, arg_width, args) {
        (_, &[width], _, []) if numeral.is_some() => {
            bits(width)?;
            let digits = format!("{:b}", numeral.unwrap_or_default());
            let padded = "0".repeat((width as usize).saturating_sub(digits.len())) + &digits;
            return Ok(terms.bit_vector(&padded[padded.len() - width as usize..]));
        }
        ("divisible", &[divisor], _, &[arg]) => {
            let remainder = apply(terms, "mod", vec![arg, terms.integer(divisor.into(), Sort::INT)], None)?;
            return Ok(terms.eq(remainder, terms.integer(0, Sort::INT)));
        }
        ("extract", &[high, low], Some(width), _) if low <= high && high < width => bits(high - low + 1)?,
        ("zero_extend" | "sign_extend", &[more], Some(width), _) => bits(width.saturating_add(more))?,
        ("repeat", &[times], Some(width), _) => bits(width.saturating_mul(times))?,
        ("rotate_left" | "rotate_right", [_], Some(width), _) => bits(width)?,
        ("int2bv" | "int_to_bv", &[width], _, &[arg]) if terms.sort(arg) == Sort::INT => bits(width)?,
        ("fp.to_ubv" | "fp.to_sbv", &[width], _, [_, _]) => bits(width)?,
        ("to_fp" | "to_fp_unsigned" | "+oo" | "-oo" | "+zero" | "-zero" | "NaN", ..) => {
            indexed_sort(terms, "FloatingPoint", indices)?
        }
        ("re.loop" | "re.^", _, _, [_]) => terms.theory_sort("RegLan"),
        ("extract" | "zero_extend" | "sign_extend" | "repeat" | "rotate_left" | "rotate_right" | "int2bv", ..) => {
            return Err(misuse(name));
        }
        _ => return Err(ReadError::about(name, format!("the operator `{name}` is not supported"))),
    };
    Ok(terms.make(Op::Theory(terms.name(&indexed_head(name, indices))), args, sort))
}
