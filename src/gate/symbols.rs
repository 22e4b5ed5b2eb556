//! The symbols that the gate's questions have beside the user's, and the conditions under which they say nothing new.

use super::Refusal;
use super::hints::{Place, Symbol, Witness};
use super::script::Script;
use super::tree::{Tree, apply};
use super::writer::Writer;
use indexmap::IndexMap;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

/// A variable in scope that has no witness: an instance gives it a term, or it is still quantified.
pub struct Universal {
    pub place: Place,
    pub term: String,
    pub sort: String,
    pub is_quantified: bool,
}

/// What a symbol has been used for. It may be used again for the same only.
#[derive(PartialEq, Eq)]
pub enum Use {
    /// The witness at `place` is a function of `universals`, which are among `args`.
    Witness {
        place: Place,
        args: Vec<Place>,
        universals: BTreeSet<Place>,
    },
    Choice,
    /// An arbitrary value, at which a lemma is proved.
    Point,
}

pub struct Symbols<'s> {
    script: &'s Script<'s>,
    witnesses: FxHashMap<&'s Place, Vec<&'s Witness>>,
    uses: FxHashMap<String, Use>,
    declarations: IndexMap<String, Symbol>,
    casts: IndexMap<String, String>,
    constants: FxHashMap<String, String>,
    definitions: String,
    count: usize,
}

