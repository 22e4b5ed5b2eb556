//! The rules of the Psi closure: the user's own, and those that the axioms imply.

use super::axiom::is_skolem;
use super::{Atom, Extension, Family, Range, Role, Scheme, Symbol, Trigger};
use crate::limits::LIMITS;
use crate::term::{Op, OrderedSet, Sort, Term, Terms};
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashSet;

/// For each match of the trigger, the conclusions count as ground terms.
#[derive(Clone, Debug)]
pub struct Rule {
    pub trigger: Trigger,
    pub conclusions: Vec<Term>,
    pub kind: RuleKind,
    pub scheme: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RuleKind {
    /// A `:psi` rule. It matches terms as they are written.
    User,
    /// The terms of an axiom's instances. It takes every argument that may be equal to the one it asks for.
    Implied,
    /// Like `Implied`, for a number or an atom of a lower level, which matters only to instances that need its value.
    Lower,
    /// Like `Implied`, but it would not end, so it skips the terms that such a rule has led to.
    Once,
}

/// A rule of a law with an index. It matches a maker and an observation whose container may equal `link`.
#[derive(Clone, Debug)]
pub struct Propagation {
    pub maker: Atom,
    pub observation: Atom,
    /// The maker, one of its arguments or a ground term, and its position in the observation.
    pub link: (Term, usize),
    pub conclusions: Vec<Term>,
    /// Whether it would not end, and so skips the terms that such a rule has led to.
    pub is_once: bool,
    pub scheme: usize,
}

/// The rules, those of higher levels first.
pub fn all(terms: &Terms, extension: &Extension, named: &FxHashSet<Symbol>) -> (Vec<Rule>, Vec<Propagation>) {
    let open: Vec<Vec<Atom>> = (extension.schemes.iter())
        .map(|scheme| {
            scheme.axiom.extension_terms(terms, named).into_iter().filter_map(|t| Atom::new(terms, t)).collect()
        })
        .collect();
    let flat = flat_components(terms, extension, &open);
    let mut order: Vec<usize> = (0..extension.schemes.len()).collect();
    order.sort_by_key(|&index| std::cmp::Reverse(extension.schemes[index].group));
    let mut found = Collected { terms, extension, scheme: 0, rules: Vec::new(), propagations: Vec::new() };
    let mut seen = FxHashSet::default();
    for index in order {
        let scheme = &extension.schemes[index];
        found.scheme = index;
        for &note in scheme.axiom.psi.iter().filter(|&&note| seen.insert(note)) {
            if let Op::Psi(count) = terms.op(note) {
                let (premises, conclusions) = terms.args(note).split_at(count as usize);
                found.add(user_trigger(terms, premises), conclusions.to_vec(), RuleKind::User);
            }
        }
        let made = found.of_role(handed_down(terms, extension, scheme, &open[index]));
        if scheme.trigger.ranged.is_empty() {
            found.of_comparisons();
        }
        // One rule instantiates the parts that its terms share only once.
        let is_large = made.len() > LIMITS.separate_rules;
        for run in made.chunk_by(|one, next| is_large && one.1 == next.1 && terms.free(one.0) == terms.free(next.0)) {
            found.add(scheme.trigger.clone(), run.iter().map(|&(term, _)| term).collect(), run[0].1);
        }
        if scheme.axiom.role.is_plain() && !scheme.trigger.atoms.is_empty() {
            let across_levels = scheme.axiom.named.is_empty() && scheme.group.is_some_and(|group| flat[group]);
            for (from, to, kind) in shared(terms, extension, scheme, &open[index], across_levels) {
                found.add(Trigger::of(from), vec![to], kind);
            }
        }
    }
    (found.rules, found.propagations)
}

/// For each match of a user's pattern, the terms with which the axiom's own trigger makes the same instance.
pub fn of_patterns(terms: &Terms, extension: &Extension) -> Vec<Rule> {
    let mut rules = Vec::new();
    for (index, scheme) in extension.schemes.iter().enumerate() {
        for pattern in &scheme.axiom.patterns {
            let parts = terms.open_subterms(terms.note(Op::Pattern, pattern));
            let applications = parts.iter().filter(|&&part| Symbol::of(terms, part).is_some());
            let atoms = applications.filter_map(|&part| Atom::new(terms, part)).collect();
            let trigger = Trigger { atoms, ..Trigger::default() };
            for term in scheme.trigger.atoms.iter().map(|atom| atom.term) {
                if !parts.contains(&term) && terms.free(term).iter().all(|&var| trigger.binds(var)) {
                    let (trigger, conclusions) = (trigger.clone(), vec![term]);
                    rules.push(Rule { trigger, conclusions, kind: RuleKind::Implied, scheme: index });
                }
            }
        }
    }
    rules
}

/// The rules so far, and the axiom whose turn it is.
struct Collected<'a> {
    terms: &'a Terms,
    extension: &'a Extension,
    scheme: usize,
    rules: Vec<Rule>,
    propagations: Vec<Propagation>,
}

