//! Which instances a model still needs.
//!
//! An axiom has to hold where its triggers meet the model's terms. A lemma on a defined function is only tested at the
//! calls that there are. A quantifier of the goal has to hold at all values, with the defaults filled in.

use super::ground::{Place, Universal};
use super::law::Law;
use super::library::Library;
use super::matching::{Match, Matcher};
use super::triggers::{self, Trigger};
use super::valuation::{Known, Valuation};
use crate::limits::LIMITS;
use crate::prepare::symbols;
use crate::term::{Op, OrderedMap, OrderedSet, Sort, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

pub struct Instance {
    /// The instance is needed only where this holds.
    pub condition: Term,
    pub formula: Term,
    pub place: Place,
    /// That of the terms which it brings.
    pub generation: usize,
}

struct Quantifier {
    vars: Vec<Term>,
    formula: Term,
    condition: Term,
    place: Place,
    triggers: Vec<Trigger>,
    /// Its calls of defined functions, and its other terms that may be new elements or arrays.
    calls: Vec<Term>,
    elements: Vec<Term>,
    is_lemma: bool,
    /// The terms at which it has an instance.
    done: OrderedSet<Vec<Term>>,
}

pub struct Quantifiers<'a> {
    terms: &'a Terms,
    library: &'a Library,
    all: Vec<Quantifier>,
    last_generation: usize,
    /// Whether the last model was left with an instance whose terms would be too late.
    pub is_cut_off: bool,
}

