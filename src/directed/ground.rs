//! The solver's side of the search. It has ground formulas only, and a constant for each term whose value is needed.

use super::nodes::{Head, Kind, NodeId, Nodes};
use super::view::View;
use super::{Cost, STEP};
use crate::limits::LIMITS;
use crate::smtlib::Features;
use crate::solver::{Answer, Dialect, Program, Session, SolverError, Task, Work, work};
use crate::term::{Fun, Op, Sort, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

pub struct Ground<'a> {
    terms: &'a Arc<Terms>,
    program: Program,
    session: Session,
    /// The work after which a check counts as stuck.
    patience: Work,
    /// For each node that the solver has: what it calls it, and its distance from the goal.
    known: Vec<Option<(Term, Cost)>>,
    /// Those nodes, each after its arguments.
    pub order: Vec<NodeId>,
    pub formulas: Vec<NodeId>,
    /// The formulas that hold in any case: what the constants stand for, and what is known of the hard operators.
    background: Vec<Term>,
    stand_ins: FxHashMap<(Head, Vec<Sort>), Fun>,
    /// How often each hard term has been refined.
    refinements: FxHashMap<NodeId, usize>,
    /// The values at which the solver knows each of them.
    pinned: FxHashSet<(NodeId, Vec<Term>)>,
    lemmas: FxHashSet<Term>,
}