impl Collected<'_> {
    fn add(&mut self, trigger: Trigger, conclusions: Vec<Term>, kind: RuleKind) {
        self.rules.push(Rule { trigger, conclusions, kind, scheme: self.scheme });
    }

    /// Adds the rules of the axiom's role. Returns the terms that are left for its trigger to hand down.
    fn of_role(&mut self, made: Vec<(Term, RuleKind)>) -> Vec<(Term, RuleKind)> {
        let (terms, extension, index) = (self.terms, self.extension, self.scheme);
        let scheme = &extension.schemes[index];
        let family = extension.families.iter().find(|family| family.schemes.contains(&index));
        let made_terms = made.iter().map(|&(term, _)| term);
        match (&scheme.axiom.role, &scheme.trigger.atoms[..], family) {
            (Role::Law { .. }, [maker, rest @ ..], Some(family)) if scheme.trigger.ranged.is_empty() => {
                let (mut fixed, indexed): (Vec<Term>, Vec<Term>) =
                    made_terms.partition(|&term| terms.free(term).iter().all(|var| maker.args.contains(var)));
                if let [subject] = rest {
                    self.propagations.extend(propagations_of(terms, family, scheme, index, [maker, subject], &indexed));
                    fixed.extend(own_indices(terms, family, scheme, [maker, subject]));
                }
                for term in fixed {
                    self.add(Trigger::of(maker.clone()), vec![term], RuleKind::Implied);
                }
                Vec::new()
            }
            // All observers take their default at once, so an index that is named for one is named for the others.
            (Role::Invariant { .. }, [subject], Some(family)) if family.is_tied => {
                for other in made_terms.filter(|&other| family.are_named_together(terms, other, subject.term)) {
                    if let Some(other) = Atom::new(terms, other) {
                        self.add(Trigger::of(other), vec![subject.term], RuleKind::Implied);
                    }
                }
                made
            }
            // The engine adds the calls whose guards are true in its model.
            (Role::Recursion { calls, .. }, ..) => {
                let has_call = |term: Term| {
                    terms.open_subterms(term).iter().any(|&part| calls.iter().any(|call| call.term == part))
                };
                let guards = calls.iter().map(|call| call.guard).filter(|&guard| !terms.is_ground(guard));
                made_terms.filter(|&term| !has_call(term)).chain(guards).map(|term| (term, RuleKind::Implied)).collect()
            }
            _ => made,
        }
    }

    /// Where the axiom compares two elements cell by cell, each element is observed wherever another is.
    fn of_comparisons(&mut self) {
        let (terms, extension) = (self.terms, self.extension);
        for family in &extension.families {
            for [from, to] in family.comparisons(terms, &extension.schemes[self.scheme].axiom) {
                let (Some(from), Some((_, container, _))) = (Atom::new(terms, from), family.observation(terms, to))
                else {
                    continue;
                };
                // That ends unless it makes new indices or new elements.
                let shifts = family.schemes.iter().any(|&law| family.shifts(terms, &extension.schemes[law].axiom));
                let kind = if shifts || terms.is_declared(terms.sort(to)) { RuleKind::Once } else { RuleKind::Implied };
                self.add(Trigger { ranged: vec![(container, Range::Terms)], ..Trigger::of(from) }, vec![to], kind);
            }
        }
    }
}

