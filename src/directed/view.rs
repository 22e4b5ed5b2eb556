//! One model of the ground formulas: its tables, and the terms that their truth depends on.

use super::ground::Ground;
use super::nodes::{Head, Kind, NodeId, Nodes};
use crate::term::{Op, Sort, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

/// A way to look up the relevant terms with some head.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Key {
    All,
    Value(Term),
    /// The value of the argument at this place.
    Argument(usize, Term),
}

#[derive(Default)]
pub struct View {
    values: Vec<Option<Term>>,
    /// By the values of the arguments.
    tables: FxHashMap<Head, FxHashMap<Vec<Term>, Term>>,
    is_relevant: Vec<bool>,
    /// The nearest to the goal come first, here and in the index.
    pub relevant: Vec<NodeId>,
    /// Of terms that are congruent in the model, it has the nearest.
    index: FxHashMap<(Head, Key), Vec<NodeId>>,
}

impl View {
    /// `values` are those of the nodes that are not computed.
    pub fn new(terms: &Terms, nodes: &Nodes, ground: &Ground, values: Vec<Option<Term>>) -> View {
        let mut view = View { values, is_relevant: vec![false; nodes.len()], ..View::default() };
        for &id in &ground.order {
            let node = &nodes[id];
            let args = Vec::from_iter(node.args.iter().map(|&arg| view.value(arg)));
            if node.kind == Kind::Computed {
                view.values[id.index()] = compute(terms, node.term, &args);
            } else if let (Some(args), Some(value)) = (args.into_iter().collect(), view.value(id)) {
                view.tables.entry(node.head).or_default().insert(args, value);
            }
        }
        view.justify(terms, nodes, ground);
        view.relevant.sort_by_key(|&id| (ground.level(id), id));
        let mut seen = FxHashSet::default();
        for &id in &view.relevant {
            let node = &nodes[id];
            let args: Option<Vec<Term>> = node.args.iter().map(|&arg| view.values[arg.index()]).collect();
            let (Some(args), Some(value)) = (args, view.values[id.index()]) else { continue };
            let is_formula = node.kind == Kind::Computed && terms.sort(node.term) == Sort::BOOL;
            if !is_formula && seen.insert((node.head, args.clone())) {
                let by_argument = args.into_iter().enumerate().map(|(place, value)| Key::Argument(place, value));
                for key in by_argument.chain([Key::All, Key::Value(value)]) {
                    view.index.entry((node.head, key)).or_default().push(id);
                }
            }
        }
        view
    }

    /// Marks the formulas, and below each marked node what its value depends on. Where one argument is enough, it takes
    /// one that is marked already, or else the nearest to the goal.
    fn justify(&mut self, terms: &Terms, nodes: &Nodes, ground: &Ground) {
        let mut todo = Vec::from_iter(ground.formulas.iter().rev().copied());
        while let Some(id) = todo.pop() {
            if std::mem::replace(&mut self.is_relevant[id.index()], true) {
                continue;
            }
            self.relevant.push(id);
            let (op, args) = (terms.op(nodes[id].term), &nodes[id].args);
            if let (Op::Ite, &[test, then, otherwise], Some(value)) =
                (op, &args[..], args.first().and_then(|&test| self.value(test)))
            {
                todo.extend([if value == Term::TRUE { then } else { otherwise }, test]);
                continue;
            }
            let is_enough = |&(place, &arg): &(usize, &NodeId)| match op {
                Op::And => self.value(arg) == Some(Term::FALSE),
                Op::Or => self.value(arg) == Some(Term::TRUE),
                Op::Implies => self.value(arg) == Some(Term::from_bool(place == 1)),
                _ => false,
            };
            let enough = args.iter().enumerate().filter(is_enough).map(|(_, &arg)| arg);
            match enough.min_by_key(|&arg| (!self.is_relevant(arg), ground.level(arg))) {
                Some(arg) => todo.push(arg),
                None => todo.extend(args.iter().rev()),
            }
        }
    }

    pub fn value(&self, id: NodeId) -> Option<Term> {
        *self.values.get(id.index())?
    }

    pub fn is_relevant(&self, id: NodeId) -> bool {
        self.is_relevant.get(id.index()) == Some(&true)
    }

    pub fn lookup(&self, head: Head, args: &[Term]) -> Option<Term> {
        self.tables.get(&head)?.get(args).copied()
    }

    pub fn terms(&self, head: Head, key: Key) -> &[NodeId] {
        self.index.get(&(head, key)).map_or(&[], Vec::as_slice)
    }
}

/// The value of a computed term, as far as the values of its arguments tell it. Two values that are written differently
/// count as different, which for arrays is a guess.
pub fn compute(terms: &Terms, term: Term, args: &[Option<Term>]) -> Option<Term> {
    let (yes, no) = (Some(Term::TRUE), Some(Term::FALSE));
    match (terms.op(term), args) {
        (_, []) => Some(term),
        (Op::And, _) if args.contains(&no) => no,
        (Op::Or, _) if args.contains(&yes) => yes,
        (Op::Implies, &[premise, conclusion]) if premise == no || conclusion == yes => yes,
        (Op::Ite, &[test, then, otherwise]) => {
            if test? == Term::TRUE {
                then
            } else {
                otherwise
            }
        }
        (Op::Eq, &[left, right]) => Some(Term::from_bool(left? == right?)),
        (Op::Distinct, _) => {
            let values: FxHashSet<Term> = args.iter().copied().collect::<Option<_>>()?;
            Some(Term::from_bool(values.len() == args.len()))
        }
        (op, _) => {
            let values: Vec<Term> = args.iter().copied().collect::<Option<_>>()?;
            Some(terms.fold(op, &values, terms.sort(term))).filter(|&value| terms.is_value(value))
        }
    }
}
