//! Splits an assertion into a ground part and axioms: negation normal form, Skolemization, prenexing.

use super::{Axiom, Journal};
use crate::gate::Statement;
use crate::limits::LIMITS;
use crate::term::{Op, OrderedSet, Sort, Term, Terms, deep};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::{Arc, LazyLock};

/// The journal of every assertion without a quantifier.
static NO_INSTANCES: LazyLock<Arc<Journal>> = LazyLock::new(Arc::default);

/// An assertion is satisfiable exactly when its ground part and its axioms are.
#[derive(Debug)]
pub struct Assertion {
    pub original: Term,
    /// The same formula with its quantifiers under `and` and `or` only, each with variables of its own.
    pub normal: Term,
    pub ground: Term,
    pub axioms: Box<[Axiom]>,
    pub has_skolems: bool,
    /// Its Skolem symbols, each applied to the universal variables that it depends on.
    pub skolems: Box<[Term]>,
    /// Where the user has said it, unless it is ours.
    pub statement: Option<Statement>,
    pub journal: Arc<Journal>,
}

impl Assertion {
    pub fn new(terms: &Terms, original: Term, assume_local: bool) -> Assertion {
        if !terms.has_binder(original) {
            return Assertion {
                original,
                normal: original,
                ground: original,
                axioms: [].into(),
                has_skolems: false,
                skolems: [].into(),
                statement: None,
                journal: Arc::clone(&NO_INSTANCES),
            };
        }
        let mut pass = Negation { terms, memo: FxHashMap::default(), bound: FxHashSet::default(), named: Vec::new() };
        let mut parts = vec![pass.run(original, true)];
        while let Some((name, quantifier)) = pass.named.pop() {
            parts.push(pass.run(terms.eq(name, quantifier), true));
        }
        let normal = terms.and(parts);
        let mut skolems = Vec::new();
        let universal = eliminate(terms, normal, Op::Exists, &mut FxHashMap::default(), &mut |node, var| {
            let sorts = terms.free(node).iter().map(|&outer| terms.sort(outer)).collect();
            let skolem = terms.apply(terms.skolem(var, sorts), terms.free(node));
            skolems.push(skolem);
            skolem
        });
        let mut split = Split {
            terms,
            assume_local,
            axioms: Vec::new(),
            journal: Arc::default(),
            proxies: FxHashMap::default(),
            pieces: FxHashMap::default(),
        };
        let ground: Vec<Term> =
            terms.operands(Op::And, universal).into_iter().map(|part| split.conjunct(part)).collect();
        Assertion {
            original,
            normal,
            ground: terms.and(ground),
            axioms: split.axioms.into(),
            has_skolems: universal != normal,
            skolems: skolems.into(),
            statement: None,
            journal: split.journal,
        }
    }

    pub fn stated(self, statement: Statement) -> Arc<Assertion> {
        Arc::new(Assertion { statement: Some(statement), ..self })
    }
}

/// Puts `witness(var)` for each universal variable of a normal form that no existential one precedes.
/// The formula is valid exactly when the result is valid for all witnesses.
pub fn witness_universals(terms: &Terms, normal: Term, witness: &mut dyn FnMut(Term) -> Term) -> Term {
    eliminate(terms, normal, Op::Forall, &mut FxHashMap::default(), &mut |_, var| witness(var))
}

/// Replaces the variables of quantifiers of kind `op`, from the outside in.
fn eliminate(
    terms: &Terms,
    formula: Term,
    op: Op,
    memo: &mut FxHashMap<Term, Term>,
    witness: &mut dyn FnMut(Term, Term) -> Term,
) -> Term {
    if !terms.has_binder(formula) {
        return formula;
    }
    if let Some(&known) = memo.get(&formula) {
        return known;
    }
    let result = deep(|| match (terms.op(formula), terms.binder(formula)) {
        (kind, Some(binder)) if kind == op => {
            let witnesses: Vec<Term> = binder.vars.iter().map(|&var| witness(formula, var)).collect();
            eliminate(terms, terms.substitute(binder.body, binder.vars, &witnesses), op, memo, witness)
        }
        (Op::Forall, Some(binder)) => {
            terms.bind(Op::Forall, binder.vars, eliminate(terms, binder.body, op, memo, witness), binder.notes)
        }
        (Op::And | Op::Or, _) => terms.map_args(formula, |part| eliminate(terms, part, op, memo, witness)),
        _ => formula,
    });
    memo.insert(formula, result);
    result
}

