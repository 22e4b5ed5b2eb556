//! The user's text as a tree that knows its bytes, and terms with their `let`s and macros expanded.

use crate::smtlib::quote_symbol;
use crate::smtlib::token::Tokens;
use crate::term::deep;
use rustc_hash::FxHashMap;
use std::fmt;
use std::ops::Range;
use std::sync::Arc;

/// A term of more symbols than this is of no use in a pattern or a message.
const MAX_SIZE: usize = 200;

/// A word, or a list.
#[derive(Debug, Default)]
pub struct Node {
    /// Without needless bars. A list has none.
    pub word: String,
    pub items: Vec<Node>,
    pub span: Range<usize>,
}

impl Node {
    /// The first expression in a range of the text.
    pub fn parse(text: &str, range: Range<usize>) -> Option<Node> {
        let mut open: Vec<Node> = Vec::new();
        for token in Tokens::new(text.get(range.clone())?.as_bytes()) {
            let span = range.start + token.start..range.start + token.end;
            let node = match text.get(span.clone())? {
                "(" => {
                    open.push(Node { word: String::new(), items: Vec::new(), span });
                    continue;
                }
                ")" => {
                    let mut list = open.pop()?;
                    list.span.end = span.end;
                    list
                }
                word => {
                    let inner = word.strip_prefix('|').and_then(|rest| rest.strip_suffix('|'));
                    Node { word: inner.map_or(word.into(), quote_symbol).into_owned(), items: Vec::new(), span }
                }
            };
            match open.last_mut() {
                Some(list) => list.items.push(node),
                None => return Some(node),
            }
        }
        None
    }

    pub fn of(text: &str) -> Option<Node> {
        Node::parse(text, 0..text.len())
    }

    /// The word that a list starts with, and the rest.
    pub fn split(&self) -> (&str, &[Node]) {
        self.items.split_first().map_or(("", &[]), |(head, rest)| (&head.word, rest))
    }

    /// The term inside any `(! ...)`.
    pub fn bare(&self) -> &Node {
        let mut node = self;
        while let ("!", [inner, ..]) = node.split() {
            node = inner;
        }
        node
    }

    /// The members of a list of the form `((name something) ...)`.
    pub fn pairs(&self) -> impl Iterator<Item = (&Node, &Node)> {
        self.items.iter().filter_map(|item| Some((item.items.first()?, item.items.get(1)?)))
    }

    /// The node and everything in it, in the order of the text.
    pub fn parts(&self) -> impl Iterator<Item = &Node> {
        let mut todo = vec![self];
        std::iter::from_fn(move || {
            let part = todo.pop()?;
            todo.extend(part.items.iter().rev());
            Some(part)
        })
    }

    pub fn words(&self) -> impl Iterator<Item = &str> {
        self.parts().map(|part| part.word.as_str()).filter(|word| !word.is_empty())
    }
}

impl Drop for Node {
    fn drop(&mut self) {
        if !self.items.is_empty() {
            deep(|| self.items.clear());
        }
    }
}

impl fmt::Display for Node {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        if !self.word.is_empty() {
            return out.write_str(&self.word);
        }
        out.write_str("(")?;
        for (index, item) in self.items.iter().enumerate() {
            out.write_str(if index == 0 { "" } else { " " })?;
            deep(|| item.fmt(out))?;
        }
        out.write_str(")")
    }
}

/// A small term without binders.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Expr {
    pub size: usize,
    pub head: Arc<str>,
    pub args: Arc<[Expr]>,
}

/// Names with their terms.
pub type Bindings = Vec<(String, Expr)>;

impl Expr {
    pub fn new(head: &str, args: Vec<Expr>) -> Expr {
        Expr { size: 1 + args.iter().map(|arg| arg.size).sum::<usize>(), head: head.into(), args: args.into() }
    }

    pub fn word(word: &str) -> Expr {
        Expr::new(word, Vec::new())
    }

    /// A term as a solver or the printer writes it.
    pub fn parse(text: &str) -> Option<Expr> {
        Expander::new(&Macros::default()).expand(&Node::of(text)?)
    }

    pub fn is(&self, word: &str) -> bool {
        self.args.is_empty() && *self.head == *word
    }

    /// The term and all below it.
    pub fn parts(&self) -> impl Iterator<Item = &Expr> {
        let mut todo = vec![self];
        std::iter::from_fn(move || {
            let part = todo.pop()?;
            todo.extend(part.args.iter().rev());
            Some(part)
        })
    }

