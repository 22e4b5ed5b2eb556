//! Finds observers on constructors: the axioms of maps, sets, sequences and boxes over an uninterpreted sort.

use super::clause::Clause;
use super::invert::{Solution, resolve_equalities};
use super::{Axiom, Inverse, Role, Symbol};
use crate::term::{Fun, FunKind, Op, OrderedMap, OrderedSet, Sort, Term, Terms};
use rustc_hash::FxHashSet;

/// A function that takes an element of the family's sort, the container, and some indices.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Observer {
    pub fun: Fun,
    /// The container's position among the arguments.
    pub at: usize,
}

/// The observers and constructors of one sort.
#[derive(Clone, Debug)]
pub struct Family {
    pub sort: Sort,
    /// An axiom about one may mention the earlier ones on the same element.
    pub observers: Vec<Observer>,
    pub constructors: OrderedSet<Fun>,
    /// The axioms that have a role in it.
    pub schemes: Vec<usize>,
    /// Whether an element may have two descriptions: two constructor terms, or one and an axiom of its own.
    pub is_tied: bool,
    /// Whether an element may be built from itself.
    pub is_cyclic: bool,
    /// Whether another axiom compares all elements, and so may limit their number.
    pub is_bounded: bool,
}

impl Observer {
    /// The arguments other than the container.
    pub fn indices<T: Copy>(self, args: &[T]) -> Vec<T> {
        [&args[..self.at], &args[self.at + 1..]].concat()
    }

    pub fn apply(self, terms: &Terms, container: Term, indices: &[Term]) -> Term {
        terms.apply(self.fun, &[&indices[..self.at], &[container], &indices[self.at..]].concat())
    }

    /// Whether triggers match its terms. A predicate over uninterpreted sorts is taken at all ground terms instead.
    pub(super) fn is_matched(self, terms: &Terms) -> bool {
        !Symbol::Fun(self.fun).is_base_predicate(terms)
            || terms.fun(self.fun).params.iter().any(|&sort| !terms.is_declared(sort))
    }

    /// The observer that an application would be, if just one of its arguments has this sort.
    fn of(terms: &Terms, term: Term, sort: Sort) -> Option<Observer> {
        let mut positions = (0..terms.args(term).len())
            .filter(|&at| terms.component_sorts(terms.sort(terms.args(term)[at])).contains(&sort));
        let at =
            positions.next().filter(|&at| positions.next().is_none() && terms.sort(terms.args(term)[at]) == sort)?;
        Some(Observer { fun: terms.uninterpreted(term).filter(|&fun| terms.fun(fun).kind == FunKind::Declared)?, at })
    }
}

impl Family {
    /// The position of the term's observer, its container and its indices.
    pub fn observation(&self, terms: &Terms, term: Term) -> Option<(usize, Term, Vec<Term>)> {
        let position = self.observers.iter().position(|observer| terms.op(term) == Op::App(observer.fun))?;
        let (observer, args) = (self.observers[position], terms.args(term));
        Some((position, args[observer.at], observer.indices(args)))
    }

    pub fn is_maker(&self, terms: &Terms, term: Term) -> bool {
        terms.uninterpreted(term).is_some_and(|fun| self.constructors.contains(&fun))
    }

    pub fn symbols(&self) -> impl Iterator<Item = Symbol> {
        self.constructors.iter().copied().chain(self.observers.iter().map(|observer| observer.fun)).map(Symbol::Fun)
    }

    /// The predicates among the observers that triggers have to match.
    pub(super) fn matched_observers(&self, terms: &Terms) -> impl Iterator<Item = Symbol> {
        let matched = self.observers.iter().filter(|observer| observer.is_matched(terms));
        matched.map(|observer| Symbol::Fun(observer.fun)).filter(|symbol| symbol.is_base_predicate(terms))
    }

