//! Takes the quantifiers out of the user's formulas, as text. Each part without one is written back as it is, inside
//! a `let` for its variables.
//!
//! A universal quantifier implies any instances. An existential one is equivalent to its body at a witness. So the
//! hints, which say at which terms and under which names, need not be right.

mod binders;

use super::Refusal;
use super::hints::{Instance, Place};
use super::script::{Function, Script, Statement};
use super::symbols::{Symbols, Universal};
use super::tree::{Tree, and, bind, deep, or, pair_list};
use super::writer::Writer;
use crate::solver::Dialect;
use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;
use std::rc::Rc;

/// The most text that the parts without quantifiers may add up to. Definitions can nest exponentially.
const MAX_TEXT: usize = 1 << 28;

/// How a text relates to the formula that it is made of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    Weaker,
    Stronger,
    Exact,
}

impl Side {
    fn opposite(self) -> Side {
        match self {
            Side::Weaker => Side::Stronger,
            Side::Stronger => Side::Weaker,
            Side::Exact => Side::Exact,
        }
    }
}

/// What becomes of a quantifier beyond its instances.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rest {
    Dropped,
    Kept,
    /// It is kept, and one that needs a witness is taken to hold. The text then proves nothing, and can only refute.
    Granted,
}

#[derive(Clone)]
struct Local {
    meaning: Meaning,
    /// The variables without a witness that its value depends on.
    universals: Rc<BTreeSet<Place>>,
}

#[derive(Clone)]
enum Meaning {
    Term(String),
    /// It has a quantifier, and a name for each side on which it is used.
    Shared {
        name: String,
        is_formula: bool,
    },
}

type Made<T> = Result<T, Refusal>;

pub struct Grounder<'s, 'a> {
    script: &'s Script<'a>,
    pub writer: Writer,
    pub symbols: Symbols<'s>,
    /// The definitions with a quantifier, which are expanded here.
    macros: FxHashMap<&'a str, (usize, &'s Function<'a>)>,
    rest: Rest,
    instances: Vec<&'s Instance>,
    locals: FxHashMap<&'a str, Vec<Local>>,
    universals: Vec<Universal>,
    /// The calls that have led to the present command.
    calls: Place,
    command: usize,
    /// The uses of `Meaning::Shared` so far.
    used: FxHashSet<(String, Side)>,
    /// The closed formulas that this statement has used by their names.
    pub hoisted: FxHashMap<(&'a str, Place, Side), String>,
    /// The names that are being written out.
    open_names: Vec<&'a str>,
    written: usize,
}

impl<'s, 'a> Grounder<'s, 'a> {
    /// `is_declared` tells the definitions whose functions the solver gets in another way.
    pub fn new(
        script: &'s Script<'a>,
        writer: Writer,
        symbols: Symbols<'s>,
        is_declared: &dyn Fn(Statement, &Function) -> bool,
    ) -> Grounder<'s, 'a> {
        let mut macros = FxHashMap::default();
        for (statement, _, function) in &script.functions {
            let is_quantified = function.body.as_ref().is_some_and(|body| body.is_quantified);
            let name = function.name.name();
            if is_quantified && script.meanings[name] == 1 && !is_declared(*statement, function) {
                macros.insert(name, (statement.command(), function));
            }
        }
        Grounder {
            script,
            writer,
            symbols,
            macros,
            rest: Rest::Dropped,
            instances: Vec::new(),
            locals: FxHashMap::default(),
            universals: Vec::new(),
            calls: Vec::new(),
            command: 0,
            used: FxHashSet::default(),
            hoisted: FxHashMap::default(),
            open_names: Vec::new(),
            written: 0,
        }
    }

    /// A statement on one side, as conjuncts, each with a comment line or none. Its instances stand apart if it is
    /// one axiom.
    pub fn statement(
        &mut self,
        statement: Statement,
        side: Side,
        rest: Rest,
        instances: &'s [Instance],
    ) -> Made<Vec<(String, String)>> {
        let script = self.script;
        let (_, formula) = script.formula(statement).ok_or(Refusal::Malformed("a statement"))?;
        (self.command, self.rest, self.instances) = (statement.command(), rest, instances.iter().collect());
        self.hoisted.clear();
        let active = self.instances.clone();
        match formula.bare().split() {
            ("forall", [vars, _]) if side == Side::Weaker && !vars.pairs().is_empty() => {
                self.instantiate(formula.bare(), side, &active)
            }
            _ => Ok(vec![(String::new(), self.formula(&formula, side, &active)?)]),
        }
    }

