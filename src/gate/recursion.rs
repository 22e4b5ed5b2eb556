//! Recursion and induction, which are sound only along a measure that cannot shrink for ever.

use super::Refusal;
use super::ground::Grounder;
use super::hints::{Induction, Measure, Sorted, Termination};
use super::script::{Function, Script};
use super::tree::{Tree, and, apply, bind, deep, implies, or, pair_list};
use rustc_hash::FxHashMap;

/// One component of a measure, for the solver.
enum Component {
    /// The name of a function of all the variables.
    Number(String),
    Part(usize),
}

/// Defines the numeric components as functions, so that no local name can change what they mean.
fn define(
    grounder: &mut Grounder,
    vars: &[Sorted],
    measures: &[Measure],
    commands: &mut String,
) -> Result<Vec<Component>, Refusal> {
    let mut components = Vec::new();
    for measure in measures {
        components.push(match measure {
            Measure::Number(term) => {
                let name = grounder.symbols.fresh_name("measure");
                *commands += &format!("(define-fun {name} {} Int {})\n", pair_list(vars), grounder.hint(term)?);
                Component::Number(name)
            }
            Measure::Part(position) => Component::Part(*position),
        });
    }
    Ok(components)
}

/// The formula that the measure `new` at `args` is lexicographically below `old` at `params`.
fn is_below(
    script: &Script,
    (new, args): (&[Component], &[String]),
    (old, params): (&[Component], &[String]),
) -> String {
    let mut formula = "false".to_owned();
    for pair in new.iter().zip(old).rev() {
        let (shrinks, stays) = match pair {
            (Component::Number(new), Component::Number(old)) => {
                let (new, old) = (apply(new, args), apply(old, params));
                (format!("(and (< {new} {old}) (<= 0 {old}))"), format!("(<= {new} {old})"))
            }
            (Component::Part(new), Component::Part(old)) if *new < args.len() && *old < params.len() => {
                (is_part(script, &args[*new], &params[*old]), format!("(= {} {})", args[*new], params[*old]))
            }
            _ => ("false".to_owned(), "false".to_owned()),
        };
        formula = if formula == "false" { shrinks } else { or(vec![shrinks, and(vec![stays, formula])]) };
    }
    formula
}

/// The formula that `part` is selectors applied to `whole`, each of which meets its own constructor.
fn is_part(script: &Script, part: &str, whole: &str) -> String {
    let Some(part) = Tree::parse(part, 0) else { return "false".to_owned() };
    let (mut inner, mut tests) = (&part, Vec::new());
    while let [selector, operand] = &inner.items[..]
        && let Some(constructor) = script.constructor_of(selector.name())
    {
        tests.push(format!("((_ is {constructor}) {operand})"));
        inner = operand;
    }
    if tests.is_empty() { "false".to_owned() } else { and([tests, vec![format!("(= {inner} {whole})")]].concat()) }
}

/// The commands that deny that every call among these functions makes their measure smaller. The functions are only
/// declared there. If the solver refutes that, their definitions have exactly one solution.
pub fn endlessness(
    script: &Script,
    grounder: &mut Grounder,
    functions: &[Function],
    terminations: &[Termination],
) -> Result<String, Refusal> {
    let (mut commands, mut measures) = (String::new(), FxHashMap::default());
    for function in functions {
        let name = function.name.name();
        let hint = terminations.iter().find(|hint| Tree::word(&hint.function).name() == name);
        let hint = hint.filter(|_| script.meanings.get(name) == Some(&1));
        let hint = hint.ok_or_else(|| Refusal::Unconfirmed(format!("that the recursion of `{name}` ends")))?;
        let mut params = Vec::new();
        for (param, sort) in &hint.params {
            params.push((grounder.hint(param)?, grounder.hint(sort)?));
        }
        measures.insert(name, define(grounder, &params, &hint.measures, &mut commands)?);
    }
    commands.extend(functions.iter().map(|function| grounder.writer.declaration(function)));
    let mut claims = Vec::new();
    for function in functions {
        let vars = grounder.writer.pairs(&function.params);
        let params = Vec::from_iter(vars.iter().map(|(_, sort)| grounder.symbols.fresh_constant(sort)));
        let caller = (&measures[function.name.name()][..], &params[..]);
        let mut calls = Calls { script, grounder, measures: &measures, caller, locals: Vec::new() };
        let claim = function.body.as_ref().map(|body| calls.all_descend(body)).transpose()?;
        let pairs = Vec::from_iter(vars.into_iter().map(|(name, _)| name).zip(params.iter().cloned()));
        claims.extend(claim.map(|claim| bind("let", &pairs, claim)));
    }
    Ok(format!("{}{commands}(assert (not {}))\n", grounder.symbols.commands(), and(claims)))
}