impl<'a> Quantifiers<'a> {
    pub fn new(terms: &'a Terms, library: &'a Library, last_generation: usize) -> Quantifiers<'a> {
        let mut quantifiers = Quantifiers { terms, library, all: Vec::new(), last_generation, is_cut_off: false };
        library.axioms.iter().for_each(|law| quantifiers.push(law, Term::TRUE, Place::AXIOM));
        quantifiers
    }

    pub fn add(&mut self, universal: &Universal) {
        self.push(&universal.law, universal.proxy, universal.place);
    }

    fn push(&mut self, law: &Law, condition: Term, place: Place) {
        let (terms, library) = (self.terms, self.library);
        let mut triggers = triggers::of(terms, library, law);
        triggers.iter_mut().for_each(|trigger| trigger.is_generating |= !place.is_in_axiom);
        let has_call =
            |&part: &Term| symbols(terms, part).iter().any(|fun| library.definitions.table.contains_key(fun));
        let is_lemma = condition == Term::TRUE && triggers.iter().any(|trigger| trigger.parts.iter().any(has_call));
        let (vars, formula) = (law.vars.clone(), law.formula(terms));
        let is_bridge = |fun| library.constructors.inverse(terms, fun).is_some();
        let is_element = |&term: &Term| {
            let sort = terms.sort(term);
            (terms.is_declared(sort) || terms.as_array(sort).is_some())
                && terms.uninterpreted(term).is_some_and(|fun| !is_bridge(fun))
        };
        let parts = terms.open_subterms(formula);
        let calls = parts.iter().copied().filter(|&part| library.definitions.of_call(terms, part).is_some()).collect();
        let (elements, done) = (parts.into_iter().filter(is_element).collect(), OrderedSet::default());
        self.all.push(Quantifier { vars, formula, condition, place, triggers, calls, elements, is_lemma, done });
    }

    /// The instances at early terms as they stand, whatever the model.
    pub fn eager(&mut self, generations: &OrderedMap<Term, usize>) -> Vec<Instance> {
        let early =
            generations.iter().map(|(&term, &own)| (term, own)).filter(|&(_, own)| own < LIMITS.eager_generations);
        let (mut matcher, mut found) = (Matcher::new(self.terms, None, early.collect()), Vec::new());
        for quantifier in self.all.iter_mut().filter(|quantifier| !quantifier.is_lemma) {
            let is_harmless = quantifier.calls.is_empty() && quantifier.elements.is_empty();
            let matches =
                quantifier.matches(&mut matcher).into_iter().filter(|&(_, is_generating)| is_generating || is_harmless);
            for (own, _) in matches.take(LIMITS.instances_per_round) {
                quantifier.instantiate(self.terms, own, &mut found);
            }
        }
        found
    }

    /// The instances at the model's terms that it is not known to satisfy.
    pub fn matched(&mut self, valuation: &Valuation, generations: &OrderedMap<Term, usize>) -> Vec<Instance> {
        let terms = self.terms;
        let mut matcher = Matcher::new(terms, Some(valuation), dated(terms, valuation, generations));
        let mut found = Vec::new();
        self.is_cut_off = false;
        for quantifier in self.all.iter_mut().filter(|quantifier| quantifier.is_active(valuation)) {
            let (matches, limit) = (quantifier.matches(&mut matcher), found.len() + LIMITS.instances_per_round);
            let mut values = |own: &[Term]| own.iter().map(|&term| matcher.value(term)).collect::<Option<Vec<Term>>>();
            let mut seen: FxHashSet<Vec<Term>> = quantifier.done.iter().filter_map(|done| values(done)).collect();
            for (own, is_generating) in matches {
                let Some(values) = values(&own.terms).filter(|values| !seen.contains(values)) else { continue };
                let mut known: Known = quantifier.vars.iter().copied().zip(values.iter().copied().map(Some)).collect();
                let mut eval = |term: Term| valuation.eval(term, &mut known, &|_| false);
                let is_needed = match eval(quantifier.formula) {
                    Some(truth) => truth == Term::FALSE,
                    None if (quantifier.is_lemma || !is_generating)
                        && quantifier.calls.iter().any(|&call| eval(call).is_none()) =>
                    {
                        false
                    }
                    None if !is_generating && quantifier.elements.iter().any(|&element| eval(element).is_none()) => {
                        false
                    }
                    None => {
                        self.is_cut_off |= own.generation >= self.last_generation;
                        own.generation < self.last_generation
                    }
                };
                if is_needed && found.len() < limit {
                    seen.insert(values);
                    quantifier.instantiate(terms, own, &mut found);
                }
            }
        }
        found
    }

    /// The instances at any values that the model with its defaults does not satisfy, for the quantifiers of the goal and
    /// for the axioms without a trigger, such as one that lists the values of a sort.
    pub fn enumerated(&mut self, valuation: &Valuation, generations: &OrderedMap<Term, usize>) -> Vec<Instance> {
        let terms = self.terms;
        let mut ground = dated(terms, valuation, generations);
        ground.sort_by_key(|&(_, generation)| generation);
        let mut choices: FxHashMap<Sort, OrderedMap<Term, (Term, usize)>> = FxHashMap::default();
        for (term, generation) in ground {
            choices.entry(terms.sort(term)).or_default().entry(valuation.values[&term]).or_insert((term, generation));
        }
        let mut found = Vec::new();
        for quantifier in self.all.iter_mut().filter(|quantifier| quantifier.is_active(valuation)) {
            let is_on_elements = || quantifier.vars.iter().all(|&var| terms.is_declared(terms.sort(var)));
            if quantifier.place.is_in_axiom && !(quantifier.triggers.is_empty() && is_on_elements()) {
                continue;
            }
            let mut enumeration = Enumeration {
                terms,
                library: self.library,
                valuation,
                choices: &choices,
                quantifier,
                steps: 0,
                found: Vec::new(),
            };
            enumeration.extend(&mut Vec::new(), 0);
            for own in enumeration.found.into_iter().take(LIMITS.instances_per_round) {
                self.is_cut_off |= own.generation >= self.last_generation;
                if own.generation < self.last_generation {
                    quantifier.instantiate(terms, own, &mut found);
                }
            }
        }
        found
    }
}

/// The model's terms with their generations. A cell that no formula has is as late as its array and its index.
fn dated(terms: &Terms, valuation: &Valuation, generations: &OrderedMap<Term, usize>) -> Vec<(Term, usize)> {
    let of_args = |term: Term| terms.args(term).iter().filter_map(|arg| generations.get(arg).copied()).max();
    let generation = |term: Term| generations.get(&term).copied().or_else(|| of_args(term)).unwrap_or(0);
    valuation.values.keys().map(|&term| (term, generation(term))).collect()
}