    /// The script's sorts and functions.
    pub fn declarations(
        &mut self,
        dialect: Dialect,
        is_declared: &dyn Fn(Statement, &Function) -> bool,
    ) -> Made<String> {
        let script = self.script;
        let mut text = String::from_iter(script.sorts.iter().map(|command| self.writer.text(command) + "\n"));
        for (statement, _, function) in &script.functions {
            text += &self.function(function, is_declared(*statement, function), dialect)?;
        }
        Ok(text)
    }

    /// A hint's term or sort, in the names that the solver has.
    pub fn hint(&self, text: &str) -> Made<String> {
        Ok(self.writer.text(&self.symbols.term(text)?))
    }

    /// The command for a function of the script. Yices gets no definition with a quantifier, and so rejects its use.
    pub fn function(&mut self, function: &Function<'a>, is_declared: bool, dialect: Dialect) -> Made<String> {
        let (Function { name, params, result, body: Some(body), .. }, false) = (function, is_declared) else {
            return Ok(self.writer.declaration(function));
        };
        if !dialect.takes_quantifiers() && self.macros.contains_key(name.name()) {
            return Ok(String::new());
        }
        // A parameter must not capture a symbol of a named term.
        let uses_names = body.names().any(|word| self.script.named.contains_key(word));
        let (mut sorted, mut bound) = (self.writer.pairs(params), Vec::new());
        for ((param, _), (own, _)) in params.pairs().into_iter().zip(&mut sorted) {
            if uses_names {
                *own = self.symbols.fresh_name("x");
            }
            bound.push((param.name(), Local { meaning: Meaning::Term(own.clone()), universals: Rc::default() }));
        }
        let body = self.with_locals(bound, |this| this.exact(body))?;
        let (name, result) = (self.writer.text(name), self.writer.text(result));
        Ok(format!("(define-fun {name} {} {result} {body})\n", pair_list(&sorted)))
    }

    fn formula(&mut self, tree: &Tree<'a>, side: Side, active: &[&'s Instance]) -> Made<String> {
        let tree = tree.bare();
        if !tree.is_quantified || side == Side::Exact {
            return self.exact(tree);
        }
        if tree.is_word() {
            return self.name(tree, side);
        }
        let (head, args) = tree.split();
        if tree.items[0].is_word() && self.local(tree.items[0].name()).is_none() {
            if let Some(&(command, function)) = self.macros.get(tree.items[0].name()) {
                return deep(|| self.call(tree, command, function, side, active));
            }
            if !self.script.meanings.contains_key(head) || matches!(head, "let" | "forall" | "exists") {
                return deep(|| self.connective(tree, head, args, side, active));
            }
        }
        self.exact(tree)
    }

