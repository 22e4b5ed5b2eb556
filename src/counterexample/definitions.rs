//! The axioms that define a function by quantifiers, by cases or by recursion. They are unfolded at each call, and all
//! other axioms on that function are lemmas.
//!
//! Taking a law for a definition by mistake costs candidates and gives no wrong one, as unfolding only adds constraints.

use super::constructors::Constructors;
use super::law::{Law, are_variables, equivalence, sides};
use crate::prepare::symbols;
use crate::term::{Fun, Linear, Number, Op, OrderedMap, OrderedSet, Sort, Term, Terms, deep};
use petgraph::graphmap::DiGraphMap;
use rustc_hash::{FxHashMap, FxHashSet};

pub struct Definition {
    pub params: Vec<Term>,
    /// The variable that stands for the call itself.
    pub result: Term,
    /// What a call has to satisfy: its first case, and each further one where no earlier one applies.
    pub formula: Term,
    /// The same number for functions that call each other, and none without recursion.
    pub recursion: Option<usize>,
    cases: Vec<Case>,
}

struct Case {
    law: usize,
    /// Where the case gives the call a value.
    condition: Term,
    formula: Term,
    is_on_constructor: bool,
    is_recursive: bool,
}

/// The application to which a law gives a value, and where it does.
struct Head {
    fun: Fun,
    term: Term,
    condition: Term,
}

#[derive(Default)]
pub struct Definitions {
    pub table: OrderedMap<Fun, Definition>,
    /// The laws that are cases, and whether every call is unfolded by them.
    pub cases: FxHashMap<usize, bool>,
}

impl Definitions {
    pub fn of(terms: &Terms, laws: &[&Law], constructors: &Constructors) -> Definitions {
        let reader = Reader { terms, constructors, fuel: laws.iter().flat_map(|law| fuel(terms, law)).collect() };
        let mut table = OrderedMap::default();
        let mut read = Vec::new();
        for (index, law) in laws.iter().enumerate().filter(|(_, law)| !law.vars.is_empty()) {
            let law = as_equation(terms, law);
            read.extend(reader.head(&law).map(|head| (index, law, head)));
        }
        // A type encoding repeats a definition for some types, which the general one covers.
        let is_general = |head: &Head| !terms.args(head.term).iter().any(|&arg| reader.is_tag(arg));
        let general =
            FxHashSet::from_iter(read.iter().filter(|(.., head)| is_general(head)).map(|(.., head)| head.fun));
        for (index, law, head) in read.iter().filter(|(.., head)| is_general(head) || !general.contains(&head.fun)) {
            reader.add_case(law, *index, head, &mut table);
        }
        let mut calls = DiGraphMap::<Fun, ()>::new();
        for (&fun, definition) in &mut table {
            let chain = |rest: Term, case: &Case| terms.and([case.formula, terms.or([case.condition, rest])]);
            definition.formula = definition.cases.iter().rev().fold(Term::TRUE, chain);
            for callee in symbols(terms, definition.formula) {
                calls.add_edge(fun, callee, ());
            }
        }
        for (number, component) in petgraph::algo::kosaraju_scc(&calls).into_iter().enumerate() {
            if component.len() > 1 || calls.contains_edge(component[0], component[0]) {
                component.iter().for_each(|fun| table[fun].recursion = Some(number));
            }
        }
        // A few guarded equations, as on a division, leave it to the other axioms to say what the function is.
        let is_telling = |case: &Case| case.condition == Term::TRUE || case.is_on_constructor;
        table.retain(|_, definition| definition.recursion.is_some() || definition.cases.iter().any(is_telling));
        let cases = table.values().flat_map(|definition| definition.cases.iter().enumerate());
        Definitions { cases: cases.map(|(at, case)| (case.law, at == 0)).collect(), table }
    }

    pub fn of_call(&self, terms: &Terms, term: Term) -> Option<&Definition> {
        self.table.get(&terms.uninterpreted(term)?)
    }
}

