//! One quantifier: its body at instances, or at a witness.

use super::{Grounder, Local, Made, Meaning, Rest, Side};
use crate::gate::hints::{Instance, Place, Value};
use crate::gate::symbols::Universal;
use crate::gate::tree::{Tree, and, bind, comment, implies};
use indexmap::{IndexMap, IndexSet};
use std::collections::BTreeSet;
use std::rc::Rc;

impl<'s, 'a> Grounder<'s, 'a> {
    /// The body at each instance, under a comment that names it.
    pub(super) fn instantiate(
        &mut self,
        tree: &Tree<'a>,
        side: Side,
        active: &[&'s Instance],
    ) -> Made<Vec<(String, String)>> {
        let places = self.places(tree);
        let mut groups: IndexMap<Vec<&Value>, Vec<&Instance>> = IndexMap::new();
        for &instance in active {
            if let Some(values) = places.iter().map(|place| instance.value(place)).collect() {
                groups.entry(values).or_default().push(instance);
            }
        }
        if self.rest != Rest::Dropped {
            groups.entry(vec![&Value::Quantified; places.len()]).or_default();
        }
        let mut parts = Vec::new();
        for (values, group) in groups {
            let (mut terms, mut shown) = (Vec::new(), Vec::new());
            for ((name, sort), value) in self.writer.pairs(&tree.items[1]).into_iter().zip(values) {
                terms.push(match value {
                    Value::Term(term) => {
                        let term = self.hint(term)?;
                        shown.push(format!("{name} := {term}"));
                        Some(self.symbols.cast(&term, &sort))
                    }
                    Value::Any => Some(self.symbols.constant(&sort)),
                    Value::Quantified => None,
                });
            }
            let how = if shown.is_empty() { "in full".to_owned() } else { format!("with {}", shown.join(", ")) };
            let note = comment(&format!("the axiom at line {}, {how}", tree.line));
            let note = if group.is_empty() { String::new() } else { note };
            parts.push((note, self.body(tree, terms, None, side, &group)?));
        }
        Ok(parts)
    }

    /// The body at a witness. Where there is no name for one, the quantifier stays.
    pub(super) fn witness(&mut self, tree: &Tree<'a>, side: Side, active: &[&'s Instance]) -> Made<String> {
        if self.rest == Rest::Granted {
            return Ok((tree.split().0 == "forall").to_string());
        }
        let own = Vec::from_iter(tree.items[1].pairs().into_iter().map(|(name, _)| name.name()));
        let universals = self.universals_of(&tree.items[2], &own);
        let mut terms = Vec::new();
        for (place, (_, sort)) in self.places(tree).into_iter().zip(self.writer.pairs(&tree.items[1])) {
            terms.push(self.symbols.witness(place, &sort, &universals, &self.universals));
        }
        if terms.contains(&None) {
            return self.body(tree, vec![None; terms.len()], None, side, active);
        }
        self.body(tree, terms, Some(universals), side, active)
    }

    /// The body of a quantifier with terms for its variables. One that has none stays quantified. `choice` is what
    /// the terms depend on, if they are witnesses.
    fn body(
        &mut self,
        tree: &Tree<'a>,
        terms: Vec<Option<String>>,
        choice: Option<Rc<BTreeSet<Place>>>,
        side: Side,
        active: &[&'s Instance],
    ) -> Made<String> {
        let (mut bound, mut sorted, mut kept, around) = (Vec::new(), Vec::new(), Vec::new(), self.universals.len());
        for (((name, sort), place), term) in tree.items[1].pairs().into_iter().zip(self.places(tree)).zip(terms) {
            let (sort, is_quantified) = (self.writer.text(sort), term.is_none());
            let term = term.unwrap_or_else(|| self.symbols.fresh_name("x"));
            if is_quantified {
                kept.push((term.clone(), sort.clone()));
            }
            let universals = choice.clone().unwrap_or_else(|| Rc::new(BTreeSet::from([place.clone()])));
            if choice.is_none() {
                self.universals.push(Universal { place, term: term.clone(), sort: sort.clone(), is_quantified });
            }
            bound.push((name.name(), Local { meaning: Meaning::Term(term.clone()), universals }));
            sorted.push((term, sort));
        }
        let body = self.with_locals(bound, |this| this.formula(&tree.items[2], side, active))?;
        self.universals.truncate(around);
        let (binder, guard) = (tree.split().0, self.writer.guard(&sorted));
        Ok(bind(binder, &kept, if binder == "forall" { implies(&guard, body) } else { and(vec![guard, body]) }))
    }

    fn places(&self, quantifier: &Tree) -> Vec<Place> {
        quantifier.items[1].items.iter().map(|var| [&self.calls[..], &[(self.command, var.list)]].concat()).collect()
    }

    /// The variables without a witness that a term may depend on, other than through the names `own`.
    pub(super) fn universals_of(&self, tree: &Tree<'a>, own: &[&str]) -> Rc<BTreeSet<Place>> {
        if self.universals.is_empty() {
            return Rc::default();
        }
        let mut names = IndexSet::new();
        self.writer.text_with(tree, &mut |word| _ = names.insert(word.name()));
        let locals = names.into_iter().filter(|name| !own.contains(name)).filter_map(|name| self.local(name));
        Rc::new(locals.flat_map(|local| local.universals.iter().cloned()).collect())
    }
}
