//! The laws of a family, as clauses about one cell each: what one observer yields on one constructor term.

use crate::extension::{Axiom, Family, Observer, Role, Scheme, Symbol};
use crate::locality::pointwise;
use crate::locality::subject::{Subject, restated};
use crate::term::{Fun, Op, Sort, Term, Terms};
use rustc_hash::FxHashMap;

#[derive(Clone)]
pub struct Maker {
    pub fun: Fun,
    pub params: Vec<Term>,
    /// For each observer, the laws and invariants. Its parameters are the indices. The clauses also mention the
    /// maker's, and earlier observers on `Cells::whole`.
    pub cells: Vec<Subject>,
    /// For a constructor that rebuilds elements, the observers that give its arguments.
    pub inverses: Option<Vec<usize>>,
}

#[derive(Clone)]
pub struct Cells {
    pub family: Family,
    /// A variable for the element that is described.
    pub whole: Term,
    /// For each observer, the invariants, over its indices and `whole`.
    pub invariants: Vec<Subject>,
    /// The same, with the clauses about one observation of a ground container.
    pub slices: Vec<Subject>,
    pub makers: Vec<Maker>,
    pub is_extensional: bool,
}

impl Cells {
    /// Also returns the axioms with a clause that is none of these.
    pub fn new<'s>(terms: &Terms, family: &Family, schemes: &[&'s Scheme]) -> (Cells, Vec<&'s Scheme>) {
        let whole = terms.variable("c", family.sort);
        let blank = |observer: &Observer| {
            let subject = Subject::free(terms, Symbol::Fun(observer.fun));
            Subject { params: observer.indices(&subject.params), ..subject }
        };
        let blanks: Vec<Subject> = family.observers.iter().map(blank).collect();
        let maker = |&fun: &Fun| Maker {
            fun,
            params: Subject::free(terms, Symbol::Fun(fun)).params,
            cells: blanks.clone(),
            inverses: None,
        };
        let makers = family.constructors.iter().map(maker).collect();
        let mut cells = Cells {
            family: family.clone(),
            whole,
            invariants: blanks.clone(),
            slices: blanks,
            makers,
            is_extensional: false,
        };
        let others = schemes.iter().copied().filter(|scheme| cells.add(terms, &scheme.axiom).is_none()).collect();
        for maker in &mut cells.makers {
            maker
                .cells
                .iter_mut()
                .zip(&cells.invariants)
                .for_each(|(cell, invariant)| cell.pointwise.extend(invariant.pointwise.iter().cloned()));
        }
        (cells, others)
    }

    fn add(&mut self, terms: &Terms, axiom: &Axiom) -> Option<()> {
        let family = &self.family;
        let position = |maker: Term| family.constructors.get_index_of(&terms.uninterpreted(maker)?);
        for clause in &axiom.clauses {
            let parts = terms.open_subterms(terms.note(Op::Or, clause));
            let observers_on = |element: Term| {
                parts.iter().filter_map(move |&part| {
                    family.observation(terms, part).filter(|found| found.1 == element).map(|found| found.0)
                })
            };
            match axiom.role {
                Role::Law { maker, subject } => {
                    let (observer, _, indices) = family.observation(terms, subject)?;
                    if observers_on(maker).any(|other| other > observer) {
                        return None;
                    }
                    let Maker { params, cells, .. } = &mut self.makers[position(maker)?];
                    let cell = &mut cells[observer];
                    let (args, params) = ([terms.args(maker), &indices].concat(), [&params[..], &cell.params].concat());
                    cell.pointwise.push(restated(
                        terms,
                        clause,
                        &[(subject, cell.result), (maker, self.whole)],
                        &args,
                        &params,
                    ));
                }
                Role::Converse { maker } => {
                    let inverses = terms
                        .args(maker)
                        .iter()
                        .map(|&arg| Some(family.observation(terms, arg)?.0))
                        .collect::<Option<_>>()?;
                    let known = self.makers[position(maker)?].inverses.get_or_insert_with(|| Vec::clone(&inverses));
                    if *known != inverses {
                        return None;
                    }
                }
                Role::Extensionality => self.is_extensional = terms.sort(axiom.vars[0]) == family.sort,
                Role::Invariant { .. } | Role::Plain => {
                    let mut observations =
                        parts.iter().copied().filter(|&part| family.observation(terms, part).is_some());
                    let subject = match axiom.role {
                        Role::Invariant { subject } => subject,
                        _ => match (observations.next(), observations.next()) {
                            (Some(only), None) if axiom.is_universal(terms) => only,
                            _ => return None,
                        },
                    };
                    let (observer, container, indices) = family.observation(terms, subject)?;
                    let is_covered = clause
                        .iter()
                        .flat_map(|&literal| terms.free(literal))
                        .all(|var| terms.args(subject).contains(var));
                    if !is_covered || terms.is_ground(container) != axiom.role.is_plain() {
                        return None;
                    }
                    let slice = &mut self.slices[observer];
                    let (args, params) =
                        ([&[container], &indices[..]].concat(), [&[self.whole], &slice.params[..]].concat());
                    let clause = restated(terms, clause, &[(subject, slice.result)], &args, &params);
                    if !axiom.role.is_plain() {
                        self.invariants[observer].pointwise.push(clause.clone());
                    }
                    slice.pointwise.push(clause);
                }
                Role::Recursion { .. } | Role::Cells { .. } => return None,
            }
        }
        Some(())
    }

    /// The term with `value(observer, indices)` for each observation of `whole`.
    pub fn resolved(&self, terms: &Terms, term: Term, value: &dyn Fn(usize, &[Term]) -> Option<Term>) -> Term {
        terms.rewrite(term, &mut FxHashMap::default(), &mut |_, part| match self.family.observation(terms, part) {
            Some((observer, container, indices)) if container == self.whole => {
                value(observer, &indices).unwrap_or(part)
            }
            _ => part,
        })
    }

    /// For each observer, what it yields on the maker, over the indices and the maker's parameters. `default` is for
    /// an observer of which nothing is said.
    pub fn values(&self, terms: &Terms, maker: &Maker, default: &mut dyn FnMut(Sort) -> Term) -> Vec<Term> {
        let mut values: Vec<Term> = Vec::new();
        for cell in &maker.cells {
            let value = pointwise::by_cases(terms, cell).unwrap_or_else(|| default(cell.sort(terms)));
            let earlier = |observer: usize, indices: &[Term]| {
                Some(terms.substitute(*values.get(observer)?, &maker.cells[observer].params, indices))
            };
            values.push(self.resolved(terms, value, &earlier));
        }
        values
    }
}
