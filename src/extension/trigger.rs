//! Chooses what binds each variable of an axiom, and notes shapes that are known not to be local.

use super::axiom::is_skolem;
use super::levels::offset_variable;
use super::{Axiom, Doubt, Extension, Fragment, Inverse, Pair, Role, Scheme, SideCondition, Symbol};
use crate::limits::LIMITS;
use crate::smtlib::Printer;
use crate::term::{Op, OrderedSet, Size, Sort, Term, Terms};
use rustc_hash::FxHashSet;

/// A term that has to equal a ground term. It binds the variables that are its direct arguments.
#[derive(Clone, Debug)]
pub struct Atom {
    pub term: Term,
    pub symbol: Symbol,
    pub args: Vec<Term>,
}

/// What a variable that no atom binds ranges over.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Range {
    /// Every ground term of its sort.
    Terms,
    /// The ground terms of its sort that no such range has led to. This is stable locality.
    Stable,
    /// Every value of a small sort.
    Values,
}

#[derive(Clone, Debug, Default)]
pub struct Trigger {
    /// Inner terms first.
    pub atoms: Vec<Atom>,
    pub ranged: Vec<(Term, Range)>,
    /// The variables that stay quantified.
    pub leftover: Vec<Term>,
}

impl Atom {
    pub fn new(terms: &Terms, term: Term) -> Option<Atom> {
        Symbol::of_any(terms, term).map(|(symbol, args)| Atom { term, symbol, args: args.to_vec() })
    }

    pub fn is_flat(&self, terms: &Terms) -> bool {
        self.args.iter().all(|&arg| terms.is_var(arg) || terms.is_ground(arg))
    }

    /// Whether its symbol is applied to a variable again inside it.
    fn is_iterated(&self, terms: &Terms) -> bool {
        let mut inner = self.args.iter().flat_map(|&arg| terms.open_subterms(arg));
        inner.any(|part| Symbol::of(terms, part).is_some_and(|(symbol, _)| symbol == self.symbol))
    }
}

impl Trigger {
    pub fn of(atom: Atom) -> Trigger {
        Trigger { atoms: vec![atom], ..Trigger::default() }
    }

    pub fn binds(&self, var: Term) -> bool {
        self.atoms.iter().any(|atom| atom.args.contains(&var))
    }

    /// The variables that get a ground term.
    pub fn variables(&self, terms: &Terms) -> Vec<Term> {
        let direct = self.atoms.iter().flat_map(|atom| &atom.args).copied().filter(|&arg| terms.is_var(arg));
        direct.chain(self.ranged.iter().map(|&(var, _)| var)).collect::<OrderedSet<Term>>().into_iter().collect()
    }
}

pub struct Chooser<'a> {
    pub terms: &'a Terms,
    pub extension: &'a Extension,
    pub named: &'a FxHashSet<Symbol>,
}

