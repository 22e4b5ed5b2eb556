//! Carries a property of one function up a chain of updates, as a proof by induction on the steps would.
//!
//! That an array is still sorted after n insertions takes the solver exponentially many cases on the instances alone,
//! and n small proofs if each array is shown to be sorted in turn. A property is only guessed here. It is used once the
//! solver has refuted its negation from the assertions, so a wrong guess costs time and nothing else.

use super::{Moment, Proposal, State, Step, Technique};
use crate::engine::{AxiomId, Problem};
use crate::extension::{Group, Symbol};
use crate::instantiate::{Eager, GroundTerms};
use crate::limits::LIMITS;
use crate::solver::{Prover, Search, SolverError, work};
use crate::term::{Linear, Number, Op, OrderedSet, Sort, Term, Terms};
use rustc_hash::FxHashMap;
use std::ops::ControlFlow;

/// `forall vars. body`, which follows from all assertions together.
#[derive(Clone, Debug)]
pub struct Lemma {
    pub vars: Vec<Term>,
    pub body: Term,
    /// A constant for each variable, about which nothing is asserted.
    pub points: Vec<Term>,
    /// They contradict the negation of `body` at `points`. Each is a ground part, an instance of an axiom, or among the
    /// `instances` of an earlier lemma.
    pub premises: Vec<Term>,
    /// The instances that are used, each with the values of `vars`.
    pub instances: Vec<(Term, Vec<Term>)>,
}

/// `forall vars. body`, where the variables are the arguments of one function and of no other.
struct Property {
    vars: Vec<Term>,
    body: Term,
    basis: Basis,
}

/// Why a property holds.
#[derive(Clone, Copy)]
enum Basis {
    Axiom(AxiomId),
    Lemma(usize),
}

#[derive(Default)]
pub struct Inherit;

impl Technique for Inherit {
    fn is_due(&self, moment: Moment, state: &State) -> bool {
        matches!(moment, Moment::Stalled(round) if round == LIMITS.inheriting_round)
            && state.problem.extension.groups.iter().any(|group| group.level >= LIMITS.inheriting_levels)
    }

    fn propose(&mut self, _: Moment, state: &State, prover: &mut Prover) -> Step<Vec<Proposal>> {
        let lemmas = prover.within(work::millis(LIMITS.proof_work), |prover| lemmas(&state.problem, prover))?;
        Ok(vec![Proposal::Lemmas(lemmas)])
    }
}

/// The inherited properties, each after those that it rests on, with their instances at the problem's own terms.
fn lemmas(problem: &Problem, prover: &mut Prover) -> Result<Vec<Lemma>, SolverError> {
    let (terms, groups) = (&*problem.terms, &problem.extension.groups);
    let mut chain = Chain { problem, own: GroundTerms::default(), lemmas: Vec::new() };
    for &term in problem.extension.terms.iter() {
        chain.own.insert(terms, term, false);
    }
    let mut properties: Vec<Vec<Property>> = Vec::new();
    for group in groups {
        let mut found = Vec::new();
        if let Some(symbol) = unary_symbol(terms, group) {
            if let Some(stated) =
                group.schemes.iter().map(|&scheme| Property::stated(problem, AxiomId(scheme), symbol)).collect()
            {
                found = stated;
            } else if let &[lower] = &group.below[..]
                && let Some(source) = unary_symbol(terms, &groups[lower])
                && source.signature(terms) == symbol.signature(terms)
            {
                let link = Link { group, symbol, source, known: &properties[lower] };
                for property in link.known {
                    found.extend(chain.inherit(&link, property, prover)?);
                }
            }
        }
        properties.push(found);
    }
    Ok(chain.lemmas)
}

fn unary_symbol(terms: &Terms, group: &Group) -> Option<Symbol> {
    let &[symbol] = &group.symbols[..] else { return None };
    (symbol.signature(terms).0.len() == 1).then_some(symbol)
}