    /// The pairs of observations by which an axiom compares two elements cell by cell, as that of `subset` does.
    pub fn comparisons(&self, terms: &Terms, axiom: &Axiom) -> Vec<[Term; 2]> {
        if !axiom.role.is_plain() || axiom.has_own_scheme() {
            return Vec::new();
        }
        let parts = terms.open_subterms(axiom.body).into_iter();
        let mut observations: Vec<_> = parts.filter_map(|part| Some((part, self.observation(terms, part)?))).collect();
        observations.retain(|(_, (_, container, indices))| {
            !indices.is_empty() && indices.iter().chain([container]).all(|&arg| terms.is_var(arg))
        });
        let pairs = observations.iter().flat_map(|first| observations.iter().map(move |second| (first, second)));
        pairs
            .filter(|((_, (_, s, i)), (_, (_, t, j)))| s != t && i == j)
            .map(|(first, second)| [first.0, second.0])
            .collect()
    }

    /// Whether a law reads an element at other indices than those at which it describes one.
    pub fn shifts(&self, terms: &Terms, axiom: &Axiom) -> bool {
        let Role::Law { maker, subject } = axiom.role else { return false };
        let own = self.observation(terms, subject).map(|(.., indices)| indices);
        let parts = terms
            .open_subterms(axiom.body)
            .into_iter()
            .filter(|&part| terms.free(part).iter().any(|&var| !terms.mentions(maker, var)));
        parts.filter_map(|part| self.observation(terms, part)).any(|(.., indices)| Some(indices) != own)
    }

    /// The role of an axiom about all elements that is no law.
    fn role(&self, terms: &Terms, axiom: &Axiom) -> Option<Role> {
        let elements: Vec<Term> = axiom.vars.iter().copied().filter(|&var| terms.sort(var) == self.sort).collect();
        let states = |left: Term, right: Term| {
            axiom
                .clauses
                .iter()
                .all(|clause| clause.contains(&terms.eq(left, right)) || clause.contains(&terms.eq(right, left)))
        };
        let parts = terms.open_subterms(axiom.body);
        let makers: Vec<Term> = parts.iter().copied().filter(|&part| self.is_maker(terms, part)).collect();
        let observed =
            |term: Term, element: Term| self.observation(terms, term).filter(|&(_, container, _)| container == element);
        // Such a predicate is mostly defined by the cells, as `equal` or `subset` is.
        let relates = |atom: Term, left: Term, right: Term| {
            terms.uninterpreted(atom).is_some()
                && terms.sort(atom) == Sort::BOOL
                && [left, right].iter().all(|var| terms.args(atom).contains(var))
        };
        match (&elements[..], &makers[..]) {
            (&[left, right], [])
                if axiom.vars.len() == 2
                    && states(left, right)
                    && parts.iter().any(|&part| observed(part, left).is_some() || relates(part, left, right)) =>
            {
                Some(Role::Extensionality)
            }
            _ if !axiom.is_universal(terms) => None,
            (&[element], &[maker]) if axiom.vars.len() == 1 && states(maker, element) => terms
                .args(maker)
                .iter()
                .all(|&arg| observed(arg, element).is_some() && terms.args(arg).len() == 1)
                .then_some(Role::Converse { maker }),
            (&[element], []) => {
                let users: Vec<Term> =
                    parts.iter().copied().filter(|&part| terms.args(part).contains(&element)).collect();
                let positions: OrderedSet<usize> =
                    users.iter().map(|&user| Some(observed(user, element)?.0)).collect::<Option<_>>()?;
                let subject =
                    *users.iter().max_by_key(|&&user| observed(user, element).map(|(position, ..)| position))?;
                let is_flat = terms.args(subject).iter().all(|&arg| terms.is_var(arg) || terms.is_ground(arg));
                let is_only =
                    parts.iter().all(|&part| self.observation(terms, part).is_none() || users.contains(&part));
                (positions.len() == users.len() && is_flat && is_only && covers(terms, axiom, subject))
                    .then_some(Role::Invariant { subject })
            }
            _ => None,
        }
    }
}

/// Whether the subject has every variable, and every clause has the subject.
fn covers(terms: &Terms, axiom: &Axiom, subject: Term) -> bool {
    let is_in = |clause: &Clause| terms.open_subterms(terms.note(Op::Or, clause)).contains(&subject);
    terms.free(subject) == terms.free(axiom.body) && axiom.clauses.iter().all(is_in)
}

