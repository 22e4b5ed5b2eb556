//! The user's commands at one check, as text. Only their outline is read: what they declare, and what they state.

use super::Refusal;
use super::tree::{Tree, deep};
use crate::smtlib::{Command, Kind, to_text};
use rustc_hash::{FxHashMap, FxHashSet};
use std::borrow::Cow;

/// What is in scope at a check. Each command and assumption comes with its position in the script.
#[derive(Clone, Debug, Default)]
pub struct Text {
    pub logic: Option<String>,
    pub commands: Vec<(usize, Command)>,
    pub assumptions: Vec<(usize, Vec<u8>)>,
    /// That of the check.
    pub line: u32,
}

/// A formula of the script.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Statement {
    /// The assertion or assumption at this position.
    Asserted(usize),
    /// The command at this position defines functions, and this is the equation of one of them, by its index.
    Defined(usize, usize),
}

impl Statement {
    pub(super) fn command(self) -> usize {
        let (Statement::Asserted(command) | Statement::Defined(command, _)) = self;
        command
    }
}

pub struct Source<'t> {
    serial: usize,
    line: u32,
    is_assumption: bool,
    text: Cow<'t, str>,
}

impl Text {
    /// The assertions and the assumptions.
    pub fn assertions(&self) -> Vec<Statement> {
        let asserted = self.commands.iter().filter(|(_, command)| command.kind == Kind::Assert).map(|&(at, _)| at);
        asserted.chain(self.assumptions.iter().map(|&(at, _)| at)).map(Statement::Asserted).collect()
    }

    pub(super) fn sources(&self) -> Vec<Source<'_>> {
        let mut sources = Vec::new();
        for (serial, command) in &self.commands {
            let text = to_text(command.text());
            sources.push(Source { serial: *serial, line: command.line, is_assumption: false, text });
        }
        for (serial, text) in &self.assumptions {
            sources.push(Source { serial: *serial, line: self.line, is_assumption: true, text: to_text(text) });
        }
        sources
    }
}

/// A function that a command declares or defines.
#[derive(Clone, Debug)]
pub struct Function<'a> {
    pub name: Tree<'a>,
    /// Sorts, or in a definition sorted variables.
    pub params: Tree<'a>,
    pub result: Tree<'a>,
    pub body: Option<Tree<'a>>,
    pub is_recursive: bool,
}

impl<'a> Function<'a> {
    /// The functions of a command. It has none if it is of another kind.
    pub fn all_of(command: &Tree<'a>) -> Vec<Function<'a>> {
        let (head, args) = command.split();
        let none = Tree::default();
        let new = |name: &Tree<'a>, params: &Tree<'a>, result: &Tree<'a>, body: Option<&Tree<'a>>| Function {
            name: name.clone(),
            params: params.clone(),
            result: result.clone(),
            body: body.cloned(),
            is_recursive: head.ends_with("-rec"),
        };
        match (head, args) {
            ("declare-const", [name, result]) => vec![new(name, &none, result, None)],
            ("declare-fun", [name, params, result]) => vec![new(name, params, result, None)],
            ("define-const", [name, result, body]) => vec![new(name, &none, result, Some(body))],
            ("define-fun" | "define-fun-rec", [name, params, result, body]) => {
                vec![new(name, params, result, Some(body))]
            }
            ("define-funs-rec", [heads, bodies]) if heads.items.len() == bodies.items.len() => {
                let one = |(head, body): (&Tree<'a>, &Tree<'a>)| match &head.items[..] {
                    [name, params, result] => Some(new(name, params, result, Some(body))),
                    _ => None,
                };
                heads.items.iter().zip(&bodies.items).map(one).collect::<Option<_>>().unwrap_or_default()
            }
            _ => Vec::new(),
        }
    }

    pub fn sorts(&self) -> Vec<&Tree<'a>> {
        match self.body {
            Some(_) => self.params.pairs().into_iter().map(|(_, sort)| sort).collect(),
            None => self.params.items.iter().collect(),
        }
    }

