//! Writes the declarations that a term needs, each once.

use super::Printer;
use crate::term::{Constructor, Domain, Domains, Fun, Op, OrderedSet, Sort, SortKind, Term, Terms};
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::{FxHashMap, FxHashSet};
use std::fmt::Write;

/// Polymorphic recursion leads to sorts without end. Those beyond this many stay undeclared, which a solver rejects.
const MAX_SORTS: usize = 1000;

/// What has been declared. The printer must be in a style without sort parameters.
#[derive(Debug, Default)]
pub struct Declarations {
    /// With these, each uninterpreted sort is declared as the datatype that it is in a model.
    pub domains: Option<Domains>,
    visited: FxHashSet<Term>,
    /// The declared symbols, by number.
    funs: FxHashMap<u32, Fun>,
    sorts: FxHashSet<Sort>,
}

impl Declarations {
    pub fn over(domains: Option<Domains>) -> Declarations {
        Declarations { domains, ..Declarations::default() }
    }

    pub fn symbol(&self, number: u32) -> Option<Fun> {
        self.funs.get(&number).copied()
    }

    /// Takes a sort as declared.
    pub fn assume(&mut self, sort: Sort) {
        self.sorts.insert(sort);
    }

    /// Notes a symbol that the caller defines, and declares its sorts.
    pub fn add_defined(&mut self, terms: &Terms, printer: &mut Printer, fun: Fun, out: &mut String) {
        self.funs.insert(fun.index(), fun);
        let info = terms.fun(fun);
        info.params.iter().chain([&info.result]).for_each(|&sort| self.add_sort(terms, printer, sort, out));
    }

    /// Declares the sorts and symbols in a term.
    pub fn add(&mut self, terms: &Terms, printer: &mut Printer, root: Term, out: &mut String) {
        let mut todo = vec![root];
        while let Some(term) = todo.pop() {
            if !self.visited.insert(term) {
                continue;
            }
            todo.extend(terms.args(term).iter().filter(|&&arg| !matches!(terms.op(arg), Op::Local | Op::Psi(_))).rev());
            self.add_sort(terms, printer, terms.sort(term), out);
            if matches!(terms.op(term), Op::Element(_)) && self.domains.is_none() {
                let _ = writeln!(out, "(declare-fun {} () {})", printer.term(term), printer.sort(terms.sort(term)));
            } else if let Some(fun) = terms.uninterpreted(term).filter(|fun| !self.funs.contains_key(&fun.index())) {
                self.add_defined(terms, printer, fun, out);
                let _ = writeln!(out, "{}", printer.declaration(fun));
            }
        }
    }

    /// The elements and constructors of a sort that is declared as a datatype.
    fn members(&self, terms: &Terms, sort: Sort) -> Option<(Vec<Term>, Vec<Constructor>)> {
        match terms.kind(sort) {
            SortKind::Datatype(..) => Some((Vec::new(), terms.constructors(sort).to_vec())),
            SortKind::Declared(..) => {
                let domain =
                    self.domains.as_ref()?.get(&sort).cloned().unwrap_or_else(|| Domain::singleton(terms, sort));
                Some((domain.elements.into_iter().collect(), domain.constructors))
            }
            _ => None,
        }
    }

    /// Declares a sort and its parts. Datatypes that hold each other share a command.
    pub fn add_sort(&mut self, terms: &Terms, printer: &mut Printer, root: Sort, out: &mut String) {
        if self.sorts.contains(&root) {
            return;
        }
        let mut sorts = OrderedSet::from_iter([root]);
        let mut graph = DiGraph::<(), ()>::new();
        graph.add_node(());
        let mut next = 0;
        while let Some(&sort) = sorts.get_index(next).filter(|_| next < MAX_SORTS) {
            let parts = match self.members(terms, sort) {
                Some((_, constructors)) => constructors.iter().flat_map(|c| terms.field_sorts(sort, c)).collect(),
                None if terms.is_declared(sort) => Vec::new(),
                None => terms.sort_args(sort),
            };
            for part in parts.into_iter().filter(|part| !self.sorts.contains(part)) {
                graph.extend_with_edges([(NodeIndex::new(next), NodeIndex::new(sorts.insert_full(part).0))]);
            }
            next += 1;
        }
        // The components come with every one after those that it reaches.
        for component in petgraph::algo::kosaraju_scc(&graph) {
            let (mut heads, mut bodies) = (Vec::new(), Vec::new());
            for sort in component.into_iter().map(|node| sorts[node.index()]) {
                if let Some((elements, constructors)) = self.members(terms, sort) {
                    let mut cases: Vec<String> = elements.iter().map(|&e| format!("({})", printer.term(e))).collect();
                    cases.extend(constructors.iter().map(|constructor| case(terms, printer, sort, constructor)));
                    heads.push(format!("({} 0)", printer.sort(sort)));
                    bodies.push(format!("({})", cases.join(" ")));
                } else if terms.is_declared(sort) {
                    let _ = writeln!(out, "(declare-sort {} 0)", printer.sort(sort));
                }
            }
            if !heads.is_empty() {
                let _ = writeln!(out, "(declare-datatypes ({}) ({}))", heads.join(" "), bodies.join(" "));
            }
        }
        self.sorts.extend(sorts);
    }
}

fn case(terms: &Terms, printer: &Printer, sort: Sort, constructor: &Constructor) -> String {
    let fields = constructor.selectors.iter().zip(terms.field_sorts(sort, constructor));
    let fields =
        fields.map(|(&selector, field)| format!(" ({} {})", printer.member(selector, sort), printer.sort(field)));
    format!("({}{})", printer.member(constructor.fun, sort), fields.collect::<String>())
}
