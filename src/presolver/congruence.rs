//! Congruence closure with backtracking and explanations, after Nieuwenhuis and Oliveras.
//!
//! An atom is a node like any other, and has its truth value by being in the class of `TRUE` or of `FALSE`.

use super::cdcl::{Conflict, Lit};
use rustc_hash::FxHashMap;
use std::collections::hash_map::Entry;

pub type Node = u32;
pub const TRUE: Node = 0;
pub const FALSE: Node = 1;
/// The head of an equation. Any other number is a function.
pub const EQUALS: u32 = 0;

/// Why two nodes are equal.
#[derive(Clone, Copy)]
pub enum Link {
    Assigned(Lit),
    Congruent {
        is_swapped: bool,
    },
    /// This equation is true, as its sides are equal.
    Reflexive(Node),
    /// By the literals at this index of `Congruence::lemmas`.
    Lemma(u32),
}

struct Application {
    head: u32,
    args: std::ops::Range<u32>,
    atom: Option<Lit>,
}

enum Change {
    Merged { small: Node, large: Node, users: usize, linked: [Node; 2] },
    Signature(u64),
    Lemma,
}

#[derive(Default)]
pub struct Congruence {
    applications: Vec<Application>,
    args: Vec<Node>,
    roots: Vec<Node>,
    /// Each class is a cycle.
    next: Vec<Node>,
    sizes: Vec<usize>,
    /// For a root, one of each set of congruent applications that have an argument in its class.
    users: Vec<Vec<Node>>,
    /// An entry whose arguments are no longer roots is never looked up, and is right again after backtracking.
    signatures: FxHashMap<u64, Node>,
    /// The proof forest.
    links: Vec<Option<(Node, Link)>>,
    lemmas: Vec<Vec<Lit>>,
    pending: Vec<(Node, Node, Link)>,
    changes: Vec<Change>,
    levels: Vec<usize>,
    /// For each node, the last time that it was found above another, and the last time that its link was explained.
    ancestor_at: Vec<u64>,
    explained_at: Vec<u64>,
    time: u64,
}

impl Congruence {
    pub fn new() -> Congruence {
        let mut congruence = Congruence::default();
        for truth in [TRUE, FALSE] {
            congruence.add(u32::MAX, &[], None);
            // They stay roots.
            congruence.sizes[truth as usize] = usize::MAX / 4;
        }
        congruence
    }

    /// A new node, at level 0. Without arguments it is a constant of its own.
    pub fn add(&mut self, head: u32, args: &[Node], atom: Option<Lit>) -> Node {
        debug_assert!(self.levels.is_empty());
        let (node, start) = (self.roots.len() as Node, self.args.len() as u32);
        self.args.extend_from_slice(args);
        self.applications.push(Application { head, args: start..self.args.len() as u32, atom });
        self.roots.push(node);
        self.next.push(node);
        self.sizes.push(1);
        self.users.push(Vec::new());
        self.links.push(None);
        self.ancestor_at.push(0);
        self.explained_at.push(0);
        if !args.is_empty() && self.register(node) {
            for &arg in args {
                let users = &mut self.users[self.roots[arg as usize] as usize];
                users.extend((users.last() != Some(&node)).then_some(node));
            }
        }
        node
    }

    pub fn len(&self) -> usize {
        self.roots.len()
    }

    #[inline]
    pub fn root(&self, node: Node) -> Node {
        self.roots[node as usize]
    }

    #[inline]
    pub fn args(&self, node: Node) -> &[Node] {
        let range = &self.applications[node as usize].args;
        &self.args[range.start as usize..range.end as usize]
    }

    pub fn class(&self, first: Node) -> impl Iterator<Item = Node> {
        std::iter::successors(Some(first), move |&node| Some(self.next[node as usize]).filter(|&next| next != first))
    }

