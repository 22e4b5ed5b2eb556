//! What is in scope at one check, as text: its assertions, its quantifiers and its symbols.

use super::quantifier::{self, Polarity, Quantifier, Written};
use super::tree::{Expander, Expr, Macros, Node};
use crate::smtlib::{Command, Kind, to_text};
use rustc_hash::{FxHashMap, FxHashSet};
use std::ops::Range;
use std::sync::Arc;

/// A quantifier, by its index in `Outline::quantifiers`.
pub type QuantifierId = usize;
/// An assertion, by its position in the script.
pub type Serial = usize;
/// The position that the assumptions of the check count as having.
pub const ASSUMPTIONS: Serial = usize::MAX;

pub struct Parsed {
    pub written: Arc<Written>,
    pub kind: Kind,
    pub node: Node,
    pub quantifiers: Vec<Arc<Quantifier>>,
}

impl Parsed {
    pub fn new(serial: Serial, command: &Command, indent: usize) -> Parsed {
        let text = to_text(command.text()).into_owned();
        let node = Node::of(&text).unwrap_or_default();
        let written = Arc::new(Written { serial, line: command.line, indent, text });
        let quantifiers = match (command.kind, node.split()) {
            (Kind::Assert, (_, [formula])) => quantifier::find(&written, formula, Polarity::ASSERTED),
            (Kind::Declare, _) => quantifier::find(&written, &node, Polarity::BOTH),
            _ => Vec::new(),
        };
        Parsed { written, kind: command.kind, node, quantifiers }
    }

    pub fn formula(&self) -> Option<&Node> {
        self.node.items.get(1).filter(|_| self.kind == Kind::Assert)
    }

    /// Whether it asserts a formula that holds of everything, and is no negation.
    pub fn is_axiom(&self) -> bool {
        let is_negation = |formula: &Node| formula.bare().split().0 == "not";
        self.formula().is_some_and(|formula| !is_negation(formula))
            && self.quantifiers.iter().any(|quantifier| quantifier.is_universal)
    }

    pub fn name(&self) -> Option<String> {
        quantifier::annotation(self.formula()?, ":named").map(str::to_owned)
    }

    pub fn span(&self) -> Range<usize> {
        self.formula().map_or(self.node.span.clone(), |formula| formula.bare().span.clone())
    }
}

#[derive(Default)]
pub struct Outline {
    pub commands: Vec<Arc<Parsed>>,
    pub quantifiers: Vec<Arc<Quantifier>>,
    /// For each quantifier, the first that the solver takes for the same. Their instances are counted together.
    pub twins: Vec<QuantifierId>,
    /// The symbols that a pattern can match, each with the sort of its values if it has just one meaning.
    pub functions: FxHashMap<String, Option<String>>,
    pub constants: FxHashSet<String>,
    pub macros: Macros,
    /// How often each word is written.
    pub frequency: FxHashMap<String, usize>,
}

impl Outline {
    pub fn new(commands: Vec<Arc<Parsed>>) -> Outline {
        let mut outline = Outline::default();
        for command in &commands {
            outline.declare(&command.node);
            outline.quantifiers.extend(command.quantifiers.iter().cloned());
            for word in command.node.words() {
                match outline.frequency.get_mut(word) {
                    Some(count) => *count += 1,
                    None => _ = outline.frequency.insert(word.to_owned(), 1),
                }
            }
        }
        let mut first = FxHashMap::default();
        for (id, quantifier) in outline.quantifiers.iter().enumerate() {
            // z3 names a quantifier without a `:qid` by its line.
            let line = quantifier.all(":qid").next().is_none().then(|| quantifier.line());
            outline.twins.push(*first.entry((line, quantifier.text(&quantifier.span))).or_insert(id));
        }
        Outline { commands, ..outline }
    }

    fn declare(&mut self, command: &Node) {
        match command.split() {
            ("declare-const", [name, .., result]) | ("declare-fun", [name, _, result]) => {
                if command.items.len() == 3 || command.items[2].items.is_empty() {
                    self.constants.insert(name.word.clone());
                }
                let meaning = self.functions.entry(name.word.clone());
                meaning.and_modify(|sort| *sort = None).or_insert(Some(result.to_string()));
            }
            ("define-fun", [name, params, _, body]) if !params.items.is_empty() => {
                let body = Expander::new(&self.macros).expand(body);
                let params = params.pairs().map(|(param, _)| param.word.clone()).collect();
                self.macros.insert(name.word.clone(), (params, body));
            }
            ("define-fun" | "define-const", [name, ..]) => _ = self.constants.insert(name.word.clone()),
            ("declare-datatype" | "declare-datatypes", _) => {
                self.functions.extend(command.words().map(|word| (word.to_owned(), None)));
            }
            _ => {}
        }
    }

    pub fn assertions(&self) -> impl DoubleEndedIterator<Item = &Arc<Parsed>> {
        self.commands.iter().filter(|command| command.formula().is_some())
    }

    pub fn command(&self, serial: Serial) -> Option<&Arc<Parsed>> {
        let at = self.commands.binary_search_by_key(&serial, |command| command.written.serial);
        at.ok().map(|at| &self.commands[at])
    }

    pub fn id(&self, quantifier: &Quantifier) -> Option<QuantifierId> {
        self.quantifiers.iter().position(|own| own.is(quantifier))
    }

    pub fn is_matchable(&self, term: &Expr) -> bool {
        !term.args.is_empty() && (self.functions.contains_key(&*term.head) || matches!(&*term.head, "select" | "store"))
    }

    /// The applications in the body of a quantifier, other than those with a variable that is bound further in.
    pub fn terms(&self, quantifier: &Quantifier) -> Vec<Expr> {
        let mut expander = Expander::new(&self.macros);
        expander.expand(&quantifier.node(&quantifier.body));
        expander.found
    }

    /// The terms of each pattern, if they are all `Expr`s.
    pub fn patterns(&self, quantifier: &Quantifier) -> Vec<Option<Vec<Expr>>> {
        let terms = |list: Node| {
            let mut expander = Expander::new(&self.macros);
            // z3 takes `(f x)` for `((f x))`.
            if list.split().0.is_empty() {
                list.items.iter().map(|item| expander.expand(item)).collect()
            } else {
                Some(vec![expander.expand(&list)?])
            }
        };
        quantifier.patterns().into_iter().map(|pattern| terms(quantifier.node(&pattern.value))).collect()
    }

    /// A name that the script does not have.
    pub fn fresh_name(&self, stem: &str, taken: &[String]) -> String {
        let mut names = (0..).map(|number| if number == 0 { stem.to_owned() } else { format!("{stem}{number}") });
        names.find(|name| !self.frequency.contains_key(name) && !taken.contains(name)).unwrap_or_default()
    }
}
