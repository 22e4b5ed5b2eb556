//! The search at one bound: the solver has ground formulas, and gets instances until its model needs no more.

use super::ground::{Grounder, Place};
use super::instances::{Instance, Quantifiers};
use super::library::Library;
use super::ranges::Bound;
use super::valuation::Valuation;
use crate::limits::LIMITS;
use crate::smtlib::Features;
use crate::solver::{Answer, Dialect, Session, SolverError, work};
use crate::term::{Number, Op, OrderedMap, OrderedSet, Sort, Term, TermSet, Terms};
use rustc_hash::FxHashSet;

pub const CORES: &str = "(set-option :produce-unsat-assumptions true)";

/// What evaluating and matching one term costs in a round, in the solver's units.
const WORK_PER_TERM: u64 = 10;

pub enum Ending<'a> {
    Model(Box<Valuation<'a>>),
    /// No model is this small.
    TooSmall,
    /// A limit was met, or a larger bound would change nothing.
    Hopeless,
}

/// The wish that an integer be small.
struct Preference {
    term: Term,
    literal: Term,
    /// How often it has been weakened.
    level: usize,
}

pub struct Attempt<'a> {
    terms: &'a Terms,
    bound: Bound,
    pub grounder: Grounder<'a>,
    quantifiers: Quantifiers<'a>,
    /// The goal and its hypotheses, made ground.
    pub goal: Vec<Term>,
    /// The goal and the instances.
    formulas: OrderedSet<Term>,
    /// What the solver has beside them: the axioms that were brought back, and the meanings of the preferences.
    extras: Vec<Term>,
    /// How many formulas and extras the solver has, and under which logic.
    sent: Option<(usize, usize, Features)>,
    features: Features,
    subterms: TermSet,
    /// For each subterm, the length of the chain of instances that has brought it.
    generations: OrderedMap<Term, usize>,
    preferences: Vec<Preference>,
    rounds: usize,
}