    fn connective(
        &mut self,
        tree: &Tree<'a>,
        head: &str,
        args: &[Tree<'a>],
        side: Side,
        active: &[&'s Instance],
    ) -> Made<String> {
        // The formula, or with `false` its negation, on our side.
        let literal = |this: &mut Self, part: &Tree<'a>, is_positive: bool| match is_positive {
            true => this.formula(part, side, active),
            false => Ok(format!("(not {})", this.formula(part, side.opposite(), active)?)),
        };
        // `test` decides between two literals. Clauses suit the weaker side, and cubes the stronger.
        let cases = |this: &mut Self, test: &Tree<'a>, branches: [(&Tree<'a>, bool); 2]| {
            let mut parts = Vec::new();
            for (holds, (branch, is_positive)) in [true, false].into_iter().zip(branches) {
                let pair =
                    vec![literal(this, test, holds != (side == Side::Weaker))?, literal(this, branch, is_positive)?];
                parts.push(if side == Side::Weaker { or(pair) } else { and(pair) });
            }
            Ok(if side == Side::Weaker { and(parts) } else { or(parts) })
        };
        match (head, args) {
            ("not", [inner]) => literal(self, inner, false),
            ("and" | "or" | "=>" | "implies", [_, ..]) => {
                let mut parts = Vec::new();
                for (index, arg) in args.iter().enumerate() {
                    parts.push(literal(self, arg, matches!(head, "and" | "or") || index + 1 == args.len())?);
                }
                Ok(if head == "and" { and(parts) } else { or(parts) })
            }
            ("ite", [test, then, otherwise]) => cases(self, test, [(then, true), (otherwise, true)]),
            ("=" | "iff" | "xor" | "distinct", [left, right]) if self.is_formula(left) || self.is_formula(right) => {
                let is_same = matches!(head, "=" | "iff");
                cases(self, left, [(right, is_same), (right, !is_same)])
            }
            ("let", [bindings, body]) if !bindings.pairs().is_empty() => {
                let bindings = Vec::from_iter(bindings.pairs().into_iter().map(|(name, value)| (name, value, None)));
                self.share(&bindings, active, |this, bound| {
                    this.with_locals(bound, |this| this.formula(body, side, active))
                })
            }
            ("forall" | "exists", [vars, _]) if !vars.pairs().is_empty() => {
                if (head == "forall") != (side == Side::Weaker) {
                    return self.witness(tree, side, active);
                }
                let with_comment = |(note, text): (String, String)| match note.is_empty() {
                    true => text,
                    false => format!("\n{note}{text}"),
                };
                let parts = self.instantiate(tree, side, active)?.into_iter().map(with_comment).collect();
                Ok(if head == "forall" { and(parts) } else { or(parts) })
            }
            _ => self.exact(tree),
        }
    }

    /// Whether a term is plainly Boolean.
    fn is_formula(&self, tree: &Tree<'a>) -> bool {
        let tree = tree.bare();
        let name = tree.items.first().unwrap_or(tree).name();
        match (self.local(name), tree.split()) {
            (Some(local), _) => matches!(local.meaning, Meaning::Shared { is_formula: true, .. }),
            (_, ("let", [_, inner])) => deep(|| self.is_formula(inner)),
            (_, ("ite", [_, branches @ ..])) => branches.iter().any(|branch| deep(|| self.is_formula(branch))),
            (_, ("forall" | "exists" | "and" | "or" | "not" | "=>" | "=" | "xor" | "<" | "<=" | ">" | ">=", _)) => true,
            _ if matches!(tree.word, "true" | "false") => true,
            _ => {
                let returns_bool = |(.., function): &(_, _, Function)| {
                    function.name.name() == name && function.result.word == "Bool" && self.script.meanings[name] == 1
                };
                self.script.functions.iter().any(returns_bool)
            }
        }
    }

    /// Binds names to values, each of which may have to be cast to a sort. A value with a quantifier is written once
    /// for each side on which `inside` has used it.
    fn share(
        &mut self,
        bindings: &[(&Tree<'a>, &Tree<'a>, Option<&Tree<'a>>)],
        active: &[&'s Instance],
        inside: impl FnOnce(&mut Self, Vec<(&'a str, Local)>) -> Made<String>,
    ) -> Made<String> {
        let names = Vec::from_iter(bindings.iter().map(|_| self.symbols.fresh_name("t")));
        let mut bound = Vec::new();
        for (&(name, value, _), own) in bindings.iter().zip(&names) {
            let meaning =
                Meaning::Shared { name: own.clone(), is_formula: value.is_quantified && self.is_formula(value) };
            bound.push((name.name(), Local { meaning, universals: self.universals_of(value, &[]) }));
        }
        let body = inside(self, bound)?;
        let mut pairs = Vec::new();
        for (&(_, value, sort), own) in bindings.iter().zip(names) {
            for side in [Side::Weaker, Side::Stronger, Side::Exact] {
                if self.used.remove(&(own.clone(), side)) {
                    let text = self.formula(value, side, active)?;
                    let text = sort.map_or(text.clone(), |sort| self.symbols.cast(&text, &self.writer.text(sort)));
                    pairs.push((format!("{own}!{side:?}"), text));
                }
            }
        }
        Ok(bind("let", &pairs, body))
    }

    fn call(
        &mut self,
        tree: &Tree<'a>,
        command: usize,
        function: &'s Function<'a>,
        side: Side,
        active: &[&'s Instance],
    ) -> Made<String> {
        let (params, args) = (function.params.pairs(), &tree.items[1..]);
        let (Some(body), true) = (&function.body, params.len() == args.len()) else { return self.exact(tree) };
        let bindings = Vec::from_iter(params.iter().zip(args).map(|(&(name, sort), arg)| (name, arg, Some(sort))));
        self.share(&bindings, active, |this, bound| {
            this.calls.push((this.command, tree.list));
            let text = this.elsewhere(command, |this| this.with_locals(bound, |this| this.formula(body, side, active)));
            this.calls.pop();
            text
        })
    }

    /// A formula that is one word.
    fn name(&mut self, word: &Tree<'a>, side: Side) -> Made<String> {
        let (script, name) = (self.script, word.name());
        if let Some(local) = self.local(name) {
            return Ok(self.value(local.meaning.clone(), side));
        }
        let defined = self.macros.get(name).filter(|(_, function)| function.params.items.is_empty());
        let defined = defined.and_then(|&(command, function)| Some((command, function.body.as_ref()?)));
        let Some((command, body)) = defined.or_else(|| self.named(name)) else { return self.exact(word) };
        let key = (name, self.calls.clone(), side);
        if !self.hoisted.contains_key(&key) && script.meanings[name] == 1 {
            let (active, around) = (self.instances.clone(), std::mem::take(&mut self.universals));
            self.open_names.push(name);
            let text = deep(|| self.elsewhere(command, |this| this.formula(body, side, &active)))?;
            self.open_names.pop();
            self.universals = around;
            self.hoisted.insert(key.clone(), self.symbols.define(&text));
        }
        self.hoisted.get(&key).cloned().map_or_else(|| self.exact(word), Ok)
    }

    fn named(&self, name: &str) -> Option<(usize, &'s Tree<'a>)> {
        let (command, term) = self.script.named.get(name)?;
        (!self.open_names.contains(&name) && self.script.meanings[name] == 1).then_some((*command, term))
    }

    /// The term as the user wrote it.
    fn exact(&mut self, tree: &Tree<'a>) -> Made<String> {
        let mut words = IndexMap::new();
        let text = self.writer.text_with(tree, &mut |word| {
            if self.local(word.name()).is_some() || self.script.named.contains_key(word.name()) {
                words.entry(word.name()).or_insert(word);
            }
        });
        self.written += text.len();
        if self.written > MAX_TEXT {
            return Err(Refusal::Unsupported("a problem of this size".to_owned()));
        }
        let mut pairs = Vec::new();
        for (name, word) in words {
            let value = match (self.local(name), self.named(name)) {
                (Some(local), _) => self.value(local.meaning.clone(), Side::Exact),
                (None, Some((command, term))) => {
                    self.open_names.push(name);
                    let value = deep(|| self.elsewhere(command, |this| this.exact(term)))?;
                    self.open_names.pop();
                    value
                }
                (None, None) => continue,
            };
            let word = self.writer.text(word);
            if word != value {
                pairs.push((word, value));
            }
        }
        Ok(bind("let", &pairs, text))
    }

    fn local(&self, name: &str) -> Option<&Local> {
        self.locals.get(name)?.last()
    }

    fn value(&mut self, meaning: Meaning, side: Side) -> String {
        match meaning {
            Meaning::Term(term) => term,
            Meaning::Shared { name, .. } => {
                self.used.insert((name.clone(), side));
                format!("{name}!{side:?}")
            }
        }
    }

    fn with_locals<T>(&mut self, bound: Vec<(&'a str, Local)>, inside: impl FnOnce(&mut Self) -> T) -> T {
        let names = Vec::from_iter(bound.iter().map(|&(name, _)| name));
        bound.into_iter().for_each(|(name, local)| self.locals.entry(name).or_default().push(local));
        let result = inside(self);
        names.into_iter().for_each(|name| _ = self.locals.get_mut(name).and_then(Vec::pop));
        result
    }

    /// Works on the text of another command, where our local names mean nothing.
    fn elsewhere<T>(&mut self, command: usize, inside: impl FnOnce(&mut Self) -> T) -> T {
        let here = (std::mem::replace(&mut self.command, command), std::mem::take(&mut self.locals));
        let result = inside(self);
        (self.command, self.locals) = here;
        result
    }
}