    /// `(forall params (= (name params) body))`, which is what a definition means.
    pub fn equation(&self, line: u32) -> Option<Tree<'a>> {
        let mut call = self.name.clone();
        if !self.params.items.is_empty() {
            let params = self.params.pairs().into_iter().map(|(name, _)| name.clone());
            call = Tree::of([call].into_iter().chain(params).collect(), line);
        }
        call.is_quantified = false;
        let equation = Tree::of(vec![Tree::word("="), call, self.body.clone()?], line);
        if self.params.items.is_empty() {
            return Some(equation);
        }
        let mut closed = Tree::of(vec![Tree::word("forall"), self.params.clone(), equation], line);
        closed.is_quantified = true;
        Some(closed)
    }
}

#[derive(Default)]
pub struct Script<'a> {
    /// The commands that declare or define sorts.
    pub sorts: Vec<Tree<'a>>,
    /// Each with the statement that its equation would be, and its line.
    pub functions: Vec<(Statement, u32, Function<'a>)>,
    /// The assertions and assumptions, by their positions, each with its line.
    pub formulas: indexmap::IndexMap<usize, (u32, Tree<'a>)>,
    /// The terms that `:named` gives a name, each with its command.
    pub named: FxHashMap<&'a str, (usize, Tree<'a>)>,
    /// How many meanings the script gives to each name of a function.
    pub meanings: FxHashMap<&'a str, usize>,
    /// Every word in it.
    pub words: FxHashSet<&'a str>,
    /// No word in it begins so.
    pub prefix: String,
}

