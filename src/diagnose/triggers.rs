//! The patterns that a quantifier could have, as it stands or in an equivalent form without arithmetic below a function.

use super::change::{Change, Edit, Pattern, Rewrite};
use super::outline::Outline;
use super::quantifier::Quantifier;
use super::tree::{Expr, Node};
use crate::term::OrderedSet;
use std::sync::Arc;

/// The most terms among which all pairs are tried, and the most patterns.
const MAX_PAIRED: usize = 16;
const MAX_PATTERNS: usize = 24;

/// The operators that z3 refuses in a pattern.
pub fn is_refused(term: &Expr) -> bool {
    !term.args.is_empty() && matches!(&*term.head, "and" | "or" | "not" | "=>" | "implies" | "xor" | "ite" | "if")
}

pub fn is_sum(term: &Expr) -> bool {
    !term.args.is_empty() && matches!(&*term.head, "+" | "-" | "*")
}

pub fn names(quantifier: &Quantifier) -> Vec<String> {
    quantifier.vars.iter().map(|var| var.name.clone()).collect()
}

pub fn is_open(term: &Expr, vars: &[String]) -> bool {
    vars.iter().any(|var| term.mentions(var))
}

/// The patterns that the quantifier lacks, the most promising first.
pub fn patterns(outline: &Outline, quantifier: &Quantifier) -> Vec<Pattern> {
    let own = Vec::from_iter(outline.patterns(quantifier).into_iter().flatten());
    let mut terms = outline.terms(quantifier);
    terms.extend(own.iter().flatten().flat_map(Expr::parts).cloned());
    let mut found = covers(outline, &terms, &names(quantifier));
    found.retain(|new| !own.iter().any(|old| old.len() == new.len() && old.iter().all(|term| new.contains(term))));
    found
}

/// Sets of terms that a solver can match, and that have all variables. Those that do not feed themselves come first,
/// and among them those of few terms with rare symbols.
fn covers(outline: &Outline, terms: &[Expr], vars: &[String]) -> Vec<Pattern> {
    let is_plain =
        |part: &Expr| !is_refused(part) && (part.args.is_empty() || outline.is_matchable(part) || !is_open(part, vars));
    let is_usable = |term: &&Expr| outline.is_matchable(term) && is_open(term, vars) && term.parts().all(is_plain);
    let rarity = |term: &Expr| {
        let heads = term.parts().filter(|part| !part.args.is_empty());
        heads.map(|part| outline.frequency.get(&*part.head).copied().unwrap_or(0)).min().unwrap_or(0)
    };
    let mut usable = Vec::from_iter(OrderedSet::from_iter(terms.iter().filter(is_usable)));
    usable.sort_by_cached_key(|term| (rarity(term), term.size));
    let held = Vec::from_iter(usable.iter().map(|term| Vec::from_iter(vars.iter().map(|var| term.mentions(var)))));
    let missing = |chosen: &[usize]| (0..vars.len()).filter(|&var| !chosen.iter().any(|&at| held[at][var])).count();
    let (whole, partial): (Vec<usize>, Vec<usize>) = (0..usable.len()).partition(|&at| missing(&[at]) == 0);
    let mut sets = OrderedSet::from_iter(whole.into_iter().map(|at| vec![at]));
    for (index, &first) in partial.iter().enumerate().take(MAX_PAIRED) {
        let pairs = partial.iter().take(MAX_PAIRED).skip(index + 1).map(|&second| vec![first, second]);
        sets.extend(pairs.filter(|pair| missing(pair) == 0));
        let mut chosen = vec![first];
        while let Some(more) = partial.iter().map(|&at| [&chosen[..], &[at]].concat()).min_by_key(|more| missing(more))
            && missing(&more) < missing(&chosen)
        {
            chosen = more;
        }
        if missing(&chosen[1..]) == 0 {
            chosen.remove(0);
        }
        chosen.sort_unstable();
        sets.extend((missing(&chosen) == 0).then_some(chosen));
    }
    let mut found: Vec<Pattern> = sets.iter().map(|set| set.iter().map(|&at| usable[at].clone()).collect()).collect();
    for pattern in &mut found {
        pattern.sort_by_key(|term| vars.iter().position(|var| term.mentions(var)));
    }
    found.sort_by_cached_key(|pattern| {
        let size: usize = pattern.iter().map(|term| term.size).sum();
        (feeds_itself(pattern, terms, vars), pattern.len(), pattern.iter().map(rarity).max(), size)
    });
    found.truncate(MAX_PATTERNS);
    found
}