/// Down from the maker to its arguments. Where an element may have two descriptions also up, so that both have the
/// same indices.
fn propagations_of(
    terms: &Terms,
    family: &Family,
    scheme: &Scheme,
    index: usize,
    [maker, subject]: [&Atom; 2],
    made: &[Term],
) -> Vec<Propagation> {
    let shifts = family.shifts(terms, &scheme.axiom);
    let rule = |observation: &Atom, conclusions: Vec<Term>| {
        let (position, container, _) = family.observation(terms, observation.term)?;
        let link = (container, family.observers[position].at);
        let is_known = container == maker.term || terms.is_var(container) || terms.is_ground(container);
        is_known.then(|| Propagation {
            maker: maker.clone(),
            observation: observation.clone(),
            link,
            conclusions,
            is_once: shifts && family.is_cyclic,
            scheme: index,
        })
    };
    let upward = if family.is_tied && !shifts { made } else { &[] };
    let below = upward.iter().filter_map(|&term| Atom::new(terms, term));
    below.filter_map(|atom| rule(&atom, vec![subject.term])).chain(rule(subject, made.to_vec())).collect()
}

/// The subject at each term that the law compares its index with.
fn own_indices(terms: &Terms, family: &Family, scheme: &Scheme, [maker, subject]: [&Atom; 2]) -> Vec<Term> {
    if !family.is_tied {
        return Vec::new();
    }
    let indices = family.observation(terms, subject.term).map_or(Vec::new(), |(.., indices)| indices);
    let parts = terms.open_subterms(scheme.axiom.body).into_iter();
    let compared = parts.filter_map(|atom| super::ties::compared_index(terms, atom, maker.term, &indices));
    compared.map(|index| terms.substitute(subject.term, &indices, &[index])).collect()
}

fn user_trigger(terms: &Terms, premises: &[Term]) -> Trigger {
    let parts = premises.iter().flat_map(|&premise| terms.open_subterms(premise).into_iter().chain([premise]));
    let atoms = parts.collect::<OrderedSet<Term>>().into_iter().filter_map(|part| Atom::new(terms, part)).collect();
    let mut trigger = Trigger { atoms, ..Trigger::default() };
    let bare: OrderedSet<Term> = premises.iter().copied().filter(|&p| terms.is_var(p) && !trigger.binds(p)).collect();
    trigger.ranged = bare.into_iter().map(|var| (var, Range::Stable)).collect();
    trigger
}

/// The terms of an instance that its trigger does not vouch for.
fn handed_down(terms: &Terms, extension: &Extension, scheme: &Scheme, open: &[Atom]) -> Vec<(Term, RuleKind)> {
    let trigger = &scheme.trigger;
    let bound = trigger.variables(terms);
    let [applications, matched] =
        [open, &trigger.atoms].map(|atoms| OrderedSet::from_iter(atoms.iter().map(|atom| atom.term)));
    let is_new = |term: Term| {
        let is_compound = !terms.is_var(term) && terms.is_declared(terms.sort(term));
        (is_compound || is_skolem(terms, term) || applications.contains(&term))
            && !matched.contains(&term)
            && !terms.has_binder(term)
            && terms.free(term).iter().all(|var| bound.contains(var))
    };
    let parts = terms.open_subterms(scheme.axiom.body);
    let matched_symbols = OrderedSet::from_iter(trigger.atoms.iter().map(|atom| atom.symbol));
    let is_fed_back = |atom: Atom| {
        let group = extension.group_of.get(&atom.symbol).copied();
        (matched_symbols.contains(&atom.symbol) || (group.is_some() && group == scheme.group)) && !atom.is_flat(terms)
    };
    let feeding_back = terms.holding(&parts, |part| Atom::new(terms, part).is_some_and(is_fed_back));
    let kind = |term: Term| {
        let over_terms = trigger.ranged.iter().any(|&(var, range)| range != Range::Values && terms.mentions(term, var));
        let feeds_back = feeding_back.contains(&term);
        let is_finite = trigger.atoms.is_empty() && !over_terms;
        if !is_finite && (over_terms || (feeds_back && depends_on_own(terms, extension, scheme, term))) {
            RuleKind::Once
        } else if is_lower(terms, extension, scheme, term) {
            RuleKind::Lower
        } else {
            RuleKind::Implied
        }
    };
    parts.into_iter().filter(|&term| is_new(term)).map(|term| (term, kind(term))).collect()
}

