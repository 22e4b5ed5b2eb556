//! Matching loops. The solver is allowed to go much deeper than the script lets it, and its trace shows which chains of
//! instances go on all the same, each turn on new terms.

use super::change::Change;
use super::exam::{Exam, SEARCH_SHARE, Step};
use super::finding::{Finding, Kind, Place, counted, listed};
use super::outline::QuantifierId;
use super::run::{Ending, Query, Run};
use super::trace::{Instance, Trace};
use super::tree::Expr;
use super::triggers::{self, Rewriter};
use crate::smtlib::to_text;
use crate::solver::{Dialect, Program, SolverError};
use crate::term::{OrderedMap, OrderedSet};
use rustc_hash::FxHashMap;

/// How many generations the traced run may go beyond the script's limit, and how close to that a loop comes.
const EXTRA_DEPTH: u32 = 40;
const SLACK: u32 = 15;
/// The fewest turns of a loop, and how many of the last are looked at.
const TURNS: usize = 6;
/// The size at which a trace is cut off, beside some bytes for each of the script's.
const TRACE_BYTES: u64 = 4 << 20;
const TRACE_FACTOR: u64 = 24;
/// One loop can hide another, so the solver is traced anew without it.
const MAX_LOOPS: usize = 3;
const MAX_CANDIDATES: usize = 3;

struct Cycle {
    /// In the order of a turn, each with the term that it has matched there.
    members: OrderedMap<QuantifierId, String>,
    /// The instances of two turns.
    steps: Vec<(QuantifierId, String)>,
    /// Terms that have to be equal for the next turn.
    equation: Option<(String, String)>,
}

pub fn find(exam: &mut Exam) -> Step<()> {
    let mut silenced = Vec::new();
    for _ in 0..MAX_LOOPS {
        let Some(cycle) = trace(exam, &silenced)? else { break };
        let (outline, members) = (exam.outline, Vec::from_iter(cycle.members.keys().copied()));
        let instances = |run: &Run| members.iter().map(|&id| run.of(id).instances).sum::<u64>();
        let (before, total) = (instances(&exam.current), exam.current.total());
        let grade = |run: &Run| match instances(run) {
            _ if !run.is_counted => None,
            _ if !exam.current.is_counted => (run.ending != Ending::Timeout).then_some(0),
            _ if run.total() * 10 <= total => Some(0),
            after if after * 10 <= before => Some(u32::from(2 * before > total)),
            after => (after * 2 <= before).then_some(2),
        };
        let mended = exam.best(candidates(exam, &cycle), grade)?;
        if mended.is_none() {
            silenced.extend(&members);
        }
        let title = |id: &QuantifierId| outline.quantifiers[*id].title();
        let message = match &members[..] {
            [only] => format!("{} makes a term that fires it again", title(only)),
            all => format!("{} fire each other without end", listed(all.iter().map(title).collect())),
        };
        let place = |(&id, term): (&QuantifierId, &String)| {
            Place::of(&outline.quantifiers[id], pattern_for(exam, id, term), "")
        };
        let advice = "give one of these a pattern that also holds the new term of its body, or a marker predicate";
        let mut finding = Finding::new(Kind::Loop, message, cycle.members.iter().map(place).collect(), advice);
        finding.terms = cycle.steps.iter().map(|(_, term)| term.clone()).collect();
        finding.notes = cycle.steps.iter().map(|(id, term)| format!("{term} fires {}", title(id))).collect();
        finding.notes.extend(cycle.equation.map(|(left, right)| format!("the cycle closes as {left} = {right}")));
        if exam.own.is_counted {
            finding.instances = Some(instances(&exam.own));
            finding.notes.push(format!("{} makes {}", exam.solver(), counted(instances(&exam.own), "instance")));
        }
        let fix = mended.map(|mended| exam.accept(mended));
        exam.findings.push(finding.mended_by(fix));
    }
    Ok(())
}

/// Whether the solver's own counts are such as a loop through these quantifiers would give.
fn is_felt(exam: &Exam, members: &[QuantifierId]) -> bool {
    let run = &exam.current;
    let instances: u64 = members.iter().map(|&id| run.of(id).instances).sum();
    let cost = members.iter().map(|&id| run.of(id).cost).max().unwrap_or(0);
    let is_deep = match exam.program.dialect {
        Dialect::Z3 => cost >= exam.thresholds().0 && instances >= 4,
        _ => instances >= 20,
    };
    match run.ending {
        Ending::Timeout => !run.is_counted || run.counts.is_empty() || instances >= 20,
        // A proof is hardly slowed by a loop that has a small part in it.
        Ending::Unsat => is_deep && instances * 4 >= run.total(),
        Ending::Sat | Ending::Unknown => is_deep,
    }
}