/// Pushes negations down to the formulas without quantifiers.
struct Negation<'a> {
    terms: &'a Terms,
    memo: FxHashMap<(Term, bool), Term>,
    bound: FxHashSet<Term>,
    /// Closed quantifiers inside terms, and the constants that stand for them.
    named: Vec<(Term, Term)>,
}

impl Negation<'_> {
    fn run(&mut self, formula: Term, positive: bool) -> Term {
        if !self.terms.has_binder(formula) {
            return if positive { formula } else { self.terms.not(formula) };
        }
        if let Some(&known) = self.memo.get(&(formula, positive)) {
            return known;
        }
        let result = deep(|| self.step(formula, positive));
        self.memo.insert((formula, positive), result);
        result
    }

    fn step(&mut self, formula: Term, positive: bool) -> Term {
        let terms = self.terms;
        let op = terms.op(formula);
        if let Some(binder) = terms.binder(formula) {
            let vars: Vec<Term> = binder
                .vars
                .iter()
                .map(|&var| if self.bound.insert(var) { var } else { terms.copy_variable(var) })
                .collect();
            let rename =
                |term: Term| if vars == binder.vars { term } else { terms.substitute(term, binder.vars, &vars) };
            let notes: Vec<Term> = binder.notes.iter().map(|&note| rename(note)).collect();
            let kind = if (op == Op::Forall) == positive { Op::Forall } else { Op::Exists };
            return terms.bind(kind, &vars, self.run(rename(binder.body), positive), &notes);
        }
        match (op, terms.args(formula)) {
            (Op::Not, &[inner]) => self.run(inner, !positive),
            (Op::And | Op::Or, parts) => {
                let parts: Vec<Term> = parts.iter().map(|&part| self.run(part, positive)).collect();
                if (op == Op::And) == positive { terms.and(parts) } else { terms.or(parts) }
            }
            _ => match super::clause::expand_connective(terms, formula) {
                Some(expanded) => self.run(expanded, positive),
                None => {
                    let atom = self.name_quantifiers(formula);
                    if positive { atom } else { terms.not(atom) }
                }
            },
        }
    }

    fn name_quantifiers(&mut self, atom: Term) -> Term {
        let terms = self.terms;
        terms.rewrite(atom, &mut FxHashMap::default(), &mut |_, term| {
            if !matches!(terms.op(term), Op::Forall | Op::Exists) || !terms.is_ground(term) {
                return term;
            }
            self.named.push((terms.fresh_constant("holds", Sort::BOOL), term));
            self.named[self.named.len() - 1].0
        })
    }
}

/// A formula without quantifiers, and the quantifiers that it stood under, outermost first.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Piece {
    binders: Vec<Term>,
    body: Term,
}

/// Takes the universal quantifiers out of a Skolemized normal form.
struct Split<'a> {
    terms: &'a Terms,
    assume_local: bool,
    axioms: Vec<Axiom>,
    journal: Arc<Journal>,
    proxies: FxHashMap<Term, Term>,
    pieces: FxHashMap<Term, Vec<Piece>>,
}

