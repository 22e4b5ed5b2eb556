//! Recursive definitions. If the calls are well founded, and the clauses leave the head a value whatever the calls
//! yield, then the function exists. It agrees with every table that has each call that one of its rows makes.

use super::class::Class;
use super::context::Context;
use super::finding::{Extent, Finding, Found};
use super::pointwise;
use super::subject::{Subject, restated};
use crate::extension::{Axiom, Call, Role, Scheme, SideCondition, Symbol, applications};
use crate::limits::LIMITS;
use crate::model::{Definition, Measure, Model};
use crate::solver::SolverError;
use crate::term::{Op, OrderedMap, OrderedSet, Sort, Term, Terms};
use rustc_hash::FxHashMap;

const CLASS: Class = Class::Recursion;

/// One function of a recursion.
#[derive(Clone)]
struct Function {
    /// The clauses about its head, with the calls as ordinary terms.
    subject: Subject,
    /// Those that make no call. The calls satisfy them too, by induction.
    plain: Subject,
    calls: Vec<Call>,
}

/// Why a recursion ends.
#[derive(Default)]
struct Descent {
    /// For each function, a lexicographic measure over its parameters.
    measures: OrderedMap<Symbol, Vec<Measure>>,
    /// That the calls make it smaller.
    claims: Vec<Term>,
}

pub fn recognise(context: &mut Context, schemes: &[&Scheme]) -> Found {
    let terms = context.terms;
    let symbols = context.extension.groups[context.group].symbols.clone();
    let blank = |&symbol: &Symbol| {
        let subject = Subject::free(terms, symbol);
        (symbol, Function { plain: subject.clone(), subject, calls: Vec::new() })
    };
    let mut functions: OrderedMap<Symbol, Function> = symbols.iter().map(blank).collect();
    let lemmas: Vec<&&Scheme> =
        schemes.iter().filter(|scheme| add(terms, &mut functions, &scheme.axiom).is_none()).collect();
    let are_functions = symbols.iter().all(|symbol| matches!(symbol, Symbol::Fun(_)));
    let descent = if are_functions { ends(context, &functions)? } else { None };
    if !SideCondition::RecursionEnds.holds(descent.is_some()) {
        let cause = "no argument of the recursion was shown to get smaller and to stay bounded";
        return Ok(Finding::failed(
            Class::None,
            cause,
            "guard the recursive case by a bound on the argument that changes",
        ));
    }
    let descent = descent.unwrap_or_default();
    let mut exists = true;
    for Function { subject, calls, .. } in functions.values() {
        let holds = |call: &Call| {
            let (symbol, args) = Symbol::of(terms, call.term)?;
            let plain = &functions[&symbol].plain;
            let (from, to) = ([&[plain.result], &plain.params[..]].concat(), [&[call.term], args].concat());
            Some(terms.implies(call.guard, terms.substitute(plain.admits(terms, plain.result), &from, &to)))
        };
        let claim = subject.admits(terms, pointwise::by_cases(terms, subject).unwrap_or(subject.result));
        exists = exists && context.proves(terms.implies(terms.and(calls.iter().filter_map(holds)), claim))?;
    }
    let finding = if !SideCondition::RecursionHasNoLemma.holds(lemmas.is_empty()) {
        let line = lemmas[0].axiom.line;
        Finding::failed(
            CLASS,
            format!("the axiom at line {line} is a lemma about a recursive function, and was not proved"),
            "leave it out: a true lemma follows from the definition",
        )
    } else if !SideCondition::RecursiveCasesAgree.holds(exists) {
        Finding::failed(
            CLASS,
            "the cases of the recursion disagree, or a bound on it was not proved by one step of induction",
            "make the guards exclusive, or state a stronger bound",
        )
    } else {
        Finding::local(CLASS)
    };
    Ok(finding.completed_by(move |terms, model| complete(terms, model, &functions, &descent)))
}

