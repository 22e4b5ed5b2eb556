//! The functions that the axioms make constructors, and equations solved through them.
//!
//! A type encoding leaves no datatype standing. What remains is an axiom for each projection, and an inversion that
//! lists the constructors. A bridge between a sort and the universal one is a constructor of this kind too.

use super::law::{Law, are_variables, sides};
use crate::term::{Fun, Linear, Number, Op, OrderedMap, Sort, Term, Terms, deep};
use rustc_hash::{FxHashMap, FxHashSet};

/// A term that takes one field out of a constructor's term.
#[derive(Clone)]
struct Projection {
    /// Over `whole`, and over those of `params` that are no fields, such as types.
    term: Term,
    whole: Term,
    /// A variable for each argument of the constructor.
    params: Vec<Term>,
    is_guarded: bool,
}

impl Projection {
    /// For `taken = field`, where `taken` holds `built`.
    fn new(terms: &Terms, taken: Term, built: Term, field: Term, is_guarded: bool) -> Option<Projection> {
        let params = terms.args(built).to_vec();
        if built == taken || terms.uninterpreted(built).is_none() || !are_variables(terms, &params) {
            return None;
        }
        let whole = terms.copy_variable(built);
        let term = terms.substitute(taken, &[built], &[whole]);
        let is_closed = terms.free(term).iter().all(|&var| var == whole || (var != field && params.contains(&var)));
        is_closed.then_some(Projection { term, whole, params, is_guarded })
    }

    fn of(&self, terms: &Terms, whole: Term, args: &[Term]) -> Term {
        terms.substitute(self.term, &[&[self.whole], &self.params[..]].concat(), &[&[whole], args].concat())
    }

    /// Its function, if that is all of it.
    fn function(&self, terms: &Terms) -> Option<Fun> {
        terms.uninterpreted(self.term).filter(|_| terms.args(self.term).contains(&self.whole))
    }
}

/// A constructor, and the place of one of its arguments.
type Field = (Fun, usize);

#[derive(Default)]
pub struct Constructors {
    projections: FxHashMap<Field, Projection>,
    /// The field of each function that is a projection.
    fields: FxHashMap<Fun, Field>,
    /// Each constructor, with the number of those in its inversion.
    alternatives: FxHashMap<Fun, usize>,
    /// The records of several integers: each constructor with its projections.
    pub records: Vec<(Fun, Vec<Fun>)>,
    /// The bodies of the inversions.
    inversions: FxHashSet<Term>,
}

impl Constructors {
    pub fn of(terms: &Terms, laws: &[&Law]) -> Constructors {
        let mut possible: FxHashMap<Field, Vec<Projection>> = FxHashMap::default();
        for law in laws {
            for (taken, field) in sides(terms, law.body).into_iter().filter(|&(_, field)| terms.is_var(field)) {
                for built in terms.open_subterms(taken) {
                    let place = terms.args(built).iter().position(|&arg| arg == field);
                    if let Some(key) = terms.uninterpreted(built).zip(place) {
                        let projection = Projection::new(terms, taken, built, field, !law.guards.is_empty());
                        possible.entry(key).or_default().extend(projection);
                    }
                }
            }
        }
        let mut found = Constructors::default();
        for law in laws {
            found.take_inversion(terms, law, &possible);
        }
        found.records = found.find_records(terms);
        found
    }

    /// Takes note of `u = c(p(u), ...) or ...`.
    fn take_inversion(&mut self, terms: &Terms, law: &Law, possible: &FxHashMap<Field, Vec<Projection>>) -> Option<()> {
        let rebuilds = |(var, built): (Term, Term)| {
            let (constructor, args) = (terms.uninterpreted(built).filter(|_| terms.is_var(var))?, terms.args(built));
            // A function that undoes itself, as the reversal of a list does, builds nothing.
            if terms.open_subterms(built).iter().filter(|&&part| terms.op(part) == terms.op(built)).count() > 1 {
                return None;
            }
            let mut used = Vec::new();
            for (at, &arg) in args.iter().enumerate().filter(|&(_, &arg)| terms.mentions(arg, var)) {
                let own = possible.get(&(constructor, at))?.iter().find(|own| own.of(terms, var, args) == arg)?;
                used.push(((constructor, at), own.clone()));
            }
            // The empty list of one type may come over a bridge.
            let is_bridged = terms.is_ground(built) && !args.is_empty();
            Some(((!is_bridged).then_some(constructor), used))
        };
        let cases = terms.operands(Op::Or, law.body).into_iter();
        let cases: Vec<_> =
            cases.map(|case| sides(terms, case).into_iter().find_map(rebuilds)).collect::<Option<_>>()?;
        let count = cases.len();
        for (constructor, used) in cases {
            self.alternatives.extend(constructor.map(|constructor| (constructor, count)));
            for (field, projection) in used {
                self.fields.extend(projection.function(terms).map(|fun| (fun, field)));
                self.projections.insert(field, projection);
            }
        }
        self.inversions.insert(law.body);
        Some(())
    }

    pub fn is_inversion(&self, law: &Law) -> bool {
        self.inversions.contains(&law.body)
    }

    pub fn contains(&self, fun: Fun) -> bool {
        self.alternatives.contains_key(&fun)
    }

    /// The inverse of a bridge: of a constructor that has one argument and no alternative.
    pub fn inverse(&self, terms: &Terms, bridge: Fun) -> Option<Fun> {
        let projection = self.projections.get(&(bridge, 0)).filter(|own| own.params.len() == 1)?;
        projection.function(terms).filter(|_| self.alternatives[&bridge] == 1)
    }