    pub fn mentions(&self, word: &str) -> bool {
        self.is(word) || self.args.iter().any(|arg| arg.mentions(word))
    }

    /// Replaces the outermost parts for which `with` has a term.
    pub fn replace(&self, with: &dyn Fn(&Expr) -> Option<Expr>) -> Expr {
        match with(self) {
            Some(other) => other,
            None if self.args.is_empty() => self.clone(),
            None => Expr::new(&self.head, self.args.iter().map(|arg| arg.replace(with)).collect()),
        }
    }

    pub fn at(&self, bindings: &[(String, Expr)]) -> Expr {
        self.replace(&|part| bindings.iter().find(|(name, _)| part.is(name)).map(|(_, value)| value.clone()))
    }
}

impl fmt::Display for Expr {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        if self.args.is_empty() {
            out.write_str(&self.head)
        } else {
            write!(out, "({} {})", self.head, spaced(&self.args))
        }
    }
}

pub fn spaced(terms: &[Expr]) -> String {
    Vec::from_iter(terms.iter().map(Expr::to_string)).join(" ")
}

/// The functions of `define-fun`, each with its parameters, and with its body if that is an `Expr`.
pub type Macros = FxHashMap<String, (Vec<String>, Option<Expr>)>;

pub struct Expander<'a> {
    macros: &'a Macros,
    /// What each local name stands for. One that stands for no `Expr` hides the terms that hold it.
    locals: FxHashMap<String, Vec<Option<Expr>>>,
    /// What the variables of the quantifier that starts at an offset stand for.
    pub variables: FxHashMap<usize, Expr>,
    /// Every application that has been met, inner ones first.
    pub found: Vec<Expr>,
}

impl<'a> Expander<'a> {
    pub fn new(macros: &'a Macros) -> Expander<'a> {
        Expander { macros, locals: FxHashMap::default(), variables: FxHashMap::default(), found: Vec::new() }
    }

    /// Lets a name stand for itself or for a term, from now on.
    pub fn bind(&mut self, name: &str, value: Option<Expr>) {
        self.locals.entry(name.to_owned()).or_default().push(value);
    }

    pub fn expand(&mut self, node: &Node) -> Option<Expr> {
        deep(|| match node.split() {
            _ if node.items.is_empty() => match self.locals.get(&node.word).and_then(|values| values.last()) {
                Some(value) => value.clone(),
                None if node.word.is_empty() => None,
                None => Some(Expr::word(&node.word)),
            },
            ("!", [inner, ..]) => self.expand(inner),
            ("_" | "as", _) => Some(Expr::word(&node.to_string())),
            ("match", _) => None,
            ("let", [bindings, body]) => {
                let bound = bindings.pairs().map(|(name, value)| (&*name.word, self.expand(value))).collect();
                self.under(bound, body)
            }
            ("forall" | "exists" | "lambda", [vars, body]) => {
                let value = self.variables.get(&node.span.start).cloned();
                self.under(vars.pairs().map(|(name, _)| (&*name.word, value.clone())).collect(), body);
                None
            }
            (_, args) => {
                let args = Vec::from_iter(args.iter().map(|arg| self.expand(arg)));
                self.apply(&node.items[0].to_string(), args.into_iter().collect::<Option<_>>()?)
            }
        })
    }

    fn under(&mut self, bound: Vec<(&str, Option<Expr>)>, body: &Node) -> Option<Expr> {
        bound.iter().for_each(|(name, value)| self.bind(name, value.clone()));
        let expanded = self.expand(body);
        bound.iter().for_each(|(name, _)| _ = self.locals.get_mut(*name).and_then(Vec::pop));
        expanded
    }

    fn apply(&mut self, head: &str, args: Vec<Expr>) -> Option<Expr> {
        let term = match self.macros.get(head) {
            Some((params, body)) if params.len() == args.len() => {
                let term = body.as_ref()?.at(&Vec::from_iter(params.iter().cloned().zip(args)));
                if term.size <= MAX_SIZE {
                    self.found.extend(term.parts().skip(1).filter(|part| !part.args.is_empty()).cloned());
                }
                term
            }
            _ => Expr::new(head, args),
        };
        if term.size > MAX_SIZE {
            return None;
        }
        self.found.push(term.clone());
        Some(term)
    }
}
