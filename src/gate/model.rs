//! Confirms `sat`: the solver gets a printed model in place of the declarations, and refutes the negation of each
//! assertion as the user wrote it.

use super::checker::Checker;
use super::domains::{self, Domains, Part};
use super::ground::{Grounder, Rest, Side};
use super::hints::{Extent, Model, Search};
use super::script::{Function, Script, Statement};
use super::symbols::Symbols;
use super::tree::{Tree, and, apply, comment, pair_list};
use super::writer::Writer;
use super::{Refusal, orders, recursion, rows};
use crate::solver::{Answer, Dialect, SolverError, Work};
use rustc_hash::FxHashMap;

/// Beyond this many assertions without quantifiers, they share one question.
const SINGLE_QUESTIONS: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Finding {
    Proved,
    Refuted,
    Unfinished,
    /// Not all of it was claimed, and what was is not refuted.
    Unclaimed,
}

pub struct Checked {
    /// For each statement of the script, with its line.
    pub findings: Vec<(Statement, u32, Finding)>,
    /// There is one if all are proved.
    pub certificate: Option<String>,
}

impl Checked {
    pub(super) fn is_decided(&self) -> bool {
        let has = |wanted: Finding| self.findings.iter().any(|&(.., finding)| finding == wanted);
        has(Finding::Refuted) || !has(Finding::Unfinished)
    }
}

pub type Definitions<'m> = FxHashMap<&'m str, Vec<Function<'m>>>;

/// Which of the statements are asked about.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Pass {
    All,
    /// Those without quantifiers, with some rows in place of each large table. Only a proof counts.
    ByRows,
    /// The others, after such a proof.
    Rest,
}

pub fn confirm(script: &Script, model: &Model, budget: Work, checker: &mut Checker) -> Result<Checked, Refusal> {
    if model.points.is_empty() || rows::OPERATORS.iter().any(|name| script.meanings.contains_key(name)) {
        return confirm_in(Pass::All, script, model, budget, checker);
    }
    checker.tell(&(comment("first with some values, which are read off the definitions further down") + "(push 1)\n"));
    let by_rows = confirm_in(Pass::ByRows, script, model, budget, checker);
    checker.tell("(pop 1)\n");
    match by_rows {
        Ok(_) => confirm_in(Pass::Rest, script, model, budget, checker),
        Err(Refusal::Unconfirmed(_)) => confirm_in(Pass::All, script, model, budget, checker),
        Err(other) => Err(other),
    }
}

