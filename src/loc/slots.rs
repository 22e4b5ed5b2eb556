//! Unknown sorts, and the constraints that settle them.
//!
//! Unification finds a slot's family, in which Int and Real are one. An Int serves as a Real, so those two are told
//! apart by reachability: a slot is Real if a chain of `flow`s leads to it from one that is.

use super::syntax::Domain;
use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Slot(usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    Unknown,
    Number,
    /// `_0` or `_1`: a number, unless it meets a Boolean.
    Bit,
    /// `null`: any of the pointer sorts.
    Null,
    /// A sort that is not numeric.
    Exactly(Domain),
}

impl Family {
    fn meet(self, other: Family) -> Option<Family> {
        let refines = |wide: Family, narrow: Family| match (wide, narrow) {
            (Family::Unknown, _)
            | (Family::Bit, Family::Number | Family::Exactly(Domain::Bool))
            | (Family::Null, Family::Exactly(Domain::Pointer(_))) => true,
            _ => wide == narrow,
        };
        refines(self, other).then_some(other).or(refines(other, self).then_some(self))
    }
}

impl fmt::Display for Family {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Family::Unknown => out.write_str("a term"),
            Family::Number | Family::Bit => out.write_str("a number"),
            Family::Null => out.write_str("a pointer"),
            Family::Exactly(domain) => write!(out, "a term of sort {domain}"),
        }
    }
}

struct Entry {
    parent: Slot,
    /// Valid at the root of a class.
    family: Family,
    declared: Option<Domain>,
    real: bool,
    flows: Vec<Slot>,
}

#[derive(Default)]
pub struct Slots {
    entries: Vec<Entry>,
}

impl Slots {
    pub fn fresh(&mut self, family: Family) -> Slot {
        let slot = Slot(self.entries.len());
        self.entries.push(Entry { parent: slot, family, declared: None, real: false, flows: Vec::new() });
        slot
    }

    /// A slot of this sort, or an unknown one.
    pub fn of(&mut self, declared: Option<Domain>) -> Slot {
        let slot = self.fresh(match declared {
            None => Family::Unknown,
            Some(Domain::Int | Domain::Real) => Family::Number,
            Some(domain) => Family::Exactly(domain),
        });
        self.entries[slot.0].declared = declared;
        slot
    }

    pub fn declared(&self, slot: Slot) -> Option<Domain> {
        self.entries[slot.0].declared
    }

    /// Makes the slot an Int, whatever flows into it. Its family is numeric, or a mismatch is reported elsewhere.
    pub fn pin_to_int(&mut self, slot: Slot) {
        self.entries[slot.0].declared = Some(Domain::Int);
    }

    /// Makes `to` a Real if `from` is one, unless `to` has a declared sort.
    pub fn flow(&mut self, from: Slot, to: Slot) {
        self.entries[from.0].flows.push(to);
    }

    fn root(&mut self, mut slot: Slot) -> Slot {
        while self.entries[slot.0].parent != slot {
            let grandparent = self.entries[self.entries[slot.0].parent.0].parent;
            self.entries[slot.0].parent = grandparent;
            slot = grandparent;
        }
        slot
    }

    /// Joins the families of two slots, or says why they differ.
    pub fn unify(&mut self, wanted: Slot, found: Slot) -> Result<(), String> {
        let (wanted, found) = (self.root(wanted), self.root(found));
        let (left, right) = (self.entries[wanted.0].family, self.entries[found.0].family);
        self.entries[wanted.0].family = left.meet(right).ok_or_else(|| format!("expected {left}, found {right}"))?;
        self.entries[found.0].parent = wanted;
        Ok(())
    }

    /// The sort of every slot. `pointer` is the sort of a `null` that meets no other pointer.
    pub fn solve(mut self, real: bool, pointer: Domain) -> Solution {
        let slots = || (0..self.entries.len()).map(Slot);
        let mut todo: Vec<Slot> = slots().filter(|&slot| self.declared(slot) == Some(Domain::Real)).collect();
        while let Some(slot) = todo.pop() {
            self.entries[slot.0].real = true;
            todo.extend(
                std::mem::take(&mut self.entries[slot.0].flows).iter().filter(|&&to| self.declared(to).is_none()),
            );
        }
        let roots: Vec<Slot> = (0..self.entries.len()).map(|index| self.root(Slot(index))).collect();
        let families = roots.iter().map(|root| self.entries[root.0].family);
        let arithmetic = real || families.clone().any(|family| matches!(family, Family::Number | Family::Bit));
        let sort = |(entry, family): (&Entry, Family)| match (entry.declared, family) {
            (Some(domain), _) | (_, Family::Exactly(domain)) => domain,
            (_, Family::Null) => pointer,
            _ if real || entry.real => Domain::Real,
            _ if arithmetic => Domain::Int,
            _ => Domain::Element,
        };
        Solution(self.entries.iter().zip(families).map(sort).collect())
    }
}

pub struct Solution(Vec<Domain>);

impl Solution {
    pub fn domain(&self, slot: Slot) -> Domain {
        self.0[slot.0]
    }
}