impl<'a> Script<'a> {
    pub fn read(sources: &'a [Source]) -> Result<Script<'a>, Refusal> {
        let mut script = Script::default();
        let (mut quantified, mut used) = (FxHashSet::default(), FxHashSet::default());
        for &Source { serial, line, is_assumption, ref text } in sources {
            let unread = || Refusal::Unsupported(format!("the command at line {line}"));
            let mut tree = Tree::parse(text, line).ok_or_else(unread)?;
            script.words.extend(tree.names());
            // z3 takes these for binders, and cvc5 for symbols.
            if tree.parts().any(|part| {
                matches!(part.split().0, "|forall|" | "|exists|" | "|let|" | "|lambda|")
                    && !part.items[1..].iter().all(Tree::is_word)
                    && !script.meanings.contains_key(part.items[0].name())
            }) {
                return Err(unread());
            }
            mark(&mut tree, &mut quantified);
            let formula = match tree.split() {
                _ if is_assumption => tree,
                ("assert", [_]) => tree.items.swap_remove(1),
                ("declare-sort" | "define-sort" | "declare-datatype" | "declare-datatypes", _) => {
                    for (constructor, selectors) in constructors(&tree) {
                        for member in selectors.into_iter().chain([constructor]) {
                            *script.meanings.entry(member.name()).or_default() += 1;
                        }
                    }
                    script.sorts.push(tree);
                    continue;
                }
                _ => {
                    let functions = Function::all_of(&tree);
                    if functions.is_empty() || functions.iter().any(|new| script.would_change_a_call(new, &used)) {
                        return Err(unread());
                    }
                    for Function { params, body, .. } in &functions {
                        let mut bound = params.pairs().into_iter().map(|(name, _)| (name.name(), 1)).collect();
                        body.iter().for_each(|body| free_names(body, &mut bound, &mut used));
                    }
                    for (index, function) in functions.into_iter().enumerate() {
                        if tree.is_quantified && !function.is_recursive {
                            quantified.insert(function.name.name());
                        }
                        *script.meanings.entry(function.name.name()).or_default() += 1;
                        script.functions.push((Statement::Defined(serial, index), line, function));
                    }
                    continue;
                }
            };
            free_names(&formula, &mut FxHashMap::default(), &mut used);
            script.note_names(&formula, serial, &mut Vec::new());
            script.formulas.insert(serial, (line, formula));
        }
        script.prefix = "g!".to_owned();
        while script.words.iter().any(|word| word.starts_with(&script.prefix)) {
            script.prefix.insert(0, 'g');
        }
        Ok(script)
    }

    /// Whether a solver converts between this sort and another, or may, as it is an alias.
    pub fn converts(&self, sort: &Tree) -> bool {
        let name = sort.items.first().unwrap_or(sort).name();
        let is_alias = |command: &Tree| matches!(command.split(), ("define-sort", [alias, ..]) if alias.name() == name);
        matches!(name, "Int" | "Real" | "Bool") || self.sorts.iter().any(is_alias)
    }

    /// The gate puts the declarations before all formulas, and writes operators of its own. A function must not take
    /// over a call among those, nor one that has `used` its name before.
    fn would_change_a_call(&self, new: &Function, used: &FxHashSet<&str>) -> bool {
        let (name, sorts) = (new.name.name(), new.sorts());
        let is_ours = ["and", "or", "not", "=>", "ite", "=", "distinct", "<", "<=", "+"].contains(&name);
        let converts = || sorts.iter().any(|sort| self.converts(sort));
        (is_ours && converts()) || (used.contains(name) && (!self.meanings.contains_key(name) || converts()))
    }

    /// Notes the named terms, each within the `let`s that it needs. A name that is given under another binder stays
    /// unknown, so that a solver rejects its use.
    fn note_names<'t>(&mut self, tree: &'t Tree<'a>, serial: usize, lets: &mut Vec<&'t Tree<'a>>) {
        match tree.split() {
            ("forall" | "exists" | "lambda" | "match", _) => {}
            ("let", [bindings, body]) => {
                deep(|| self.note_names(bindings, serial, lets));
                lets.push(bindings);
                deep(|| self.note_names(body, serial, lets));
                lets.pop();
            }
            ("!", [inner, attributes @ ..]) => {
                for name in names_given(attributes) {
                    let (mut term, mut words) = (inner.clone(), FxHashSet::from_iter(inner.names()));
                    for &bindings in lets.iter().rev() {
                        if bindings.pairs().iter().any(|(local, _)| words.contains(local.name())) {
                            words.extend(bindings.names());
                            term = Tree::of(vec![Tree::word("let"), bindings.clone(), term], tree.line);
                        }
                    }
                    *self.meanings.entry(name).or_default() += 1;
                    self.named.insert(name, (serial, term));
                }
                deep(|| self.note_names(inner, serial, lets));
            }
            _ => deep(|| tree.items.iter().for_each(|item| self.note_names(item, serial, lets))),
        }
    }

    /// A statement with its line.
    pub fn formula(&self, statement: Statement) -> Option<(u32, Cow<'_, Tree<'a>>)> {
        match statement {
            Statement::Asserted(serial) => self.formulas.get(&serial).map(|(line, tree)| (*line, Cow::Borrowed(tree))),
            Statement::Defined(..) => {
                let (_, line, function) = self.functions.iter().find(|(own, ..)| *own == statement)?;
                Some((*line, Cow::Owned(function.equation(*line)?)))
            }
        }
    }

    /// The constructor that has this selector, if the name means nothing else.
    pub fn constructor_of(&self, selector: &str) -> Option<&'a str> {
        let has_it = |(_, selectors): &(&Tree, Vec<&Tree>)| selectors.iter().any(|own| own.name() == selector);
        let (constructor, _) = self.sorts.iter().flat_map(constructors).find(has_it)?;
        (self.meanings.get(selector) == Some(&1)).then_some(constructor.word)
    }
}

fn names_given<'a>(attributes: &[Tree<'a>]) -> impl Iterator<Item = &'a str> {
    attributes.windows(2).filter(|pair| pair[0].word == ":named").map(|pair| pair[1].name())
}