fn confirm_in(
    pass: Pass,
    script: &Script,
    model: &Model,
    budget: Work,
    checker: &mut Checker,
) -> Result<Checked, Refusal> {
    let (mut writer, mut symbols) = (Writer::of(script), Symbols::new(script));
    // cvc5 lists the elements in comments.
    let printed = model.printed.replace("\n; rep: (as ", "\n(as ");
    let printed = symbols.term(&printed)?;
    let Domains { commands: sorts, mut parts, listed, grown } =
        domains::declare(script, &printed, checker.has_datatypes(), &mut writer, &mut symbols)?;
    checker.tell(&sorts);

    let (commands, defined) = definitions(script, &printed, model.is_solvers);
    let is_declared =
        |_: Statement, function: &Function| function.is_recursive || is_replaced(script, &defined, function);
    let mut grounder = Grounder::new(script, writer, symbols, &is_declared);
    for command in commands {
        let functions = Function::all_of(command);
        if functions.iter().any(|function| function.is_recursive) {
            let question = recursion::endlessness(script, &mut grounder, &functions, &model.terminations)?;
            let claim = format!("that the recursion of `{}` ends", functions[0].name.name());
            checker.demand(&claim, &question, Some(budget))?;
        }
        let by_rows = match &functions[..] {
            [function]
                if pass == Pass::ByRows && !function.is_recursive && defined[function.name.name()].len() == 1 =>
            {
                let points = model.points.get(function.name.name());
                let rows = points.and_then(|points| rows::at(function, points, &grounder.writer));
                rows.map(|rows| grounder.writer.declaration(function) + &rows)
            }
            _ => None,
        };
        checker.tell(&by_rows.unwrap_or_else(|| grounder.writer.text(command) + "\n"));
    }
    orders::define(&printed, budget, &mut grounder, checker)?;
    checker.tell(&orders::closures(script, &listed, &defined, &mut grounder)?);
    checker.tell(&signatures(script, &defined, &mut grounder)?);
    for condition in &model.conditions {
        let [var, sort, formula, sample] = [&condition.var.0, &condition.var.1, &condition.formula, &condition.sample];
        let [var, sort, formula, sample] = [var, sort, formula, sample].map(|text| grounder.hint(text));
        let sort =
            Some(sort?).filter(|sort| grown.contains(Tree::word(sort).name())).ok_or(Refusal::Malformed("a domain"))?;
        parts.push(Part { var: var?, sort, formula: formula?, sample: sample? });
    }
    let closedness = restrict(script, &parts, &defined, &mut grounder, checker)?;
    let mut statements = Vec::from_iter(
        script.formulas.iter().map(|(&at, (line, formula))| (Statement::Asserted(at), *line, formula.is_quantified)),
    );
    for (statement, line, function) in &script.functions {
        if !is_replaced(script, &defined, function) {
            checker.tell(&grounder.function(function, function.is_recursive, checker.dialect())?);
        }
        if function.body.is_some() && is_declared(*statement, function) {
            statements.push((*statement, *line, true));
        }
    }
    checker.ask("(echo \"ready\")")?;
    if let Some(question) = closedness {
        checker.demand("that each domain has a value, and each value lies in its domain", &question, Some(budget))?;
    }
    commit(script, model, budget, &mut grounder, checker)?;

    let mut findings = Vec::new();
    let mut questions = Questions { script, model, budget, grounder, checker };
    let is_plain = |(statement, _, is_quantified): &(Statement, u32, bool)| {
        !is_quantified && !model.extents.contains_key(statement)
    };
    let plain = Vec::from_iter(statements.iter().copied().filter(is_plain));
    if pass == Pass::ByRows {
        let proved = questions.all_hold(&plain)?.then_some(Checked { findings, certificate: None });
        return proved.ok_or_else(|| Refusal::Unconfirmed("the assertions without quantifiers".to_owned()));
    }
    if pass == Pass::Rest || (plain.len() > SINGLE_QUESTIONS && questions.all_hold(&plain)?) {
        findings.extend(plain.into_iter().map(|(statement, line, _)| (statement, line, Finding::Proved)));
        statements.retain(|statement| !is_plain(statement));
    }
    for (statement, line, is_quantified) in statements {
        let finding = questions.finding(statement, line, is_quantified)?;
        if finding == Finding::Unfinished && !is_quantified {
            return Err(Refusal::Unconfirmed(format!("the assertion at line {line}")));
        }
        findings.push((statement, line, finding));
        if finding == Finding::Refuted {
            break;
        }
    }
    let title = comment("A certificate for sat: a model, and the negation of each assertion as it was written.");
    let is_proved = findings.iter().all(|&(.., finding)| finding == Finding::Proved);
    Ok(Checked { findings, certificate: is_proved.then(|| title + &checker.record) })
}

/// The commands of a model that define functions, each after those that it calls, and those functions by name. A
/// solver's own model repeats the script's definitions, which are taken as written instead.
fn definitions<'t, 'm>(
    script: &Script,
    printed: &'t Tree<'m>,
    is_solvers: bool,
) -> (Vec<&'t Tree<'m>>, Definitions<'m>) {
    let mut is_open = FxHashMap::<&str, bool>::default();
    for (.., function) in &script.functions {
        *is_open.entry(function.name.name()).or_default() |= function.body.is_none() || !is_solvers;
    }
    // A helper has a name that the script cannot mean.
    let is_helper = |name: &str| name.contains('!') && !script.words.contains(name);
    let may_define = |function: &Function| {
        let name = function.name.name();
        let is_taken = function.body.is_some() && !(is_solvers && function.is_recursive);
        is_taken && is_open.get(name).copied().unwrap_or_else(|| is_helper(name))
    };
    let (mut commands, mut defined) = (Vec::new(), Definitions::default());
    for item in &printed.items {
        let functions = Function::all_of(item);
        if !functions.is_empty() && functions.iter().all(may_define) {
            commands.push(item);
            functions.into_iter().for_each(|function| defined.entry(function.name.name()).or_default().push(function));
        }
    }
    let names = |command: &Tree<'m>| Function::all_of(command).iter().map(|own| own.name.name().to_owned()).collect();
    (domains::in_order_of_use(commands, names), defined)
}

