//! z3's built-in orders. A model gives each a definition, which has to obey the order's axioms.

use super::Refusal;
use super::checker::Checker;
use super::ground::Grounder;
use super::script::Function;
use super::tree::{Tree, and};
use crate::solver::Work;

/// Defines the orders that a printed model has, and makes the user's text mean those.
pub fn define(printed: &Tree, budget: Work, grounder: &mut Grounder, checker: &mut Checker) -> Result<(), Refusal> {
    for command in printed.items.iter().filter(|command| command.split().0 == "define-fun") {
        let [Function { name: head, params, .. }] = &Function::all_of(command)[..] else { continue };
        let (("_", [kind, _]), [(_, sort), (_, other)]) = (head.split(), &params.pairs()[..]) else { continue };
        let fresh = grounder.symbols.fresh_name("order");
        let order =
            grounder.writer.instances.entry("_".to_owned()).or_default().entry(head.key()).or_insert(fresh).clone();
        let sort = Some(grounder.writer.text(sort))
            .filter(|_| sort.key() == other.key())
            .ok_or(Refusal::Malformed("an order"))?;
        let [x, y, z] = &[(); 3].map(|()| grounder.symbols.fresh_constant(&sort));
        let below = |low: &str, high: &str| format!("({order} {low} {high})");
        let comparable = format!("(or {} {})", below(y, z), below(z, y));
        let given =
            |first: String, second: String, conclusion: &str| format!("(=> (and {first} {second}) {conclusion})");
        let (downwards, upwards) =
            (given(below(y, x), below(z, x), &comparable), given(below(x, y), below(x, z), &comparable));
        let mut axioms = match kind.word {
            "partial-order" => Vec::new(),
            "linear-order" => vec![comparable],
            "tree-order" => vec![downwards],
            "piecewise-linear-order" => vec![downwards, upwards],
            _ => return Err(Refusal::Malformed("an order")),
        };
        axioms.extend([
            below(x, x),
            given(below(x, y), below(y, x), &format!("(= {x} {y})")),
            given(below(x, y), below(y, z), &below(x, z)),
        ]);
        checker.tell(&(grounder.writer.text(command) + "\n"));
        let question = format!("{}(assert (not {}))\n", grounder.symbols.commands(), and(axioms));
        checker.demand(&format!("that {head} is such an order"), &question, Some(budget))?;
    }
    Ok(())
}
