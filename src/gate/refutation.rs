//! Confirms `unsat`: the solver refutes consequences that the gate itself has drawn from the user's text.

use super::checker::Checker;
use super::ground::{Grounder, Rest, Side};
use super::hints::{Choice, Lemma, Proof, Refutation};
use super::script::{Function, Script, Statement};
use super::symbols::{Symbols, Use};
use super::tree::{Tree, bind, comment};
use super::writer::Writer;
use super::{Refusal, Refuted};
use crate::solver::{Answer, Work};
use rustc_hash::FxHashSet;

pub fn confirm(
    script: &Script,
    proof: &Proof,
    budget: Option<Work>,
    checker: &mut Checker,
) -> Result<Refuted, Refusal> {
    let refutations = || proof.lemmas.iter().map(|lemma| &lemma.proof).chain([&proof.refutation]);
    let used = FxHashSet::from_iter(refutations().flat_map(|own| &own.premises).map(|premise| premise.statement));
    // A recursive function need not exist. It is declared, and its equation is an axiom like any other.
    let is_declared = |statement: Statement, function: &Function| function.is_recursive || used.contains(&statement);
    let mut writer = Writer::of(script);
    writer.keeps_patterns = proof.options.is_some();
    let mut symbols = Symbols::new(script);
    symbols.add_witnesses(&proof.witnesses)?;
    let mut grounder = Grounder::new(script, writer, symbols, &is_declared);
    checker.tell(&grounder.declarations(checker.dialect(), &is_declared)?);

    let wants_core = proof.options.iter().flatten().any(|(name, _)| name.ends_with("produce-unsat-cores"));
    let mut questions = Vec::new();
    for (index, lemma) in proof.lemmas.iter().enumerate() {
        let negation = negation(&mut grounder, lemma)?;
        questions.push(negation + &assertions(&mut grounder, &lemma.proof, &proof.lemmas[..index], None)?);
    }
    let core_prefix = wants_core.then(|| grounder.symbols.fresh_name("premise") + "!");
    let last = assertions(&mut grounder, &proof.refutation, &proof.lemmas, core_prefix.as_deref())?;
    // A lemma outlives its points and the choices, so it must not speak of them.
    for lemma in &proof.lemmas {
        let is_local = |name: &str| matches!(grounder.symbols.use_of(name), Some(Use::Point | Use::Choice));
        if grounder.symbols.term(&lemma.body)?.names().any(is_local) {
            return Err(Refusal::Malformed("a lemma"));
        }
    }
    for symbol in &proof.symbols {
        grounder.symbols.declare(symbol, &grounder.writer)?;
    }
    checker.tell(&grounder.symbols.commands());
    for (index, question) in questions.iter().enumerate() {
        checker.demand(&format!("lemma {}", index + 1), question, budget)?;
    }
    checker.tell(&last);
    if checker.decide(budget)? != Answer::Unsat {
        return Err(Refusal::Unconfirmed("the refutation".to_owned()));
    }
    let mut statements = Vec::from_iter(refutations().flat_map(|own| &own.premises).map(|premise| premise.statement));
    if let (Some(prefix), []) = (core_prefix, &proof.lemmas[..])
        && let Ok(response) = checker.ask("(get-unsat-core)")
        && let Some(core) = Tree::parse(&response, 0)
    {
        let indices = core.names().filter_map(|name| name.strip_prefix(&prefix)?.parse::<usize>().ok());
        statements = indices.filter_map(|index| statements.get(index).copied()).collect();
    }
    let title =
        comment("A certificate for unsat: the assertions as they were written, with instances for their axioms.");
    Ok(Refuted { certificate: title + &checker.record, statements })
}

