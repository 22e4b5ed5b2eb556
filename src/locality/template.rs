//! Closed forms: the solver finds the coefficients of a template from the counterexamples to earlier ones.

use super::attempt::{Attempt, Attempter};
use crate::extension::{Symbol, witness_universals};
use crate::limits::LIMITS;
use crate::model::{Model, Verdict};
use crate::solver::{Search, SolverError, work};
use crate::term::{Op, OrderedMap, OrderedSet, Sort, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Clone, Copy)]
enum Template {
    Polynomial {
        degree: usize,
    },
    /// A value for each remainder of an argument, and a rise from one period to the next.
    Periodic {
        period: i64,
    },
    /// `a + b / x`
    Reciprocal,
}

const TEMPLATES: [Template; 7] = [
    Template::Polynomial { degree: 1 },
    Template::Periodic { period: 2 },
    Template::Polynomial { degree: 2 },
    Template::Reciprocal,
    Template::Periodic { period: 3 },
    Template::Periodic { period: 4 },
    Template::Polynomial { degree: 3 },
];

impl Template {
    /// The template over `params`, where `unknown` makes each coefficient. `None` if it does not suit them.
    fn term(self, terms: &Terms, params: &[Term], result: Sort, unknown: &mut dyn FnMut(Sort) -> Term) -> Option<Term> {
        let is_real = result == Sort::REAL
            || (result == Sort::BOOL && params.iter().any(|&param| terms.sort(param) == Sort::REAL));
        let sort = if is_real { Sort::REAL } else { Sort::INT };
        let numbers: Vec<Term> =
            params.iter().map(|&param| terms.widen(param, sort)).filter(|&param| terms.sort(param) == sort).collect();
        let times = |left: Term, right: Term| terms.fold(Op::Mul, &[left, right], sort);
        let value = match (self, &numbers[..], params) {
            (Template::Polynomial { degree }, ..)
                if degree == 1 || (numbers.len() <= LIMITS.template_factors && !numbers.is_empty()) =>
            {
                let mut monomials: Vec<(usize, Term)> = numbers.iter().copied().enumerate().collect();
                let mut sum = unknown(sort);
                for _ in 0..degree {
                    sum = monomials
                        .iter()
                        .fold(sum, |sum, &(_, monomial)| terms.add(sum, times(unknown(sort), monomial)));
                    monomials = monomials
                        .iter()
                        .flat_map(|&(from, monomial)| {
                            numbers.iter().enumerate().skip(from).map(move |(at, &x)| (at, times(monomial, x)))
                        })
                        .collect();
                }
                sum
            }
            (Template::Periodic { period }, _, &[x]) if terms.sort(x) == Sort::INT => {
                let [remainder, quotient] =
                    [Op::Mod, Op::IntDiv].map(|op| terms.fold(op, &[x, terms.integer(period, Sort::INT)], Sort::INT));
                let last = unknown(result);
                let cases = (1..period).fold(last, |rest, case| {
                    terms.ite(terms.eq(remainder, terms.integer(case, Sort::INT)), unknown(result), rest)
                });
                return Some(if result == Sort::BOOL {
                    cases
                } else {
                    terms.add(cases, times(unknown(sort), terms.widen(quotient, sort)))
                });
            }
            (Template::Reciprocal, &[x], _) if result == Sort::REAL => {
                let hyperbola = terms
                    .add(unknown(sort), times(unknown(sort), terms.fold(Op::Div, &[terms.integer(1, sort), x], sort)));
                terms.ite(terms.eq(x, terms.integer(0, sort)), unknown(sort), hyperbola)
            }
            _ => return None,
        };
        Some(if result == Sort::BOOL { terms.le(terms.integer(0, sort), value) } else { value })
    }
}

/// The functions that get a template, and the assertions that they have to satisfy.
struct Fitting {
    symbols: OrderedSet<Symbol>,
    assertions: Vec<usize>,
}

