//! Hash-consed terms and sorts. Two terms are equal exactly when their ids are.
//!
//! The arena only grows and is shared between threads, so engines that race read the same terms.

mod bits;
mod build;
mod domain;
mod linear;
mod node;
mod place;
mod set;
mod signature;
mod sort;
mod stop;
mod walk;

pub use domain::{Domain, Domains};
pub use linear::Linear;
pub use place::{Place, Spot};
pub use set::{TermBits, TermSet};
pub use signature::{Binding, Signature, SortBinding};
pub use sort::{Constructor, Datatype, Size, Sort, SortKind};
pub use stop::Stop;
pub use walk::{Substitution, deep};

use hashbrown::HashTable;
use node::{BINDER, MARK, Node};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use std::hash::{BuildHasher, Hash};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

/// An exact rational number.
pub type Number = dashu_ratio::RBig;
/// A map that iterates in insertion order, which keeps the output deterministic.
pub type OrderedMap<K, V> = indexmap::IndexMap<K, V, FxBuildHasher>;
/// A set that iterates in insertion order.
pub type OrderedSet<T> = indexmap::IndexSet<T, FxBuildHasher>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Term(u32);

/// A function symbol or constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Fun(u32);

/// Interned text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Name(u32);

impl Term {
    pub const TRUE: Term = Term(0);
    pub const FALSE: Term = Term(1);

    pub fn index(self) -> u32 {
        self.0
    }

    pub fn from_bool(value: bool) -> Term {
        if value { Term::TRUE } else { Term::FALSE }
    }
}

