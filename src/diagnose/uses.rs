//! The instances that a proof uses, from the gate's hints or from z3's proof.

use super::outline::{Outline, QuantifierId};
use super::quantifier::annotation;
use super::run::labelled;
use super::sums::tidy;
use super::tree::{Bindings, Expander, Expr, Macros, Node};
use crate::gate::hints::{Proof, Symbol, Value};
use crate::smtlib::token::Tokens;
use crate::term::OrderedSet;
use rustc_hash::FxHashMap;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Use {
    pub quantifier: QuantifierId,
    /// For the variables that it needs, also those of the quantifiers around it. A large term is left out.
    pub bindings: Bindings,
    /// Whether the solver has reached it through a pattern that the quantifier lacks.
    pub is_by_copy: bool,
}

impl Use {
    /// `x := a, y := b`
    pub fn spell(&self, outline: &Outline) -> String {
        let vars = &outline.quantifiers[self.quantifier].vars;
        let own = self.bindings.iter().filter(|(name, _)| vars.iter().any(|var| var.name == *name));
        let pairs = Vec::from_iter(own.map(|(name, value)| format!("{name} := {value}")));
        if pairs.is_empty() { "any terms".to_owned() } else { pairs.join(", ") }
    }
}

pub fn of_hints(outline: &Outline, proof: &Proof) -> Vec<Use> {
    let mut openings: FxHashMap<usize, Vec<usize>> = FxHashMap::default();
    let mut variable = |&(serial, list): &(usize, u32)| {
        let command = outline.command(serial)?;
        let text = command.written.text.as_bytes();
        let opened = || Tokens::new(text).map(|token| token.start).filter(|&start| text[start] == b'(').collect();
        let start = *openings.entry(serial).or_insert_with(opened).get(list as usize)?;
        command.quantifiers.iter().find_map(|quantifier| {
            let var = quantifier.vars.iter().find(|var| var.start == start)?;
            Some((outline.id(quantifier)?, var.name.clone()))
        })
    };
    // A constant of ours that is no witness stands for anything, so one of the user's will do.
    let is_free =
        |symbol: &&Symbol| symbol.params.is_empty() && proof.witnesses.iter().all(|own| own.symbol != symbol.name);
    let named = |symbol: &Symbol| {
        let has_sort =
            |name: &&String| outline.functions.get(*name).is_some_and(|sort| sort.as_ref() == Some(&symbol.result));
        Some((symbol.name.clone(), Expr::word(outline.constants.iter().filter(has_sort).min()?)))
    };
    let free = Vec::from_iter(proof.symbols.iter().filter(is_free).filter_map(named));
    let mut uses = OrderedSet::default();
    for instance in proof.refutation.premises.iter().flat_map(|premise| &premise.instances) {
        let mut bound = Vec::new();
        for (place, value) in &instance.0 {
            let value =
                if let Value::Term(text) = value { Expr::parse(text).map(|term| tidy(&term.at(&free))) } else { None };
            bound.extend(place.last().and_then(&mut variable).map(|(id, name)| (id, name, value)));
        }
        for &(quantifier, ..) in &bound {
            let around = bound.iter().filter(|(id, ..)| *id <= quantifier);
            let bindings = around.filter_map(|(_, name, value)| Some((name.clone(), value.clone()?))).collect();
            uses.insert(Use { quantifier, bindings, is_by_copy: false });
        }
    }
    Vec::from_iter(uses)
}

/// Reads the steps `((_ quant-inst TERM...) (or (not QUANTIFIER) INSTANCE))` of a response to `get-proof`.
pub fn of_z3(outline: &Outline, response: &str) -> Vec<Use> {
    let Some(root) = Node::of(response) else { return Vec::new() };
    let macros = Macros::default();
    let (mut expander, mut shared, mut uses) = (Expander::new(&macros), FxHashMap::default(), OrderedSet::default());
    // z3 gives each shared term a name of its own, so their scopes do not matter.
    for node in root.parts() {
        if let ("let", [bindings, _]) = node.split() {
            for (name, value) in bindings.pairs() {
                shared.insert(&*name.word, value);
                let is_term = !name.word.starts_with('@') && !matches!(value.split().0, "forall" | "lambda" | "let");
                let value = if is_term { expander.expand(value) } else { None };
                expander.bind(&name.word, value);
                expander.found.clear();
            }
        }
        let [rule, formula] = &node.items[..] else { continue };
        let ("_", [name, values @ ..]) = rule.split() else { continue };
        let Some([_, vars, body]) = instantiated(formula, &shared).filter(|_| name.word == "quant-inst") else {
            continue;
        };
        let Some((quantifier, is_by_copy)) = annotation(body, ":qid").and_then(labelled) else { continue };
        let Some(own) = outline.quantifiers.get(quantifier) else { continue };
        let mut bindings = Vec::new();
        for ((var, _), value) in vars.pairs().zip(values).filter(|_| vars.items.len() == values.len()) {
            // z3 adds a number to a name that is in use.
            let is_it =
                |name: &str| var.word == name || var.word.rsplit_once('!').is_some_and(|(stem, _)| stem == name);
            let name = own.vars.iter().find(|own| is_it(&own.name)).map(|own| own.name.clone());
            bindings.extend(name.zip(expander.expand(value).as_ref().map(tidy)));
        }
        uses.insert((node.span.start, Use { quantifier, bindings, is_by_copy }));
    }
    uses.into_iter().map(|(_, own)| own).collect()
}

/// The parts of the quantifier in `(or (not QUANTIFIER) ...)`.
fn instantiated<'a>(clause: &'a Node, shared: &FxHashMap<&str, &'a Node>) -> Option<&'a [Node]> {
    let mut node = clause;
    for head in ["or", "not", "forall"] {
        loop {
            node = match (shared.get(&*node.word), node.split()) {
                (Some(value), _) => value,
                (None, ("let", [_, body])) => body,
                _ => break,
            };
        }
        match node.split() {
            ("forall", _) if head == "forall" => return Some(&node.items),
            (own, [first, ..]) if own == head => node = first,
            _ => return None,
        }
    }
    None
}