/// Whether a formula holds however its comparisons come out, and with its predicates true, as guards on types are.
fn is_exhaustive(terms: &Terms, formula: Term) -> bool {
    const MAX_ATOMS: usize = 8;
    let mut atoms = OrderedSet::default();
    let skeleton =
        terms.rewrite(formula, &mut FxHashMap::default(), &mut |old, new| match (terms.op(old), terms.args(old)) {
            (Op::Not | Op::And | Op::Or | Op::Implies, _) => new,
            (Op::Lt, &[left, right]) => terms.not(terms.le(right, left)),
            _ if terms.sort(old) == Sort::BOOL && terms.uninterpreted(old).is_some() => Term::TRUE,
            _ => old,
        });
    let (mut todo, mut seen) = (vec![skeleton], FxHashSet::default());
    while let Some(part) = todo.pop() {
        match terms.op(part) {
            _ if !seen.insert(part) => {}
            Op::Not | Op::And | Op::Or | Op::Implies => todo.extend(terms.args(part)),
            Op::True | Op::False => {}
            _ => _ = atoms.insert(part),
        }
    }
    let holds = |bits: usize| {
        let mut memo =
            atoms.iter().enumerate().map(|(at, &atom)| (atom, Term::from_bool(bits >> at & 1 == 1))).collect();
        terms.rewrite(skeleton, &mut memo, &mut |_, part| part) == Term::TRUE
    };
    atoms.len() <= MAX_ATOMS && (0..1 << atoms.len()).all(holds)
}

/// For `f(g(x), ys) = f(x, ys)`: `f`, the argument's place, and `g`. Such an argument only limits a solver's unfolding.
fn fuel(terms: &Terms, law: &Law) -> Option<(Fun, usize, Op)> {
    sides(terms, law.body).into_iter().find_map(|(more, less)| {
        let fun = terms.uninterpreted(more).filter(|_| terms.op(more) == terms.op(less))?;
        let (more, less) = (terms.args(more), terms.args(less));
        let differing: Vec<usize> = (0..more.len()).filter(|&at| more[at] != less[at]).collect();
        let &[at] = &differing[..] else { return None };
        let is_step = terms.uninterpreted(more[at]).is_some() && terms.args(more[at]) == [less[at]];
        (is_step && are_variables(terms, less)).then_some((fun, at, terms.op(more[at])))
    })
}

/// The inversion of an inductive predicate as an equivalence, or else the law itself. With the recursion cut off, only
/// the least predicate is left, and that is the one which the user means.
fn as_equation(terms: &Terms, law: &Law) -> Law {
    let is_inverted = |guard: &Term| {
        terms.args(*guard).len() == law.vars.len()
            && are_variables(terms, terms.args(*guard))
            && terms.operands(Op::Or, law.body).iter().any(|&case| {
                terms.op(case) == Op::Exists
                    && terms.uninterpreted(*guard).is_some_and(|fun| symbols(terms, case).contains(&fun))
            })
    };
    let mut law = law.clone();
    if let Some(at) = law.guards.iter().position(is_inverted) {
        law.body = terms.eq(law.guards.remove(at), law.body);
    }
    law
}

struct Reader<'a> {
    terms: &'a Terms,
    constructors: &'a Constructors,
    fuel: FxHashSet<(Fun, usize, Op)>,
}