/// Files the clauses of an axiom under their heads. `None` if one has no single head.
fn add(terms: &Terms, functions: &mut OrderedMap<Symbol, Function>, axiom: &Axiom) -> Option<()> {
    let symbols: Vec<Symbol> = functions.keys().copied().collect();
    let own =
        |clause: &[Term]| symbols.iter().flat_map(|&symbol| applications(terms, clause, symbol)).collect::<Vec<Term>>();
    if let Role::Recursion { head, calls } = &axiom.role {
        let (symbol, args) = Symbol::of(terms, *head)?;
        let Function { subject, calls: known, .. } = functions.get_mut(&symbol)?;
        let applications = own(&axiom.clauses.concat());
        // Another function of the group may be applied without being a call of this recursion.
        applications.iter().all(|term| term == head || calls.iter().any(|call| call.term == *term)).then_some(())?;
        for clause in &axiom.clauses {
            // The guards come first, so that evaluation makes no call that they rule out.
            let (guards, rest): (Vec<Term>, Vec<Term>) =
                clause.iter().partition(|&&literal| own(&[literal]).is_empty());
            subject.pointwise.push(restated(
                terms,
                &[guards, rest].concat(),
                &[(*head, subject.result)],
                args,
                &subject.params,
            ));
        }
        let at_params = |term: Term| terms.substitute(term, args, &subject.params);
        known.extend(
            calls
                .iter()
                .filter(|call| applications.contains(&call.term))
                .map(|call| Call { guard: at_params(call.guard), term: at_params(call.term) }),
        );
        return Some(());
    }
    for clause in &axiom.clauses {
        let [application] = own(clause)[..] else { return None };
        let Function { subject, plain, .. } = functions.get_mut(&Symbol::of(terms, application)?.0)?;
        if !axiom.is_universal(terms) || axiom.has_own_scheme() {
            return None;
        }
        let clause = subject.at_params(terms, clause)?;
        subject.pointwise.push(clause.clone());
        plain.pointwise.push(clause);
    }
    Some(())
}

/// Looks for a lexicographic measure. Each component does not grow along any call that is left, and takes away those
/// along which it shrinks, until the rest have no cycle.
fn ends(context: &mut Context, functions: &OrderedMap<Symbol, Function>) -> Result<Option<Descent>, SolverError> {
    let terms = context.terms;
    let mut descent = Descent::default();
    let mut left: Vec<(&Subject, Call)> =
        functions.values().flat_map(|function| function.calls.iter().map(|&call| (&function.subject, call))).collect();
    // A measure speaks of positions, so that functions that call each other share it.
    let positions = functions
        .values()
        .map(|function| &function.subject.params)
        .max_by_key(|params| params.len())
        .cloned()
        .unwrap_or_default();
    let at = |measure: Term, args: &[Term]| {
        let fits = |var: &Term| {
            positions.iter().zip(args).any(|(position, &arg)| position == var && terms.sort(arg) == terms.sort(*var))
        };
        terms.free(measure).iter().all(fits).then(|| terms.substitute(measure, &positions, args))
    };
    let mut measures: OrderedSet<Measure> = (0..positions.len())
        .filter(|&at| !terms.constructors(terms.sort(positions[at])).is_empty())
        .map(Measure::Structure)
        .collect();
    for (subject, call) in &left {
        let fitting =
            subject.params.iter().zip(&positions).filter(|(own, shared)| terms.sort(**own) == terms.sort(**shared));
        let (from, to): (Vec<Term>, Vec<Term>) = fitting.unzip();
        let bounds = call
            .measures(terms)
            .into_iter()
            .filter_map(|form| form.to_term(terms, Sort::INT))
            .filter(|&term| !terms.is_ground(term));
        measures.extend(bounds.map(|term| Measure::Integer(terms.substitute(term, &from, &to))));
    }
    for _ in 0..=LIMITS.measure_components {
        let edges = left.iter().filter_map(|(subject, call)| Some((subject.symbol, Symbol::of(terms, call.term)?.0)));
        let graph = petgraph::graphmap::DiGraphMap::<Symbol, (), rustc_hash::FxBuildHasher>::from_edges(edges);
        if let Ok(callers_first) = petgraph::algo::toposort(&graph, None) {
            for &symbol in functions.keys() {
                let rank = callers_first.iter().rev().position(|&other| other == symbol).unwrap_or(0);
                descent
                    .measures
                    .entry(symbol)
                    .or_default()
                    .push(Measure::Integer(terms.integer(rank as i64, Sort::INT)));
            }
            return Ok(Some(descent));
        }
        let before = left.len();
        'measures: for &measure in &measures {
            // The calls along which the measure only stays as it is.
            let mut level = Vec::new();
            let mut claims = Vec::new();
            for &(subject, call) in &left {
                let (params, args) = (&subject.params[..], terms.args(call.term));
                let (shrinks, stays) = match measure {
                    Measure::Integer(term) => {
                        at(term, params).zip(at(term, args)).map_or((Term::FALSE, Term::FALSE), |(old, new)| {
                            (
                                terms.and([terms.lt(new, old), terms.le(terms.integer(0, Sort::INT), old)]),
                                terms.le(new, old),
                            )
                        })
                    }
                    Measure::Structure(at) => {
                        params.get(at).zip(args.get(at)).map_or((Term::FALSE, Term::FALSE), |(&old, &new)| {
                            (is_part(terms, new, old), Term::from_bool(new == old))
                        })
                    }
                };
                if shrinks != Term::FALSE && context.proves(terms.implies(call.guard, shrinks))? {
                    claims.push(terms.implies(call.guard, shrinks));
                } else if stays != Term::FALSE && context.proves(terms.implies(call.guard, stays))? {
                    claims.push(terms.implies(call.guard, stays));
                    level.push((subject, call));
                } else {
                    continue 'measures;
                }
            }
            if level.len() < before {
                left = level;
                descent.claims.extend(claims);
                for (&symbol, function) in functions {
                    let own = match measure {
                        Measure::Integer(term) => {
                            Measure::Integer(at(term, &function.subject.params).unwrap_or(terms.integer(0, Sort::INT)))
                        }
                        part => part,
                    };
                    descent.measures.entry(symbol).or_default().push(own);
                }
                break;
            }
        }
        if left.len() == before {
            break;
        }
    }
    Ok(None)
}

