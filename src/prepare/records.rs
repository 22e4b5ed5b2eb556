//! Reads a sort with constructors, projections and inversion as a datatype.
//!
//! Inversion says that every value is constructed, the projections that a constructor is injective, and one more axiom
//! for each pair of constructors that they differ. Without recursion, that is all that a datatype says.

use super::{Carries, Function, Interpretation, Pass, Prepared, Translation, Undo, matrix};
use crate::term::{Constructor, Datatype, Domain, Fun, FunKind, Op, OrderedSet, Sort, SortKind, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

pub struct Records;

/// A constructor and its projections, as the script declares them.
#[derive(Clone)]
struct Case {
    constructor: Fun,
    projections: Vec<Fun>,
}

#[derive(Clone)]
struct Record {
    sort: Sort,
    cases: Vec<Case>,
    /// The indices of the formulas that make it a datatype.
    formulas: Vec<usize>,
}

/// The formulas without their outer universal quantifiers, by what they say. Each comes with its index.
#[derive(Default)]
struct Laws {
    /// A projection, its constructor and the place of its field.
    projections: FxHashMap<(Fun, Fun, usize), usize>,
    /// Two constructors that never give the same value.
    distinct: FxHashMap<(Fun, Fun), usize>,
    /// A constructor, and a function that has one value on all that it gives.
    tags: Vec<(Fun, Fun, Term, usize)>,
}

impl Pass for Records {
    fn name(&self) -> &'static str {
        "records"
    }

    fn carries(&self) -> Carries {
        Carries::BOTH
    }

    fn apply(&self, terms: &Terms, problem: &mut Prepared) -> bool {
        let records = find(terms, problem);
        if records.is_empty() {
            return false;
        }
        let mut translation = Translation::default();
        let datatypes: Vec<u32> = records.iter().map(|_| terms.open_datatype()).collect();
        for (record, &index) in records.iter().zip(&datatypes) {
            let SortKind::Declared(name, _) = terms.kind(record.sort) else { continue };
            translation.sorts.insert(record.sort, terms.make_sort(SortKind::Datatype(*name, index, Vec::new())));
        }
        for (record, &index) in records.iter().zip(&datatypes) {
            let constructors = record.cases.iter().map(|case| declare(terms, case, &mut translation)).collect();
            terms.close_datatype(index, Datatype { constructors });
        }
        let sources = problem.sources(records.iter().flat_map(|record| record.formulas.iter().copied()));
        let inversions: FxHashSet<usize> = records.iter().map(|record| record.formulas[0]).collect();
        for (index, formula) in problem.formulas.iter_mut().enumerate() {
            let term = if inversions.contains(&index) { Term::TRUE } else { translation.term(terms, formula.term) };
            if std::mem::replace(&mut formula.term, term) != term {
                formula.rest_on(&sources);
            }
        }
        problem.record(Restoration { records, forward: translation });
        true
    }
}

fn declare(terms: &Terms, case: &Case, translation: &mut Translation) -> Constructor {
    let info = terms.fun(case.constructor);
    let sort = translation.sort(terms, info.result);
    let fields: Vec<Sort> = info.params.iter().map(|&param| translation.sort(terms, param)).collect();
    let fun = terms.declare(&info.name, fields.clone(), sort, FunKind::Constructor);
    translation.funs.insert(case.constructor, fun);
    let mut selectors = Vec::new();
    for (field, &projection) in case.projections.iter().enumerate() {
        let kind = FunKind::Selector { constructor: fun, field };
        selectors.push(terms.declare(&terms.fun(projection).name, vec![sort], fields[field], kind));
        translation.funs.insert(projection, selectors[field]);
    }
    let kind = FunKind::Tester { constructor: fun };
    Constructor { fun, tester: terms.declare(&format!("is-{}", info.name), vec![sort], Sort::BOOL, kind), selectors }
}

