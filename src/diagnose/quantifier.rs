//! Finds the quantifiers of a command, with the bytes of their parts.

use super::tree::Node;
use crate::term::deep;
use rustc_hash::FxHashMap;
use std::ops::Range;
use std::sync::Arc;

/// The text of one command, and where it stands.
#[derive(Debug)]
pub struct Written {
    /// The command's position in the script.
    pub serial: usize,
    pub line: u32,
    /// How many characters come before it on its line.
    pub indent: usize,
    pub text: String,
}

impl Written {
    /// The line and the column of a byte, both from 1.
    pub fn position(&self, offset: usize) -> (u32, usize) {
        let before = &self.text[..offset];
        match before.rsplit_once('\n') {
            Some((_, last)) => (self.line + before.matches('\n').count() as u32, last.chars().count() + 1),
            None => (self.line, self.indent + before.chars().count() + 1),
        }
    }
}

#[derive(Debug)]
pub struct Variable {
    pub name: String,
    pub sort: String,
    /// That of its name.
    pub span: Range<usize>,
    /// That of `(name sort)`.
    pub start: usize,
}

#[derive(Debug)]
pub struct Attribute {
    pub key: String,
    /// From the keyword to the end of the value.
    pub span: Range<usize>,
    pub value: Range<usize>,
}

#[derive(Debug)]
pub struct Quantifier {
    pub command: Arc<Written>,
    pub span: Range<usize>,
    pub is_forall: bool,
    /// Whether the solver may have to instantiate it.
    pub is_universal: bool,
    /// Its `:qid`, or else the name of what is around it.
    pub name: Option<String>,
    pub vars: Vec<Variable>,
    /// The offset of the parenthesis that closes the variables.
    pub vars_end: usize,
    /// Without its annotation.
    pub body: Range<usize>,
    pub attributes: Vec<Attribute>,
}

impl Quantifier {
    pub fn text(&self, span: &Range<usize>) -> &str {
        &self.command.text[span.clone()]
    }

    pub fn node(&self, span: &Range<usize>) -> Node {
        Node::parse(&self.command.text, span.clone()).unwrap_or_default()
    }

    pub fn all<'a>(&'a self, key: &'a str) -> impl Iterator<Item = &'a Attribute> {
        self.attributes.iter().filter(move |attribute| attribute.key == key)
    }

    pub fn patterns(&self) -> Vec<&Attribute> {
        self.all(":pattern").collect()
    }

    /// The keyword with the variables.
    pub fn head(&self) -> Range<usize> {
        self.span.start..self.vars_end + 1
    }

    pub fn line(&self) -> u32 {
        self.command.position(self.span.start).0
    }

    /// What a message calls it.
    pub fn title(&self) -> String {
        self.name.as_ref().map_or_else(|| format!("the axiom at line {}", self.line()), |name| format!("`{name}`"))
    }

    pub fn is(&self, other: &Quantifier) -> bool {
        self.command.serial == other.command.serial && self.span == other.span
    }

    /// Whether they are the same, or one lies in the other.
    pub fn overlaps(&self, other: &Quantifier) -> bool {
        self.command.serial == other.command.serial
            && self.span.start < other.span.end
            && other.span.start < self.span.end
    }
}

/// How a formula is used.
#[derive(Clone, Copy, Default)]
pub struct Polarity {
    is_asserted: bool,
    is_denied: bool,
}

impl Polarity {
    pub const ASSERTED: Polarity = Polarity { is_asserted: true, is_denied: false };
    pub const BOTH: Polarity = Polarity { is_asserted: true, is_denied: true };

    fn opposite(self) -> Polarity {
        Polarity { is_asserted: self.is_denied, is_denied: self.is_asserted }
    }
}

/// The quantifiers in a part of a command, in the order of the text.
pub fn find(command: &Arc<Written>, node: &Node, polarity: Polarity) -> Vec<Arc<Quantifier>> {
    let mut finder = Finder { command, uses: FxHashMap::default(), found: Vec::new() };
    finder.visit(node, polarity, None);
    finder.found.sort_by_key(|quantifier| quantifier.span.start);
    finder.found
}

