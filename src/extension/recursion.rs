//! Finds the axioms that give a function's value by its values at smaller arguments.
//!
//! Such an axiom has no finite closure. Its trigger is its head alone, and the engine unfolds the calls that a model
//! makes. That the arguments do get smaller is only guessed here; `locality::recursion` proves it.

use super::invert::Solution;
use super::symbol::function_terms;
use super::{Axiom, Bound, Relation, Role, Symbol};
use crate::term::{FunKind, Linear, Number, Op, Sort, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

/// An application that a recursive definition makes, and a condition that holds whenever it does.
#[derive(Clone, Copy, Debug)]
pub struct Call {
    pub guard: Term,
    pub term: Term,
}

/// Rewrites the recursive axioms so that the arguments of the head are their variables, and gives them their role.
pub fn find(terms: &Terms, axioms: &mut [Axiom]) {
    let is_candidate = |axiom: &Axiom| {
        axiom.role.is_plain() && !axiom.has_own_scheme() && axiom.replaced.is_none() && axiom.is_universal(terms)
    };
    let read: Vec<(usize, Headed)> = (axioms.iter().enumerate().filter(|(_, axiom)| is_candidate(axiom)))
        .filter_map(|(index, axiom)| Some((index, with_head(terms, axiom)?)))
        .collect();
    let mut graph = petgraph::graphmap::DiGraphMap::<Symbol, (), rustc_hash::FxBuildHasher>::default();
    let symbol = |term: Term| Symbol::of(terms, term).map(|(symbol, _)| symbol);
    for (_, Headed { head, axiom, .. }) in read.iter().filter(|(_, headed)| !headed.is_ambiguous) {
        let callees = function_terms(terms, axiom.body).into_iter().filter(|term| term != head);
        graph.extend(callees.filter_map(|callee| symbol(*head).zip(symbol(callee))));
    }
    let components = petgraph::algo::kosaraju_scc(&graph);
    for component in components {
        let is_own = |term: Term| symbol(term).is_some_and(|symbol| component.contains(&symbol));
        let members = read.iter().filter(|(_, headed)| is_own(headed.head));
        let members: Vec<_> = members
            .map(|(index, Headed { head, axiom, .. })| {
                (*index, *head, axiom, {
                    // Definitions that apply each other to each other's results would hand down exponentially many terms.
                    let is_nested = |term: Term| {
                        is_defined(terms, term) && terms.args(term).iter().any(|&arg| is_defined(terms, arg))
                    };
                    let nests =
                        is_defined(terms, *head) && function_terms(terms, axiom.body).into_iter().any(is_nested);
                    calls(terms, &axiom.clauses, *head, &|term| is_own(term) || (nests && is_defined(terms, term)))
                })
            })
            .collect();
        if members.iter().any(|(_, head, _, calls)| {
            is_defined(terms, *head) || calls.iter().any(|call| descends(terms, *head, call))
        }) {
            for (index, head, axiom, calls) in members.into_iter().filter(|(.., calls)| !calls.is_empty()) {
                axioms[index] = Axiom { role: Role::Recursion { head, calls }, ..axiom.clone() };
            }
        }
    }
}

fn is_defined(terms: &Terms, term: Term) -> bool {
    terms.uninterpreted(term).is_some_and(|fun| terms.fun(fun).kind == FunKind::Defined)
}

struct Headed {
    /// The application that the axiom most likely defines.
    head: Term,
    /// The axiom over the head's arguments.
    axiom: Axiom,
    /// Whether another function could be the head as well. Two such guesses must not turn a chain into a cycle.
    is_ambiguous: bool,
}

fn with_head(terms: &Terms, axiom: &Axiom) -> Option<Headed> {
    let applications = function_terms(terms, axiom.body);
    if applications.len() < 2 {
        return None;
    }
    let is_side = |clause: &Vec<Term>, head: Term| {
        let mut atoms = clause.iter().map(|&literal| terms.literal(literal).0);
        atoms.any(|atom| {
            atom == head || (matches!(terms.op(atom), Op::Eq | Op::Le | Op::Lt) && terms.args(atom).contains(&head))
        })
    };
    let is_head = |&head: &Term| {
        terms.uninterpreted(head).is_some_and(|fun| axiom.named.is_empty() || axiom.named.contains(&Symbol::Fun(fun)))
            && terms.free(head) == terms.free(axiom.body)
            && axiom.clauses.iter().all(|clause| is_side(clause, head))
            && terms.args(head).iter().all(|&arg| function_terms(terms, arg).is_empty())
    };
    let at_params = |head: Term| {
        let mut solution = Solution::new(terms, &axiom.vars);
        let name = |arg: Term| terms.free(arg).first().map_or("x", |&var| terms.var_name(var));
        let params: Vec<Term> =
            terms.args(head).iter().map(|&arg| terms.variable(name(arg), terms.sort(arg))).collect();
        terms.args(head).iter().zip(&params).for_each(|(&arg, &param)| solution.solve(arg, param));
        let new = terms.apply(terms.uninterpreted(head)?, &params);
        let axiom = solution.rewrite(&axiom.map(terms, &[head], &[new]), &params);
        solution.unknowns.is_empty().then_some((new, axiom))
    };
    let heads: Vec<Term> = applications.into_iter().filter(is_head).collect();
    // The first is the left side of a `define-fun-rec`.
    let is_well_founded = |(head, axiom): &(Term, Axiom)| {
        let is_own = |call: Term| terms.op(call) == terms.op(*head);
        is_defined(terms, *head)
            || calls(terms, &axiom.clauses, *head, &is_own).iter().any(|call| descends(terms, *head, call))
    };
    if let Some((head, axiom)) = heads.iter().copied().filter_map(at_params).find(is_well_founded) {
        return Some(Headed { head, axiom, is_ambiguous: false });
    }
    let is_direct = |head: &Term| {
        terms.args(*head).iter().all(|&arg| terms.is_var(arg) || terms.is_ground(arg) || terms.is_constructed(arg))
    };
    let mut direct: Vec<Term> = heads.into_iter().filter(is_direct).collect();
    if direct.iter().any(|&head| terms.args(head).iter().any(|&arg| terms.is_constructed(arg))) {
        direct.retain(|&head| terms.args(head).iter().any(|&arg| terms.is_constructed(arg)));
    }
    let (head, axiom) = at_params(*direct.first()?)?;
    Some(Headed { head, axiom, is_ambiguous: direct.len() > 1 })
}

/// The applications other than the head that are calls, or have one inside them.
fn calls(terms: &Terms, clauses: &[Vec<Term>], head: Term, is_own: &dyn Fn(Term) -> bool) -> Vec<Call> {
    let mut with_call = FxHashSet::default();
    for part in terms.open_subterms(terms.note(Op::And, &clauses.concat())) {
        if (Symbol::of(terms, part).is_some() && is_own(part))
            || terms.args(part).iter().any(|arg| with_call.contains(arg))
        {
            with_call.insert(part);
        }
    }
    // Each term is reached after all that hold it, under the disjunction of their guards.
    let mut guards: FxHashMap<Term, Term> = FxHashMap::default();
    let reach = |guards: &mut FxHashMap<Term, Term>, part: Term, guard: Term| {
        guards.entry(part).and_modify(|known| *known = terms.or([*known, guard])).or_insert(guard);
    };
    for clause in clauses {
        let guard =
            terms.and(clause.iter().filter(|literal| !with_call.contains(*literal)).map(|&literal| terms.not(literal)));
        clause.iter().for_each(|&literal| reach(&mut guards, literal, guard));
    }
    let mut found = Vec::new();
    for part in terms
        .open_subterms(terms.note(Op::And, &clauses.concat()))
        .into_iter()
        .rev()
        .filter(|part| with_call.contains(part))
    {
        let (Some(&guard), args) = (guards.get(&part), terms.args(part)) else { continue };
        found.extend((part != head && Symbol::of(terms, part).is_some()).then_some(Call { guard, term: part }));
        for (at, &arg) in args.iter().enumerate() {
            let before = args[..at].iter().copied().filter(|earlier| !with_call.contains(earlier));
            let path = match terms.op(part) {
                Op::And | Op::Implies => terms.and(before),
                Op::Or => terms.and(before.map(|earlier| terms.not(earlier))),
                Op::Ite if at > 0 && !with_call.contains(&args[0]) => terms.eq(args[0], Term::from_bool(at == 1)),
                _ => Term::TRUE,
            };
            reach(&mut guards, arg, terms.and([guard, path]));
        }
    }
    found
}

/// Whether an argument of the call is a part of the head's, or moves towards a bound in the guard.
fn descends(terms: &Terms, head: Term, call: &Call) -> bool {
    let (params, args) = (terms.args(head), terms.args(call.term));
    let is_part = |mut arg: Term| {
        let whole = arg;
        while matches!(terms.op(arg), Op::App(fun) if matches!(terms.fun(fun).kind, FunKind::Selector { .. })) {
            arg = terms.args(arg)[0];
        }
        arg != whole && params.contains(&arg)
    };
    let moves = |measure: Linear| {
        let moved = measure
            .to_term(terms, Sort::INT)
            .map(|before| Linear::difference(terms, terms.substitute(before, params, args), before));
        moved.is_some_and(|moved| !moved.factors.is_empty() || moved.constant < Number::ZERO)
    };
    let is_parallel = params.len() == args.len()
        && params.iter().zip(args).all(|(&param, &arg)| terms.sort(param) == terms.sort(arg));
    args.iter().any(|&arg| is_part(arg)) || (is_parallel && call.measures(terms).into_iter().any(moves))
}

impl Call {
    /// The calls that evaluating a term makes, each under the tests on the way to it.
    pub fn within(terms: &Terms, body: Term, is_own: &dyn Fn(Term) -> bool) -> Vec<Call> {
        let mut found = calls(terms, &[vec![body]], Term::TRUE, is_own);
        found.retain(|call| is_own(call.term));
        found
    }

    /// The integer terms that the guard keeps from being negative, as far as its shape shows.
    pub fn measures(&self, terms: &Terms) -> Vec<Linear> {
        let (mut found, mut seen, mut todo) = (Vec::new(), FxHashSet::default(), vec![self.guard]);
        while let Some(literal) = todo.pop() {
            let (atom, positive) = terms.literal(literal);
            match Bound::of(terms, literal) {
                _ if !seen.insert(literal) => {}
                Some(Bound { form, relation: Relation::Le | Relation::Lt }) if form.is_integral(terms) => {
                    found.push(form.times(&Number::NEG_ONE))
                }
                _ if matches!(terms.op(atom), Op::And | Op::Or) => {
                    todo.extend(terms.args(atom).iter().map(|&part| terms.eq(part, Term::from_bool(positive))))
                }
                _ => {}
            }
        }
        found
    }
}