fn find(terms: &Terms, problem: &Prepared) -> Vec<Record> {
    let bodies: Vec<Term> = problem.formulas.iter().map(|formula| matrix(terms, formula.term)).collect();
    let inversions: Vec<Record> =
        bodies.iter().enumerate().filter_map(|(index, &body)| inversion(terms, body, index)).collect();
    if inversions.is_empty() {
        return Vec::new();
    }
    let (laws, fixed) = (Laws::new(terms, &bodies), sorts_in_datatypes(terms, problem));
    let mut records: Vec<Record> = Vec::new();
    for mut record in inversions {
        let is_new = records.iter().all(|other| other.sort != record.sort);
        if is_new && !fixed.contains(&record.sort) && laws.complete(&mut record).is_some() {
            records.push(record);
            // A datatype has no cycles, which the axioms do not say.
            if is_last_recursive(terms, &records) {
                records.pop();
            }
        }
    }
    records
}

/// Reads `u = c(p(u), q(u)) or u = d or ...`.
fn inversion(terms: &Terms, body: Term, index: usize) -> Option<Record> {
    let &[var] = terms.free(body) else { return None };
    if !matches!(terms.kind(terms.sort(var)), SortKind::Declared(_, args) if args.is_empty()) {
        return None;
    }
    let mut cases = Vec::new();
    for equation in terms.operands(Op::Or, body) {
        let (Op::Eq, &[left, right]) = (terms.op(equation), terms.args(equation)) else { return None };
        let built = if left == var { right } else { (right == var).then_some(left)? };
        let projection = |&field: &Term| terms.uninterpreted(field).filter(|_| terms.args(field) == [var]);
        let projections = terms.args(built).iter().map(projection).collect::<Option<_>>()?;
        cases.push(Case { constructor: terms.uninterpreted(built)?, projections });
    }
    let funs: Vec<&Fun> = cases.iter().flat_map(|case| case.projections.iter().chain([&case.constructor])).collect();
    let are_distinct = OrderedSet::from_iter(&funs).len() == funs.len();
    are_distinct.then(|| Record { sort: terms.sort(var), cases, formulas: vec![index] })
}

/// The sorts that the script's own datatypes name in their fields. Those datatypes cannot change.
fn sorts_in_datatypes(terms: &Terms, problem: &Prepared) -> FxHashSet<Sort> {
    let all = terms.subterms(problem.formulas.iter().map(|formula| formula.term));
    let sorts: OrderedSet<Sort> = all.into_iter().map(|term| terms.sort(term)).collect();
    let sorts: OrderedSet<Sort> = sorts.into_iter().flat_map(|sort| terms.component_sorts(sort)).collect();
    let constructors = sorts.into_iter().flat_map(|sort| terms.constructors(sort));
    let mut todo: Vec<Sort> = constructors.flat_map(|c| terms.fun(c.fun).params.iter().copied()).collect();
    let mut found = FxHashSet::default();
    while let Some(sort) = todo.pop() {
        if found.insert(sort) {
            todo.extend(terms.sort_args(sort));
        }
    }
    found
}

fn is_last_recursive(terms: &Terms, records: &[Record]) -> bool {
    let Some(last) = records.last() else { return false };
    let fields = |record: &Record| -> Vec<Sort> {
        record.cases.iter().flat_map(|case| &terms.fun(case.constructor).params).copied().collect()
    };
    let (mut todo, mut seen) = (fields(last), FxHashSet::default());
    while let Some(sort) = todo.pop() {
        if seen.insert(sort) {
            todo.extend(terms.sort_args(sort));
            todo.extend(records.iter().filter(|record| record.sort == sort).flat_map(fields));
        }
    }
    seen.contains(&last.sort)
}

