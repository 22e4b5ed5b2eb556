//! Evaluates a literal for all values of one variable at once, with a bit for each value.
//!
//! Most tuples satisfy an axiom, so most of a join is spent finding that out. Here one table look-up stands for
//! a whole loop.

use super::program::{FALSE, Kind, Machine, TRUE, Value};
use super::structure::{Domain, Slices};
use crate::term::{Op, Sort, Term};
use std::sync::Arc;

/// The most values that a sieve takes.
pub const MAX_VALUES: usize = u128::BITS as usize;

/// The values for which a formula is known to be true, and known to be false.
#[derive(Clone, Copy, Debug, Default)]
struct Truth {
    yes: u128,
    no: u128,
}

impl Truth {
    fn negated(self) -> Truth {
        Truth { yes: self.no, no: self.yes }
    }

    fn or(self, other: Truth) -> Truth {
        Truth { yes: self.yes | other.yes, no: self.no & other.no }
    }

    fn and(self, other: Truth) -> Truth {
        self.negated().or(other.negated()).negated()
    }
}

/// One variable with the values that it ranges over.
pub struct Sieve {
    var: u32,
    domain: Domain,
    values: Vec<Term>,
    all: u128,
    /// For each node, its last result and the call that it belongs to.
    results: Vec<(u64, Truth)>,
    slices: Vec<Option<Arc<Slices>>>,
    call: u64,
}

impl Sieve {
    /// `None` if there are no values or too many.
    pub fn new(machine: &Machine, var: u32, domain: Domain, values: Vec<Term>) -> Option<Sieve> {
        let all = u128::MAX.checked_shr(u32::try_from(MAX_VALUES.checked_sub(values.len())?).ok()?)?;
        let count = machine.nodes.len();
        let (results, slices) = (vec![Default::default(); count], vec![None; count]);
        Some(Sieve { var, domain, values, all, results, slices, call: 0 })
    }

    /// The values for which no literal is known to be true.
    pub fn remaining(&mut self, machine: &mut Machine, literals: &[u32]) -> u128 {
        self.call += 1;
        let mut left = self.all;
        for &literal in literals {
            left &= !self.truth(machine, literal).yes;
            if left == 0 {
                break;
            }
        }
        left
    }

    fn varies(&self, machine: &Machine, node: u32) -> bool {
        machine.nodes[node as usize].depth >= machine.nodes[self.var as usize].depth
    }

    fn exactly(&self, yes: u128) -> Truth {
        Truth { yes, no: self.all & !yes }
    }

    fn truth(&mut self, machine: &mut Machine, index: u32) -> Truth {
        if !self.varies(machine, index) {
            let value = machine.eval(index);
            return Truth {
                yes: if value == TRUE { self.all } else { 0 },
                no: if value == FALSE { self.all } else { 0 },
            };
        }
        if self.results[index as usize].0 != self.call {
            let truth = self.at_once(machine, index).unwrap_or_else(|| self.one_by_one(machine, index));
            self.results[index as usize] = (self.call, truth);
        }
        self.results[index as usize].1
    }

    fn at_once(&mut self, machine: &mut Machine, index: u32) -> Option<Truth> {
        let node = machine.nodes[index as usize];
        Some(match (node.kind, &node.args[..]) {
            (Kind::Op(Op::Not), &[inner]) => self.truth(machine, inner).negated(),
            (Kind::Op(Op::Implies), &[premise, conclusion]) => {
                self.truth(machine, premise).negated().or(self.truth(machine, conclusion))
            }
            (Kind::Op(op @ (Op::And | Op::Or)), parts) => {
                let (mut truth, is_or) = (self.exactly(if op == Op::Or { 0 } else { self.all }), op == Op::Or);
                for &part in parts {
                    truth =
                        if is_or { truth.or(self.truth(machine, part)) } else { truth.and(self.truth(machine, part)) };
                    if self.all == if is_or { truth.yes } else { truth.no } {
                        break;
                    }
                }
                truth
            }
            (Kind::Op(Op::Eq), &[left, right]) if machine.nodes[left as usize].sort == Sort::BOOL => {
                let (left, right) = (self.truth(machine, left), self.truth(machine, right));
                left.and(right).or(left.negated().and(right.negated()))
            }
            (Kind::Op(Op::Eq), &[var, other] | &[other, var]) if var == self.var && !self.varies(machine, other) => {
                let Value::Is(value) = machine.eval(other) else { return None };
                self.exactly(self.values.iter().position(|&own| own == value).map_or(0, |at| 1 << at))
            }
            (Kind::Apply(symbol), args)
                if machine.absent(index) == FALSE && args.len() <= Slices::MAX_ARITY && args.contains(&self.var) =>
            {
                let (mut positions, mut key) = (0_u8, 0_u128);
                for (at, &arg) in args.iter().enumerate() {
                    match arg {
                        _ if arg == self.var => positions |= 1 << at,
                        _ if self.varies(machine, arg) => return None,
                        _ => key = Slices::extend_key(key, machine.key(arg).ok()?),
                    }
                }
                let make = || machine.structure.slices(symbol, positions, self.domain, &self.values);
                let yes = self.slices[index as usize].get_or_insert_with(make).get(key);
                self.exactly(yes)
            }
            _ => return None,
        })
    }

    fn one_by_one(&self, machine: &mut Machine, index: u32) -> Truth {
        let mut truth = Truth::default();
        for (at, &value) in self.values.iter().enumerate() {
            machine.bind(self.var, value);
            let value = machine.eval(index);
            truth.yes |= u128::from(value == TRUE) << at;
            truth.no |= u128::from(value == FALSE) << at;
        }
        truth
    }
}
