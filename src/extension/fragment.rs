//! Fragments in which any set of axioms is local, given enough terms: array properties and pointer structures.

use super::axiom::is_skolem;
use super::symbol::function_terms;
use super::{Axiom, Bound, Extension, Relation, SideCondition, Symbol};
use crate::term::{Linear, Number, Op, OrderedMap, OrderedSet, Sort, Term, Terms};
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashSet;

#[derive(Clone, Debug)]
pub enum Fragment {
    /// Every symbol is read at every term of one index set: its ground arguments and `indices`.
    Arrays { symbols: Vec<Symbol>, sort: Sort, indices: Vec<Term> },
    /// The variables range over the ground terms, and a pointer that leaves them is set to the null of its sort.
    Pointers { nulls: Vec<Term> },
}

/// Finds the largest lower parts of the chain that lie in a fragment.
pub fn find(terms: &Terms, axioms: &[&Axiom], open: &[Vec<Term>], extension: &mut Extension) {
    let indices: Vec<Option<Vec<Term>>> =
        axioms.iter().zip(open).map(|(a, open)| array_property(terms, a, open)).collect();
    // A fragment's argument needs all the instances of its own trigger, and a role would give an axiom another.
    let is_plain = |scheme: usize| SideCondition::FragmentHasOneTrigger.holds(axioms[scheme].role.is_plain());
    for part in lower_parts(extension, &|scheme| is_plain(scheme) && indices[scheme].is_some()) {
        let schemes = schemes_of(extension, &part);
        let seeds = schemes.iter().flat_map(|&scheme| indices[scheme].iter().flatten()).copied().collect();
        let fragment =
            arrays(terms, extension, &part, seeds, &schemes.iter().map(|&s| open[s].len()).collect::<Vec<_>>());
        install(extension, &part, fragment);
    }
    let ranged: FxHashSet<Sort> = axioms.iter().flat_map(|axiom| &axiom.vars).map(|&var| terms.sort(var)).collect();
    let is_pointer_axiom = |scheme: usize| is_plain(scheme) && is_over_fields(terms, axioms[scheme], &open[scheme]);
    for part in lower_parts(extension, &is_pointer_axiom) {
        let members: Vec<&Axiom> = schemes_of(extension, &part).into_iter().map(|scheme| axioms[scheme]).collect();
        install(extension, &part, pointers(terms, &members, &ranged));
    }
}

fn schemes_of(extension: &Extension, part: &[usize]) -> Vec<usize> {
    part.iter().flat_map(|&group| &extension.groups[group].schemes).copied().collect()
}

fn install(extension: &mut Extension, part: &[usize], fragment: Option<Fragment>) {
    if let Some(fragment) = fragment {
        part.iter().for_each(|&group| extension.groups[group].fragment = Some(extension.fragments.len()));
        extension.fragments.push(fragment);
    }
}

/// The connected sets of groups whose axioms all pass the test, as do those of all groups below them.
fn lower_parts(extension: &Extension, passes: &dyn Fn(usize) -> bool) -> Vec<Vec<usize>> {
    let groups = &extension.groups;
    let mut inside = vec![false; groups.len()];
    let mut sets = UnionFind::<usize>::new(groups.len());
    for (index, group) in groups.iter().enumerate() {
        inside[index] =
            group.schemes.iter().all(|&scheme| passes(scheme)) && group.below.iter().all(|&lower| inside[lower]);
        if inside[index] {
            for &lower in &group.below {
                sets.union(index, lower);
            }
        }
    }
    let mut parts: OrderedMap<usize, Vec<usize>> = OrderedMap::default();
    for index in (0..groups.len()).filter(|&index| inside[index]) {
        parts.entry(sets.find(index)).or_default().push(index);
    }
    parts.into_values().filter(|part| !schemes_of(extension, part).is_empty()).collect()
}

