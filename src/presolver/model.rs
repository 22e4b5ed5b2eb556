//! The model of the last search, for the matcher and for the real solver.

use super::Presolver;
use super::congruence::{Node, TRUE};
use crate::instantiate::Structure;
use crate::term::{Op, OrderedMap, OrderedSet, Sort, Term};

/// Formulas that lead a solver to the same model.
pub struct Diagram {
    /// It fixes the order of the numbers too, for which the integers may have no room, or which arithmetic may forbid.
    pub whole: Term,
    pub without_numbers: Term,
}

impl Presolver<'_> {
    /// For each node that is a root, a value. A number only has its rank.
    fn values(&self) -> Vec<Term> {
        let (terms, congruence) = (self.terms, &self.theories.congruence);
        let mut values = vec![Term::FALSE; congruence.len()];
        values[TRUE as usize] = Term::TRUE;
        let mut ranks: OrderedSet<Node> = self.theories.ascending.iter().copied().collect();
        for &(term, node) in self.objects.iter().filter(|&&(_, node)| congruence.root(node) == node) {
            values[node as usize] = match terms.sort(term) {
                sort if sort.is_numeric() => terms.integer(ranks.insert_full(node).0 as i64, sort),
                sort => terms.make(Op::Element(node), &[], sort),
            };
        }
        values
    }

    /// The tables, and the values of the `asked` terms, which are watched and come after their arguments.
    pub fn structure(&self, asked: &[Term]) -> Structure {
        let (terms, congruence, values) = (self.terms, &self.theories.congruence, self.values());
        let value = |node: Node| values[congruence.root(node) as usize];
        let (mut structure, mut args) = (Structure::default(), Vec::new());
        for &term in asked {
            let found = self.nodes.get(&term).map(|&node| value(node)).unwrap_or_else(|| {
                args.clear();
                args.extend(terms.args(term).iter().map(|&arg| structure.value(arg).unwrap_or(arg)));
                terms.fold(terms.op(term), &args, Sort::BOOL)
            });
            structure.assign(terms, term, found);
        }
        for application in self.applications.iter().filter(|own| !own.is_base || congruence.root(own.node) == TRUE) {
            args.clear();
            args.extend(congruence.args(application.node).iter().map(|&arg| value(arg)));
            structure.add_row(application.symbol, &args, value(application.node));
        }
        structure
    }

    /// The false atoms that it fixes are those among `asked`.
    pub fn diagram(&self, asked: &[Term]) -> Diagram {
        let (terms, congruence, values) = (self.terms, &self.theories.congruence, self.values());
        let value = |node: Node| values[congruence.root(node) as usize];
        let (mut literals, mut order, mut first) = (Vec::new(), Vec::new(), OrderedMap::<Term, Term>::default());
        for &(term, node) in &self.objects {
            let part = if terms.sort(term).is_numeric() { &mut order } else { &mut literals };
            part.push(terms.eq(*first.entry(value(node)).or_insert(term), term));
        }
        let mut by_sort = OrderedMap::<Sort, Vec<(Term, Term)>>::default();
        first.iter().for_each(|(&value, &term)| by_sort.entry(terms.sort(term)).or_default().push((value, term)));
        for (sort, mut members) in by_sort.into_iter().filter(|(_, members)| members.len() > 1) {
            members.sort_by_key(|&(value, _)| terms.as_number(value));
            let members = Vec::from_iter(members.into_iter().map(|(_, term)| term));
            if sort.is_numeric() {
                order.extend(members.windows(2).map(|pair| terms.lt(pair[0], pair[1])));
            } else {
                literals.push(terms.make(Op::Distinct, &members, Sort::BOOL));
            }
        }
        for application in self.applications.iter().filter(|own| terms.sort(own.term) == Sort::BOOL) {
            if !application.is_base || value(application.node) == Term::TRUE {
                let args = Vec::from_iter(congruence.args(application.node).iter().map(|&arg| first[&value(arg)]));
                literals.push(terms.eq(application.symbol.apply(terms, &args), value(application.node)));
            }
        }
        let atoms = asked.iter().filter(|&&term| terms.sort(term) == Sort::BOOL);
        literals.extend(atoms.filter_map(|&atom| Some(terms.eq(atom, value(*self.nodes.get(&atom)?)))));
        let without_numbers = terms.and(literals);
        Diagram { whole: terms.and([without_numbers, terms.and(order)]), without_numbers }
    }
}