impl Property {
    /// The axiom, if it holds without a condition and applies no other function to a variable.
    fn stated(problem: &Problem, id: AxiomId, symbol: Symbol) -> Option<Property> {
        let (terms, axiom) = (&*problem.terms, &problem[id].axiom);
        let mut applications = terms.open_subterms(axiom.body);
        applications.retain(|&part| Symbol::of(terms, part).is_some());
        let is_plain =
            applications == axiom.vars.iter().map(|&var| symbol.apply(terms, &[var])).collect::<OrderedSet<_>>();
        (is_plain && axiom.condition == Term::TRUE && axiom.is_universal(terms)).then(|| Property {
            vars: axiom.vars.clone(),
            body: axiom.body,
            basis: Basis::Axiom(id),
        })
    }

    /// The body for another function, the strongest first: with one end of its range moved outwards by a shift, as it
    /// is, with the whole range moved, or with one end moved inwards.
    fn variants(&self, terms: &Terms, symbol: Symbol, shifts: &[Linear]) -> OrderedSet<Term> {
        let rename = &mut |old: Term, new: Term| match Symbol::of(terms, old) {
            Some((_, args)) if !terms.is_ground(old) => symbol.apply(terms, args),
            _ => new,
        };
        let body = terms.rewrite(self.body, &mut FxHashMap::default(), rename);
        let (mut wider, mut translated, mut narrower) = (Vec::new(), Vec::new(), Vec::new());
        for shift in shifts {
            let (mut ends, mut moved_ends) = (Vec::new(), Vec::new());
            for atom in terms.open_subterms(body) {
                let moved = |shift: &Linear| moved_end(terms, atom, shift);
                let (Some(along), Some(against)) = (moved(shift), moved(&shift.times(&Number::NEG_ONE))) else {
                    continue;
                };
                let is_outwards = terms.is_var(terms.args(atom)[0]) == (shift.constant >= Number::ZERO);
                let (outwards, inwards) = if is_outwards { (along, against) } else { (against, along) };
                wider.push(terms.substitute(body, &[atom], &[outwards]));
                narrower.push(terms.substitute(body, &[atom], &[inwards]));
                ends.push(atom);
                moved_ends.push(along);
            }
            translated.push(terms.substitute(body, &ends, &moved_ends));
        }
        [wider, vec![body], translated, narrower].into_iter().flatten().collect()
    }
}

/// A comparison of a variable with a ground bound, with `shift` added to the bound.
fn moved_end(terms: &Terms, atom: Term, shift: &Linear) -> Option<Term> {
    let (op @ (Op::Le | Op::Lt), &[low, high]) = (terms.op(atom), terms.args(atom)) else { return None };
    let moved = |bound: Term| Linear::of(terms, bound).plus(&Number::ONE, shift).to_term(terms, terms.sort(bound));
    let sides = match (terms.is_var(low), terms.is_var(high)) {
        (true, _) if terms.is_ground(high) => [low, moved(high)?],
        (_, true) if terms.is_ground(low) => [moved(low)?, high],
        _ => return None,
    };
    Some(terms.fold(op, &sides, Sort::BOOL))
}

/// One link of a chain: the axioms of `group` give `symbol` by `source`, which has the `known` properties.
struct Link<'a> {
    group: &'a Group,
    symbol: Symbol,
    source: Symbol,
    known: &'a [Property],
}

struct Chain<'a> {
    problem: &'a Problem,
    /// The ground terms of the assertions, without Psi-terms.
    own: GroundTerms,
    lemmas: Vec<Lemma>,
}