impl Laws {
    fn new(terms: &Terms, bodies: &[Term]) -> Laws {
        // The function of an application to distinct variables, which stands for all its values.
        let generic = |term: Term| {
            let args = terms.args(term);
            let is_generic = args.iter().all(|&arg| terms.is_var(arg)) && terms.free(term).len() == args.len();
            terms.uninterpreted(term).filter(|_| is_generic)
        };
        let mut laws = Laws::default();
        for (index, &body) in bodies.iter().enumerate() {
            let (atom, is_positive) = terms.literal(body);
            let sides = terms.args(atom);
            for (at, &left) in sides.iter().enumerate() {
                for &right in sides[..at].iter().chain(&sides[at + 1..]).take(MAX_CASES) {
                    match (terms.op(atom), is_positive, terms.uninterpreted(left), terms.args(left)) {
                        (Op::Eq, false, ..) | (Op::Distinct, true, ..) => {
                            let are_apart = terms.free(left).iter().all(|&var| !terms.mentions(right, var));
                            if let (Some(left), Some(right), true) = (generic(left), generic(right), are_apart) {
                                laws.distinct.insert((left, right), index);
                            }
                        }
                        (Op::Eq, true, Some(fun), &[built]) => {
                            let Some(constructor) = generic(built) else { continue };
                            if let Some(field) = terms.args(built).iter().position(|&arg| arg == right) {
                                laws.projections.insert((fun, constructor, field), index);
                            } else if terms.as_number(right).is_some() {
                                laws.tags.push((constructor, fun, right, index));
                            }
                        }
                        _ => {}
                    }
                }
            }
        }
        laws
    }

    /// Adds the formulas that the record needs beside its inversion, unless one is missing.
    fn complete(&self, record: &mut Record) -> Option<()> {
        for (at, case) in record.cases.iter().enumerate() {
            for (field, &projection) in case.projections.iter().enumerate() {
                record.formulas.push(*self.projections.get(&(projection, case.constructor, field))?);
            }
            for other in &record.cases[..at] {
                record.formulas.extend(self.separation(case.constructor, other.constructor)?);
            }
        }
        Some(())
    }

    /// The formulas by which two constructors differ.
    fn separation(&self, one: Fun, other: Fun) -> Option<Vec<usize>> {
        if let Some(&index) = self.distinct.get(&(one, other)) {
            return Some(vec![index]);
        }
        let tags = |constructor: Fun| self.tags.iter().filter(move |tag| tag.0 == constructor);
        tags(one).find_map(|&(_, fun, value, index)| {
            tags(other).find(|tag| tag.1 == fun && tag.2 != value).map(|tag| vec![index, tag.3])
        })
    }
}

/// The most constructors that one `distinct` is read for, as the pairs are quadratically many.
const MAX_CASES: usize = 32;

/// In a model, each record's sort has a domain with the datatype's constructors.
struct Restoration {
    records: Vec<Record>,
    forward: Translation,
}

impl Undo for Restoration {
    fn undo(&self, terms: &Terms, interpretation: &mut Interpretation) {
        let (mut back, mut own) = (self.forward.inverse(), Interpretation::default());
        for record in &self.records {
            let datatype = terms.constructors(self.forward.sort(terms, record.sort));
            let mut domain = Domain::default();
            for (case, constructor) in record.cases.iter().zip(datatype) {
                let field = |&fun: &Fun| (terms.fun(fun).name.clone(), terms.fun(fun).result);
                let fields: Vec<(String, Sort)> = case.projections.iter().map(field).collect();
                let variant = terms.variant(record.sort, &terms.fun(case.constructor).name, &fields);
                back.funs.extend([(constructor.fun, variant.fun), (constructor.tester, variant.tester)]);
                back.funs.extend(constructor.selectors.iter().copied().zip(variant.selectors.iter().copied()));
                let projections = case.projections.iter().zip(&variant.selectors);
                for (&fun, &meaning) in projections.chain([(&case.constructor, &variant.fun)]) {
                    let params: Vec<Term> = terms.fun(fun).params.iter().map(|&s| terms.variable("x", s)).collect();
                    own.functions.insert(fun, Function { body: terms.apply(meaning, &params), params });
                }
                domain.constructors.push(variant);
            }
            own.domains.insert(record.sort, domain);
        }
        back.undo(terms, interpretation);
        interpretation.functions.extend(own.functions);
        interpretation.domains.extend(own.domains);
    }
}