/// Whether the model's definition takes the place of the script's command.
fn is_replaced(script: &Script, defined: &Definitions, function: &Function) -> bool {
    let name = function.name.name();
    defined.contains_key(name) && (function.body.is_none() || function.is_recursive || script.meanings[name] == 1)
}

/// Makes sure that a model's functions have the sorts that the script gave them. Where they are spelled apart, the
/// commands that are returned have the solver compare them.
fn signatures(script: &Script, defined: &Definitions, grounder: &mut Grounder) -> Result<String, Refusal> {
    let signature =
        |function: &Function| Vec::from_iter(function.sorts().into_iter().chain([&function.result]).map(Tree::key));
    let (mut commands, mut counts) = (String::new(), FxHashMap::<&str, usize>::default());
    let replaced = || script.functions.iter().map(|(.., own)| own).filter(|own| is_replaced(script, defined, own));
    replaced().for_each(|function| *counts.entry(function.name.name()).or_default() += 1);
    let is_complete = |(name, own): (&&str, &Vec<Function>)| match counts.get(name) {
        Some(&count) => count == own.len(),
        None => !script.meanings.contains_key(name),
    };
    if !defined.iter().all(is_complete) {
        return Err(Refusal::Malformed("an overloaded function"));
    }
    // Among definitions z3 takes the first that fits after a conversion, and among declarations the one that needs none.
    let loosely = |function: &Function| {
        Vec::from_iter(function.sorts().into_iter().map(|sort| (!script.converts(sort)).then(|| sort.key())))
    };
    for function in replaced() {
        let name = function.name.name();
        let is_confusable = |(.., other): &(_, _, Function)| {
            let exactly = |function: &Function| Vec::from_iter(function.sorts().into_iter().map(Tree::key));
            other.name.name() == name && exactly(other) != exactly(function) && loosely(other) == loosely(function)
        };
        if script.meanings[name] > 1 && script.functions.iter().any(is_confusable) {
            return Err(Refusal::Unsupported(format!("a model of `{name}`, which is overloaded on Int, Real or Bool")));
        }
        let own = &defined[function.name.name()];
        if !own.iter().any(|own| signature(own) == signature(function)) {
            let sorts = function.sorts().into_iter().map(|sort| grounder.writer.text(sort));
            let params = Vec::from_iter(sorts.enumerate().map(|(at, sort)| (format!("{}x{at}", script.prefix), sort)));
            let (name, result) = (grounder.writer.text(&function.name), grounder.writer.text(&function.result));
            let head = if own.len() > 1 { format!("(as {name} {result})") } else { name };
            let call = apply(&head, &Vec::from_iter(params.iter().map(|(param, _)| param.clone())));
            let (check, params) = (grounder.symbols.fresh_name("sorts"), pair_list(&params));
            commands += &format!("(define-fun {check} {params} {result} {call})\n");
        }
    }
    Ok(commands)
}