fn trace(exam: &Exam, silenced: &[QuantifierId]) -> Step<Option<Cycle>> {
    let mended =
        |id: &QuantifierId| exam.changes.iter().any(|change| change.quantifier.is(&exam.outline.quantifiers[*id]));
    let open = Vec::from_iter((0..exam.outline.quantifiers.len()).filter(|id| !silenced.contains(id) && !mended(id)));
    // Only z3 has a trace.
    let tracer =
        if exam.program.dialect == Dialect::Z3 { Ok(exam.program.clone()) } else { Program::on_path(Dialect::Z3) };
    let (Ok(tracer), true) = (tracer, !open.is_empty() && is_felt(exam, &open)) else { return Ok(None) };
    let no_file = |error: std::io::Error| SolverError::Failed(format!("cannot keep the solver's trace: {error}"));
    let folder = tempfile::tempdir().map_err(no_file)?;
    let path = folder.path().join("z3.log");
    let depth = exam.thresholds().1.min(100) + EXTRA_DEPTH;
    let options = vec![
        ("auto_config", "false".to_owned()),
        ("smt.mbqi", "false".to_owned()),
        ("smt.qi.eager_threshold", depth.to_string()),
        ("smt.qi.lazy_threshold", depth.to_string()),
    ];
    // What a weight has ended would go on at this depth.
    let weighted = exam.changes.iter().filter(|change| change.weight.is_some());
    let silenced =
        Vec::from_iter(weighted.filter_map(|change| exam.outline.id(&change.quantifier)).chain(silenced.to_vec()));
    let length: usize = exam.outline.commands.iter().map(|command| command.written.text.len()).sum();
    let trace = Some((&*path, TRACE_BYTES + TRACE_FACTOR * length as u64));
    let (changes, limit) = (&exam.changes, exam.share(SEARCH_SHARE));
    let query = Query { options, changes, silenced: &silenced, trace, limit, ..Query::default() };
    let is_cut = exam.posed.script.run(&tracer, &query)?.ending == Ending::Timeout;
    let bytes = std::fs::read(&path).unwrap_or_default();
    let text = to_text(&bytes);
    let trace = Trace::read(&text);

    let mut tips: FxHashMap<QuantifierId, usize> = FxHashMap::default();
    for (id, instance) in trace.instances.iter().enumerate() {
        let tip = tips.entry(instance.quantifier).or_insert(id);
        if instance.depth > trace.instances[*tip].depth {
            *tip = id;
        }
    }
    let deepest = trace.instances.iter().map(|instance| instance.generation).max().unwrap_or(0);
    let frontier = if is_cut { (deepest * 3 / 4).min(depth - SLACK) } else { depth - SLACK };
    let mut tips = Vec::from_iter(tips.into_values().filter(|&tip| trace.instances[tip].generation >= frontier));
    tips.sort_by_key(|&tip| (std::cmp::Reverse(trace.instances[tip].depth), tip));
    let is_known = |cycle: &Cycle| cycle.members.keys().all(|id| *id < exam.outline.quantifiers.len());
    let mut cycles = tips.into_iter().filter_map(|tip| cycle(&trace, &trace.chain(tip))).filter(is_known);
    Ok(cycles.find(|cycle| {
        let members = Vec::from_iter(cycle.members.keys().copied());
        !members.iter().any(mended) && is_felt(exam, &members)
    }))
}