/// The axiom with the equations of a flattening put back.
fn unflattened(terms: &Terms, axiom: &Axiom) -> Axiom {
    let (mut clauses, mut rounds) = (Vec::new(), OrderedSet::default());
    for clause in &axiom.clauses {
        let mut written = axiom.written.to_vec();
        clauses.push(resolve_equalities(terms, clause, &mut written));
        rounds.insert(written);
    }
    if clauses == axiom.clauses {
        return axiom.clone();
    }
    let body = terms.and(clauses.iter().map(|clause| terms.or(clause.iter().copied())));
    Axiom {
        vars: axiom.vars.iter().copied().filter(|&var| terms.mentions(body, var)).collect(),
        body,
        clauses,
        written: rounds.into_iter().flatten().collect(),
        ..axiom.clone()
    }
}

/// The axiom as a law, with variables for the indices that are not fixed by the maker. Also the observers that it applies to the maker.
fn law(terms: &Terms, axiom: &Axiom) -> Option<(Axiom, Vec<Observer>)> {
    let parts = terms.open_subterms(axiom.body);
    let is_flat = |term: Term| terms.args(term).iter().all(|&arg| terms.is_var(arg) || terms.is_ground(arg));
    let is_maker =
        |&part: &Term| terms.uninterpreted(part).is_some() && terms.is_declared(terms.sort(part)) && is_flat(part);
    parts.iter().copied().filter(is_maker).find_map(|maker| {
        let mut users: Vec<Term> = parts.iter().copied().filter(|&part| terms.args(part).contains(&maker)).collect();
        users.sort_by_key(|&user| terms.args(user).len());
        let observers: Vec<Observer> =
            users.iter().map(|&user| Observer::of(terms, user, terms.sort(maker))).collect::<Option<_>>()?;
        let is_once = |&term: &Term| {
            parts.iter().all(|&part| {
                part == term || terms.op(part) != terms.op(term) || (term != maker && !users.contains(&part))
            })
        };
        let mut subject = *users
            .last()
            .filter(|&&subject| users.iter().chain([&maker]).all(is_once) && covers(terms, axiom, subject))?;
        let mut axiom = axiom.clone();
        let is_loose = |var: &Term, subject: Term| !terms.mentions(maker, *var) && !terms.args(subject).contains(var);
        while let Some(&index) =
            terms.args(subject).iter().find(|&&arg| terms.free(arg).iter().any(|var| is_loose(var, subject)))
        {
            let loose: Vec<Term> = terms.free(index).iter().copied().filter(|var| is_loose(var, subject)).collect();
            let (mut solution, new) =
                (Solution::new(terms, &loose), terms.variable(terms.var_name(loose[0]), terms.sort(index)));
            solution.solve(index, new);
            if !solution.unknowns.is_empty() {
                return None;
            }
            (subject, axiom) = (solution.apply(subject), solution.rewrite(&axiom, &[new]));
        }
        Some((Axiom { role: Role::Law { maker, subject }, ..axiom }, observers))
    })
}