impl<'a> Ground<'a> {
    pub fn new(terms: &'a Arc<Terms>, program: &Program, task: &Arc<Task>) -> Result<Ground<'a>, SolverError> {
        let mut ground = Ground {
            terms,
            program: program.clone(),
            session: Session::start(terms, program, task)?,
            patience: work::millis(LIMITS.directed_patience_work),
            known: Vec::new(),
            order: Vec::new(),
            formulas: Vec::new(),
            background: Vec::new(),
            stand_ins: FxHashMap::default(),
            refinements: FxHashMap::default(),
            pinned: FxHashSet::default(),
            lemmas: FxHashSet::default(),
        };
        ground.begin("")?;
        Ok(ground)
    }

    /// Starts the solver anew, with the background.
    fn begin(&mut self, options: &str) -> Result<(), SolverError> {
        if !self.session.is_usable() {
            self.session = Session::start(self.terms, &self.program, &Arc::clone(&self.session.task))?;
        }
        self.session.begin(Features { other: true, ..Features::default() }, options);
        if self.session.dialect() == Dialect::Z3 {
            // Without a scope, z3 would answer the first check by another solver, and throw its work away.
            self.session.command("(set-option :model.compact false)(push 1)");
        }
        self.background.iter().for_each(|&formula| self.session.assert(formula));
        Ok(())
    }

    /// The distance from the goal of a node that the solver has.
    pub fn level(&self, id: NodeId) -> Option<Cost> {
        self.known.get(id.index())?.map(|(_, level)| level)
    }

    fn name(&self, id: NodeId) -> Term {
        self.known[id.index()].map_or(Term::TRUE, |(name, _)| name)
    }

    /// Asserts a formula. Its new terms get this level.
    pub fn assert(&mut self, nodes: &Nodes, formula: NodeId, level: Cost) {
        self.known.resize(nodes.len(), None);
        for id in nodes.below(formula, |id| self.level(id).is_none()) {
            self.known[id.index()] = Some((self.introduce(nodes, id), level));
            self.order.push(id);
        }
        self.formulas.push(formula);
        self.session.assert(self.name(formula));
    }

    fn introduce(&mut self, nodes: &Nodes, id: NodeId) -> Term {
        let (terms, node) = (self.terms, &nodes[id]);
        let (args, sort) = (Vec::from_iter(node.args.iter().map(|&arg| self.name(arg))), terms.sort(node.term));
        let term = if node.kind == Kind::Hard {
            let params = Vec::from_iter(args.iter().map(|&arg| terms.sort(arg)));
            let key = (node.head, params.clone());
            let fun = *self.stand_ins.entry(key).or_insert_with(|| terms.fresh("hard", params, sort));
            if let (&[left, right], true) = (&args[..], is_product(terms, node.head)) {
                self.hold(terms.eq(terms.apply(fun, &args), terms.apply(fun, &[right, left])));
            }
            if let Some([least, most]) = nodes.range(terms, id) {
                self.hold(
                    terms.and([terms.le(least, terms.apply(fun, &args)), terms.le(terms.apply(fun, &args), most)]),
                );
            }
            terms.apply(fun, &args)
        } else {
            terms.make(terms.op(node.term), &args, sort)
        };
        if node.kind == Kind::Computed || args.is_empty() {
            return term;
        }
        // z3 looks a constant's value up, and walks a whole table for that of an application.
        let name = terms.auxiliary("value", term, sort);
        self.hold(terms.eq(name, term));
        name
    }

    fn hold(&mut self, formula: Term) {
        self.background.push(formula);
        self.session.assert(formula);
    }

    /// Nothing, if the solver got stuck. It then starts anew with twice the patience: z3 can take seconds over words
    /// that came in several batches, and milliseconds over the same in one.
    pub fn check(&mut self) -> Result<Option<Answer>, SolverError> {
        let before = self.session.task.work();
        match self.session.check_within(&[], Some(self.patience)) {
            Err(SolverError::OutOfWork) => {
                self.patience = self.patience.saturating_mul(2);
                self.begin("")?;
                for at in 0..self.formulas.len() {
                    self.session.assert(self.name(self.formulas[at]));
                }
                Ok(None)
            }
            answer => {
                self.patience = self.patience.max(2 * (self.session.task.work() - before));
                answer.map(Some)
            }
        }
    }

    /// The model's values of the nodes that are not computed.
    pub fn values(&mut self, nodes: &Nodes) -> Result<Vec<Option<Term>>, SolverError> {
        let asked = Vec::from_iter(self.order.iter().copied().filter(|&id| nodes[id].kind != Kind::Computed));
        let names = Vec::from_iter(asked.iter().map(|&id| self.name(id)));
        let mut values = vec![None; nodes.len()];
        for (id, value) in asked.into_iter().zip(self.session.values(&names)?) {
            values[id.index()] = Some(value);
        }
        Ok(values)
    }

    /// The hard terms whose values the model may have wrong, each with the cost of telling the solver more of it.
    pub fn doubts(&self, nodes: &Nodes, view: &View) -> Vec<(Cost, NodeId)> {
        let mut doubts = Vec::new();
        for &id in view.relevant.iter().filter(|&&id| nodes[id].kind == Kind::Hard) {
            let count = self.refinements.get(&id).copied().unwrap_or(0);
            let args: Option<Vec<Term>> = nodes[id].args.iter().map(|&arg| view.value(arg)).collect();
            let Some(args) = args else { continue };
            let pinned = pinned_values(self.terms, nodes[id].head, &args);
            let is_right = args.len() > 1 && Some(nodes.apply(self.terms, id, &args)) == view.value(id);
            if is_right || count > LIMITS.directed_refinements || self.pinned.contains(&(id, pinned.clone())) {
                continue;
            }
            // Multiplying or dividing words stays hard for a constant, unless that is a power of two.
            let is_dense = |&value: &Term| self.terms.as_bits(value).is_some_and(|bits| bits.matches('1').count() > 1);
            let is_hard = count == LIMITS.directed_refinements || (args.len() > 1 && pinned.iter().any(is_dense));
            let delay = count * LIMITS.directed_pinning_cost + if is_hard { LIMITS.directed_exact_cost } else { 0 };
            doubts.push((self.level(id).unwrap_or(0) + STEP + delay, id));
        }
        doubts
    }

    /// Tells the solver what a hard term is where all its arguments but one have their present values, which makes it
    /// easy. After some such lemmas, the solver gets the operator itself.
    pub fn refine(&mut self, nodes: &Nodes, view: &View, id: NodeId) {
        let (terms, node, name) = (self.terms, &nodes[id], self.name(id));
        let args = Vec::from_iter(node.args.iter().map(|&arg| self.name(arg)));
        let values: Option<Vec<Term>> =
            node.args.iter().map(|&arg| view.value(arg).filter(|&value| terms.is_value(value))).collect();
        let count = self.refinements.entry(id).or_default();
        *count += 1;
        let values = match values {
            Some(values) if *count <= LIMITS.directed_refinements && !args.is_empty() => values,
            _ => {
                *count = LIMITS.directed_refinements + 1;
                return self.hold(terms.eq(name, nodes.apply(terms, id, &args)));
            }
        };
        self.pinned.insert((id, pinned_values(terms, node.head, &values)));
        let mut lemmas = Vec::new();
        for free in 0..if is_product(terms, node.head) { args.len() } else { 1 } {
            let mut pinned = values.clone();
            if args.len() > 1 {
                pinned[free] = args[free];
            }
            lemmas.push(terms.implies(terms.all_eq(&args, &pinned), terms.eq(name, nodes.apply(terms, id, &pinned))));
        }
        if let (Head::Op(Op::Mul, sort), &[x, y], &[a, b]) = (node.head, &args[..], &values[..]) {
            let zero = terms.integer(0, sort);
            lemmas.extend(tangent(terms, name, [x, y], [a, b]));
            lemmas.extend(tangent(terms, name, [x, y], [zero, zero]));
        }
        for lemma in lemmas {
            if self.lemmas.insert(lemma) {
                self.hold(lemma);
            }
        }
    }

    /// After `unsat`: those of the formulas at these indices that a refutation needs, if they have one.
    pub fn core(&mut self, among: &[usize], budget: Work) -> Result<Option<Vec<usize>>, SolverError> {
        let terms = self.terms;
        self.begin("(set-option :produce-unsat-assumptions true)")?;
        let mut switches = Vec::new();
        for &index in among {
            let formula = self.name(self.formulas[index]);
            switches.push(terms.fresh_constant("uses", Sort::BOOL));
            self.session.assert(terms.implies(switches[switches.len() - 1], formula));
        }
        match self.session.check_within(&switches, Some(budget))? {
            Answer::Unsat => {}
            Answer::Sat => return Ok(None),
            Answer::Unknown => return Err(SolverError::Rejected("the solver cannot decide the instances".to_owned())),
        }
        let needed = FxHashSet::from_iter(self.session.core(&switches)?);
        Ok(Some(among.iter().zip(switches).filter(|(_, switch)| needed.contains(switch)).map(|(&at, _)| at).collect()))
    }
}

fn is_product(terms: &Terms, head: Head) -> bool {
    match head {
        Head::Op(Op::Theory(name), _) => terms.text(name) == "bvmul",
        head => matches!(head, Head::Op(Op::Mul, _)),
    }
}

/// Those of a hard term's arguments that a refinement depends on.
fn pinned_values(terms: &Terms, head: Head, values: &[Term]) -> Vec<Term> {
    if is_product(terms, head) || values.len() < 2 { values } else { &values[1..] }.to_vec()
}

/// The sign of `(x - a) * (y - b)`, which is linear in `x`, `y` and their product.
fn tangent(terms: &Terms, product: Term, [x, y]: [Term; 2], [a, b]: [Term; 2]) -> Vec<Term> {
    let (Some(at_x), Some(at_y)) = (terms.as_number(a), terms.as_number(b)) else { return Vec::new() };
    let plane = terms.offset(terms.add(terms.scale(at_y, x), terms.scale(at_x, y)), -(at_x * at_y));
    let quadrants = |one: [Term; 2], other: [Term; 2]| terms.or([terms.and(one), terms.and(other)]);
    let (left, right, below, above) = (terms.lt(x, a), terms.lt(a, x), terms.lt(y, b), terms.lt(b, y));
    vec![
        terms.eq(quadrants([left, below], [right, above]), terms.lt(plane, product)),
        terms.eq(quadrants([left, above], [right, below]), terms.lt(product, plane)),
    ]
}