impl Split<'_> {
    /// The ground part of a top-level conjunct. An axiom under one literal needs no new constant.
    fn conjunct(&mut self, formula: Term) -> Term {
        let terms = self.terms;
        let (quantified, rest): (Vec<Term>, Vec<Term>) =
            terms.operands(Op::Or, formula).into_iter().partition(|&part| terms.has_binder(part));
        let simple = |literal: &Term| terms.args(terms.literal(*literal).0).is_empty();
        match quantified[..] {
            [axiom] if terms.op(axiom) == Op::Forall && rest.len() <= 1 && rest.iter().all(simple) => {
                self.add(axiom, terms.not(terms.or(rest)))
            }
            _ => self.skeleton(formula),
        }
    }

    /// The formula with a constant for each axiom. The constant implies the axiom, which suffices in positive position.
    fn skeleton(&mut self, formula: Term) -> Term {
        let terms = self.terms;
        if !terms.has_binder(formula) {
            return formula;
        }
        if let Some(&known) = self.proxies.get(&formula) {
            return known;
        }
        let result = match terms.op(formula) {
            Op::Forall => {
                let proxy = terms.fresh_constant("axiom", Sort::BOOL);
                match self.add(formula, proxy) {
                    Term::TRUE => proxy,
                    rest => terms.and([proxy, rest]),
                }
            }
            Op::And | Op::Or => deep(|| terms.map_args(formula, |part| self.skeleton(part))),
            _ => formula,
        };
        self.proxies.insert(formula, result);
        result
    }

    /// Records the axioms of a quantifier, and returns what is left of it that has no variable.
    fn add(&mut self, quantifier: Term, condition: Term) -> Term {
        let terms = self.terms;
        let mut rest = Vec::new();
        for Piece { binders, body } in self.pieces(quantifier) {
            for axiom in Axiom::from_piece(terms, &binders, body, condition, self.assume_local) {
                if axiom.vars.is_empty() {
                    self.journal.note_ground(&axiom.written);
                    rest.push(axiom.body);
                } else {
                    self.axioms.push(Axiom { journal: Some(Arc::clone(&self.journal)), ..axiom });
                }
            }
        }
        terms.implies(condition, terms.and(rest))
    }

    fn pieces(&mut self, formula: Term) -> Vec<Piece> {
        if let Some(known) = self.pieces.get(&formula) {
            return known.clone();
        }
        let terms = self.terms;
        let pieces = deep(|| match (terms.op(formula), terms.binder(formula)) {
            (Op::Forall, Some(binder)) => {
                let mut pieces = self.pieces(binder.body);
                pieces.iter_mut().for_each(|piece| piece.binders.insert(0, formula));
                pieces
            }
            (Op::And, _) if terms.has_binder(formula) => {
                let (inner, plain): (Vec<Term>, Vec<Term>) =
                    terms.args(formula).iter().partition(|&&p| terms.has_binder(p));
                let parts = [terms.and(plain)].into_iter().chain(inner).filter(|&part| part != Term::TRUE);
                parts.flat_map(|part| self.pieces(part)).collect::<OrderedSet<Piece>>().into_iter().collect()
            }
            (Op::Or, _) if terms.has_binder(formula) => {
                let mut product = vec![Piece { binders: Vec::new(), body: Term::FALSE }];
                for &part in terms.args(formula) {
                    let mut factor = self.pieces(part);
                    if product.len() > 1 && product.len() * factor.len() > LIMITS.axiom_pieces {
                        factor = vec![self.join(Op::And, &factor)];
                    }
                    let pairs =
                        product.iter().flat_map(|left| factor.iter().map(move |right| [left.clone(), right.clone()]));
                    product = pairs.map(|pair| self.join(Op::Or, &pair)).collect();
                }
                if product.len() > LIMITS.axiom_pieces * LIMITS.axiom_pieces {
                    vec![self.join(Op::And, &product)]
                } else {
                    product
                }
            }
            _ => vec![Piece { binders: Vec::new(), body: formula }],
        });
        self.pieces.insert(formula, pieces.clone());
        pieces
    }

    fn join(&self, op: Op, pieces: &[Piece]) -> Piece {
        let binders: OrderedSet<Term> = pieces.iter().flat_map(|piece| &piece.binders).copied().collect();
        let bodies: Vec<Term> = pieces.iter().map(|piece| piece.body).collect();
        Piece { binders: binders.into_iter().collect(), body: self.terms.fold(op, &bodies, Sort::BOOL) }
    }
}