impl Reader<'_> {
    fn head(&self, law: &Law) -> Option<Head> {
        let terms = self.terms;
        let mut heads = Vec::new();
        self.heads(law.body, terms.and(law.guards.iter().copied()), &mut heads, &mut FxHashSet::default());
        let is_head = |&head: &Term| {
            let args = self.patterns(head);
            let equations: Vec<(Term, Term)> = args.iter().map(|&arg| (arg, terms.copy_variable(arg))).collect();
            law.vars.iter().all(|&var| terms.mentions(head, var))
                && self.constructors.solve(terms, &law.vars, &equations).len() == law.vars.len()
        };
        let head = heads.iter().map(|&(head, _)| head).find(is_head)?;
        let fun = terms.uninterpreted(head)?;
        let condition = terms.or(heads.iter().filter(|&&(other, _)| other == head).map(|&(_, path)| path));
        let is_structure = self.constructors.contains(fun) || self.constructors.is_projection(fun);
        let is_case = !is_structure && !symbols(terms, condition).contains(&fun) && !self.changes_tag(law, head);
        is_case.then_some(Head { fun, term: head, condition })
    }

    fn add_case(&self, law: &Law, index: usize, head: &Head, table: &mut OrderedMap<Fun, Definition>) {
        let (terms, &Head { fun, term: head, condition }) = (self.terms, head);
        let patterns = self.patterns(head);
        let definition = table.entry(fun).or_insert_with(|| Definition {
            params: terms.fun(fun).params.iter().map(|&sort| terms.variable("x", sort)).collect(),
            result: terms.variable("y", terms.fun(fun).result),
            formula: Term::TRUE,
            recursion: None,
            cases: Vec::new(),
        });
        let equations: Vec<(Term, Term)> = patterns.iter().copied().zip(definition.params.iter().copied()).collect();
        let (from, to): (Vec<Term>, Vec<Term>) =
            self.constructors.solve(terms, &law.vars, &equations).into_iter().unzip();
        let solved = |term: Term| terms.substitute(term, &from, &to);
        let fits = terms.and(equations.iter().map(|&(pattern, param)| terms.eq(param, solved(pattern))));
        let formula = terms.substitute(law.formula(terms), &[head], &[definition.result]);
        let case = Case {
            law: index,
            condition: terms.and([fits, solved(condition)]),
            formula: terms.implies(fits, solved(formula)),
            is_recursive: symbols(terms, formula).contains(&fun),
            is_on_constructor: patterns.iter().any(|&pattern| self.constructors.is_alternative(terms, pattern)),
        };
        let earlier: Vec<Term> = definition.cases.iter().map(|earlier| earlier.condition).collect();
        let is_lemma =
            !case.is_on_constructor && definition.cases.iter().any(|own| own.is_on_constructor && own.is_recursive);
        if !is_lemma && !earlier.contains(&case.condition) && !is_exhaustive(terms, terms.or(earlier)) {
            definition.cases.push(case);
        }
    }

    fn is_tag(&self, arg: Term) -> bool {
        let terms = self.terms;
        terms.is_ground(arg) && terms.uninterpreted(arg).is_some() && !self.constructors.is_alternative(terms, arg)
    }

    /// Whether the law calls the head's function with another constant, as one type is defined by another. The function
    /// is then a family, and the call is no recursion.
    fn changes_tag(&self, law: &Law, head: Term) -> bool {
        let terms = self.terms;
        let mut calls = terms.subterms([law.body]).into_iter().filter(|&call| terms.op(call) == terms.op(head));
        calls.any(|call| {
            terms.args(head).iter().zip(terms.args(call)).any(|(&own, &other)| own != other && self.is_tag(own))
        })
    }

    /// The arguments of a head, without one step of fuel.
    fn patterns(&self, head: Term) -> Vec<Term> {
        let terms = self.terms;
        let is_fuel = |at: usize, arg: Term| {
            terms.uninterpreted(head).is_some_and(|fun| self.fuel.contains(&(fun, at, terms.op(arg))))
        };
        let args = terms.args(head).iter().enumerate();
        args.map(|(at, &arg)| if is_fuel(at, arg) { terms.args(arg)[0] } else { arg }).collect()
    }

    /// Collects the applications to which the formula gives a value, each with the condition for that.
    fn heads(&self, formula: Term, path: Term, found: &mut Vec<(Term, Term)>, seen: &mut FxHashSet<Term>) {
        let terms = self.terms;
        if !seen.insert(formula) {
            return;
        }
        let mut under = |part: Term, test: Term| deep(|| self.heads(part, terms.and([path, test]), found, seen));
        let heads = match (terms.op(formula), terms.args(formula), equivalence(terms, formula)) {
            (.., Some([atom, ..])) => vec![atom],
            (Op::And, parts, _) => return parts.iter().for_each(|&part| under(part, Term::TRUE)),
            (Op::Implies, &[premise, conclusion], _) => return under(conclusion, premise),
            (Op::Ite, &[test, then, otherwise], _) => {
                under(then, test);
                return under(otherwise, terms.not(test));
            }
            (Op::Eq, &[left, right], _) if terms.op(left) == terms.op(right) => self.larger(left, right),
            (Op::Eq, &[left, right], _) => vec![left, right],
            // A bare atom is mostly a lemma. On a constructor it is a case.
            _ => {
                let atom = terms.literal(formula).0;
                let is_case = terms.args(atom).iter().any(|&arg| self.constructors.is_alternative(terms, arg));
                if is_case { vec![atom] } else { Vec::new() }
            }
        };
        let is_application = |&head: &Term| terms.uninterpreted(head).is_some() && !terms.is_ground(head);
        found.extend(heads.into_iter().filter(is_application).map(|head| (head, path)));
    }

    /// Of two equal calls of one function, the one that the other defines. None where the arguments only change places.
    fn larger(&self, left: Term, right: Term) -> Vec<Term> {
        let terms = self.terms;
        let is_plain = |call: Term| self.patterns(call).iter().all(|&arg| terms.is_var(arg) || terms.is_ground(arg));
        let steps_down = |&arg: &Term| terms.sort(arg) == Sort::INT && Linear::of(terms, arg).constant < Number::ZERO;
        if is_plain(left) && is_plain(right) {
            Vec::new()
        } else if terms.args(left).iter().any(steps_down) {
            vec![right]
        } else {
            vec![left]
        }
    }
}