/// `widths` is the number of extension terms in each axiom of the part.
fn arrays(
    terms: &Terms,
    extension: &Extension,
    part: &[usize],
    mut indices: Vec<Term>,
    widths: &[usize],
) -> Option<Fragment> {
    let mut symbols: OrderedSet<Symbol> =
        part.iter().flat_map(|&group| &extension.groups[group].symbols).copied().collect();
    let params: Vec<Vec<Sort>> = symbols.iter().map(|symbol| symbol.signature(terms).0).collect();
    let sort = params[0][0];
    // For several arguments the index set is squared or worse. One function under one kind of axiom does without it.
    let is_simple = symbols.len() == 1 && (widths.iter().all(|&width| width == 1) || widths == [2]);
    if params.iter().flatten().any(|&other| other != sort) || (params[0].len() > 1 && is_simple) {
        return None;
    }
    for class in &extension.arrays {
        if class.bases.iter().any(|&base| symbols.contains(&Symbol::Array(base))) && (class.linked || class.escapes) {
            let is_written_over_reals = sort == Sort::REAL && !class.written.is_empty();
            if !SideCondition::ArrayIsNotAnArgument.holds(!class.escapes) || is_written_over_reals {
                return None;
            }
            symbols.extend(class.bases.iter().map(|&base| Symbol::Array(base)));
            indices
                .extend(class.written.iter().flat_map(|&at| [-1, 1].map(|step| terms.offset(at, Number::from(step)))));
        }
    }
    Some(Fragment::Arrays { symbols: symbols.into_iter().collect(), sort, indices })
}

/// The index terms of an array property (Bradley, Manna and Sipma), or `None` for another axiom.
///
/// A variable may occur as a direct argument of an extension symbol, or in a comparison that stays true when each
/// variable moves to the nearest index term below it.
fn array_property(terms: &Terms, axiom: &Axiom, open: &[Term]) -> Option<Vec<Term>> {
    let sort = terms.sort(*axiom.vars.first()?);
    let args = || open.iter().filter_map(|&term| Symbol::of(terms, term)).flat_map(|(_, args)| args);
    let flat = args().all(|&arg| terms.is_var(arg) || terms.is_ground(arg));
    let read = axiom.vars.iter().all(|var| terms.sort(*var) == sort && args().any(|arg| arg == var));
    if !sort.is_numeric() || !flat || !read || terms.has_binder(axiom.body) {
        return None;
    }
    let mut indices: Vec<Term> = args().copied().filter(|&arg| terms.is_ground(arg)).collect();
    let unshielded = |term: Term| {
        let (mut todo, mut seen) = (vec![term], FxHashSet::default());
        while let Some(next) = todo.pop() {
            if terms.is_var(next) {
                return true;
            }
            let is_formula = next != term && terms.sort(next) == Sort::BOOL;
            if !terms.is_ground(next) && !open.contains(&next) && !is_formula && seen.insert(next) {
                todo.extend(terms.args(next));
            }
        }
        false
    };
    let is_shielded = |literal: &Term| {
        !terms.open_subterms(*literal).into_iter().any(|t| terms.sort(t) == Sort::BOOL && unshielded(t))
    };
    for clause in &axiom.clauses {
        let values: Vec<Term> = clause.iter().copied().filter(is_shielded).collect();
        for &literal in clause {
            let (top, _) = terms.literal(literal);
            let atoms = terms.open_subterms(top).into_iter().filter(|&t| terms.sort(t) == Sort::BOOL && unshielded(t));
            for atom in atoms {
                let guards = if atom == top { vec![terms.not(literal)] } else { vec![atom, terms.not(atom)] };
                for guard in guards {
                    indices.extend(guard_indices(terms, guard, sort, &values)?);
                }
            }
        }
    }
    (!terms.open_subterms(axiom.body).iter().any(|&term| is_skolem(terms, term))).then_some(indices)
}

