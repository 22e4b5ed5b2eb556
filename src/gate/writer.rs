//! Writes the user's text back as it is, but for its attributes and for what a model makes of its sorts.

use super::script::{Function, Script, constructors, sorts_of};
use super::tree::{Tree, and, deep};
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Clone, Default)]
pub struct Writer {
    /// New names, for all uses of a word alike.
    pub renamed: FxHashMap<String, String>,
    /// Names for lists, by their `key`: for instances of a sort with parameters, and for built-in relations.
    pub instances: FxHashMap<String, String>,
    /// The heads that such a list can have.
    heads: FxHashSet<String>,
    /// What `define-sort` has defined, each with its parameters and its text.
    aliases: FxHashMap<String, (Vec<String>, String)>,
    /// For a sort of which only a part is the domain, by its name, the predicate that tells that part.
    pub guards: FxHashMap<String, String>,
    /// Whether the attributes stay that steer a solver's instantiation.
    pub keeps_patterns: bool,
}

/// The sorts that a solver has under `ALL`, and that a script in a narrower logic may declare.
const RESERVED: [&str; 14] = [
    "Array",
    "Bag",
    "FloatingPoint",
    "List",
    "RegEx",
    "RegLan",
    "Relation",
    "RoundingMode",
    "Seq",
    "Set",
    "String",
    "Table",
    "Tuple",
    "Unicode",
];

impl Writer {
    /// One that gives the script's sorts and functions other names where theirs are reserved.
    pub fn of(script: &Script) -> Writer {
        let names = script.sorts.iter().flat_map(sorts_of).map(Tree::name).filter(|name| RESERVED.contains(name));
        // z3 lets a script declare a function under a tester's name, but not define one.
        let is_tester = |name: &str| {
            let mut all = script.sorts.iter().flat_map(constructors);
            name.strip_prefix("is-").is_some_and(|rest| all.any(|(constructor, _)| constructor.name() == rest))
        };
        let testers = script.functions.iter().map(|(.., function)| function.name.name()).filter(|name| is_tester(name));
        let renamed =
            names.chain(testers).map(|name| (name.to_owned(), format!("|{}{name}|", script.prefix))).collect();
        let mut writer = Writer { renamed, heads: FxHashSet::from_iter(["_".to_owned()]), ..Writer::default() };
        for command in &script.sorts {
            if let ("define-sort", [name, params, sort]) = command.split() {
                writer
                    .aliases
                    .insert(name.name().to_owned(), (params.names().map(str::to_owned).collect(), sort.to_string()));
            }
            writer.heads.extend(sorts_of(command).into_iter().map(|name| name.name().to_owned()));
        }
        writer
    }

    /// One spelling for all ways to write a sort.
    pub fn key(&self, sort: &Tree) -> String {
        self.key_with(sort, &FxHashMap::default(), self.aliases.len())
    }

    /// An alias can use only earlier ones, so `depth` is reached only by one that has taken over a theory's name.
    fn key_with(&self, sort: &Tree, params: &FxHashMap<&str, String>, depth: usize) -> String {
        let head = sort.items.first().unwrap_or(sort).name();
        let args = Vec::from_iter(sort.split().1.iter().map(|arg| deep(|| self.key_with(arg, params, depth))));
        let alias = self.aliases.get(head).filter(|(own, _)| depth > 0 && own.len() == args.len());
        match (params.get(head), alias.and_then(|(own, text)| Some((own, Tree::parse(text, 0)?)))) {
            (Some(key), _) => key.clone(),
            (_, Some((own, meaning))) => {
                self.key_with(&meaning, &own.iter().map(String::as_str).zip(args).collect(), depth - 1)
            }
            _ => format!("|{head}|({})", args.join(" ")),
        }
    }

    pub fn instance(&self, list: &Tree) -> Option<&String> {
        let head = list.items.first().filter(|_| !self.instances.is_empty())?;
        self.heads.contains(head.name()).then(|| self.instances.get(&self.key(list)))?
    }

    pub fn text(&self, tree: &Tree) -> String {
        self.text_with(tree, &mut |_| {})
    }

    /// `text`, which shows each word that it writes to `visit`.
    pub fn text_with<'t, 'a>(&self, tree: &'t Tree<'a>, visit: &mut dyn FnMut(&'t Tree<'a>)) -> String {
        let mut out = String::new();
        self.write(tree, &mut out, visit);
        out
    }

    pub fn pairs(&self, list: &Tree) -> Vec<(String, String)> {
        list.pairs().into_iter().map(|(name, sort)| (self.text(name), self.text(sort))).collect()
    }

    pub fn declaration(&self, function: &Function) -> String {
        let sorts = Vec::from_iter(function.sorts().into_iter().map(|sort| self.text(sort)));
        format!("(declare-fun {} ({}) {})\n", self.text(&function.name), sorts.join(" "), self.text(&function.result))
    }

    /// That each of these terms lies in the domain of its sort.
    pub fn guard(&self, sorted: &[(String, String)]) -> String {
        and(sorted
            .iter()
            .filter_map(|(term, sort)| Some(format!("({} {term})", self.guards.get(Tree::word(sort).name())?)))
            .collect())
    }

    fn write<'t, 'a>(&self, tree: &'t Tree<'a>, out: &mut String, visit: &mut dyn FnMut(&'t Tree<'a>)) {
        if tree.is_word() {
            visit(tree);
            return out.push_str(self.renamed.get(tree.name()).map_or(tree.word, String::as_str));
        }
        if let Some(name) = self.instance(tree) {
            return out.push_str(name);
        }
        deep(|| match tree.split() {
            ("!", [inner, attributes @ ..]) => {
                let steers = |pair: &&[Tree]| matches!(pair[0].word, ":pattern" | ":no-pattern" | ":weight");
                let kept = Vec::from_iter(attributes.windows(2).filter(steers).flatten());
                if self.keeps_patterns && !kept.is_empty() {
                    self.list([&tree.items[0], inner].into_iter().chain(kept), out, visit);
                } else {
                    self.write(inner, out, visit);
                }
            }
            (binder @ ("forall" | "exists"), [vars, body]) if !self.guards.is_empty() => {
                let connective = if binder == "forall" { "=>" } else { "and" };
                out.push_str(&format!(
                    "({binder} {} ({connective} {} ",
                    self.text(vars),
                    self.guard(&self.pairs(vars))
                ));
                self.write(body, out, visit);
                out.push_str("))");
            }
            _ => self.list(tree.items.iter(), out, visit),
        });
    }

    fn list<'t, 'a>(
        &self,
        items: impl Iterator<Item = &'t Tree<'a>>,
        out: &mut String,
        visit: &mut dyn FnMut(&'t Tree<'a>),
    ) {
        out.push('(');
        for (index, item) in items.enumerate() {
            out.push_str(if index == 0 { "" } else { " " });
            self.write(item, out, visit);
        }
        out.push(')');
    }
}
