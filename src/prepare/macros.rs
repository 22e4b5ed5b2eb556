//! Finds the axioms that define a symbol, and puts its definition wherever it is used.
//!
//! A definition may be an equation, two implications, cases that leave no gap, or any of these for each cell of an
//! array. The symbol equals it in every model, so both verdicts carry back.

use super::cases::{Case, Reading, Table};
use super::{Carries, Formula, Function, Interpretation, Part, Pass, Prepared, Undo, symbols};
use crate::limits::LIMITS;
use crate::term::{Fun, Op, OrderedMap, OrderedSet, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

pub struct Macros;

#[derive(Clone, Debug)]
pub struct Definition {
    pub fun: Fun,
    pub function: Function,
    /// The indices of the formulas that it follows from.
    pub formulas: Vec<usize>,
    /// Whether those say nothing else. Cases that overlap also say that their values agree.
    pub is_exact: bool,
    /// Whether its body uses the symbol itself. Such an equation may have no solution, or many.
    pub is_recursive: bool,
}

/// The cases that one formula has for one symbol.
struct Candidate {
    formula: usize,
    cases: Vec<Case>,
    /// Whether they are all that the formula says.
    is_whole: bool,
}

/// At most one definition for each symbol, each after the others that it uses.
pub fn definitions(terms: &Terms, formulas: &[Formula]) -> Vec<Definition> {
    let mut candidates: OrderedMap<Fun, Vec<Candidate>> = OrderedMap::default();
    for (index, formula) in formulas.iter().enumerate() {
        if formula.part == Part::Goal || !terms.has_binder(formula.term) {
            continue;
        }
        let leaves = Reading::of(terms, formula.term).leaves;
        for fun in OrderedSet::from_iter(leaves.iter().flatten().map(|case| case.fun)) {
            let own = leaves.iter().filter_map(|leaf| leaf.iter().find(|case| case.fun == fun));
            let cases: Vec<Case> = own.cloned().collect();
            let is_whole = cases.len() == leaves.len();
            candidates.entry(fun).or_default().push(Candidate { formula: index, cases, is_whole });
        }
    }
    // Where an equation could define either side, it defines the symbol that was declared later.
    candidates.sort_unstable_by(|one, _, other, _| other.cmp(one));
    let (mut found, mut taken) = (OrderedMap::<Fun, Definition>::default(), FxHashSet::default());
    let mut uses: FxHashMap<Fun, OrderedSet<Fun>> = FxHashMap::default();
    for (fun, mut own) in candidates {
        own.retain(|candidate| !taken.contains(&candidate.formula));
        own.truncate(LIMITS.macro_candidates);
        let mut best: Option<(Definition, OrderedSet<Fun>)> = None;
        for group in groups(&own) {
            let Some(mut definition) = combine(terms, &group) else { continue };
            let mut used = symbols(terms, definition.function.body);
            definition.is_recursive = used.shift_remove(&fun);
            if !reaches(&uses, &used, fun) && (best.is_none() || !definition.is_recursive) {
                best = Some((definition, used));
            }
            if best.as_ref().is_some_and(|(definition, _)| !definition.is_recursive) {
                break;
            }
        }
        if let Some((definition, used)) = best {
            taken.extend(definition.formulas.iter().copied());
            uses.insert(fun, used);
            found.insert(fun, definition);
        }
    }
    in_order_of_use(found, &uses)
}

/// Each candidate alone, then each pair, then all.
fn groups(candidates: &[Candidate]) -> Vec<Vec<&Candidate>> {
    let mut groups: Vec<Vec<&Candidate>> = candidates.iter().map(|candidate| vec![candidate]).collect();
    for (at, later) in candidates.iter().enumerate() {
        groups.extend(candidates[..at].iter().map(|earlier| vec![earlier, later]));
    }
    groups.extend((3..=candidates.len()).map(|count| candidates[..count].iter().collect()));
    groups
}

fn combine(terms: &Terms, group: &[&Candidate]) -> Option<Definition> {
    let cases: Vec<&Case> = group.iter().flat_map(|candidate| &candidate.cases).collect();
    let Case { fun, vars, .. } = cases[0];
    if cases.iter().any(|case| case.vars.len() != vars.len()) {
        return None;
    }
    let guards: Vec<Term> = cases.iter().map(|case| terms.substitute(case.guard, &case.vars, vars)).collect();
    let cover = Table::cover(terms, &guards).filter(|cover| cover.is_exhaustive)?;
    let mut values: Vec<Term> = cases.iter().map(|case| terms.substitute(case.value, &case.vars, vars)).collect();
    let mut body = values.pop()?;
    for (&guard, value) in guards.iter().zip(values).rev() {
        body = match (value, body) {
            (Term::FALSE, Term::TRUE) => terms.not(guard),
            _ => terms.ite(guard, value, body),
        };
    }
    let (params, indices) = vars.split_at(terms.fun(*fun).params.len());
    Some(Definition {
        fun: *fun,
        function: Function { params: params.to_vec(), body: terms.array_of(indices, body) },
        formulas: group.iter().map(|candidate| candidate.formula).collect(),
        is_exact: cover.is_exclusive && group.iter().all(|candidate| candidate.is_whole),
        is_recursive: false,
    })
}

fn reaches(uses: &FxHashMap<Fun, OrderedSet<Fun>>, from: &OrderedSet<Fun>, target: Fun) -> bool {
    let (mut seen, mut next) = (from.clone(), 0);
    while let Some(&fun) = seen.get_index(next) {
        seen.extend(uses.get(&fun).into_iter().flatten());
        next += 1;
    }
    seen.contains(&target)
}

fn in_order_of_use(mut found: OrderedMap<Fun, Definition>, uses: &FxHashMap<Fun, OrderedSet<Fun>>) -> Vec<Definition> {
    let (mut ordered, mut todo) = (Vec::new(), Vec::from_iter(found.keys().copied()));
    while let Some(&fun) = todo.last() {
        match uses[&fun].iter().find(|used| found.contains_key(*used)) {
            Some(&used) => todo.push(used),
            None => ordered.extend(todo.pop().and_then(|fun| found.swap_remove(&fun))),
        }
    }
    ordered
}

impl Pass for Macros {
    fn name(&self) -> &'static str {
        "macros"
    }

    fn carries(&self) -> Carries {
        Carries::BOTH
    }

    fn apply(&self, terms: &Terms, problem: &mut Prepared) -> bool {
        let definitions = definitions(terms, &problem.formulas);
        problem.expand(terms, &definitions)
    }
}