impl Chain<'_> {
    /// The first variant of a property of the link's source that is proved of its symbol.
    fn inherit(
        &mut self,
        link: &Link,
        property: &Property,
        prover: &mut Prover,
    ) -> Result<Option<Property>, SolverError> {
        let (terms, vars) = (&*self.problem.terms, &property.vars);
        let points = Vec::from_iter(vars.iter().map(|&var| terms.auxiliary("point", var, terms.sort(var))));
        for body in property.variants(terms, link.symbol, &self.shifts(link)) {
            let negation = terms.not(terms.substitute(body, vars, &points));
            let premises = self.premises(link, negation);
            match prover.search(&[&[negation], &premises[..]].concat(), &[])? {
                Search::NoModel => {
                    let inherited = Property { vars: vars.clone(), body, basis: Basis::Lemma(self.lemmas.len()) };
                    self.lemmas.push(Lemma { vars: vars.clone(), body, points, premises, instances: Vec::new() });
                    let applications = self.own.applications(link.symbol).to_vec();
                    self.instances(&inherited, &applications);
                    return Ok(Some(inherited));
                }
                Search::Found(_) => {}
                Search::Unknown => break,
            }
        }
        Ok(None)
    }

    /// How far the link moves cells: 2 if `a(i)` may be `b(i - 2)`. Where none moves, a range may still grow by the one
    /// cell that an update writes.
    fn shifts(&self, link: &Link) -> Vec<Linear> {
        let (terms, mut shifts) = (&*self.problem.terms, Vec::new());
        for scheme in link.group.schemes.iter().map(|&scheme| &self.problem.extension.schemes[scheme]) {
            let parts = terms.open_subterms(scheme.axiom.body);
            let arguments = |symbol: Symbol| {
                let applications = parts.iter().filter_map(|&part| Symbol::of(terms, part));
                applications.filter(move |&(head, _)| head == symbol).map(|(_, args)| args[0])
            };
            for to in arguments(link.symbol) {
                shifts.extend(arguments(link.source).map(|from| Linear::difference(terms, to, from)));
            }
        }
        shifts.retain(|shift| *shift != Linear::default() && shift.factors.keys().all(|&term| terms.is_ground(term)));
        if shifts.is_empty() {
            shifts.push(Linear { constant: Number::ONE, ..Linear::default() });
        }
        shifts
    }

    /// Consequences of the assertions that may contradict the negation of a guess.
    fn premises(&mut self, link: &Link, negation: Term) -> Vec<Term> {
        let (terms, extension) = (&*self.problem.terms, &self.problem.extension);
        let (mut premises, mut ground) = (Vec::new(), GroundTerms::default());
        ground.insert(terms, negation, false);
        let eager = Eager::new(terms, extension, &ground);
        for scheme in link.group.schemes.iter().map(|&scheme| &extension.schemes[scheme]) {
            let _: ControlFlow<()> = eager.instances(scheme, &scheme.axiom.vars, &mut |instance| {
                premises.push(instance);
                ControlFlow::Continue(())
            });
        }
        for &term in premises.iter().chain(self.own.applications(link.source)) {
            ground.insert(terms, term, false);
        }
        for property in link.known {
            premises.extend(self.instances(property, ground.applications(link.source)));
        }
        premises.extend(extension.ground.iter().map(|&(_, formula)| formula));
        premises
    }

    /// The instances of a property at the arguments of these applications, or none if they are too many.
    fn instances(&mut self, property: &Property, applications: &[Term]) -> Vec<Term> {
        let (terms, Property { vars, body, basis }) = (&*self.problem.terms, property);
        let mut tuples = vec![Vec::new()];
        for _ in vars {
            if tuples.len() * applications.len() > LIMITS.inherited_instances {
                return Vec::new();
            }
            let arguments = || applications.iter().filter_map(|&term| Some(Symbol::of(terms, term)?.1));
            tuples = tuples.iter().flat_map(|start| arguments().map(move |last| [start, last].concat())).collect();
        }
        let instance = |values: Vec<Term>| match *basis {
            Basis::Axiom(id) => self.problem[id].axiom.instance(terms, *body, vars, &values),
            Basis::Lemma(lemma) => {
                let instance = terms.substitute(*body, vars, &values);
                self.lemmas[lemma].instances.push((instance, values));
                instance
            }
        };
        tuples.into_iter().map(instance).collect()
    }
}