/// `values` are the clause's literals that have variables below extension symbols only.
fn guard_indices(terms: &Terms, guard: Term, sort: Sort, values: &[Term]) -> Option<Vec<Term>> {
    let bound = Bound::of(terms, guard)?;
    let vars: Vec<Term> = bound.form.factors.keys().copied().filter(|&term| !terms.is_ground(term)).collect();
    match vars[..] {
        [x] if terms.is_var(x) => {
            let Bound { form, relation } = bound.non_strict(terms);
            let at = form.solve_for(x)?.to_term(terms, sort)?;
            match relation {
                Relation::Le | Relation::Eq => Some(vec![at]),
                Relation::Ne if sort == Sort::INT => {
                    Some([-1, 0, 1].map(|step| terms.offset(at, Number::from(step))).to_vec())
                }
                _ => None,
            }
        }
        [x, y] if terms.is_var(x) && terms.is_var(y) => {
            let Bound { form, relation } = bound.homogeneous(terms);
            // `x < y` may be read as `x <= y` where the clause holds anyway for x = y.
            let holds_on_diagonal =
                || values.iter().any(|&literal| terms.substitute(literal, &[y], &[x]) == Term::TRUE);
            let compares = form == Linear::difference(terms, x, y).times(&form.factor(x));
            (compares && (matches!(relation, Relation::Le | Relation::Eq) || holds_on_diagonal())).then(Vec::new)
        }
        _ => None,
    }
}

/// Whether the axiom speaks only of pointers and their fields.
fn is_over_fields(terms: &Terms, axiom: &Axiom, open: &[Term]) -> bool {
    let is_field = |term: Term| matches!(Symbol::of(terms, term), Some((Symbol::Fun(_), &[p])) if terms.is_declared(terms.sort(p)));
    let parts = terms.open_subterms(axiom.body);
    let is_allowed = |&term: &Term| {
        let on_pointer = terms.args(term).iter().any(|&arg| terms.is_declared(terms.sort(arg)));
        !is_skolem(terms, term)
            && (is_field(term)
                || terms.is_var(term)
                || (!terms.is_declared(terms.sort(term)) && (!on_pointer || terms.op(term) == Op::Eq)))
    };
    !terms.has_binder(axiom.body)
        && axiom.vars.iter().all(|&var| terms.is_declared(terms.sort(var)))
        && open.iter().all(|&term| is_field(term))
        && parts.iter().all(is_allowed)
}

/// The fragment of McPeak and Necula: where a pointer `t = f(..)` is dereferenced, or compared other than by a
/// positive equation, its clause has the literal `t = null`.
/// `sorts` are those that any axiom ranges over: their universes may shrink.
fn pointers(terms: &Terms, axioms: &[&Axiom], sorts: &FxHashSet<Sort>) -> Option<Fragment> {
    let is_link = |term: Term| !terms.is_ground(term) && !terms.is_var(term) && terms.is_declared(terms.sort(term));
    let mut nulls: OrderedMap<Sort, Vec<Term>> = OrderedMap::default();
    for clause in axioms.iter().flat_map(|axiom| &axiom.clauses) {
        let parts = terms.open_subterms(terms.note(Op::Or, clause));
        let inside: FxHashSet<Term> = parts.iter().rev().skip(1).flat_map(|&part| terms.args(part)).copied().collect();
        let users = parts.iter().filter(|&part| terms.op(*part) != Op::Eq || inside.contains(part));
        for link in users.flat_map(|&user| terms.args(user)).copied().filter(|&arg| is_link(arg)) {
            let is_pointer = sorts.contains(&terms.sort(link))
                || function_terms(terms, terms.note(Op::Or, clause)).iter().any(|&field| terms.args(field) == [link]);
            let equations =
                clause.iter().filter(|&&literal| terms.op(literal) == Op::Eq && terms.args(literal).contains(&link));
            let guards: Vec<Term> =
                equations.flat_map(|&eq| terms.args(eq)).copied().filter(|&t| terms.is_ground(t)).collect();
            if is_pointer {
                nulls
                    .entry(terms.sort(link))
                    .or_insert_with(|| guards.clone())
                    .retain(|null| SideCondition::PointerIsGuardedByNull.holds(guards.contains(null)));
            }
        }
    }
    let nulls: Vec<Term> = nulls.values().map(|candidates| candidates.first().copied()).collect::<Option<_>>()?;
    (!nulls.is_empty()).then_some(Fragment::Pointers { nulls })
}