/// The value of an attribute, in any of the annotations around a term.
pub fn annotation<'a>(mut node: &'a Node, key: &str) -> Option<&'a str> {
    while let ("!", [inner, attributes @ ..]) = node.split() {
        if let Some(pair) = attributes.windows(2).find(|pair| pair[0].word == key) {
            return Some(pair[1].word.trim_matches('|'));
        }
        node = inner;
    }
    None
}

struct Finder<'a> {
    command: &'a Arc<Written>,
    /// How the names of the open `let`s have been used.
    uses: FxHashMap<&'a str, Vec<Polarity>>,
    found: Vec<Arc<Quantifier>>,
}

impl<'a> Finder<'a> {
    fn visit(&mut self, node: &'a Node, polarity: Polarity, name: Option<&'a str>) {
        if let Some(seen) = self.uses.get_mut(&*node.word).and_then(|uses| uses.last_mut()) {
            seen.is_asserted |= polarity.is_asserted;
            seen.is_denied |= polarity.is_denied;
        }
        deep(|| match node.split() {
            ("!", [inner, ..]) => self.visit(inner, polarity, annotation(node, ":named").or(name)),
            ("not", [inner]) => self.visit(inner, polarity.opposite(), name),
            ("and" | "or", args) => args.iter().for_each(|arg| self.visit(arg, polarity, name)),
            ("=>" | "implies", [premises @ .., conclusion]) => {
                premises.iter().for_each(|premise| self.visit(premise, polarity.opposite(), name));
                self.visit(conclusion, polarity, name);
            }
            ("ite", [test, branches @ ..]) => {
                self.visit(test, Polarity::BOTH, name);
                branches.iter().for_each(|branch| self.visit(branch, polarity, name));
            }
            ("let", [bindings, body]) => {
                bindings.pairs().for_each(|(own, _)| self.uses.entry(&own.word).or_default().push(Polarity::default()));
                self.visit(body, polarity, name);
                let used = Vec::from_iter(bindings.pairs().map(|(own, _)| self.uses.get_mut(&*own.word)?.pop()));
                for ((_, value), used) in bindings.pairs().zip(used) {
                    self.visit(value, used.unwrap_or(Polarity::BOTH), name);
                }
            }
            (binder @ ("forall" | "exists"), [vars, body]) if vars.pairs().next().is_some() => {
                let (is_forall, name) = (binder == "forall", annotation(body, ":qid").or(name));
                let variable = |(own, sort): (&Node, &Node), pair: &Node| Variable {
                    name: own.word.clone(),
                    sort: sort.to_string(),
                    span: own.span.clone(),
                    start: pair.span.start,
                };
                self.found.push(Arc::new(Quantifier {
                    command: Arc::clone(self.command),
                    span: node.span.clone(),
                    is_forall,
                    is_universal: if is_forall { polarity.is_asserted } else { polarity.is_denied },
                    name: name.map(str::to_owned),
                    vars: vars.pairs().zip(&vars.items).map(|(parts, pair)| variable(parts, pair)).collect(),
                    vars_end: vars.span.end - 1,
                    body: body.bare().span.clone(),
                    attributes: attributes(body),
                }));
                self.visit(body.bare(), polarity, name);
            }
            _ => node.items.iter().for_each(|item| self.visit(item, Polarity::BOTH, name)),
        });
    }
}

fn attributes(mut body: &Node) -> Vec<Attribute> {
    let mut found = Vec::new();
    while let ("!", [inner, rest @ ..]) = body.split() {
        for (at, key) in rest.iter().enumerate().filter(|(_, item)| item.word.starts_with(':')) {
            let value = rest.get(at + 1).filter(|value| !value.word.starts_with(':'));
            let value = value.map_or(key.span.end..key.span.end, |value| value.span.clone());
            found.push(Attribute { key: key.word.clone(), span: key.span.start..value.end, value });
        }
        body = inner;
    }
    found.sort_by_key(|attribute| attribute.span.start);
    found
}