/// Whether a term of the pattern matches a larger one among `terms`.
pub fn feeds_itself(pattern: &Pattern, terms: &[Expr], vars: &[String]) -> bool {
    fn matches(pattern: &Expr, term: &Expr, vars: &[String]) -> bool {
        vars.iter().any(|var| pattern.is(var))
            || (pattern.head == term.head
                && pattern.args.len() == term.args.len()
                && pattern.args.iter().zip(term.args.iter()).all(|(own, other)| matches(own, other, vars)))
    }
    let is_fed = |own: &Expr, term: &Expr| term.size > own.size && !pattern.contains(term) && matches(own, term, vars);
    pattern.iter().any(|own| terms.iter().any(|term| is_fed(own, term)))
}

/// A quantifier whose body is to be rewritten.
pub struct Rewriter<'a> {
    outline: &'a Outline,
    quantifier: &'a Arc<Quantifier>,
    body: Node,
    terms: Vec<Expr>,
    /// The sums with a variable that are arguments of a function, each with its sort.
    sums: Vec<(Expr, &'static str)>,
}

impl<'a> Rewriter<'a> {
    pub fn new(outline: &'a Outline, quantifier: &'a Arc<Quantifier>) -> Rewriter<'a> {
        let (body, terms) = (quantifier.node(&quantifier.body), outline.terms(quantifier));
        let mut rewriter = Rewriter { outline, quantifier, body, terms, sums: Vec::new() };
        let vars = names(quantifier);
        let args = rewriter.terms.iter().filter(|term| outline.is_matchable(term)).flat_map(|term| term.args.iter());
        for sum in OrderedSet::from_iter(args.filter(|arg| is_sum(arg) && is_open(arg, &vars)).cloned()) {
            let sort = ["Int", "Real"].into_iter().find(|sort| rewriter.has_sort(&sum, sort));
            if let Some(sort) = sort.filter(|_| rewriter.means_one_thing(&sum)) {
                rewriter.sums.push((sum, sort));
            }
        }
        rewriter
    }

    /// Whether the term has this sort, with no conversion anywhere in its arithmetic.
    fn has_sort(&self, term: &Expr, sort: &str) -> bool {
        if let Some(var) = self.quantifier.vars.iter().find(|var| term.is(&var.name)) {
            return var.sort == sort;
        }
        if term.head.starts_with(|first: char| first.is_ascii_digit()) {
            return sort == "Real" || !term.head.contains('.');
        }
        if let Some(result) = self.outline.functions.get(&*term.head) {
            return result.as_deref() == Some(sort) && !self.is_bound_around(&term.head);
        }
        let around = self.outline.quantifiers.iter().filter(|other| other.overlaps(self.quantifier));
        let sorts = Vec::from_iter(around.flat_map(|other| &other.vars).filter(|var| term.is(&var.name)));
        match sorts[..] {
            [var] => var.sort == sort && self.binders(&Node::of(&self.quantifier.command.text), &var.name) == 1,
            _ => is_sum(term) && term.args.iter().all(|arg| self.has_sort(arg, sort)),
        }
    }

    fn is_bound_around(&self, name: &str) -> bool {
        self.binders(&Node::of(&self.quantifier.command.text), name) > 0
    }

    /// How many binders in a node may bind a name.
    fn binders(&self, node: &Option<Node>, name: &str) -> usize {
        node.iter().flat_map(Node::parts).filter(|part| binds(part, name)).count()
    }

    /// Whether no binder in the body gives a word of the term another meaning.
    fn means_one_thing(&self, term: &Expr) -> bool {
        term.parts().all(|part| !self.body.parts().any(|node| binds(node, &part.head)))
    }

    /// Edits that replace each outermost occurrence of some terms.
    fn edits(&self, replaced: &[(Expr, Expr)]) -> Vec<Edit> {
        let mut edits: Vec<Edit> = Vec::new();
        let mut todo = vec![&self.body];
        while let Some(node) = todo.pop() {
            match (replaced.iter().find(|(old, _)| is_written(node, old)), node.split()) {
                (Some((_, new)), _) => edits.push((node.span.clone(), new.to_string())),
                (None, ("_" | "as", _)) => {}
                (None, ("forall" | "exists" | "lambda", [_, body])) => todo.push(body),
                (None, ("!", [inner, attributes @ ..])) => {
                    todo.push(inner);
                    todo.extend(attributes.iter().filter(|value| !value.items.is_empty()));
                }
                (None, (head, _)) => todo.extend(node.items.iter().skip(usize::from(!head.is_empty()))),
            }
        }
        edits
    }

    fn changes(&self, replaced: &[(Expr, Expr)], vars: &[String], binder: Edit, guard: Option<String>) -> Vec<Change> {
        let with = |part: &Expr| replaced.iter().find(|(old, _)| old == part).map(|(_, new)| new.clone());
        let terms = Vec::from_iter(self.terms.iter().map(|term| term.replace(&with)));
        let rewrite = Rewrite { edits: self.edits(replaced).into_iter().chain([binder]).collect(), guard };
        let change = |pattern| Change { rewrite: Some(rewrite.clone()), ..Change::replacing(self.quantifier, pattern) };
        // Other attributes could speak of a variable that is gone.
        let is_known = |key: &str| matches!(key, ":pattern" | ":no-pattern" | ":qid" | ":skolemid" | ":weight");
        if !self.quantifier.attributes.iter().all(|attribute| is_known(&attribute.key)) {
            return Vec::new();
        }
        covers(self.outline, &terms, vars).into_iter().take(3).map(change).collect()
    }

    /// Gives each sum a variable of its own: `P(f(i + 1))` becomes `j = i + 1 => P(f(j))`.
    pub fn named(&self) -> Vec<Change> {
        let (mut vars, mut replaced, mut declared, mut equations) =
            (names(self.quantifier), vec![], String::new(), vec![]);
        for (sum, sort) in &self.sums {
            let name = self.outline.fresh_name("j", &vars);
            declared += &format!(" ({name} {sort})");
            equations.push(format!("(= {name} {sum})"));
            replaced.push((sum.clone(), Expr::word(&name)));
            vars.push(name);
        }
        let guard = match &equations[..] {
            [] => return Vec::new(),
            [only] => only.clone(),
            several => format!("(and {})", several.join(" ")),
        };
        let end = self.quantifier.vars_end;
        self.changes(&replaced, &vars, (end..end, declared), Some(guard))
    }

    /// Lets a new variable stand for a sum, and writes an old one in terms of it: `P(f(i + 1), i)` becomes
    /// `P(f(j), j - 1)`. Each value of the old variable is reached from the value that the sum has there.
    pub fn shifted(&self) -> Vec<Change> {
        let mut changes = Vec::new();
        let name = self.outline.fresh_name("j", &[]);
        for (sum, sort) in &self.sums {
            for (at, var) in self.quantifier.vars.iter().enumerate().filter(|(_, var)| var.sort == *sort) {
                let Some(value) = solve(sum, &var.name, Expr::word(&name), sort) else { continue };
                let back = sum.at(&[(var.name.clone(), value.clone())]);
                let guard = value.parts().any(|part| &*part.head == "div").then(|| format!("(= {back} {name})"));
                let mut vars = names(self.quantifier);
                vars[at].clone_from(&name);
                let replaced = [(sum.clone(), Expr::word(&name)), (Expr::word(&var.name), value)];
                changes.extend(self.changes(&replaced, &vars, (var.span.clone(), name.clone()), guard));
            }
        }
        changes
    }
}