impl<'s> Symbols<'s> {
    pub fn new(script: &'s Script<'s>) -> Symbols<'s> {
        Symbols {
            script,
            witnesses: FxHashMap::default(),
            uses: FxHashMap::default(),
            declarations: IndexMap::new(),
            casts: IndexMap::new(),
            constants: FxHashMap::default(),
            definitions: String::new(),
            count: 0,
        }
    }

    pub fn add_witnesses(&mut self, witnesses: &'s [Witness]) -> Result<(), Refusal> {
        for witness in witnesses {
            self.new_name(&witness.symbol)?;
            self.witnesses.entry(&witness.place).or_default().push(witness);
        }
        Ok(())
    }

    /// A hint's text as one expression, which cannot speak of the gate's own names.
    pub fn term<'h>(&self, text: &'h str) -> Result<Tree<'h>, Refusal> {
        let tree = Tree::parse(text, 0).filter(|tree| !tree.names().any(|name| name.starts_with(&self.script.prefix)));
        tree.ok_or(Refusal::Malformed("a term"))
    }

    /// The name in a hint's word. It is not the user's, and with its `!` no theory's.
    pub fn new_name<'h>(&self, word: &'h str) -> Result<&'h str, Refusal> {
        let name = self.term(word)?.name();
        let is_new = name.contains('!') && !self.script.words.contains(name);
        if is_new { Ok(name) } else { Err(Refusal::Malformed("a new symbol")) }
    }

    /// Declares a symbol, unless the gate has given it sorts of its own.
    pub fn declare(&mut self, Symbol { name, params, result }: &Symbol, writer: &Writer) -> Result<(), Refusal> {
        let text = |hint: &String| self.term(hint).map(|tree| writer.text(&tree));
        let params = params.iter().map(text).collect::<Result<_, _>>()?;
        let symbol = Symbol { name: text(name)?, params, result: text(result)? };
        self.declarations.entry(self.new_name(name)?.to_owned()).or_insert(symbol);
        Ok(())
    }

    /// Takes a symbol for one purpose, with the sorts that this needs. Fails if it has had another.
    pub fn take(&mut self, word: &str, purpose: Use, (params, result): (&[String], &str)) -> Result<(), Refusal> {
        let name = self.new_name(word)?;
        let symbol =
            Symbol { name: self.term(word)?.word.to_owned(), params: params.to_vec(), result: result.to_owned() };
        if self.uses.get(name).is_some_and(|earlier| *earlier != purpose || self.declarations[name] != symbol) {
            return Err(Refusal::Malformed("a symbol with two meanings"));
        }
        self.uses.insert(name.to_owned(), purpose);
        self.declarations.insert(name.to_owned(), symbol);
        Ok(())
    }

    pub fn use_of(&self, name: &str) -> Option<&Use> {
        self.uses.get(name)
    }

    /// The sort of a constant that has been taken as a witness.
    pub fn sort_of_witness(&self, word: &str) -> Option<String> {
        let name = self.new_name(word).ok()?;
        let is_constant = matches!(self.use_of(name)?, Use::Witness { args, .. } if args.is_empty());
        is_constant.then(|| self.declarations[name].result.clone())
    }

    /// A term for the witness of a variable that depends on `universals`.
    ///
    /// One choice function for each place gives all witnesses their values. A hint's symbol stands for it if its
    /// arguments hold all that the choice depends on. A new constant does wherever no quantifier is left around it.
    pub fn witness(
        &mut self,
        place: Place,
        sort: &str,
        universals: &BTreeSet<Place>,
        in_scope: &[Universal],
    ) -> Option<String> {
        let mut hints = self.witnesses.get(&place).cloned().unwrap_or_default();
        hints.sort_by_key(|hint| hint.args.len());
        for hint in hints.into_iter().filter(|hint| universals.iter().all(|place| hint.args.contains(place))) {
            let args = hint.args.iter().map(|arg| in_scope.iter().rfind(|universal| universal.place == *arg));
            let Some(args) = args.collect::<Option<Vec<&Universal>>>() else { continue };
            let (terms, sorts): (Vec<String>, Vec<String>) =
                args.into_iter().map(|arg| (arg.term.clone(), arg.sort.clone())).unzip();
            let purpose =
                Use::Witness { place: place.clone(), args: hint.args.clone(), universals: universals.clone() };
            if self.take(&hint.symbol, purpose, (&sorts, sort)).is_ok() {
                return Some(apply(&self.term(&hint.symbol).ok()?.to_string(), &terms));
            }
        }
        let is_closed = in_scope.iter().all(|outer| !outer.is_quantified || !universals.contains(&outer.place));
        is_closed.then(|| self.fresh_constant(sort))
    }

    pub fn fresh_name(&mut self, hint: &str) -> String {
        self.count += 1;
        format!("{}{hint}{}", self.script.prefix, self.count)
    }

    pub fn fresh_constant(&mut self, sort: &str) -> String {
        let name = self.fresh_name("c");
        self.declarations
            .insert(name.clone(), Symbol { name: name.clone(), params: Vec::new(), result: sort.to_owned() });
        name
    }

    /// Some value of a sort.
    pub fn constant(&mut self, sort: &str) -> String {
        if !self.constants.contains_key(sort) {
            let name = self.fresh_constant(sort);
            self.constants.insert(sort.to_owned(), name);
        }
        self.constants[sort].clone()
    }

    /// The term under the identity on a sort. A `let` would take a term of any sort, and this makes the solver look.
    pub fn cast(&mut self, term: &str, sort: &str) -> String {
        if !self.casts.contains_key(sort) {
            let name = self.fresh_name("id");
            self.casts.insert(sort.to_owned(), name);
        }
        format!("({} {term})", self.casts[sort])
    }

    /// A name for a closed formula.
    pub fn define(&mut self, formula: &str) -> String {
        let name = self.fresh_name("f");
        self.definitions += &format!("(define-fun {name} () Bool {formula})\n");
        name
    }

    /// The commands for the symbols since the last call. They are forgotten, as they may be popped.
    pub fn commands(&mut self) -> String {
        let mut text = String::new();
        for (_, Symbol { name, params, result }) in self.declarations.drain(..) {
            text += &format!("(declare-fun {name} ({}) {result})\n", params.join(" "));
        }
        for (sort, name) in self.casts.drain(..) {
            text += &format!("(define-fun {name} ((x {sort})) {sort} x)\n");
        }
        self.constants.clear();
        self.uses.clear();
        self.witnesses.clear();
        text + &std::mem::take(&mut self.definitions)
    }
}