impl Fun {
    pub fn index(self) -> u32 {
        self.0
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    True,
    False,
    Num(u32),
    /// A bit-vector or string literal, in one spelling for each value.
    Literal(Name),
    /// A solver's value that has no reading here, such as an algebraic number.
    Opaque(Name),
    /// An element of an uninterpreted sort, in a model.
    Element(u32),
    /// A bound variable. The number tells variables of one name apart.
    Var(Name, u32),
    App(Fun),
    Not,
    And,
    Or,
    Implies,
    Eq,
    Distinct,
    Ite,
    Add,
    Sub,
    Neg,
    Mul,
    Div,
    IntDiv,
    Mod,
    Le,
    Lt,
    ToReal,
    ToInt,
    Select,
    Store,
    ConstArray,
    /// Any other theory operator, by the text of its head.
    Theory(Name),
    /// A binder's arguments are its `Vars`, its body, and then its notes.
    Forall,
    Exists,
    Lambda,
    Vars,
    /// The note `:pattern`.
    Pattern,
    /// The note `:local`, with a `Symbol` for each function that it names, or the array itself.
    Local,
    Symbol(Fun),
    /// The note `:stable`.
    Stable,
    /// The note `:psi`, with the number of terms left of the arrow.
    Psi(u32),
    /// The note that holds a binder's source line.
    Line(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FunKind {
    /// Uninterpreted, and declared by the script.
    Declared,
    /// Uninterpreted, and introduced here: a Skolem function, a proxy, a dummy predicate.
    Fresh,
    /// Defined by the script, recursively or at a size that is not expanded. It counts as uninterpreted, and its
    /// definition as an axiom.
    Defined,
    /// One of z3's built-in relations, named by its whole head. It counts as uninterpreted, with axioms of its own.
    Relation,
    Constructor,
    Selector {
        constructor: Fun,
        field: usize,
    },
    Tester {
        constructor: Fun,
    },
}

#[derive(Debug)]
pub struct FunInfo {
    pub name: String,
    pub params: Vec<Sort>,
    pub result: Sort,
    pub kind: FunKind,
}

/// The parts of a `forall`, `exists` or `lambda`.
#[derive(Clone, Copy)]
pub struct Binder<'a> {
    pub vars: &'a [Term],
    pub body: Term,
    pub notes: &'a [Term],
}

/// Gives equal values one index, and hands out references that outlive later insertions.
struct Interner<T> {
    values: boxcar::Vec<T>,
    ids: Mutex<FxHashMap<T, u32>>,
}

impl<T: Clone + Eq + Hash> Interner<T> {
    fn new() -> Self {
        Interner { values: boxcar::Vec::new(), ids: Mutex::default() }
    }

    fn intern(&self, value: T) -> u32 {
        *lock(&self.ids).entry(value).or_insert_with_key(|value| self.values.push(value.clone()) as u32)
    }
}

/// Locks a mutex whose data stays valid even if another thread panicked.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The arena.
pub struct Terms {
    nodes: boxcar::Vec<Node>,
    /// Each term with its hash, so that growing the table reads no node.
    table: Mutex<HashTable<(Term, u32)>>,
    numbers: Interner<Number>,
    names: Interner<Box<str>>,
    sorts: Interner<SortKind>,
    funs: boxcar::Vec<FunInfo>,
    datatypes: boxcar::Vec<OnceLock<Datatype>>,
    naming: Mutex<Naming>,
    variants: Mutex<FxHashMap<domain::Variant, Constructor>>,
    auxiliaries: Mutex<FxHashMap<(&'static str, Term, Sort), Fun>>,
}

struct Naming {
    taken: FxHashSet<Box<str>>,
    prefix: String,
    counters: FxHashMap<String, u32>,
    variables: u32,
    /// The variable that each Skolem symbol stands for.
    witnessed: FxHashMap<Fun, Term>,
    /// The symbols that share their name with another, and whether they share their parameters too.
    overloaded: FxHashMap<Fun, bool>,
    places: FxHashMap<Term, Place>,
}

impl Default for Terms {
    fn default() -> Self {
        let terms = Terms {
            nodes: boxcar::Vec::new(),
            table: Mutex::default(),
            numbers: Interner::new(),
            names: Interner::new(),
            sorts: Interner::new(),
            funs: boxcar::Vec::new(),
            datatypes: boxcar::Vec::new(),
            auxiliaries: Mutex::default(),
            variants: Mutex::default(),
            naming: Mutex::new(Naming {
                taken: FxHashSet::default(),
                prefix: "lte!".to_owned(),
                counters: FxHashMap::default(),
                variables: 0,
                witnessed: FxHashMap::default(),
                overloaded: FxHashMap::default(),
                places: FxHashMap::default(),
            }),
        };
        for kind in [SortKind::Bool, SortKind::Int, SortKind::Real] {
            terms.make_sort(kind);
        }
        terms.make(Op::True, &[], Sort::BOOL);
        terms.make(Op::False, &[], Sort::BOOL);
        terms
    }
}

impl Terms {
    /// The term exactly as given. `fold` simplifies.
    pub fn make(&self, op: Op, args: &[Term], sort: Sort) -> Term {
        let hash = (FxBuildHasher.hash_one((op, args, sort)) >> 16) as u32;
        let spread = |hash: u32| u64::from(hash).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let mut table = lock(&self.table);
        let same = |&(term, other): &(Term, u32)| {
            other == hash && {
                let node = self.node(term);
                node.op == op && node.sort == sort && node.args() == args
            }
        };
        if let Some(&(term, _)) = table.find(spread(hash), same) {
            return term;
        }
        let term = Term(self.nodes.count() as u32);
        let own = match op {
            Op::Forall | Op::Exists | Op::Lambda => BINDER,
            Op::Local | Op::Stable | Op::Psi(_) => MARK,

            _ => 0,
        };
        let flags = args.iter().fold(own, |flags, &arg| flags | self.node(arg).flags());
        let free = self.free_of(term, op, args);
        self.nodes.push(Node::new(op, sort, args, free, flags));
        table.insert_unique(spread(hash), (term, hash), |&(_, hash)| spread(hash));
        term
    }

    fn free_of(&self, term: Term, op: Op, args: &[Term]) -> Option<Arc<[Term]>> {
        if let Op::Var(..) = op {
            return Some(Arc::new([term]));
        }
        let sets = || args.iter().filter_map(|&arg| self.node(arg).free());
        let widest = sets().max_by_key(|set| set.len())?;
        let mut all: Vec<Term> = sets().flat_map(|set| set.iter().copied()).collect();
        all.sort_unstable();
        all.dedup();
        if matches!(op, Op::Forall | Op::Exists | Op::Lambda) {
            let bound = self.free(args[0]);
            all.retain(|var| bound.binary_search(var).is_err());
        }
        match all.as_slice() {
            [] => None,
            all if *all == **widest => Some(Arc::clone(widest)),
            all => Some(all.into()),
        }
    }

    #[inline]
    fn node(&self, term: Term) -> &Node {
        &self.nodes[term.0 as usize]
    }

    /// How many terms exist.
    pub fn count(&self) -> usize {
        self.nodes.count()
    }

    #[inline]
    pub fn op(&self, term: Term) -> Op {
        stop::unwind_if_overdue();
        self.node(term).op
    }

    #[inline]
    pub fn args(&self, term: Term) -> &[Term] {
        stop::unwind_if_overdue();
        self.node(term).args()
    }

    #[inline]
    pub fn sort(&self, term: Term) -> Sort {
        self.node(term).sort
    }

    /// The free variables, in the order of their creation.
    pub fn free(&self, term: Term) -> &[Term] {
        self.node(term).free().map_or(&[], |free| free)
    }

    pub fn is_ground(&self, term: Term) -> bool {
        self.node(term).free().is_none()
    }

    pub fn is_var(&self, term: Term) -> bool {
        matches!(self.op(term), Op::Var(..))
    }

    pub fn has_binder(&self, term: Term) -> bool {
        self.node(term).flags() & BINDER != 0
    }

    pub fn has_mark(&self, term: Term) -> bool {
        self.node(term).flags() & MARK != 0
    }

    pub fn binder(&self, term: Term) -> Option<Binder<'_>> {
        match (self.op(term), self.args(term)) {
            (Op::Forall | Op::Exists | Op::Lambda, [vars, body, notes @ ..]) => {
                Some(Binder { vars: self.args(*vars), body: *body, notes })
            }
            _ => None,
        }
    }

    pub fn number(&self, value: Number, sort: Sort) -> Term {
        self.make(Op::Num(self.numbers.intern(value)), &[], sort)
    }

    #[inline]
    pub fn as_number(&self, term: Term) -> Option<&Number> {
        match self.op(term) {
            Op::Num(id) => Some(&self.numbers.values[id as usize]),
            _ => None,
        }
    }

    /// Whether the term is a value that differs from every other such term.
    pub fn is_value(&self, term: Term) -> bool {
        match self.op(term) {
            Op::True | Op::False | Op::Num(_) | Op::Literal(_) | Op::Element(_) => true,
            Op::App(fun) if self.fun(fun).kind == FunKind::Constructor => {
                self.args(term).iter().all(|&arg| deep(|| self.is_value(arg)))
            }
            _ => false,
        }
    }

    pub fn name(&self, text: &str) -> Name {
        Name(self.names.intern(text.into()))
    }

    pub fn text(&self, name: Name) -> &str {
        &self.names.values[name.0 as usize]
    }

    #[inline]
    pub fn fun(&self, fun: Fun) -> &FunInfo {
        &self.funs[fun.0 as usize]
    }

    /// The uninterpreted function or constant at the head of the term.
    #[inline]
    pub fn uninterpreted(&self, term: Term) -> Option<Fun> {
        match self.op(term) {
            Op::App(fun)
                if matches!(
                    self.fun(fun).kind,
                    FunKind::Declared | FunKind::Fresh | FunKind::Defined | FunKind::Relation
                ) =>
            {
                Some(fun)
            }
            _ => None,
        }
    }

    pub fn declare(&self, name: &str, params: Vec<Sort>, result: Sort, kind: FunKind) -> Fun {
        self.reserve(name);
        Fun(self.funs.push(FunInfo { name: name.to_owned(), params, result, kind }) as u32)
    }

    /// Keeps fresh symbols and printed variables away from a name.
    pub fn reserve(&self, name: &str) {
        lock(&self.naming).taken.insert(name.into());
    }

    pub fn is_taken(&self, name: &str) -> bool {
        lock(&self.naming).taken.contains(name)
    }

    /// Notes that another symbol has this one's name, and with `by_result` its parameters too.
    pub fn overload(&self, fun: Fun, by_result: bool) {
        *lock(&self.naming).overloaded.entry(fun).or_default() |= by_result;
    }

    pub fn is_overloaded(&self, fun: Fun) -> bool {
        lock(&self.naming).overloaded.contains_key(&fun)
    }

    /// Whether only its result sort tells a symbol from another.
    pub fn is_overloaded_by_result(&self, fun: Fun) -> bool {
        lock(&self.naming).overloaded.get(&fun) == Some(&true)
    }

    /// Sets how the names of fresh symbols start.
    pub fn set_prefix(&self, prefix: String) {
        lock(&self.naming).prefix = prefix;
    }

    /// A new uninterpreted symbol, with a name that no other symbol has.
    pub fn fresh(&self, hint: &str, params: Vec<Sort>, result: Sort) -> Fun {
        let name = {
            let naming = &mut *lock(&self.naming);
            let counter = naming.counters.entry(hint.to_owned()).or_default();
            loop {
                let name = format!("{}{hint}!{counter}", naming.prefix);
                *counter += 1;
                if !naming.taken.contains(name.as_str()) {
                    break name;
                }
            }
        };
        self.declare(&name, params, result, FunKind::Fresh)
    }

    /// A Skolem symbol for a variable.
    pub fn skolem(&self, var: Term, params: Vec<Sort>) -> Fun {
        let fun = self.fresh("sk", params, self.sort(var));
        lock(&self.naming).witnessed.insert(fun, var);
        fun
    }

    /// The variable that a Skolem symbol stands for.
    pub fn witnessed(&self, fun: Fun) -> Option<Term> {
        lock(&self.naming).witnessed.get(&fun).copied()
    }

    pub fn fresh_constant(&self, hint: &str, sort: Sort) -> Term {
        self.apply(self.fresh(hint, Vec::new(), sort), &[])
    }

    /// A fresh constant that is the same whenever `hint`, `about` and `sort` are.
    pub fn auxiliary(&self, hint: &'static str, about: Term, sort: Sort) -> Term {
        let fresh = || self.fresh(hint, Vec::new(), sort);
        self.apply(*lock(&self.auxiliaries).entry((hint, about, sort)).or_insert_with(fresh), &[])
    }

    /// Makes `auxiliary` and `dummy_atom` use new symbols from now on.
    pub fn forget_auxiliaries(&self) {
        lock(&self.auxiliaries).clear();
    }

    /// An atom that mentions the term and says nothing about it.
    pub fn dummy_atom(&self, term: Term) -> Term {
        let sort = self.sort(term);
        let fresh = || self.fresh("term", vec![sort], Sort::BOOL);
        self.apply(*lock(&self.auxiliaries).entry(("term", Term::TRUE, sort)).or_insert_with(fresh), &[term])
    }

    /// A new variable, distinct from all others of this name.
    pub fn variable(&self, name: &str, sort: Sort) -> Term {
        let id = {
            let mut naming = lock(&self.naming);
            naming.variables += 1;
            naming.variables
        };
        self.make(Op::Var(self.name(name), id), &[], sort)
    }

    /// The name of a variable, or nothing for another term.
    pub fn var_name(&self, var: Term) -> &str {
        match self.op(var) {
            Op::Var(name, _) => self.text(name),
            _ => "",
        }
    }

    /// A new variable with the name, sort and place of `var`.
    pub fn copy_variable(&self, var: Term) -> Term {
        let copy = self.variable(self.var_name(var), self.sort(var));
        if let Some(place) = self.place(var) {
            self.set_place(copy, place);
        }
        copy
    }
}