impl Attempter<'_> {
    /// A total model that has closed forms for the functions in the assertions that `attempt` violates.
    /// A template that fits is found at once, so `budget` can be small.
    pub fn closed_form(&mut self, attempt: &Attempt) -> Result<Option<Model>, SolverError> {
        let Some(fitting) = self.fitting(attempt) else { return Ok(None) };
        // The points at which each assertion has to hold. They serve all templates.
        let mut samples = attempt.counterexamples.clone();
        samples.extend(fitting.assertions.iter().flat_map(|&index| self.first_samples(index)));
        let end = self.prover.task.work() + work::millis(LIMITS.templates_work);
        for template in TEMPLATES {
            if self.prover.task.work() >= end {
                break;
            }
            if let Some(model) = self.fit(&attempt.model, &fitting, template, &mut samples)? {
                return Ok(Some(model));
            }
        }
        Ok(None)
    }

    fn fitting(&self, attempt: &Attempt) -> Option<Fitting> {
        let terms = self.terms;
        let of = |index: usize| Symbol::applied_in(terms, self.assertions[index].normal);
        let mut own: OrderedSet<Symbol> = attempt.model.open.iter().copied().collect();
        own.sort_unstable();
        while let Some(index) = (0..self.assertions.len()).find(|&index| {
            of(index).any(|symbol| own.contains(&symbol)) && of(index).any(|symbol| !own.contains(&symbol))
        }) {
            own.extend(of(index));
        }
        let is_numeric = |symbol: &Symbol| {
            let (params, result) = symbol.signature(terms);
            params.iter().all(|sort| sort.is_numeric())
                && (result.is_numeric() || result == Sort::BOOL)
                && attempt.model.definitions.contains_key(symbol)
        };
        let assertions = (0..self.assertions.len())
            .filter(|&index| of(index).next().is_none() || of(index).any(|symbol| own.contains(&symbol)))
            .collect();
        (!own.is_empty() && own.iter().all(is_numeric)).then_some(Fitting { symbols: own, assertions })
    }

    /// A few small points, no two variables alike. An assertion without variables has one sample.
    fn first_samples(&self, index: usize) -> Vec<(usize, OrderedMap<Term, Term>)> {
        const POINTS: [i64; 5] = [1, 2, 0, -1, 3];
        let terms = self.terms;
        let vars = terms.free(witness_universals(terms, self.assertions[index].normal, &mut |var| var));
        let count = if vars.is_empty() {
            1
        } else if vars.iter().all(|&var| terms.sort(var).is_numeric()) {
            POINTS.len()
        } else {
            0
        };
        let sample = |start: usize| {
            vars.iter()
                .zip(POINTS.iter().cycle().skip(start))
                .map(|(&var, &point)| (var, terms.integer(point, terms.sort(var))))
                .collect()
        };
        (0..count).map(|start| (index, sample(start))).collect()
    }

    fn fit(
        &mut self,
        start: &Model,
        fitting: &Fitting,
        template: Template,
        samples: &mut Vec<(usize, OrderedMap<Term, Term>)>,
    ) -> Result<Option<Model>, SolverError> {
        let terms = self.terms;
        let (mut open, mut unknowns) = (start.clone(), Vec::new());
        let mut suits = false;
        for symbol in &fitting.symbols {
            let definition = &mut open.definitions[symbol];
            let mut unknown = |sort: Sort| {
                unknowns.push(terms.fresh_constant("coefficient", sort));
                unknowns[unknowns.len() - 1]
            };
            let (params, result) = (&definition.params, terms.sort(definition.otherwise));
            let own = template.term(terms, params, result, &mut unknown);
            suits |= own.is_some();
            definition.otherwise =
                own.or_else(|| TEMPLATES[0].term(terms, params, result, &mut unknown)).unwrap_or(definition.otherwise);
            definition.table.clear();
            definition.calls.clear();
        }
        if !suits {
            return Ok(None);
        }
        open.recursions.retain(|component| !component.iter().any(|symbol| fitting.symbols.contains(symbol)));
        // Most closed forms have small coefficients, and among few values even a non-linear search is quick.
        let is_small = |&unknown: &Term| {
            terms.or([0, 1, -1].map(|value| terms.eq(unknown, terms.integer(value, terms.sort(unknown)))))
        };
        let mut small = terms.and(unknowns.iter().filter(|&&unknown| terms.sort(unknown).is_numeric()).map(is_small));
        // The constants are unknown too: a range may have to grow or shrink with the function.
        let is_plain = |value: Term| terms.sort(value).is_numeric() || terms.sort(value) == Sort::BOOL;
        let used = terms.subterms(fitting.assertions.iter().map(|&index| self.assertions[index].normal));
        open.constants.retain(|&fun, &mut value| {
            let is_unknown = is_plain(value) && used.contains(&terms.apply(fun, &[]));
            if is_unknown {
                unknowns.push(terms.apply(fun, &[]));
            }
            !is_unknown
        });
        for _ in 0..LIMITS.template_candidates {
            let instance = |(index, values): &(usize, OrderedMap<Term, Term>)| {
                witness_universals(terms, self.assertions[*index].normal, &mut |var| {
                    values.get(&var).copied().unwrap_or(var)
                })
            };
            let instances = terms.and(samples.iter().map(instance).filter(|&instance| terms.is_ground(instance)));
            let Some(question) = open.close(terms, instances, self.prover.takes_domains()) else { break };
            let search = |prover: &mut _| open.search(terms, prover, terms.and([question, small]), &unknowns);
            let Search::Found(values) = self.prover.within(self.budget, search)? else {
                if std::mem::replace(&mut small, Term::TRUE) == Term::TRUE {
                    break;
                }
                continue;
            };
            let mut model = open.clone();
            model.constants.extend(
                unknowns
                    .iter()
                    .zip(values)
                    .filter_map(|(&unknown, value)| Some((terms.uninterpreted(unknown)?, value))),
            );
            for symbol in &fitting.symbols {
                model.definitions[symbol].otherwise =
                    simplified(terms, model.eval(terms, model.definitions[symbol].otherwise));
            }
            match self.faults(&model, false)?.pop() {
                None => return Ok(Some(Model { total: true, open: FxHashSet::default(), ..model })),
                Some((index, Verdict::Fails(values))) if !values.is_empty() => samples.push((index, values)),
                Some(_) => break,
            }
        }
        Ok(None)
    }
}

/// The term without summands that are zero and factors that are one.
fn simplified(terms: &Terms, term: Term) -> Term {
    terms.rewrite(term, &mut FxHashMap::default(), &mut |_, part| match (terms.op(part), terms.args(part)) {
        (Op::Mul, &[factor, rest]) => terms.as_number(factor).map_or(part, |factor| terms.scale(factor, rest)),
        _ => part,
    })
}