/// The cycle that a chain of instances ends in, if it is a loop.
fn cycle(trace: &Trace, chain: &[&Instance]) -> Option<Cycle> {
    let count = |id: QuantifierId| chain.iter().filter(|instance| instance.quantifier == id).count();
    let quantifiers = OrderedSet::from_iter(chain.iter().map(|instance| instance.quantifier));
    let most = quantifiers.iter().map(|&id| count(id)).max().filter(|&most| most >= TURNS)?;
    let is_member = |id: QuantifierId| count(id) * 3 >= most && count(id) >= 3;
    let first = *quantifiers.iter().find(|&&id| count(id) + 1 >= most && count(id) >= TURNS)?;
    let turns = Vec::from_iter(chain.iter().copied().filter(|instance| instance.quantifier == first));
    if !goes_on(trace, &turns[turns.len() - TURNS..]) {
        return None;
    }
    let start = chain.iter().position(|instance| instance.quantifier == first)?;
    let steps = Vec::from_iter(chain[start..].iter().filter(|instance| is_member(instance.quantifier)));
    let matched = |instance: &Instance| {
        let terms = Vec::from_iter(instance.matched.iter().rev().map(|&term| trace.spell(term, 8)));
        (instance.quantifier, terms.join(" "))
    };
    let mut members = OrderedMap::default();
    for (id, term) in steps.iter().map(|instance| matched(instance)) {
        members.entry(id).or_insert(term);
    }
    let shown = &steps[..(2 * members.len() + 1).min(steps.len())];
    let equation = shown[1..].iter().find_map(|instance| instance.equated.first());
    let equation = equation.map(|&(left, right)| (trace.spell(left, 8), trace.spell(right, 8)));
    Some(Cycle { members, steps: shown.iter().map(|instance| matched(instance)).collect(), equation })
}

/// Whether these turns bring new terms that do not shrink, and use up none. Fuel is used up, as is a list of the input
/// that a recursion walks down. An inverse pair, or a law that only rearranges, brings nothing new.
fn goes_on(trace: &Trace, turns: &[&Instance]) -> bool {
    let width = turns.iter().map(|turn| turn.bindings.len()).min().unwrap_or(0);
    let columns = Vec::from_iter(
        (0..width)
            .map(|at| Vec::from_iter(turns.iter().map(|turn| (turn.bindings[at], &trace.terms[turn.bindings[at]])))),
    );
    let is_used_up = columns
        .iter()
        .any(|column| column.windows(2).all(|pair| pair[1].1.maker.is_none() && pair[1].1.size < pair[0].1.size));
    let grows = columns.iter().any(|column| {
        let is_numeral = |head: &str| head.starts_with(|first: char| first.is_ascii_digit() || "(#".contains(first));
        let is_new = column.iter().skip(1).all(|(_, term)| term.maker.is_some() || is_numeral(term.head));
        is_new && column.windows(2).all(|pair| pair[0].0 != pair[1].0 && pair[0].1.size <= pair[1].1.size)
    });
    grows && !is_used_up
}

/// The index of the first pattern that has the head of a matched term.
fn pattern_for(exam: &Exam, id: QuantifierId, matched: &str) -> Option<usize> {
    let head = matched.trim_start_matches('(').split(' ').next()?;
    let has_head = |terms: &Vec<Expr>| terms.iter().any(|term| term.head.trim_matches('|') == head.trim_matches('|'));
    exam.outline.patterns(&exam.outline.quantifiers[id]).iter().position(|terms| terms.as_ref().is_some_and(has_head))
}

/// Changes that may end a cycle, those first that take least away.
fn candidates(exam: &Exam, cycle: &Cycle) -> Vec<Change> {
    let (mut likely, mut others, mut weights) = (Vec::new(), Vec::new(), Vec::new());
    let limit = exam.thresholds().1;
    for (&id, matched) in &cycle.members {
        let quantifier = &exam.outline.quantifiers[id];
        if quantifier.patterns().len() > 1 {
            likely.extend(
                pattern_for(exam, id, matched).map(|at| Change { dropped: vec![at], ..Change::none(quantifier) }),
            );
        }
        let (terms, vars) = (exam.outline.terms(quantifier), triggers::names(quantifier));
        let mut patterns = triggers::patterns(exam.outline, quantifier);
        patterns.retain(|pattern| !triggers::feeds_itself(pattern, &terms, &vars));
        let (first, rest) = patterns.split_at(patterns.len().min(MAX_CANDIDATES));
        likely.extend(first.iter().map(|pattern| Change::replacing(quantifier, pattern.clone())));
        likely.extend(Rewriter::new(exam.outline, quantifier).named().into_iter().take(1));
        // A larger term fires less often.
        let largest = rest.iter().max_by_key(|pattern| pattern.iter().map(|term| term.size).sum::<usize>());
        others.extend(largest.map(|pattern| Change::replacing(quantifier, pattern.clone())));
        // An instance costs its weight and the cost of the one before it, so these leave two turns, and one.
        if exam.program.dialect == Dialect::Z3 {
            weights
                .extend([limit / 2, limit].map(|weight| Change { weight: Some(weight), ..Change::none(quantifier) }));
        }
    }
    [likely, others, weights].concat()
}