    /// Enters an application under the roots of its arguments. Returns whether it is the first there.
    fn register(&mut self, node: Node) -> bool {
        let (head, args) = (self.applications[node as usize].head, self.args(node));
        let mix = |hash: u64, root: Node| (hash.rotate_left(23) ^ u64::from(root)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let seed = mix(1, head);
        let signature = if head == EQUALS {
            let (left, right) = (self.root(args[0]), self.root(args[1]));
            if left == right {
                self.pending.push((node, TRUE, Link::Reflexive(node)));
                return false;
            }
            mix(mix(seed, left.min(right)), left.max(right))
        } else {
            args.iter().fold(seed, |hash, &arg| mix(hash, self.root(arg)))
        };
        // Two signatures with one hash would cost a round, and no more: the solver confirms whatever is found here.
        let other = match self.signatures.entry(signature) {
            Entry::Occupied(entry) => *entry.get(),
            Entry::Vacant(entry) => {
                entry.insert(node);
                self.changes.push(Change::Signature(signature));
                return true;
            }
        };
        if self.root(other) != self.root(node) {
            let is_swapped = head == EQUALS && self.root(self.args(node)[0]) != self.root(self.args(other)[0]);
            self.pending.push((node, other, Link::Congruent { is_swapped }));
        }
        false
    }

    /// Takes on the literal of an atom's node.
    pub fn assign(&mut self, node: Node, lit: Lit) {
        self.pending.push((node, if lit.is_positive() { TRUE } else { FALSE }, Link::Assigned(lit)));
        if let (EQUALS, true, &[left, right]) =
            (self.applications[node as usize].head, lit.is_positive(), self.args(node))
        {
            self.pending.push((left, right, Link::Assigned(lit)));
        }
    }

    /// Takes on that some nodes are all equal, which follows from these literals.
    pub fn infer(&mut self, nodes: &[Node], literals: Vec<Lit>) {
        let link = Link::Lemma(self.lemmas.len() as u32);
        self.pending.extend(nodes.iter().skip(1).map(|&node| (node, nodes[0], link)));
        self.lemmas.push(literals);
        self.changes.push(Change::Lemma);
    }

    /// Merges what has to be, and lists the atoms that get a truth value.
    pub fn close(&mut self, implied: &mut Vec<Lit>) -> Result<(), Conflict> {
        let mut done = 0;
        while let Some(&(left, right, link)) = self.pending.get(done) {
            done += 1;
            let (left_root, right_root) = (self.root(left), self.root(right));
            if left_root == right_root {
                continue;
            }
            if left_root.max(right_root) == FALSE {
                self.pending.clear();
                let (mut pairs, mut literals) = (vec![(left, left_root), (right, right_root)], Vec::new());
                self.justify(left, right, link, &mut pairs, &mut literals);
                literals.append(&mut self.explain(pairs));
                return Err(literals);
            }
            let weight = |root: Node| self.sizes[root as usize] + self.users[root as usize].len();
            let (from, to) = if weight(left_root) <= weight(right_root) { (left, right) } else { (right, left) };
            self.merge(from, to, link, implied);
        }
        self.pending.clear();
        Ok(())
    }

    fn merge(&mut self, from: Node, to: Node, link: Link, implied: &mut Vec<Lit>) {
        let (small, large) = (self.root(from), self.root(to));
        let (mut node, mut edge) = (from, (to, link));
        while let Some((above, link)) = self.links[node as usize].replace(edge) {
            (node, edge) = (above, (node, link));
        }
        if large <= FALSE {
            let atoms = self.class(small).filter_map(|node| self.applications[node as usize].atom);
            implied.extend(atoms.map(|atom| atom.signed(large == TRUE)));
        }
        self.set_root(small, large);
        self.next.swap(small as usize, large as usize);
        self.sizes[large as usize] += self.sizes[small as usize];
        self.changes.push(Change::Merged { small, large, users: self.users[large as usize].len(), linked: [from, to] });
        for at in 0..self.users[small as usize].len() {
            let user = self.users[small as usize][at];
            if self.register(user) {
                self.users[large as usize].push(user);
            }
        }
    }

    fn set_root(&mut self, class: Node, root: Node) {
        let mut node = class;
        loop {
            self.roots[node as usize] = root;
            node = self.next[node as usize];
            if node == class {
                return;
            }
        }
    }

    pub fn open_level(&mut self) {
        self.levels.push(self.changes.len());
    }

    pub fn backtrack(&mut self, level: usize) {
        self.pending.clear();
        for change in self.changes.split_off(self.levels[level]).into_iter().rev() {
            match change {
                Change::Signature(signature) => _ = self.signatures.remove(&signature),
                Change::Lemma => _ = self.lemmas.pop(),
                Change::Merged { small, large, users, linked: [from, to] } => {
                    self.users[large as usize].truncate(users);
                    self.sizes[large as usize] -= self.sizes[small as usize];
                    self.next.swap(small as usize, large as usize);
                    self.set_root(small, small);
                    // Later merges may have turned the link round.
                    let is_kept = self.links[from as usize].is_some_and(|(above, _)| above == to);
                    self.links[if is_kept { from } else { to } as usize] = None;
                }
            }
        }
        self.levels.truncate(level);
    }

    /// The literals by which the nodes of each pair are equal.
    pub fn explain(&mut self, mut pairs: Vec<(Node, Node)>) -> Vec<Lit> {
        self.time += 1;
        let (start, mut literals) = (self.time, Vec::new());
        while let Some((left, right)) = pairs.pop() {
            let ancestor = self.common_ancestor(left, right);
            for mut node in [left, right] {
                while let Some((above, link)) = self.links[node as usize].filter(|_| node != ancestor) {
                    if std::mem::replace(&mut self.explained_at[node as usize], start) != start {
                        self.justify(node, above, link, &mut pairs, &mut literals);
                    }
                    node = above;
                }
            }
        }
        literals
    }

    fn common_ancestor(&mut self, left: Node, right: Node) -> Node {
        self.time += 1;
        let upward = |node: Node| std::iter::successors(Some(node), |&node| Some(self.links[node as usize]?.0));
        upward(left).for_each(|node| self.ancestor_at[node as usize] = self.time);
        upward(right).find(|&node| self.ancestor_at[node as usize] == self.time).unwrap_or(right)
    }

    fn justify(&self, left: Node, right: Node, link: Link, pairs: &mut Vec<(Node, Node)>, literals: &mut Vec<Lit>) {
        let (left, right) = (self.args(left).iter().copied(), self.args(right).iter().copied());
        match link {
            Link::Assigned(lit) => literals.push(lit),
            Link::Lemma(index) => literals.extend_from_slice(&self.lemmas[index as usize]),
            Link::Reflexive(equation) => pairs.push((self.args(equation)[0], self.args(equation)[1])),
            Link::Congruent { is_swapped: false } => pairs.extend(left.zip(right)),
            Link::Congruent { is_swapped: true } => pairs.extend(left.zip(right.rev())),
        }
    }
}
