//! Terms as this search sees them: numbered, and sorted by who gives them a value.

use crate::term::{Number, Op, OrderedSet, Sort, SortKind, Term, Terms, deep};
use rustc_hash::FxHashMap;
use std::ops::Index;

/// From this many bits on, their weighted sum counts as one operator.
const MIN_BITS: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NodeId(u32);

impl NodeId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Head {
    Op(Op, Sort),
    /// A weighted sum of the bits of one word, by the index of its weights. It is how a script defines `bv2nat`.
    Bits(usize),
    /// A term with a binder, which is not looked into.
    Closed(Term),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Variable,
    /// A value, a connective, a comparison or linear arithmetic: the values of the arguments give its own.
    Computed,
    /// The solver's model gives its value.
    Asked,
    /// The same, but its operator is costly to reason about. The solver takes it as uninterpreted at first.
    Hard,
}

pub struct Node {
    pub term: Term,
    pub head: Head,
    pub kind: Kind,
    pub args: Box<[NodeId]>,
    pub is_ground: bool,
}

/// One summand `(ite (= (extract word) bit) then otherwise)`, without its word.
type Weight = (Op, Term, Term, Term);

#[derive(Default)]
pub struct Nodes {
    nodes: Vec<Node>,
    ids: FxHashMap<Term, NodeId>,
    sums: OrderedSet<Vec<Weight>>,
}

impl Index<NodeId> for Nodes {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id.index()]
    }
}

impl Nodes {
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// The node of a term. It comes after those of its arguments.
    pub fn add(&mut self, terms: &Terms, term: Term) -> NodeId {
        if let Some(&id) = self.ids.get(&term) {
            return id;
        }
        let (head, kind, args) = match bit_sum(terms, term) {
            Some((word, weights)) => (Head::Bits(self.sums.insert_full(weights).0), Kind::Hard, vec![word]),
            None if terms.binder(term).is_some() => (Head::Closed(term), Kind::Hard, Vec::new()),
            None => (Head::Op(terms.op(term), terms.sort(term)), kind(terms, term), terms.args(term).to_vec()),
        };
        let args = args.into_iter().map(|arg| deep(|| self.add(terms, arg))).collect();
        let id = NodeId(self.nodes.len() as u32);
        self.nodes.push(Node { term, head, kind, args, is_ground: terms.is_ground(term) });
        self.ids.insert(term, id);
        id
    }

    /// A node and those below it that `is_entered` accepts, each once and after its arguments.
    pub fn below(&self, root: NodeId, is_entered: impl Fn(NodeId) -> bool) -> Vec<NodeId> {
        let (mut found, mut todo) = (rustc_hash::FxHashSet::default(), vec![root]);
        while let Some(id) = todo.pop() {
            if is_entered(id) && found.insert(id) {
                todo.extend(&self[id].args);
            }
        }
        let mut found = Vec::from_iter(found);
        found.sort_unstable();
        found
    }

    /// The least and the greatest value of a word that is read as a number.
    pub fn range(&self, terms: &Terms, id: NodeId) -> Option<[Term; 2]> {
        let (node, &[word]) = (&self[id], &*self[id].args) else { return None };
        let SortKind::BitVec(width) = *terms.kind(terms.sort(self[word].term)) else { return None };
        let bounds = match node.head {
            Head::Bits(index) => {
                let mut bounds = [Number::ZERO, Number::ZERO];
                for &(_, _, then, otherwise) in &self.sums[index] {
                    let (then, otherwise) = (terms.as_number(then)?, terms.as_number(otherwise)?);
                    bounds[0] += then.min(otherwise);
                    bounds[1] += then.max(otherwise);
                }
                bounds
            }
            Head::Op(Op::Theory(name), _) if matches!(terms.text(name), "bv2nat" | "ubv_to_int") => {
                [Number::ZERO, Number::from((dashu_int::UBig::ONE << width as usize) - 1_u8)]
            }
            _ => return None,
        };
        Some(bounds.map(|bound| terms.number(bound, terms.sort(node.term))))
    }

    /// The node's operator on other arguments.
    pub fn apply(&self, terms: &Terms, id: NodeId, args: &[Term]) -> Term {
        let node = &self[id];
        match node.head {
            Head::Op(op, sort) => terms.fold(op, args, sort),
            Head::Bits(_) => {
                let word = self[node.args[0]].term;
                let mut memo = FxHashMap::from_iter([(word, args[0])]);
                terms.rewrite(node.term, &mut memo, &mut |_, new| new)
            }
            Head::Closed(term) => term,
        }
    }
}

fn kind(terms: &Terms, term: Term) -> Kind {
    let args = terms.args(term);
    let is_variable = |arg: &&Term| !terms.is_value(**arg);
    match terms.op(term) {
        Op::Var(..) => Kind::Variable,
        Op::Mul if args.iter().filter(is_variable).count() > 1 => Kind::Hard,
        Op::Div | Op::IntDiv | Op::Mod if args[1..].iter().any(|arg| is_variable(&arg)) => Kind::Hard,
        Op::Theory(name) => {
            let is_word = |term: &Term| matches!(terms.kind(terms.sort(*term)), SortKind::BitVec(_));
            let converts = args.iter().chain([&term]).any(is_word)
                && args.iter().chain([&term]).any(|&t| terms.sort(t) == Sort::INT);
            let is_hard = match terms.text(name) {
                "bvmul" | "bvudiv" | "bvurem" | "bvsdiv" | "bvsrem" | "bvsmod" => {
                    args.iter().any(|arg| is_variable(&arg))
                }
                "bvshl" | "bvlshr" | "bvashr" => args[1..].iter().any(|arg| is_variable(&arg)),
                _ => converts && args.iter().any(|arg| is_variable(&arg)),
            };
            if is_hard { Kind::Hard } else { Kind::Asked }
        }
        Op::App(_) | Op::Select | Op::Store | Op::ConstArray | Op::Opaque(_) | Op::Div | Op::IntDiv | Op::Mod => {
            Kind::Asked
        }
        _ => Kind::Computed,
    }
}

/// The word of a weighted sum of bits, and the weights.
fn bit_sum(terms: &Terms, sum: Term) -> Option<(Term, Vec<Weight>)> {
    let summand = |term: Term| {
        let (Op::Ite, &[test, then, otherwise]) = (terms.op(term), terms.args(term)) else { return None };
        let (Op::Eq, &[bit, value]) = (terms.op(test), terms.args(test)) else { return None };
        let (op @ Op::Theory(_), &[word]) = (terms.op(bit), terms.args(bit)) else { return None };
        [value, then, otherwise]
            .iter()
            .all(|&part| terms.is_value(part))
            .then_some((word, (op, value, then, otherwise)))
    };
    let (mut weights, mut rest) = (Vec::new(), sum);
    let (word, _) = summand(*terms.args(sum).last().filter(|_| terms.op(sum) == Op::Add)?)?;
    while let (Op::Add, [first, others @ ..]) = (terms.op(rest), terms.args(rest)) {
        for &other in others {
            weights.push(summand(other).filter(|&(own, _)| own == word)?.1);
        }
        rest = *first;
    }
    weights.push(summand(rest).filter(|&(own, _)| own == word)?.1);
    (weights.len() >= MIN_BITS).then_some((word, weights))
}