struct Calls<'c, 's, 'a> {
    script: &'c Script<'c>,
    grounder: &'c mut Grounder<'s, 'a>,
    measures: &'c FxHashMap<&'c str, Vec<Component>>,
    caller: (&'c [Component], &'c [String]),
    /// The local names, each with the formula that its value makes only calls that descend.
    locals: Vec<(String, String)>,
}

impl Calls<'_, '_, '_> {
    /// The formula that each call descends on which the value of a term depends.
    fn all_descend(&mut self, term: &Tree) -> Result<String, Refusal> {
        deep(|| self.step(term.bare()))
    }

    fn step(&mut self, term: &Tree) -> Result<String, Refusal> {
        let unsupported = || Refusal::Unsupported("this form of a recursive definition".to_owned());
        if term.is_word() {
            return match self.locals.iter().rfind(|(name, _)| name == term.name()) {
                Some((_, descends)) => Ok(descends.clone()),
                None if self.measures.contains_key(term.name()) => Err(unsupported()),
                None => Ok("true".to_owned()),
            };
        }
        let text = |this: &Self, part: &Tree| this.grounder.writer.text(part);
        let (head, args) = term.split();
        match (head, args) {
            ("let" | "forall" | "exists" | "lambda", [list, body]) => {
                let (mut pairs, mut bound) = (self.grounder.writer.pairs(list), Vec::new());
                for (name, value) in list.pairs() {
                    if self.script.meanings.contains_key(name.name()) {
                        return Err(unsupported());
                    }
                    let mut descends = if head == "let" { self.all_descend(value)? } else { "true".to_owned() };
                    if descends != "true" {
                        let own = self.grounder.symbols.fresh_name("descends");
                        pairs.push((own.clone(), std::mem::replace(&mut descends, own)));
                    }
                    bound.push((name.name().to_owned(), descends));
                }
                let around = self.locals.len();
                self.locals.extend(bound);
                let inner = self.all_descend(body)?;
                self.locals.truncate(around);
                Ok(if inner == "true" {
                    inner
                } else {
                    bind(if head == "let" { head } else { "forall" }, &pairs, inner)
                })
            }
            ("match", _) => Err(unsupported()),
            ("ite" | "and" | "or" | "=>", _) if !self.script.meanings.contains_key(head) => {
                // The later arguments matter only under the earlier ones.
                let mut rest = "true".to_owned();
                for (index, arg) in args.iter().enumerate().rev() {
                    let own = self.all_descend(arg)?;
                    rest = match (head, index) {
                        _ if own == "true" && rest == "true" => own,
                        ("ite", 0) => and(vec![own, rest]),
                        ("ite", 1) => format!("(ite {} {own} {rest})", text(self, &args[0])),
                        ("ite", _) => own,
                        ("or", _) => and(vec![own, implies(&format!("(not {})", text(self, arg)), rest)]),
                        _ => and(vec![own, implies(&text(self, arg), rest)]),
                    };
                }
                Ok(and(vec![rest]))
            }
            _ => {
                let callee = term.items.first().and_then(|callee| self.measures.get(callee.name()));
                let operands = if callee.is_some() { args } else { &term.items };
                let mut parts = operands.iter().map(|arg| self.all_descend(arg)).collect::<Result<Vec<_>, _>>()?;
                if let Some(callee) = callee {
                    let args = Vec::from_iter(args.iter().map(|arg| text(self, arg)));
                    parts.push(is_below(self.script, (callee, &args), self.caller));
                }
                Ok(and(parts))
            }
        }
    }
}

/// The commands that assume a claim about the points wherever the measure is smaller.
pub fn hypothesis(script: &Script, grounder: &mut Grounder, hint: &Induction, claim: &str) -> Result<String, Refusal> {
    let mut points = Vec::new();
    for point in &hint.points {
        // The claim has to follow the points into each step, so they cannot be hidden in a definition.
        let sort = grounder.symbols.sort_of_witness(point).filter(|_| grounder.hoisted.is_empty());
        points.push((grounder.hint(point)?, sort.ok_or(Refusal::Malformed("an induction"))?));
    }
    let mut commands = String::new();
    let measure = define(grounder, &points, &hint.measures, &mut commands)?;
    let names = Vec::from_iter(points.iter().map(|(name, _)| name.clone()));
    for step in hint.steps.iter().filter(|step| step.len() == points.len()) {
        let values = step.iter().map(|value| grounder.hint(value)).collect::<Result<Vec<String>, _>>()?;
        let casts =
            points.iter().zip(&values).map(|((name, sort), value)| (name.clone(), grounder.symbols.cast(value, sort)));
        let claim = bind("let", &Vec::from_iter(casts), claim.to_owned());
        let is_smaller = is_below(script, (&measure, &values), (&measure, &names));
        commands +=
            &format!("; by induction, it holds where the measure is smaller\n(assert (=> {is_smaller} {claim}))\n");
    }
    Ok(commands)
}
