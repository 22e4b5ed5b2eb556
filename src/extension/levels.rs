//! Infers which symbols each axiom constrains, and orders the symbols into a chain.

use super::{Axiom, Extension, Group, Role, Symbol};
use crate::term::{Linear, Number, Op, OrderedMap, OrderedSet, Sort, Term, Terms};
use petgraph::graph::{DiGraph, NodeIndex};
use std::cmp::Reverse;

/// How well an axiom reads as a definition of a symbol, or as bounds on it. The weightier criteria come first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Fit {
    /// The symbol is applied to one tuple only.
    pointwise: bool,
    /// Each clause has it alone on one side of one literal.
    isolated: bool,
    /// Its arguments are variables without offsets.
    direct: bool,
    /// The axiom relates it to other symbols, or gives its value.
    relative: bool,
}

impl Fit {
    const BEST: Fit = Fit { pointwise: true, isolated: true, direct: true, relative: true };

    fn and(self, other: Fit) -> Fit {
        Fit {
            pointwise: self.pointwise && other.pointwise,
            isolated: self.isolated && other.isolated,
            direct: self.direct && other.direct,
            relative: self.relative && other.relative,
        }
    }
}

/// The variable of an argument that is a variable plus or minus a ground term.
pub(super) fn offset_variable(terms: &Terms, arg: Term) -> Option<Term> {
    let &[var] = terms.free(arg) else { return None };
    let form = Linear::of(terms, arg);
    let unit = [Number::ONE, Number::NEG_ONE].contains(&form.factor(var));
    let alone = form.factors.keys().all(|&term| term == var || terms.is_ground(term));
    (unit && alone && terms.sort(var) == terms.sort(arg)).then_some(var)
}

/// `None` if the axiom cannot be instantiated from the terms of `symbol` alone.
fn fit(terms: &Terms, axiom: &Axiom, open: &[Term], symbol: Symbol) -> Option<Fit> {
    let parts = |term: Term| Symbol::of(terms, term);
    let own: Vec<Term> = open.iter().copied().filter(|&t| parts(t).is_some_and(|(head, _)| head == symbol)).collect();
    let args: Vec<Term> = own.iter().flat_map(|&t| parts(t)).flat_map(|(_, args)| args).copied().collect();
    let args: Vec<Term> = args.into_iter().filter(|&arg| !terms.is_ground(arg)).collect();
    let covered: OrderedSet<Term> =
        args.iter().map(|&arg| offset_variable(terms, arg)).collect::<Option<_>>().unwrap_or_default();
    let needed = open.iter().flat_map(|&term| terms.free(term)).filter(|var| axiom.outer.contains(var));
    let is_nested = || {
        let inner = terms.subterms(open.iter().flat_map(|&outer| terms.args(outer)).copied());
        own.iter().any(|term| inner.contains(term))
    };
    let alone = own.len() == open.len();
    if !alone && (covered.is_empty() || !needed.into_iter().all(|var| covered.contains(var)) || is_nested()) {
        return None;
    }
    let mut fit = Fit { pointwise: own.len() == 1, direct: args.iter().all(|&arg| terms.is_var(arg)), ..Fit::BEST };
    for clause in &axiom.clauses {
        let atoms = clause.iter().map(|&literal| terms.literal(literal).0);
        let uses: Vec<Term> = atoms.filter(|&atom| terms.open_subterms(atom).contains(&own[0])).collect();
        let is_side =
            |atom: Term| matches!(terms.op(atom), Op::Eq | Op::Le | Op::Lt) && terms.args(atom).contains(&own[0]);
        fit.isolated &= matches!(uses[..], [atom] if atom == own[0] || is_side(atom));
        fit.relative &= !alone || uses.iter().all(|&atom| terms.op(atom) == Op::Eq || terms.sort(own[0]) == Sort::BOOL);
    }
    Some(fit)
}

fn heads(terms: &Terms, applications: impl IntoIterator<Item = Term>) -> OrderedSet<Symbol> {
    applications.into_iter().filter_map(|term| Symbol::of(terms, term)).map(|(symbol, _)| symbol).collect()
}