impl Quantifier {
    fn is_active(&self, valuation: &Valuation) -> bool {
        self.condition == Term::TRUE || valuation.values.get(&self.condition) == Some(&Term::TRUE)
    }

    /// The matches without an instance, the earliest first, and whether the trigger of each is generating.
    fn matches(&self, matcher: &mut Matcher) -> Vec<(Match, bool)> {
        let mut all = Vec::new();
        for Trigger { parts, is_generating } in &self.triggers {
            all.extend(matcher.matches(&self.vars, parts).into_iter().map(|own| (own, *is_generating)));
        }
        all.retain(|(own, _)| !self.done.contains(&own.terms));
        all.sort_by_key(|(own, _)| own.generation);
        all
    }

    fn instantiate(&mut self, terms: &Terms, own: Match, found: &mut Vec<Instance>) {
        let formula = terms.substitute(self.formula, &self.vars, &own.terms);
        if self.done.insert(own.terms) {
            found.push(Instance {
                condition: self.condition,
                formula,
                place: self.place,
                generation: own.generation + 1,
            });
        }
    }
}

struct Enumeration<'a> {
    terms: &'a Terms,
    library: &'a Library,
    valuation: &'a Valuation<'a>,
    /// For each sort its values, each with its earliest term.
    choices: &'a FxHashMap<Sort, OrderedMap<Term, (Term, usize)>>,
    quantifier: &'a Quantifier,
    steps: usize,
    found: Vec<Match>,
}

impl Enumeration<'_> {
    /// False if a value of the universal sort has a type, and the formula names none that it has.
    fn are_well_typed(&self, chosen: &[Term]) -> bool {
        let (Some(has_type), values) = (self.library.has_type, &self.valuation.values) else { return true };
        let named = self.terms.subterms([self.quantifier.formula]);
        chosen.iter().all(|term| {
            let is_its = |((op, args), truth): &(&(Op, Vec<Term>), &Term)| {
                *op == Op::App(has_type) && args[1] == values[term] && **truth == Term::TRUE
            };
            let types: Vec<Term> = self.valuation.rows.iter().filter(is_its).map(|((_, args), _)| args[0]).collect();
            types.is_empty() || named.iter().any(|part| values.get(part).is_some_and(|value| types.contains(value)))
        })
    }

    /// Tries all values for the variables after those in `chosen`, unless these make the formula true already.
    fn extend(&mut self, chosen: &mut Vec<Term>, generation: usize) {
        let (terms, Quantifier { vars, formula, done, .. }) = (self.terms, self.quantifier);
        self.steps += 1;
        let mut known: Known =
            vars.iter().zip(&*chosen).map(|(&var, term)| (var, Some(self.valuation.values[term]))).collect();
        // An axiom may forbid a default, and only an instance brings the terms that show it. Elements are too many for that.
        let is_wary = vars.iter().all(|&var| terms.sort(var).is_numeric()) || (vars.len() == 1 && done.is_empty());
        let takes_default = |term: Term| {
            let is_bound = |fun| {
                self.library.definitions.table.contains_key(&fun)
                    || (is_wary && generation == 0 && self.library.constrained.contains(&fun))
            };
            !terms.uninterpreted(term).is_some_and(is_bound)
        };
        let truth = self.valuation.eval(*formula, &mut known, &takes_default);
        if truth == Some(Term::TRUE) || self.steps > LIMITS.matching_steps {
            return;
        }
        let Some(&var) = vars.get(chosen.len()) else {
            // A call gets its value from the instance. At the terms that instances bring, that would have no end.
            if (truth.is_some() || (generation == 0 && self.are_well_typed(chosen))) && !done.contains(chosen) {
                self.found.push(Match { terms: chosen.clone(), generation });
            }
            return;
        };
        for &(term, own) in self.choices.get(&terms.sort(var)).into_iter().flat_map(|choices| choices.values()) {
            chosen.push(term);
            self.extend(chosen, generation.max(own));
            chosen.pop();
        }
    }
}