impl<'a> Attempt<'a> {
    pub fn new(terms: &'a Terms, library: &'a Library, bound: Bound) -> Attempt<'a> {
        let mut attempt = Attempt {
            terms,
            bound,
            grounder: Grounder::new(terms, library, bound),
            quantifiers: Quantifiers::new(terms, library, bound.size + LIMITS.spare_generations),
            goal: Vec::new(),
            formulas: OrderedSet::default(),
            extras: Vec::new(),
            sent: None,
            features: Features { functions: true, integers: true, ..Features::default() },
            subterms: TermSet::default(),
            generations: OrderedMap::default(),
            preferences: Vec::new(),
            rounds: 0,
        };
        for &formula in &library.hypotheses {
            attempt.add(Instance { condition: Term::TRUE, formula, place: Place::default(), generation: 0 });
        }
        attempt.goal.extend(&attempt.formulas);
        let is_numeral = |&term: &Term| terms.as_number(term).is_some();
        let equations = attempt.goal.iter().filter(|&&formula| terms.op(formula) == Op::Eq).map(|&own| terms.args(own));
        let fixed: FxHashSet<Term> =
            equations.filter(|sides| sides.iter().any(is_numeral)).flatten().copied().collect();
        for term in Vec::from_iter(attempt.generations.keys().copied()) {
            let is_free = matches!(terms.op(term), Op::Select | Op::App(_));
            if terms.sort(term) == Sort::INT && is_free && !fixed.contains(&term) {
                attempt.prefer(term, 0);
            }
        }
        attempt
    }

    /// Gives the solver an axiom in full.
    pub fn bring_back(&mut self, axiom: Term) {
        self.terms.subterms([axiom]).into_iter().for_each(|part| self.features.add(self.terms, part));
        self.extras.push(axiom);
    }

    fn add(&mut self, Instance { condition, formula, place, generation }: Instance) {
        let formula = self.terms.implies(condition, self.grounder.ground(formula, place));
        self.grounder.universals.drain(..).for_each(|universal| self.quantifiers.add(&universal));
        self.formulas.insert(formula);
        self.subterms.collect(self.terms, formula);
        for &term in &self.subterms[self.generations.len()..] {
            self.features.add(self.terms, term);
            self.generations.insert(term, generation);
        }
    }

    fn prefer(&mut self, term: Term, level: usize) {
        let terms = self.terms;
        let Some(size) = [self.bound.size, LIMITS.modest_number].into_iter().nth(level) else { return };
        let [least, most] = [-Number::from(size), Number::from(size)].map(|end| terms.number(end, Sort::INT));
        let literal = terms.fresh_constant("small", Sort::BOOL);
        self.extras.push(terms.implies(literal, terms.and([terms.le(least, term), terms.le(term, most)])));
        self.preferences.push(Preference { term, literal, level });
    }

    pub fn run(&mut self, session: &mut Session) -> Result<Ending<'a>, SolverError> {
        let terms = self.terms;
        for _ in 0..LIMITS.eager_generations {
            self.quantifiers.eager(&self.generations).into_iter().for_each(|instance| self.add(instance));
        }
        while self.rounds < LIMITS.counterexample_rounds
            && self.formulas.len() < LIMITS.counterexample_instances
            && !self.grounder.has_failed
        {
            self.rounds += 1;
            session.task.spend(self.subterms.len() as u64 * WORK_PER_TERM);
            match self.check(session)? {
                Answer::Sat => {}
                Answer::Unsat if self.grounder.has_used_bound => return Ok(Ending::TooSmall),
                Answer::Unsat | Answer::Unknown => break,
            }
            let formulas = Vec::from_iter(self.formulas.iter().copied());
            let valuation = Valuation::read(terms, session, &formulas, &self.subterms)?;
            let mut instances = Vec::from_iter(valuation.collapsed.iter().map(|&pair| self.extensionality(pair)));
            instances.extend(self.quantifiers.matched(&valuation, &self.generations));
            if instances.is_empty() {
                instances = self.quantifiers.enumerated(&valuation, &self.generations);
            }
            log::debug!(
                "{:?}, round {}: {} formulas, {} new",
                self.bound,
                self.rounds,
                formulas.len(),
                instances.len()
            );
            if instances.is_empty() {
                let mut known = Default::default();
                let holds = formulas.iter().all(|&own| valuation.eval(own, &mut known, &|_| true) == Some(Term::TRUE));
                log::debug!("the tables hold: {holds}; instances are cut off: {}", self.quantifiers.is_cut_off);
                let is_good = holds && !self.quantifiers.is_cut_off;
                return Ok(if is_good { Ending::Model(Box::new(valuation)) } else { Ending::Hopeless });
            }
            instances.into_iter().for_each(|instance| self.add(instance));
        }
        Ok(Ending::Hopeless)
    }

    /// Two arrays are equal, or differ at some index.
    fn extensionality(&self, (left, right): (Term, Term)) -> Instance {
        let (terms, equal) = (self.terms, self.terms.eq(left, right));
        let sort = terms.as_array(terms.sort(left)).map_or(Sort::INT, |(index, _)| index);
        let index = terms.auxiliary("differs", equal, sort);
        let formula = terms.or([equal, terms.not(terms.eq(terms.select(left, index), terms.select(right, index)))]);
        Instance { condition: Term::TRUE, formula, place: Place::AXIOM, generation: 1 }
    }

    /// Looks for a model with as many small numbers as there can be.
    fn check(&mut self, session: &mut Session) -> Result<Answer, SolverError> {
        let (mut has_weakened, mut has_model) = (false, false);
        loop {
            self.send(session);
            let literals: Vec<Term> = self.preferences.iter().map(|preference| preference.literal).collect();
            let answer = check(session, &literals, LIMITS.counterexample_work)?;
            if answer != Answer::Unsat || literals.is_empty() {
                return Ok(answer);
            }
            let core = session.core(&literals)?;
            if core.is_empty() {
                return Ok(Answer::Unsat);
            }
            // On a true goal, this saves weakening all preferences one by one.
            if std::mem::replace(&mut has_weakened, true) && !std::mem::replace(&mut has_model, true) {
                match check(session, &[], LIMITS.counterexample_work)? {
                    Answer::Sat => {}
                    other => return Ok(other),
                }
            }
            let weakened = Vec::from_iter(self.preferences.extract_if(.., |own| core.contains(&own.literal)));
            weakened.into_iter().for_each(|own| self.prefer(own.term, own.level + 1));
            if !session.dialect().survives_failed_assumptions() {
                self.sent = None;
            }
        }
    }

    fn send(&mut self, session: &mut Session) {
        let (formulas, extras) = match self.sent {
            Some((formulas, extras, features)) if features == self.features => (formulas, extras),
            _ => {
                session.begin(self.features, &format!("{CORES}{}", options(session.dialect(), self.features)));
                (0, 0)
            }
        };
        self.formulas.iter().skip(formulas).chain(&self.extras[extras..]).for_each(|&formula| session.assert(formula));
        self.sent = Some((self.formulas.len(), self.extras.len(), self.features));
    }
}

/// A check under a budget in milliseconds of work. To run out of it is `unknown`.
pub fn check(session: &mut Session, literals: &[Term], budget: usize) -> Result<Answer, SolverError> {
    match session.check_within(literals, Some(work::millis(budget))) {
        Err(SolverError::OutOfWork) => session.task.checkpoint().map(|()| Answer::Unknown),
        other => other,
    }
}

/// z3 finds these models several times faster if it follows the formula's structure, as it then leaves alone the terms
/// on the paths that are not taken. Its older arithmetic guesses fewer equalities, but is weak on products.
fn options(dialect: Dialect, features: Features) -> &'static str {
    match dialect {
        Dialect::Z3 if features.nonlinear || features.quantifiers => {
            "(set-option :auto_config true)(set-option :smt.case_split 1)(set-option :smt.arith.solver 6)"
        }
        Dialect::Z3 => "(set-option :auto_config false)(set-option :smt.case_split 3)(set-option :smt.arith.solver 2)",
        _ => "",
    }
}