impl Chooser<'_> {
    pub fn scheme(&self, axiom: &Axiom, origin: usize, group: Option<usize>) -> Scheme {
        let terms = self.terms;
        let fragment =
            group.and_then(|group| self.extension.groups[group].fragment).map(|f| &self.extension.fragments[f]);
        let sizes = axiom.vars.iter().map(|&var| terms.values_of(terms.sort(var)).map(|values| values.len()));
        let finite = sizes
            .into_iter()
            .try_fold(1_usize, |product, size| product.checked_mul(size?))
            .is_some_and(|n| n <= LIMITS.finite_instances);
        let stable = axiom.stable || matches!(fragment, Some(Fragment::Pointers { .. }));
        let mut scheme =
            Scheme { axiom: axiom.clone(), origin, group, trigger: Trigger::default(), standard: true, doubt: None };
        if !axiom.role.is_plain() {
            return self.with_role(scheme);
        }
        let has_skolem = terms.open_subterms(axiom.body).into_iter().any(|term| is_skolem(terms, term));
        if finite || stable {
            let range = if finite { Range::Values } else { Range::Stable };
            scheme.trigger.ranged = axiom.vars.iter().map(|&var| (var, range)).collect();
            let is_epr = || !has_skolem && axiom.vars.iter().all(|&var| terms.is_declared(terms.sort(var)));
            scheme.standard = finite
                || fragment.is_some()
                || group.map_or_else(is_epr, |g| self.extension.groups[g].below.is_empty());
            if !finite {
                scheme.doubt = self.array_doubt(&scheme).or_else(|| self.sort_doubt(&scheme));
            }
            return scheme;
        }
        let trigger = &mut scheme.trigger;
        trigger.atoms = self.atoms(axiom, group);
        while let Some(better) = self.expose_variable(&scheme.axiom, &trigger.atoms) {
            (trigger.atoms, scheme.axiom) = (self.atoms(&better, group), better);
        }
        for &var in &scheme.axiom.vars {
            match terms.sort(var) {
                _ if trigger.binds(var) => {}
                sort if terms.is_declared(sort) => trigger.ranged.push((var, Range::Terms)),
                sort if terms.values_of(sort).is_some() => trigger.ranged.push((var, Range::Values)),
                _ => trigger.leftover.push(var),
            }
        }
        // No clause may wait for a term that only another clause has.
        let has_every_atom = |clause: &Vec<Term>| {
            let parts = terms.open_subterms(terms.note(Op::Or, clause));
            trigger.atoms.iter().all(|atom| parts.contains(&atom.term))
        };
        scheme.standard = (group.is_some() || !has_skolem) && scheme.axiom.clauses.iter().all(has_every_atom);
        scheme.doubt = self.doubt(&scheme).or_else(|| self.array_doubt(&scheme)).or_else(|| self.sort_doubt(&scheme));
        scheme
    }

    /// The scheme of an axiom whose shape gives its trigger.
    fn with_role(&self, mut scheme: Scheme) -> Scheme {
        let (terms, axiom, trigger) = (self.terms, &scheme.axiom, &mut scheme.trigger);
        trigger.atoms =
            axiom.role.trigger(terms, self.named).into_iter().filter_map(|term| Atom::new(terms, term)).collect();
        let unbound: Vec<Term> = axiom.vars.iter().copied().filter(|&var| !trigger.binds(var)).collect();
        trigger.ranged = unbound.into_iter().map(|var| (var, Range::Terms)).collect();
        scheme.doubt = match axiom.role {
            Role::Recursion { head, .. } if !SideCondition::RecursionIsUnfolded.holds(false) => Some(Doubt::new(
                format!(
                    "{} is defined by recursion, so no fixed set of instances suffices",
                    Printer::new(terms).brief(head)
                ),
                "use `lte-prep solve`, which unfolds it as far as a model needs",
            )),
            _ => self.sort_doubt(&scheme),
        };
        scheme
    }

    fn is_own(&self, symbol: Symbol, group: Option<usize>) -> bool {
        group.is_some() && self.extension.group_of.get(&symbol).copied() == group
    }

    /// Whether it is a predicate that counts as an extension symbol only as the observer of a family. Its atoms bind
    /// the variables that nothing else binds, and no instance waits for one.
    fn is_test(&self, atom: &Atom) -> bool {
        atom.symbol.is_base_predicate(self.terms)
            && self.extension.families.iter().any(|family| family.observation(self.terms, atom.term).is_some())
    }

    fn atoms(&self, axiom: &Axiom, group: Option<usize>) -> Vec<Atom> {
        let terms = self.terms;
        let with_skolem = terms.holding(&terms.open_subterms(axiom.body), |part| is_skolem(terms, part));
        let matchable = |term: &Term| !with_skolem.contains(term);
        let atoms = |found: Vec<Term>| {
            found.into_iter().filter(matchable).filter_map(|t| Atom::new(terms, t)).collect::<Vec<_>>()
        };
        let open = atoms(axiom.extension_terms(terms, self.named));
        let is_bound = |var: &Term| open.iter().any(|atom| !self.is_test(atom) && atom.args.contains(var));
        let is_idle = |atom: &Atom| {
            self.is_test(atom) && !axiom.named.contains(&atom.symbol) && terms.free(atom.term).iter().all(is_bound)
        };
        let given: Vec<&Atom> = open.iter().filter(|atom| self.is_own(atom.symbol, group) && !is_idle(atom)).collect();
        // Variables that these do not reach are bound by the terms of lower levels.
        let args = given.iter().flat_map(|atom| &atom.args);
        let reachable: FxHashSet<Term> =
            args.flat_map(|&arg| [Some(arg), offset_variable(terms, arg)]).flatten().collect();
        let reached = |var: &Term| reachable.contains(var);
        let binds = |var: &Term| reached(var) || is_bound(var);
        let more = open.iter().filter(|atom| {
            !terms.free(atom.term).iter().all(|var| if self.is_test(atom) { binds(var) } else { reached(var) })
        });
        let all: OrderedSet<Term> = given.iter().copied().chain(more).map(|atom| atom.term).collect();
        let ordered = terms.open_subterms(terms.note(Op::Pattern, &Vec::from_iter(all.iter().copied())));
        atoms(ordered.into_iter().filter(|term| all.contains(term)).collect())
    }

    /// Makes one more argument a variable, if it has a variable that is a direct argument nowhere. For `f(x + 1)` that
    /// is a change of variable; otherwise the argument gets a name.
    fn expose_variable(&self, axiom: &Axiom, atoms: &[Atom]) -> Option<Axiom> {
        let terms = self.terms;
        let args = || atoms.iter().flat_map(|atom| &atom.args).copied();
        let arg = args().find(|&arg| terms.free(arg).iter().any(|&var| !args().any(|other| other == var)))?;
        let loose: Vec<Term> =
            terms.free(arg).iter().copied().filter(|&var| !args().any(|other| other == var)).collect();
        let mut solution = super::invert::Solution::new(terms, &loose);
        let name = offset_variable(terms, arg).map_or("y", |old| terms.var_name(old));
        let new = terms.variable(name, terms.sort(arg));
        solution.solve(arg, new);
        Some(solution.rewrite(axiom, &[new]))
    }

    fn doubt(&self, scheme: &Scheme) -> Option<Doubt> {
        let (terms, axiom) = (self.terms, &scheme.axiom);
        let show = |term: Term| Printer::new(terms).brief(term);
        let matched: FxHashSet<Term> = scheme.trigger.atoms.iter().map(|atom| atom.term).collect();
        let is_atom = |term: Term| matched.contains(&term);
        let is_inverse = axiom.clauses.iter().all(|clause| Inverse::of(terms, clause).is_some());
        let has_rules = !axiom.psi.is_empty();
        let open = axiom.extension_terms(terms, self.named);
        for atom in open.iter().filter_map(|&term| Atom::new(terms, term)) {
            let arithmetic = atom.args.iter().any(|&arg| !terms.is_ground(arg) && !terms.is_var(arg) && !is_atom(arg));
            // A pattern says that only ground terms of this shape matter. For `f(f(x))` that is known to be wrong.
            let is_awaited = axiom.has_usual_pattern && !atom.is_iterated(terms);
            let matched = self.is_test(&atom) || (is_atom(atom.term) && !arithmetic && (is_inverse || is_awaited));
            if self.is_own(atom.symbol, scheme.group) && !atom.is_flat(terms) && !matched && !has_rules {
                let cause = format!("each instance needs the new term {}, at the axiom's own level", show(atom.term));
                let is_order = |&part: &Term| {
                    matches!(terms.op(part), Op::Le | Op::Lt) && terms.open_subterms(part).contains(&atom.term)
                };
                let is_step = atom.args.len() == 1
                    && open.len() == 2
                    && offset_variable(terms, atom.args[0]).is_some()
                    && terms.open_subterms(axiom.body).iter().any(is_order);
                let way_out = if is_step {
                    "state the property for all pairs, or list the terms that suffice with :psi"
                } else {
                    "list the terms that suffice with :psi"
                };
                return Some(Doubt::new(cause, way_out));
            }
        }
        let parts = terms.open_subterms(axiom.body);
        let grows = |&&term: &&Term| {
            let over = |var: &Term| {
                scheme.trigger.leftover.contains(var) || scheme.trigger.ranged.contains(&(*var, super::Range::Terms))
            };
            !has_rules && terms.free(term).iter().any(over) && (is_skolem(terms, term) || open.contains(&term))
        };
        if parts.iter().any(|term| grows(&term)) {
            let cause = "an existential quantifier makes a new element for every element".to_owned();
            return Some(Doubt::new(cause, "name the witness by a function, and give that function an axiom"));
        }
        let own =
            scheme.trigger.atoms.first().map(|atom| atom.symbol).filter(|&symbol| self.is_own(symbol, scheme.group))?;
        axiom.clauses.iter().filter_map(|clause| Pair::of(terms, clause, own)).find_map(|pair| pair_doubt(terms, &pair))
    }

    fn sort_doubt(&self, scheme: &Scheme) -> Option<Doubt> {
        let sorts = scheme.trigger.ranged.iter().map(|&(var, _)| self.terms.sort(var));
        let sort = sorts
            .into_iter()
            .find(|sort| self.terms.is_declared(*sort) && self.extension.nested_sorts.contains(sort))?;
        let name = Printer::new(self.terms).sort(sort);
        let cause = format!("arrays or datatypes hold elements of {name} that no ground term names");
        Some(Doubt::new(cause, "use functions in place of arrays and datatypes over this sort"))
    }

    fn array_doubt(&self, scheme: &Scheme) -> Option<Doubt> {
        let group = &self.extension.groups[scheme.group?];
        let is_constrained = |base: &&Term| group.symbols.contains(&Symbol::Array(**base));
        let class = self.extension.arrays.iter().find(|class| {
            let constrained = class.bases.iter().filter(is_constrained).count();
            constrained > 0 && (class.escapes || (class.linked && (constrained > 1 || class.has_constant)))
        })?;
        let name = Printer::new(self.terms).brief(*class.bases.iter().find(is_constrained)?);
        let cause =
            format!("the array {name} is also used as a whole, so its cells are not independent of other arrays");
        // The array property fragment allows for equations between arrays.
        if SideCondition::ArrayIsNotLinked.holds(group.fragment.is_some()) {
            return None;
        }
        Some(Doubt::new(cause, "compare arrays cell by cell, in an axiom"))
    }
}

fn pair_doubt(terms: &Terms, pair: &Pair) -> Option<Doubt> {
    let (domain, codomain) = (terms.sort(pair.xs[0]), terms.sort(pair.left));
    let too_small = match (terms.size(domain), terms.size(codomain)) {
        (Size::Finite(arguments), Size::Finite(values)) => values < arguments,
        (Size::Countable | Size::Continuum, Size::Finite(_)) | (Size::Continuum, Size::Countable) => true,
        _ => false,
    };
    if too_small && pair.range.is_empty() && pair.separates(terms) == Some(0) {
        let cause = "the function is injective, but its result sort has fewer values than its argument sort".to_owned();
        return Some(Doubt::new(cause, "restrict the axiom to a range that fits, or use a larger result sort"));
    }
    let strict = pair.slopes(terms)?.iter().any(|slope| slope.strict);
    (strict && codomain == Sort::INT).then(|| {
        Doubt::new(
            "the function is strictly monotone into Int, which has no room between two values".to_owned(),
            "use an interval of Int as its range, or Real as its result sort",
        )
    })
}
