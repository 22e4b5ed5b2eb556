//! Reads a function's values at some numbers off its printed definition.
//!
//! A solver copies a definition for each application, so a table with a row for each is quadratic. Assertions without
//! quantifiers that follow from some true rows alone hold of the whole function too.

use super::script::Function;
use super::tree::{Tree, apply, bind};
use super::writer::Writer;
use dashu_base::UnsignedAbs;
use dashu_ratio::RBig;
use rustc_hash::FxHashSet;

/// The operators whose usual meaning is relied on here.
pub const OPERATORS: [&str; 7] = ["ite", "and", "=", "<", "<=", "-", "/"];
/// A larger branch is left out, as each row would repeat it.
const MAX_BRANCH: usize = 64;

/// An assertion for each point, which is true of the function as it is defined. `None` unless it takes numbers only.
pub fn at(function: &Function, points: &[Vec<RBig>], writer: &Writer) -> Option<String> {
    let params = function.params.pairs();
    let names = Vec::from_iter(params.iter().map(|(name, _)| name.name()));
    let fits = |point: &&Vec<RBig>| {
        let is_of_sort = |(number, (_, sort)): (&RBig, &(&Tree, &Tree))| match sort.word {
            "Int" => number.denominator().is_one(),
            sort => sort == "Real",
        };
        point.len() == params.len() && point.iter().zip(&params).all(is_of_sort)
    };
    if !points.iter().all(|point| fits(&point)) || FxHashSet::from_iter(&names).len() != names.len() {
        return None;
    }
    let mut rows = String::new();
    let mut todo = vec![(function.body.as_ref()?, FxHashSet::from_iter(points.iter().map(Vec::as_slice)))];
    while let Some((branch, mut here)) = todo.pop() {
        if here.is_empty() {
            continue;
        }
        if let ("ite", [test, then, otherwise]) = branch.split()
            && let Some(passing) = take_passing(test, &names, &mut here)
        {
            todo.extend([(otherwise, here), (then, passing)]);
        } else if branch.parts().nth(MAX_BRANCH).is_none() {
            for point in here {
                let args = Vec::from_iter(point.iter().zip(&params).map(|(number, (_, sort))| literal(number, sort)));
                let bound = Vec::from_iter(params.iter().map(|(name, _)| writer.text(name)).zip(args.iter().cloned()));
                let (call, value) =
                    (apply(&writer.text(&function.name), &args), bind("let", &bound, writer.text(branch)));
                rows += &format!("(assert (= {call} {value}))\n");
            }
        }
    }
    Some(rows)
}

/// Removes and returns the points at which a test holds. `None`, with none removed, if it has another form than an
/// equation for each parameter in turn, or a bound on one.
fn take_passing<'p>(test: &Tree, names: &[&str], points: &mut FxHashSet<&'p [RBig]>) -> Option<FxHashSet<&'p [RBig]>> {
    let compared = |atom: &Tree| match atom.split().1 {
        [param, bound] if param.is_word() => {
            Some((names.iter().position(|&name| name == param.name())?, number(bound)?))
        }
        _ => None,
    };
    let equations = match test.split() {
        (relation @ ("<" | "<="), _) => {
            let (at, bound) = compared(test)?;
            return Some(
                points.extract_if(|point| point[at] < bound || (relation == "<=" && point[at] == bound)).collect(),
            );
        }
        ("and", equations) => equations,
        _ => std::slice::from_ref(test),
    };
    let mut key = Vec::new();
    for equation in equations {
        let (_, value) = compared(equation).filter(|&(at, _)| at == key.len() && equation.split().0 == "=")?;
        key.push(value);
    }
    (key.len() == names.len()).then(|| points.take(&key[..]).into_iter().collect())
}

fn number(tree: &Tree) -> Option<RBig> {
    let unsigned = |tree: &Tree| {
        let digits = tree.word.strip_suffix(".0").unwrap_or(tree.word);
        digits
            .bytes()
            .all(|byte| byte.is_ascii_digit())
            .then(|| digits.parse::<dashu_int::UBig>().ok().map(RBig::from))?
    };
    let signed = |tree: &Tree| {
        if let ("-", [inner]) = tree.split() { unsigned(inner).map(|value| -value) } else { unsigned(tree) }
    };
    let fraction = |tree: &Tree| match tree.split() {
        ("/", [above, below]) => Some(signed(above)? / unsigned(below).filter(|below| !below.is_zero())?),
        _ => signed(tree),
    };
    if let ("-", [inner]) = tree.split() { fraction(inner).map(|value| -value) } else { fraction(tree) }
}

fn literal(number: &RBig, sort: &Tree) -> String {
    let (above, below) = (number.numerator().clone().unsigned_abs(), number.denominator());
    let size = if sort.word == "Int" { above.to_string() } else { format!("(/ {above}.0 {below}.0)") };
    if *number < RBig::ZERO { format!("(- {size})") } else { size }
}