/// Adds the names that a term uses and does not bind. `bound` counts the binders around it for each name.
fn free_names<'a>(term: &Tree<'a>, bound: &mut FxHashMap<&'a str, usize>, found: &mut FxHashSet<&'a str>) {
    let under = |names: Vec<&'a str>, body: &Tree<'a>, bound: &mut FxHashMap<&'a str, usize>, found: &mut _| {
        names.iter().for_each(|name| *bound.entry(name).or_default() += 1);
        deep(|| free_names(body, bound, found));
        names.iter().for_each(|name| *bound.entry(name).or_default() -= 1);
    };
    match term.split() {
        _ if term.is_word() => {
            found.extend(Some(term.name()).filter(|name| bound.get(name).is_none_or(|&count| count == 0)))
        }
        ("_", _) => {}
        ("!" | "as", [inner, ..]) => under(Vec::new(), inner, bound, found),
        (binder @ ("let" | "forall" | "exists" | "lambda"), [list, body]) => {
            for (_, value) in list.pairs().into_iter().filter(|_| binder == "let") {
                under(Vec::new(), value, bound, found);
            }
            under(list.pairs().into_iter().map(|(name, _)| name.name()).collect(), body, bound, found);
        }
        ("match", [subject, cases]) => {
            under(Vec::new(), subject, bound, found);
            for case in &cases.items {
                if let [pattern, body] = &case.items[..] {
                    under(pattern.names().collect(), body, bound, found);
                }
            }
        }
        _ => term.items.iter().for_each(|item| under(Vec::new(), item, bound, found)),
    }
}

/// Sets `is_quantified`. `names` are those that have stood for something with a quantifier.
fn mark<'a>(tree: &mut Tree<'a>, names: &mut FxHashSet<&'a str>) {
    let is_let = tree.split().0 == "let";
    for (index, item) in tree.items.iter_mut().enumerate() {
        deep(|| mark(item, names));
        if is_let && index == 1 {
            names
                .extend(item.pairs().into_iter().filter(|(_, value)| value.is_quantified).map(|(name, _)| name.name()));
        }
    }
    tree.is_quantified = matches!(tree.word, "forall" | "exists")
        || (tree.is_word() && names.contains(tree.name()))
        || tree.items.iter().any(|item| item.is_quantified);
    if let ("!", [_, attributes @ ..]) = tree.split()
        && tree.is_quantified
    {
        names.extend(names_given(attributes));
    }
}

/// The sorts that a command declares.
pub fn sorts_of<'t, 'a>(command: &'t Tree<'a>) -> Vec<&'t Tree<'a>> {
    match command.split() {
        ("declare-datatypes", [heads, bodies]) => {
            let is_standard = heads.items.iter().any(|head| !head.is_word());
            if is_standard { heads } else { bodies }.items.iter().filter_map(|entry| entry.items.first()).collect()
        }
        (_, args) => args.iter().take(1).collect(),
    }
}

/// The constructors that a command declares, each with its selectors.
pub fn constructors<'t, 'a>(command: &'t Tree<'a>) -> Vec<(&'t Tree<'a>, Vec<&'t Tree<'a>>)> {
    let standard = |body: &'t Tree<'a>| match body.split() {
        ("par", [_, cases]) => &cases.items[..],
        _ => &body.items[..],
    };
    let cases: Vec<&Tree> = match command.split() {
        ("declare-datatype", [_, body]) => standard(body).iter().collect(),
        ("declare-datatypes", [heads, bodies]) if heads.items.iter().any(|head| !head.is_word()) => {
            bodies.items.iter().flat_map(standard).collect()
        }
        ("declare-datatypes", [_, bodies]) => bodies.items.iter().flat_map(|body| body.split().1).collect(),
        _ => Vec::new(),
    };
    let selectors = |case: &'t Tree<'a>| case.split().1.iter().filter_map(|field| field.items.first()).collect();
    cases.into_iter().map(|case| (case.items.first().unwrap_or(case), selectors(case))).collect()
}