/// Keeps the user's binders to the domains that are parts of their sorts. Returns the commands which deny that those
/// make a structure.
fn restrict(
    script: &Script,
    parts: &[Part],
    defined: &Definitions,
    grounder: &mut Grounder,
    checker: &mut Checker,
) -> Result<Option<String>, Refusal> {
    let mut claims = Vec::new();
    for Part { var, sort, formula, sample } in parts {
        let (name, key) = (grounder.symbols.fresh_name("domain"), Tree::word(sort).name().to_owned());
        if domains::is_nested(script, &grounder.writer, sort)
            || grounder.writer.guards.insert(key, name.clone()).is_some()
        {
            return Err(Refusal::Unsupported(format!("a value that holds one of `{sort}`")));
        }
        checker.tell(&format!("(define-fun {name} (({var} {sort})) Bool {formula})\n"));
        claims.push(format!("({name} {sample})"));
    }
    for (.., function) in script.functions.iter() {
        let (name, result) = (grounder.writer.text(&function.name), grounder.writer.text(&function.result));
        let is_macro = function.body.is_some() && !function.is_recursive && !is_replaced(script, defined, function);
        if grounder.writer.guards.contains_key(Tree::word(&result).name()) && !is_macro {
            let sorts = Vec::from_iter(function.sorts().into_iter().map(|sort| grounder.writer.text(sort)));
            let args = Vec::from_iter(sorts.iter().map(|sort| grounder.symbols.fresh_constant(sort)));
            let inside = grounder.writer.guard(&[(apply(&name, &args), result)]);
            claims
                .push(format!("(=> {} {inside})", grounder.writer.guard(&Vec::from_iter(args.into_iter().zip(sorts)))));
        }
    }
    Ok((!parts.is_empty()).then(|| format!("{}(assert (not {}))\n", grounder.symbols.commands(), and(claims))))
}

/// Fixes the values that a theory leaves open. From commitments that contradict each other everything would follow.
fn commit(
    script: &Script,
    model: &Model,
    budget: Work,
    grounder: &mut Grounder,
    checker: &mut Checker,
) -> Result<(), Refusal> {
    let mut formulas = model.commitments.iter().map(|text| grounder.hint(text)).collect::<Result<Vec<_>, _>>()?;
    for (&at, _) in script.formulas.iter().filter(|(_, (_, formula))| model.is_solvers && !formula.is_quantified) {
        formulas.extend(
            grounder.statement(Statement::Asserted(at), Side::Exact, Rest::Kept, &[])?.pop().map(|(_, text)| text),
        );
    }
    if formulas.is_empty() {
        return Ok(());
    }
    let commands = format!("(assert {})\n", and(formulas));
    if checker.decide_with("the open values", &commands, Some(budget))? != Answer::Sat {
        return Err(Refusal::Unconfirmed("that the model can have the values which it is said to have".to_owned()));
    }
    checker.tell(
        &(comment("values that a theory leaves open; the solver has found that they can be chosen so") + &commands),
    );
    Ok(())
}

struct Questions<'q, 's, 'a, 't> {
    script: &'s Script<'a>,
    model: &'s Model,
    budget: Work,
    grounder: Grounder<'s, 'a>,
    checker: &'q mut Checker<'t>,
}

impl Questions<'_, '_, '_, '_> {
    fn all_hold(&mut self, statements: &[(Statement, u32, bool)]) -> Result<bool, Refusal> {
        let claims = statements.iter().map(|&(statement, ..)| self.claim(statement, Rest::Kept));
        let claim = and(claims.collect::<Result<_, _>>()?);
        Ok(self.refute("the assertions without quantifiers", &claim, "", None)? == Answer::Unsat)
    }