/// The commands that assert the formulas of a refutation. With `core_prefix`, each whole premise gets a name.
fn assertions<'s>(
    grounder: &mut Grounder<'s, '_>,
    refutation: &'s Refutation,
    lemmas: &[Lemma],
    core_prefix: Option<&str>,
) -> Result<String, Refusal> {
    let mut text = String::new();
    for (index, premise) in refutation.premises.iter().enumerate() {
        if premise.is_whole {
            for (_, whole) in grounder.statement(premise.statement, Side::Exact, Rest::Kept, &[])? {
                let named = core_prefix.map(|prefix| format!("(! {whole} :named {prefix}{index})"));
                text += &format!("(assert {})\n", named.unwrap_or(whole));
            }
        }
        if !premise.is_whole || !premise.instances.is_empty() {
            for (note, part) in
                grounder.statement(premise.statement, Side::Weaker, Rest::Dropped, &premise.instances)?
            {
                if part != "true" {
                    text += &format!("{note}(assert {part})\n");
                }
            }
        }
    }
    // Each choice is made after those that its formula speaks of.
    let mut mentioned = FxHashSet::default();
    for choice in &refutation.choices {
        let (Choice::Difference { symbol, .. } | Choice::LastTrue { symbol, .. }) = choice;
        let mut term = |text: &'s String| {
            let tree = grounder.symbols.term(text)?;
            mentioned.extend(tree.names());
            Ok::<String, Refusal>(grounder.writer.text(&tree))
        };
        let w = grounder.symbols.term(symbol)?;
        let (fact, sort) = match choice {
            Choice::Difference { left, right, index, element, .. } => {
                let (a, b, index, element) = (term(left)?, term(right)?, term(index)?, term(element)?);
                let [a, b] = [a, b].map(|array| grounder.symbols.cast(&array, &format!("(Array {index} {element})")));
                let note = comment("two arrays that differ, differ at some index");
                (format!("{note}(assert (or (= {a} {b}) (not (= (select {a} {w}) (select {b} {w})))))\n"), index)
            }
            Choice::LastTrue { var, formula, from, to, .. } => {
                let (var, formula, from, to) = (term(var)?, term(formula)?, term(from)?, term(to)?);
                let (from, to) = (grounder.symbols.cast(&from, "Int"), grounder.symbols.cast(&to, "Int"));
                let at = |value: &str| format!("(let (({var} {value})) {formula})");
                let turns = format!("(and (<= {from} {to}) {} (not {}))", at(&from), at(&to));
                let (last, next) = (at(w.word), at(&format!("(+ {w} 1)")));
                let note = comment(
                    "by induction: what holds at one integer and not at a later one stops to hold between them",
                );
                let fact = format!("(=> {turns} (and (<= {from} {w}) (< {w} {to}) {last} (not {next})))");
                (format!("{note}(assert {fact})\n"), "Int".to_owned())
            }
        };
        if !mentioned.insert(w.name()) {
            return Err(Refusal::Malformed("a choice"));
        }
        grounder.symbols.take(symbol, Use::Choice, (&[], &sort))?;
        text += &fact;
    }
    for (index, values) in &refutation.lemmas {
        let lemma = lemmas.get(*index).ok_or(Refusal::Malformed("a lemma"))?;
        text += &format!("{}(assert {})\n", comment(&format!("by lemma {}", index + 1)), at(grounder, lemma, values)?);
    }
    Ok(text)
}

/// The command that denies a lemma at its points, which are arbitrary and all different symbols.
fn negation(grounder: &mut Grounder, lemma: &Lemma) -> Result<String, Refusal> {
    let mut names = FxHashSet::default();
    for (point, (_, sort)) in lemma.points.iter().zip(&lemma.vars) {
        let sort = grounder.writer.text(&grounder.symbols.term(sort)?);
        grounder.symbols.take(point, Use::Point, (&[], &sort))?;
        if !names.insert(grounder.symbols.new_name(point)?) {
            return Err(Refusal::Malformed("a lemma"));
        }
    }
    Ok(format!("(assert (not {}))\n", at(grounder, lemma, &lemma.points)?))
}

fn at(grounder: &mut Grounder, lemma: &Lemma, values: &[String]) -> Result<String, Refusal> {
    if values.len() != lemma.vars.len() {
        return Err(Refusal::Malformed("a lemma"));
    }
    let mut pairs = Vec::new();
    for ((var, sort), value) in lemma.vars.iter().zip(values) {
        let (var, sort, value) = (grounder.hint(var)?, grounder.hint(sort)?, grounder.hint(value)?);
        pairs.push((var, grounder.symbols.cast(&value, &sort)));
    }
    Ok(bind("let", &pairs, grounder.hint(&lemma.body)?))
}
