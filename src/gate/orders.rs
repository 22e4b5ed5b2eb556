//! z3's built-in orders and its transitive closure, in a model.

use super::Refusal;
use super::checker::Checker;
use super::ground::Grounder;
use super::model::Definitions;
use super::script::{Function, Script};
use super::tree::{Tree, and};
use crate::solver::Work;
use indexmap::{IndexMap, IndexSet};

const CLOSURE: &str = "transitive-closure";

/// Defines the orders that a printed model has, and makes the user's text mean those. Each has to obey its axioms.
pub fn define(printed: &Tree, budget: Work, grounder: &mut Grounder, checker: &mut Checker) -> Result<(), Refusal> {
    for command in printed.items.iter().filter(|command| command.split().0 == "define-fun") {
        let [Function { name: head, params, .. }] = &Function::all_of(command)[..] else { continue };
        let (("_", [kind, _]), [(_, sort), (_, other)]) = (head.split(), &params.pairs()[..]) else { continue };
        if kind.word == CLOSURE {
            continue;
        }
        let fresh = grounder.symbols.fresh_name("order");
        let key = grounder.writer.key(head);
        let order = grounder.writer.instances.entry(key).or_insert(fresh).clone();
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

/// Defines each closure in the script by Warshall's algorithm, and makes the user's text mean that. z3 knows nothing of
/// the closure of a defined relation, so a domain that is not finite leaves no way to check one.
pub fn closures(
    script: &Script,
    listed: &IndexMap<String, IndexSet<String>>,
    defined: &Definitions,
    grounder: &mut Grounder,
) -> Result<String, Refusal> {
    if !script.words.contains(CLOSURE) {
        return Ok(String::new());
    }
    let bodies = script.functions.iter().filter_map(|(.., function)| function.body.as_ref());
    let parts = script.formulas.values().map(|(_, formula)| formula).chain(bodies).flat_map(Tree::parts);
    let (mut commands, mut seen) = (String::new(), IndexSet::new());
    for head in parts {
        let ("_", [kind, relation]) = head.split() else { continue };
        if kind.name() != CLOSURE || !seen.insert(head.key()) {
            continue;
        }
        let own = defined.get(relation.name()).filter(|own| own.len() == 1);
        let sort = own.and_then(|own| Some(grounder.writer.text(own[0].sorts().first()?)));
        let domain = sort.and_then(|sort| listed.get_key_value(&sort));
        let (sort, elements) =
            domain.ok_or_else(|| Refusal::Unsupported("a closure over a domain that is not finite".to_owned()))?;
        let ([x, y], mut reaches) =
            ([(); 2].map(|()| grounder.symbols.fresh_name("x")), grounder.writer.text(relation));
        for via in elements {
            let body = format!("(or ({reaches} {x} {y}) (and ({reaches} {x} {via}) ({reaches} {via} {y})))");
            reaches = grounder.symbols.fresh_name("closure");
            commands += &format!("(define-fun {reaches} (({x} {sort}) ({y} {sort})) Bool {body})\n");
        }
        let key = grounder.writer.key(head);
        grounder.writer.instances.insert(key, reaches);
    }
    Ok(commands)
}