/// A condition under which `part` is a proper part of `whole`: each selector on the way meets its own constructor.
fn is_part(terms: &Terms, part: Term, whole: Term) -> Term {
    let (Op::App(fun), &[inner]) = (terms.op(part), terms.args(part)) else { return Term::FALSE };
    let Some(constructor) =
        terms.constructors(terms.sort(inner)).iter().find(|constructor| constructor.selectors.contains(&fun))
    else {
        return Term::FALSE;
    };
    terms.and([
        terms.is_built_by(constructor, inner),
        if inner == whole { Term::TRUE } else { is_part(terms, inner, whole) },
    ])
}

fn complete(terms: &Terms, model: &mut Model, functions: &OrderedMap<Symbol, Function>, descent: &Descent) -> Extent {
    let is_own = |term: Term| Symbol::of(terms, term).is_some_and(|(symbol, _)| functions.contains_key(&symbol));
    // An application to ground terms is no call. It has its row's value, which the check compares with the recursion's.
    let parts = terms.subterms(functions.values().flat_map(|function| function.subject.pointwise.concat()));
    let fixed: Vec<Term> = parts.into_iter().filter(|&part| terms.is_ground(part) && is_own(part)).collect();
    let rows: FxHashMap<Term, Term> = fixed.iter().map(|&term| (term, model.eval(terms, term))).collect();
    let with_rows = |term: Term| terms.rewrite(term, &mut rows.clone(), &mut |_, part| part);
    let mut obligations = descent.claims.clone();
    // The calls stay as they are while the lower symbols are evaluated away.
    let own: Vec<Option<Definition>> = functions.keys().map(|symbol| model.definitions.shift_remove(symbol)).collect();
    let mut definitions = Vec::new();
    for (Function { subject, calls, .. }, known) in functions.values().zip(own) {
        let (equations, rest) = pointwise::equations(terms, subject);
        let default = model.any_value(terms, subject.sort(terms));
        let is_made = |term: Term| terms.or(calls.iter().filter(|call| call.term == term).map(|call| call.guard));
        // A witness may use a bound where its guard is false, and there the recursion need not end.
        let open = terms.rewrite(
            pointwise::by_cases(terms, &rest).unwrap_or(default),
            &mut FxHashMap::default(),
            &mut |old, new| match is_own(old) && !terms.is_ground(old) {
                true => terms.ite(is_made(old), new, model.any_value(terms, terms.sort(old))),
                false => new,
            },
        );
        let otherwise =
            equations.iter().rev().fold(open, |otherwise, case| terms.ite(case.guard, case.bound, otherwise));
        obligations.extend(
            Call::within(terms, otherwise, &is_own)
                .into_iter()
                .map(|call| terms.implies(call.guard, is_made(call.term))),
        );
        let otherwise = with_rows(otherwise);
        let is_given = model.eval(terms, with_rows(terms.or(equations.iter().map(|case| case.guard))));
        let mut table = known.map(|known| known.table).unwrap_or_default();
        table.retain(|args, _| model.eval(terms, terms.substitute(is_given, &subject.params, args)) != Term::TRUE);
        let calls = calls
            .iter()
            .map(|call| Call {
                guard: model.eval(terms, with_rows(call.guard)),
                term: model.eval(terms, with_rows(call.term)),
            })
            .collect();
        definitions.push((
            subject.symbol,
            Definition { params: subject.params.clone(), table, otherwise: model.eval(terms, otherwise), calls },
        ));
    }
    let obligations: Vec<Term> = obligations.into_iter().map(|claim| model.eval(terms, with_rows(claim))).collect();
    model.obligations.extend(obligations.into_iter().map(|claim| terms.forall(terms.free(claim), claim)));
    for (&symbol, measures) in &descent.measures {
        let evaluated = measures.iter().map(|&measure| match measure {
            Measure::Integer(term) => Measure::Integer(model.eval(terms, with_rows(term))),
            part => part,
        });
        model.measures.insert(symbol, evaluated.collect());
    }
    model.definitions.extend(definitions);
    model.recursions.push(functions.keys().copied().collect());
    Extent::Total
}