    fn finding(&mut self, statement: Statement, line: u32, is_quantified: bool) -> Result<Finding, Refusal> {
        let what = if matches!(statement, Statement::Asserted(_)) { "assertion" } else { "definition" };
        let label = format!("the {what} at line {line}");
        if let (Some(example), None) = (self.model.examples.get(&statement), self.model.extents.get(&statement)) {
            let mut claim =
                self.grounder.statement(statement, Side::Stronger, Rest::Dropped, std::slice::from_ref(example))?;
            if self.refute(&label, &claim.remove(0).1, "", Some(self.budget / 2))? == Answer::Unsat {
                return Ok(Finding::Proved);
            }
        }
        let (claim, hypothesis) = match self.model.extents.get(&statement) {
            Some(Extent::Nothing) => return Ok(Finding::Unclaimed),
            Some(Extent::GroundPart) => {
                let is_refuted = self.has_false_ground_part(statement, &label)?;
                return Ok(if is_refuted { Finding::Refuted } else { Finding::Unclaimed });
            }
            Some(Extent::Inductive(induction)) => {
                self.grounder.symbols.add_witnesses(&induction.witnesses)?;
                let claim = self.claim(statement, Rest::Kept)?;
                let hypothesis = recursion::hypothesis(self.script, &mut self.grounder, induction, &claim);
                (claim, hypothesis.unwrap_or_default())
            }
            None => (self.claim(statement, Rest::Kept)?, String::new()),
        };
        // Where quantifiers are left, a solver may do better with witnesses of its own.
        let has_second_try = hypothesis.is_empty() && ["(forall ", "(exists "].iter().any(|word| claim.contains(word));
        // Without a quantifier the solver only evaluates, and that takes as long as the model is large.
        let budget = is_quantified.then_some(self.budget / if has_second_try { 8 } else { 1 });
        let mut answer = self.refute(&label, &claim, &hypothesis, budget)?;
        if answer == Answer::Unknown && has_second_try {
            let whole = self.grounder.statement(statement, Side::Exact, Rest::Kept, &[])?.remove(0).1;
            answer = self.refute(&label, &whole, "", Some(self.budget))?;
        }
        Ok(match answer {
            Answer::Unsat => Finding::Proved,
            Answer::Sat => Finding::Refuted,
            Answer::Unknown if self.has_false_ground_part(statement, &label)? => Finding::Refuted,
            Answer::Unknown => Finding::Unfinished,
        })
    }

    fn has_false_ground_part(&mut self, statement: Statement, label: &str) -> Result<bool, Refusal> {
        let claim = self.claim(statement, Rest::Granted)?;
        Ok(claim != "true" && self.refute(label, &claim, "", Some(self.budget))? == Answer::Sat)
    }

    /// A formula that implies the statement if it holds for all values of its new constants.
    fn claim(&mut self, statement: Statement, rest: Rest) -> Result<String, Refusal> {
        Ok(and(self
            .grounder
            .statement(statement, Side::Stronger, rest, &[])?
            .into_iter()
            .map(|(_, text)| text)
            .collect()))
    }

    fn refute(&mut self, label: &str, claim: &str, hypothesis: &str, budget: Option<Work>) -> Result<Answer, Refusal> {
        let commands = format!("{}{hypothesis}(assert (not {claim}))\n", self.grounder.symbols.commands());
        match self.checker.decide_with(label, &commands, budget) {
            // Only z3 takes all that a model and an assertion may hold.
            Err(SolverError::Rejected(_)) if self.checker.dialect() != Dialect::Z3 => Ok(Answer::Unknown),
            answer => Ok(answer?),
        }
    }
}

/// The solver's response to `get-model`.
pub fn find(script: &Script, search: &Search, budget: Option<Work>, checker: &mut Checker) -> Result<String, Refusal> {
    let is_declared =
        |statement: Statement, function: &Function| function.is_recursive || search.statements.contains(&statement);
    // The model has to be in the user's names.
    let mut grounder = Grounder::new(script, Writer::default(), Symbols::new(script), &is_declared);
    checker.tell(&grounder.declarations(checker.dialect(), &is_declared)?);
    for symbol in &search.symbols {
        grounder.symbols.declare(symbol, &grounder.writer)?;
    }
    checker.tell(&grounder.symbols.commands());
    for &statement in &search.statements {
        for (_, text) in grounder.statement(statement, Side::Exact, Rest::Kept, &[])? {
            checker.tell(&format!("(assert {text})\n"));
        }
    }
    for formula in &search.formulas {
        checker.tell(&format!("(assert {})\n", grounder.hint(formula)?));
    }
    match checker.decide(budget)? {
        Answer::Sat => Ok(checker.ask("(get-model)")?),
        Answer::Unsat | Answer::Unknown => Err(Refusal::Unconfirmed("that the axioms have a model".to_owned())),
    }
}