/// Gives the axioms of each family their roles.
pub fn find(terms: &Terms, axioms: &mut [Axiom]) -> Vec<Family> {
    let has_maker = |axiom: &Axiom| {
        terms.open_subterms(axiom.body).iter().any(|&part| !terms.is_var(part) && terms.is_declared(terms.sort(part)))
    };
    let is_candidate =
        |(_, axiom): &(usize, &Axiom)| !axiom.has_own_scheme() && has_maker(axiom) && axiom.is_universal(terms);
    let mut laws: OrderedMap<Sort, Vec<(usize, Axiom, Vec<Observer>)>> = OrderedMap::default();
    for (index, axiom) in axioms.iter().enumerate().filter(is_candidate) {
        let found = law(terms, &unflattened(terms, axiom)).or_else(|| law(terms, axiom));
        if let Some((law @ Axiom { role: Role::Law { maker, .. }, .. }, observers)) = found {
            laws.entry(terms.sort(maker)).or_default().push((index, law, observers));
        }
    }
    // `box(unbox(b)) = b` reads as a law of `unbox` too. If it has a guard and the other direction has none, it is the converse.
    let heads = |law: &Axiom| {
        if let Role::Law { maker, subject } = law.role { Some([terms.op(maker), terms.op(subject)]) } else { None }
    };
    let is_guarded = |law: &Axiom| law.clauses.iter().any(|clause| clause.len() > 1);
    let unguarded: FxHashSet<[Op; 2]> =
        laws.values().flatten().filter(|(_, law, _)| !is_guarded(law)).filter_map(|(_, law, _)| heads(law)).collect();
    for laws in laws.values_mut() {
        laws.retain(|(_, law, _)| {
            !is_guarded(law) || heads(law).is_none_or(|[maker, observer]| !unguarded.contains(&[observer, maker]))
        });
    }
    let mut families: Vec<Family> = Vec::new();
    for (sort, laws) in laws {
        let Some((family, members)) = assemble(terms, sort, laws, axioms) else { continue };
        let is_pair = |(_, axiom): &(usize, Axiom)| {
            axiom
                .clauses
                .iter()
                .all(|clause| Inverse::of(terms, clause).is_some_and(|inverse| inverse.is_unary && !inverse.guarded))
        };
        let is_shared = |other: &Family| {
            other.constructors.iter().any(|&fun| family.observers.iter().any(|o| o.fun == fun))
                && family.constructors.iter().any(|&fun| other.observers.iter().any(|o| o.fun == fun))
        };
        // A bare inverse pair is a class of its own, also between sorts that cannot grow.
        let is_inverse_pair = family.symbols().count() == 2 && members.iter().all(is_pair);
        if !is_inverse_pair && !families.iter().any(is_shared) {
            members.into_iter().for_each(|(index, axiom)| axioms[index] = axiom);
            families.push(family);
        }
    }
    families
}

/// The family of those laws whose constructors no other axiom speaks of, and its axioms with their roles.
fn assemble(
    terms: &Terms,
    sort: Sort,
    mut laws: Vec<(usize, Axiom, Vec<Observer>)>,
    axioms: &[Axiom],
) -> Option<(Family, Vec<(usize, Axiom)>)> {
    let maker = |law: &Axiom| if let Role::Law { maker, .. } = law.role { Some(maker) } else { None };
    laws.retain(|(index, ..)| axioms[*index].role.is_plain());
    loop {
        let constructors = laws.iter().filter_map(|(_, law, _)| terms.uninterpreted(maker(law)?)).collect();
        let mut observers = Vec::new();
        for &observer in laws.iter().flat_map(|(.., own)| own) {
            if !observers.contains(&observer) {
                observers.push(observer);
            }
        }
        observers.sort_by_key(|observer| terms.fun(observer.fun).params.len());
        let mut family = Family {
            sort,
            observers,
            constructors,
            schemes: Vec::new(),
            is_tied: false,
            is_cyclic: false,
            is_bounded: false,
        };
        let mut members: Vec<(usize, Axiom)> = laws.iter().map(|(index, law, _)| (*index, law.clone())).collect();
        let mut spoiled: FxHashSet<Op> = family.observers.iter().map(|observer| Op::App(observer.fun)).collect();
        for (index, axiom) in axioms.iter().enumerate() {
            let own = laws.iter().find(|(law, ..)| *law == index).map(|(_, law, _)| law);
            let is_open = own.is_none()
                && axiom.role.is_plain()
                && !axiom.has_own_scheme()
                && axiom.vars.iter().any(|&var| terms.sort(var) == sort);
            let mut forms = is_open.then(|| [axiom.clone(), unflattened(terms, axiom)]).into_iter().flatten();
            match forms.find_map(|axiom| Some(Axiom { role: family.role(terms, &axiom)?, ..axiom })) {
                Some(member) => members.push((index, member)),
                None => {
                    let parts = terms
                        .open_subterms(own.unwrap_or(axiom).body)
                        .into_iter()
                        .filter(|&part| Some(part) != own.and_then(maker));
                    spoiled.extend(parts.filter(|&part| family.is_maker(terms, part)).map(|part| terms.op(part)));
                }
            }
        }
        let before = laws.len();
        laws.retain(|(_, law, _)| maker(law).is_some_and(|maker| !spoiled.contains(&terms.op(maker))));
        if laws.len() == before {
            family.schemes = members.iter().map(|&(index, _)| index).collect();
            return (before > 0).then_some((family, members));
        }
    }
}