/// The symbols that each axiom constrains. Where no mark says, symbols are peeled off the top: a symbol goes
/// above the rest if every remaining axiom that mentions it can be instantiated from its terms.
fn subjects(
    terms: &Terms,
    axioms: &[&Axiom],
    open: &[Vec<Term>],
    mentioned: &[OrderedSet<Symbol>],
) -> Vec<Vec<Symbol>> {
    let given = |index: usize| -> Vec<Symbol> {
        let axiom = axioms[index];
        let by_role = match axiom.role {
            Role::Law { maker, subject } => heads(terms, [maker, subject]),
            Role::Invariant { subject: head }
            | Role::Converse { maker: head }
            | Role::Recursion { head, .. }
            | Role::Cells { head, .. } => heads(terms, [head]),
            Role::Plain | Role::Extensionality => OrderedSet::default(),
        };
        let is_given = |symbol: &&Symbol| by_role.contains(*symbol) || axiom.named.contains(symbol);
        mentioned[index].iter().filter(is_given).copied().collect()
    };
    let mut subjects: Vec<Vec<Symbol>> = (0..axioms.len()).map(given).collect();
    let mut uses: OrderedMap<Symbol, Vec<(usize, Option<Fit>)>> = OrderedMap::default();
    for (index, symbols) in mentioned.iter().enumerate() {
        for &symbol in symbols {
            let fit = match &subjects[index][..] {
                [] => fit(terms, axioms[index], &open[index], symbol),
                given => given.contains(&symbol).then_some(Fit::BEST),
            };
            uses.entry(symbol).or_default().push((index, fit));
        }
    }
    let mut placed = vec![false; axioms.len()];
    loop {
        let rank = |(symbol, uses): (&Symbol, &Vec<(usize, Option<Fit>)>)| {
            let fit = uses.iter().try_fold(Fit::BEST, |all, (_, fit)| Some(all.and((*fit)?)))?;
            Some((fit, Reverse(uses.len()), *symbol))
        };
        let Some((_, _, top)) = uses.iter().filter_map(rank).max() else { break };
        for (index, _) in uses.swap_remove(&top).unwrap_or_default() {
            if subjects[index].is_empty() {
                subjects[index] = vec![top];
            }
            placed[index] = true;
            for symbol in &mentioned[index] {
                uses.get_mut(symbol).into_iter().for_each(|uses| uses.retain(|&(index, _)| !placed[index]));
            }
        }
    }
    for (subjects, mentioned) in subjects.iter_mut().zip(mentioned).filter(|(subjects, _)| subjects.is_empty()) {
        subjects.extend(mentioned);
    }
    subjects
}

/// Fills in the groups, and returns the group of each axiom.
pub fn arrange(terms: &Terms, axioms: &[&Axiom], open: &[Vec<Term>], extension: &mut Extension) -> Vec<Option<usize>> {
    let mentioned: Vec<OrderedSet<Symbol>> = open.iter().map(|open| heads(terms, open.iter().copied())).collect();
    let subjects = subjects(terms, axioms, open, &mentioned);
    let symbols: OrderedSet<Symbol> = mentioned.iter().flatten().copied().collect();
    let mut graph = DiGraph::<(), ()>::new();
    for _ in &symbols {
        graph.add_node(());
    }
    let node = |symbol: &Symbol| symbols.get_index_of(symbol).map(NodeIndex::new);
    for (subjects, mentioned) in subjects.iter().zip(&mentioned) {
        for (from, to) in subjects.iter().flat_map(|from| mentioned.iter().map(move |to| (from, to))) {
            graph.extend_with_edges(node(from).zip(node(to)));
        }
    }
    // Linked arrays are completed together, and so are the symbols of a family.
    let linked = extension
        .arrays
        .iter()
        .filter(|class| class.linked)
        .map(|class| class.bases.iter().map(|&base| Symbol::Array(base)).collect());
    for members in linked.chain(extension.families.iter().map(|family| family.symbols().collect::<Vec<Symbol>>())) {
        let members: Vec<NodeIndex> = members.iter().filter_map(node).collect();
        graph.extend_with_edges(members.iter().copied().zip(members.iter().copied().cycle().skip(1)));
    }
    // The components come with every one after those that it reaches.
    for mut component in petgraph::algo::kosaraju_scc(&graph) {
        component.sort_unstable();
        let symbols: Vec<Symbol> = component.iter().map(|node| symbols[node.index()]).collect();
        extension.group_of.extend(symbols.iter().map(|&symbol| (symbol, extension.groups.len())));
        extension.groups.push(Group { symbols, ..Group::default() });
    }
    for (index, family) in extension.families.iter().enumerate() {
        extension.groups[extension.group_of[&Symbol::Fun(family.constructors[0])]].family = Some(index);
    }
    let homes: Vec<Option<usize>> =
        subjects.iter().map(|s| s.first().map(|symbol| extension.group_of[symbol])).collect();
    for (index, home) in homes.iter().enumerate().filter_map(|(index, home)| Some((index, (*home)?))) {
        let group = &mut extension.groups[home];
        group.schemes.push(index);
        group
            .below
            .extend(mentioned[index].iter().map(|symbol| extension.group_of[symbol]).filter(|&other| other != home));
    }
    for index in 0..extension.groups.len() {
        let highest = extension.groups[index].below.iter().map(|&lower| extension.groups[lower].level).max();
        let group = &mut extension.groups[index];
        debug_assert!(group.below.iter().all(|&lower| lower < index));
        group.below.sort_unstable();
        group.below.dedup();
        group.level = if group.schemes.is_empty() { 0 } else { highest.unwrap_or(0) + 1 };
    }
    homes
}