impl Prepared {
    /// For a pass: expands those of the problem's `definitions` that are neither recursive nor too large. Returns
    /// whether there were any.
    pub fn expand(&mut self, terms: &Terms, definitions: &[Definition]) -> bool {
        let (mut expansion, mut memo) = (Expansion::default(), FxHashMap::default());
        let mut sources: FxHashMap<Fun, Vec<usize>> = FxHashMap::default();
        let behind = |sources: &FxHashMap<Fun, Vec<usize>>, term: Term| -> Vec<usize> {
            let used = symbols(terms, term).into_iter().filter_map(|fun| sources.get(&fun));
            Vec::from_iter(OrderedSet::from_iter(used.flatten().copied()))
        };
        for definition in definitions.iter().filter(|definition| !definition.is_recursive) {
            let Function { params, body: written } = &definition.function;
            let body = expansion.apply(terms, *written, &mut FxHashMap::default());
            if terms.open_subterms(body).len() > LIMITS.macro_size {
                continue;
            }
            let own = [self.sources(definition.formulas.iter().copied()), behind(&sources, *written)].concat();
            sources.insert(definition.fun, own);
            expansion.functions.insert(definition.fun, Function { params: params.clone(), body });
            if definition.is_exact {
                definition.formulas.iter().for_each(|&index| self.formulas[index].term = Term::TRUE);
            }
        }
        if expansion.functions.is_empty() {
            return false;
        }
        for formula in &mut self.formulas {
            formula.rest_on(&behind(&sources, formula.term));
            formula.term = expansion.apply(terms, formula.term, &mut memo);
        }
        self.record(expansion);
        true
    }
}

#[derive(Default)]
struct Expansion {
    /// No body uses one of these symbols.
    functions: OrderedMap<Fun, Function>,
}

impl Expansion {
    fn apply(&self, terms: &Terms, term: Term, memo: &mut FxHashMap<Term, Term>) -> Term {
        terms.rewrite(term, memo, &mut |old, new| match terms.op(new) {
            Op::App(fun) => match self.functions.get(&fun) {
                Some(function) => terms.substitute(function.body, &function.params, terms.args(new)),
                None => new,
            },
            Op::Select if old != new => terms.read(terms.args(new)[0], terms.args(new)[1]),
            _ => super::without_changed_notes(terms, old, new),
        })
    }
}

impl Undo for Expansion {
    fn undo(&self, _: &Terms, interpretation: &mut Interpretation) {
        for (&fun, function) in &self.functions {
            interpretation.functions.shift_remove(&fun);
            interpretation.functions.insert(fun, function.clone());
        }
    }
}