    fn find_records(&self, terms: &Terms) -> Vec<(Fun, Vec<Fun>)> {
        let record = |constructor: Fun| {
            let params = &terms.fun(constructor).params;
            let is_record = params.len() > 1 && terms.is_declared(terms.fun(constructor).result);
            let projection = |(at, &sort): (usize, &Sort)| {
                let own =
                    self.projections.get(&(constructor, at)).filter(|own| !own.is_guarded && sort == Sort::INT)?;
                own.function(terms).filter(|_| terms.args(own.term).len() == 1)
            };
            Some((constructor, params.iter().enumerate().map(projection).collect::<Option<_>>().filter(|_| is_record)?))
        };
        let mut found = Vec::from_iter(
            self.alternatives.iter().filter(|&(_, &count)| count == 1).filter_map(|(&fun, _)| record(fun)),
        );
        found.sort_unstable();
        found.dedup_by_key(|(constructor, _)| terms.fun(*constructor).result);
        found
    }

    /// Whether the term is built by one of several constructors, on either side of a bridge.
    pub fn is_alternative(&self, terms: &Terms, term: Term) -> bool {
        let Op::App(fun) = terms.op(term) else { return false };
        terms.is_constructed(term)
            || self.alternatives.get(&fun).is_some_and(|&count| count > 1)
            || (self.inverse(terms, fun).is_some() && deep(|| self.is_alternative(terms, terms.args(term)[0])))
    }

    pub fn is_projection(&self, fun: Fun) -> bool {
        self.fields.contains_key(&fun)
    }

    /// Whether the constructor has this argument as a field. Another argument is a type.
    pub fn has_field(&self, constructor: Fun, field: usize) -> bool {
        self.projections.contains_key(&(constructor, field))
    }

    /// The field, for a projection of a record that has just been built.
    pub fn project(&self, terms: &Terms, term: Term) -> Option<Term> {
        let (field, &[built]) = (*self.fields.get(&terms.uninterpreted(term)?)?, terms.args(term)) else { return None };
        let is_taken = terms.op(built) == Op::App(field.0)
            && self.records.iter().any(|&(constructor, _)| constructor == field.0)
            && self.projections[&field].of(terms, built, terms.args(built)) == term;
        is_taken.then(|| terms.args(built)[field.1])
    }

    /// The only values that some of `vars` can have where each pattern equals its target. No target has one of `vars`.
    pub fn solve(&self, terms: &Terms, vars: &[Term], equations: &[(Term, Term)]) -> OrderedMap<Term, Term> {
        let mut solver = Solver { constructors: self, terms, vars, solved: OrderedMap::default() };
        loop {
            let before = solver.solved.len();
            for &(pattern, target) in equations {
                solver.descend(pattern, target, &mut FxHashSet::default());
            }
            if solver.solved.len() == before {
                return solver.solved;
            }
        }
    }
}

struct Solver<'a> {
    constructors: &'a Constructors,
    terms: &'a Terms,
    vars: &'a [Term],
    solved: OrderedMap<Term, Term>,
}

impl Solver<'_> {
    fn open(&self, term: Term) -> Vec<Term> {
        let is_open = |var: &Term| self.vars.contains(var) && !self.solved.contains_key(var);
        self.terms.free(term).iter().copied().filter(is_open).collect()
    }

    /// The term with the solutions put in, if that leaves none of the variables.
    fn known(&self, term: Term) -> Option<Term> {
        let (from, to): (Vec<Term>, Vec<Term>) = self.solved.iter().map(|(&var, &value)| (var, value)).unzip();
        self.open(term).is_empty().then(|| self.terms.substitute(term, &from, &to))
    }

    fn descend(&mut self, pattern: Term, target: Term, seen: &mut FxHashSet<Term>) {
        let (terms, open) = (self.terms, self.open(pattern));
        if open.is_empty() || !seen.insert(pattern) {
            return;
        }
        match (terms.op(pattern), &open[..]) {
            (Op::Var(..), _) => _ = self.solved.insert(pattern, target),
            (Op::Add | Op::Sub | Op::Neg, &[var]) => {
                let rest = offset_of(terms, pattern, var);
                if let Some((sign, rest)) = rest.and_then(|(sign, rest)| Some((sign, self.known(rest)?))) {
                    let value = Linear::difference(terms, target, rest).times(&sign).to_term(terms, Sort::INT);
                    self.solved.extend(value.map(|value| (var, value)));
                }
            }
            (Op::App(fun), _) => {
                for (field, &part) in terms.args(pattern).iter().enumerate() {
                    if let Some(taken) = self.field(pattern, fun, field, target) {
                        deep(|| self.descend(part, taken, seen));
                    }
                }
            }
            _ => {}
        }
    }

    fn field(&self, pattern: Term, fun: Fun, field: usize, target: Term) -> Option<Term> {
        let terms = self.terms;
        if let Some(constructor) = terms.constructors(terms.sort(pattern)).iter().find(|own| own.fun == fun) {
            return Some(terms.fields(constructor, target)[field]);
        }
        let projection = self.constructors.projections.get(&(fun, field))?;
        self.known(projection.of(terms, target, terms.args(pattern)))
    }
}

/// For an integer term `var + rest` or `rest - var`: the sign of the variable, and the rest.
pub fn offset_of(terms: &Terms, term: Term, var: Term) -> Option<(Number, Term)> {
    let mut form = Linear::of(terms, term);
    let sign = form.factors.remove(&var).filter(|factor| factor.is_one() || *factor == Number::NEG_ONE)?;
    let rest = form.to_term(terms, Sort::INT).filter(|_| terms.sort(term) == Sort::INT)?;
    (!terms.mentions(rest, var)).then_some((sign, rest))
}