fn binds(node: &Node, name: &str) -> bool {
    let is_among = |list: &Node| list.pairs().any(|(own, _)| own.word == name);
    match node.split() {
        ("let" | "forall" | "exists" | "lambda", [list, ..]) => is_among(list),
        ("define-fun" | "define-fun-rec", [_, params, ..]) => is_among(params),
        ("define-funs-rec", [heads, ..]) => heads.pairs().any(|(_, params)| is_among(params)),
        ("match", [_, cases @ ..]) => cases.iter().flat_map(Node::words).any(|word| word == name),
        _ => false,
    }
}

fn is_written(node: &Node, term: &Expr) -> bool {
    if term.args.is_empty() {
        return node.word == *term.head;
    }
    let (head, args) = node.split();
    *head == *term.head
        && args.len() == term.args.len()
        && args.iter().zip(term.args.iter()).all(|(node, arg)| is_written(node, arg))
}

/// The value of a variable that occurs once in a sum, given the value of the sum.
fn solve(sum: &Expr, var: &str, value: Expr, sort: &str) -> Option<Expr> {
    if sum.is(var) {
        return Some(value);
    }
    let (own, others): (Vec<&Expr>, Vec<&Expr>) = sum.args.iter().partition(|arg| arg.mentions(var));
    let [own] = own[..] else { return None };
    let is_first = sum.args[0].mentions(var);
    let with_others =
        |head: &str| Expr::new(head, [&value].into_iter().chain(others.iter().copied()).cloned().collect());
    let is_factor = |factor: &Expr| factor.head.parse::<f64>().is_ok_and(f64::is_normal) && factor.args.is_empty();
    let rest = match (&*sum.head, &others[..]) {
        ("+", [_, ..]) => with_others("-"),
        ("-", []) => with_others("-"),
        ("-", _) if is_first => with_others("+"),
        ("-", &[minuend]) => Expr::new("-", vec![minuend.clone(), value.clone()]),
        ("*", [factor]) if is_factor(factor) => with_others(if sort == "Int" { "div" } else { "/" }),
        _ => return None,
    };
    solve(own, var, rest, sort)
}