fn is_lower(terms: &Terms, extension: &Extension, scheme: &Scheme, term: Term) -> bool {
    // The matcher takes a missing atom of a base predicate for false, so no instance would ever ask for one.
    let symbol = Symbol::of(terms, term).map(|(symbol, _)| symbol).filter(|symbol| !symbol.is_base_predicate(terms));
    let group = symbol.and_then(|symbol| extension.group_of.get(&symbol));
    let sort = terms.sort(term);
    group.zip(scheme.group).is_some_and(|(&group, own)| group != own && extension.groups[own].fragment.is_none())
        && (sort.is_numeric() || sort == Sort::BOOL)
        && scheme.trigger.leftover.is_empty()
        && !terms.has_binder(scheme.axiom.body)
}

/// Whether new terms of this shape can lead to more matches of the variables in it.
fn depends_on_own(terms: &Terms, extension: &Extension, scheme: &Scheme, term: Term) -> bool {
    let lowest = |symbol: Symbol| extension.group_of.get(&symbol).copied();
    let sources = scheme
        .trigger
        .atoms
        .iter()
        .filter(|atom| atom.args.iter().any(|&arg| terms.is_var(arg) && terms.mentions(term, arg)));
    let sources: Vec<Option<usize>> = sources.map(|atom| lowest(atom.symbol)).collect();
    let parts = terms.open_subterms(term).into_iter().filter_map(|part| Symbol::of(terms, part));
    parts
        .filter_map(|(symbol, _)| lowest(symbol))
        .any(|made| sources.iter().any(|&source| source.is_some_and(|s| s <= made)))
}

/// Pairs of terms of one axiom such that a ground term for the first calls for one for the second. Without them,
/// `f(x) <= g(x)` would say nothing about an argument that only one of the two functions is applied to.
fn shared(
    terms: &Terms,
    extension: &Extension,
    scheme: &Scheme,
    open: &[Atom],
    across_levels: bool,
) -> Vec<(Atom, Term, RuleKind)> {
    let is_own = |atom: &Atom| extension.group_of.get(&atom.symbol).copied() == scheme.group;
    let is_plain = |atom: &&Atom| atom.args.iter().all(|&arg| terms.is_var(arg));
    let mut pairs = Vec::new();
    for from in open.iter().filter(is_plain).filter(|from| across_levels || is_own(from)) {
        for to in open.iter().filter(|to| to.term != from.term && is_own(to)) {
            let is_determined = terms.free(to.term).iter().all(|var| from.args.contains(var));
            if is_determined && is_plain(&to) {
                pairs.push((from.clone(), to.term, RuleKind::Implied));
            } else if is_determined && scheme.axiom.psi.is_empty() {
                pairs.push((from.clone(), to.term, RuleKind::Once));
            }
        }
    }
    for inverse in scheme.axiom.clauses.iter().filter_map(|clause| super::Inverse::of(terms, clause)) {
        let [inner, outer] = inverse.terms;
        pairs.extend(Atom::new(terms, inner).map(|inner| (inner, outer, RuleKind::Once)));
    }
    pairs
}

/// For each group, whether no axiom connected to it has a nested term or a rule of its own. Then no rule makes a
/// new argument, and terms can be passed up the chain as well as down.
fn flat_components(terms: &Terms, extension: &Extension, open: &[Vec<Atom>]) -> Vec<bool> {
    let count = extension.groups.len();
    let mut sets = UnionFind::<usize>::new(count);
    for (index, group) in extension.groups.iter().enumerate() {
        for &lower in &group.below {
            sets.union(index, lower);
        }
    }
    let mut flat = vec![true; count];
    for (scheme, open) in extension.schemes.iter().zip(open) {
        if let Some(group) = scheme.group {
            flat[sets.find(group)] &= scheme.axiom.psi.is_empty() && open.iter().all(|atom| atom.is_flat(terms));
        }
    }
    (0..count).map(|group| flat[sets.find(group)]).collect()
}
