//! A change to one quantifier that keeps its meaning, and the bytes that it replaces.

use super::quantifier::Quantifier;
use super::tree::{Expr, spaced};
use std::ops::Range;
use std::sync::Arc;

pub type Pattern = Vec<Expr>;
/// A range of a command's text, and what takes its place.
pub type Edit = (Range<usize>, String);

#[derive(Clone, Debug)]
pub struct Change {
    pub quantifier: Arc<Quantifier>,
    /// The indices of the patterns that go.
    pub dropped: Vec<usize>,
    pub added: Vec<Pattern>,
    pub weight: Option<u32>,
    pub rewrite: Option<Rewrite>,
}

/// An equivalent formula over other variables.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rewrite {
    pub edits: Vec<Edit>,
    /// What the new variables have to meet.
    pub guard: Option<String>,
}

pub fn spell(pattern: &Pattern) -> String {
    format!(":pattern ({})", spaced(pattern))
}

impl Change {
    pub fn none(quantifier: &Arc<Quantifier>) -> Change {
        Change {
            quantifier: Arc::clone(quantifier),
            dropped: Vec::new(),
            added: Vec::new(),
            weight: None,
            rewrite: None,
        }
    }

    pub fn adding(quantifier: &Arc<Quantifier>, pattern: Pattern) -> Change {
        Change { added: vec![pattern], ..Change::none(quantifier) }
    }

    /// One pattern in place of all.
    pub fn replacing(quantifier: &Arc<Quantifier>, pattern: Pattern) -> Change {
        Change { dropped: (0..quantifier.patterns().len()).collect(), ..Change::adding(quantifier, pattern) }
    }

    /// The edits. With a label, that becomes the `:qid`.
    pub fn edits(&self, label: Option<&str>) -> Vec<Edit> {
        let quantifier = &*self.quantifier;
        let mut new = Vec::from_iter(self.added.iter().map(spell));
        let mut old = Vec::from_iter(self.dropped.iter().map(|&at| quantifier.patterns()[at]));
        if let Some(weight) = self.weight {
            new.push(format!(":weight {weight}"));
            old.extend(quantifier.all(":weight"));
        }
        if let Some(label) = label {
            new.push(format!(":qid {label}"));
            old.extend(quantifier.all(":qid"));
        }
        // z3 takes no `:no-pattern` beside a pattern.
        if !self.added.is_empty() {
            old.extend(quantifier.all(":no-pattern"));
        }
        let (mut before, mut after, mut edits) = (String::new(), String::new(), Vec::new());
        if let Some(rewrite) = &self.rewrite {
            edits.extend(rewrite.edits.iter().cloned());
            if let Some(guard) = &rewrite.guard {
                (before, after) =
                    (format!("({} {guard} ", if quantifier.is_forall { "=>" } else { "and" }), ")".into());
            }
        }
        let new = new.join(" ");
        let last = quantifier.patterns().last().copied().or(quantifier.attributes.last());
        match (old.split_first(), last) {
            (Some((first, others)), _) => {
                edits.push((first.span.clone(), new));
                edits.extend(others.iter().map(|other| (other.span.clone(), String::new())));
            }
            _ if new.is_empty() => {}
            (None, Some(last)) => edits.push((last.span.end..last.span.end, format!(" {new}"))),
            (None, None) => (before, after) = (format!("(! {before}"), format!("{after} {new})")),
        }
        let body = &quantifier.body;
        edits.extend([(body.start..body.start, before), (body.end..body.end, after)]);
        edits
    }

    /// What a user is to write.
    pub fn advice(&self) -> String {
        let quantifier = &self.quantifier;
        let added = Vec::from_iter(self.added.iter().map(spell)).join(" ");
        let dropped = self.dropped.iter().map(|&at| quantifier.node(&quantifier.patterns()[at].value));
        let dropped = Vec::from_iter(dropped.map(|list| format!(":pattern {list}"))).join(" ");
        match self.weight {
            _ if self.rewrite.is_some() => format!("write {} as {}", quantifier.title(), self.text()),
            Some(weight) => format!("give {} :weight {weight}", quantifier.title()),
            None if dropped.is_empty() => format!("add {added} to {}", quantifier.title()),
            None if added.is_empty() => format!("remove {dropped} from {}", quantifier.title()),
            None => format!("in {}, write {added} in place of {dropped}", quantifier.title()),
        }
    }

    /// The changed quantifier, on one line.
    pub fn text(&self) -> String {
        let quantifier = &self.quantifier;
        let text = apply(&quantifier.command.text, quantifier.span.clone(), self.edits(None));
        super::tree::Node::of(&text).map_or(text.clone(), |node| node.to_string())
    }

    /// Whether both can be made. A rewritten body may have lost the variables that a change inside it speaks of.
    fn fits(&self, other: &Change) -> bool {
        match (&self.rewrite, &other.rewrite) {
            (None, None) => true,
            (own, theirs) if self.quantifier.is(&other.quantifier) => own == theirs,
            _ => !self.quantifier.overlaps(&other.quantifier),
        }
    }
}

/// The changes with at most one for each quantifier, if they all fit together.
pub fn merge<'a>(changes: impl IntoIterator<Item = &'a Change>) -> Option<Vec<Change>> {
    let mut merged: Vec<Change> = Vec::new();
    for change in changes {
        if !merged.iter().all(|other| other.fits(change)) {
            return None;
        }
        let Some(same) = merged.iter_mut().find(|other| other.quantifier.is(&change.quantifier)) else {
            merged.push(change.clone());
            continue;
        };
        same.dropped.extend(Vec::from_iter(change.dropped.iter().filter(|at| !same.dropped.contains(at)).copied()));
        same.added.extend(Vec::from_iter(change.added.iter().filter(|new| !same.added.contains(new)).cloned()));
        same.weight = same.weight.max(change.weight);
    }
    // An annotation needs an attribute.
    let is_bare = |change: &Change| {
        let kept = change.quantifier.attributes.len() - change.dropped.len();
        !change.dropped.is_empty() && kept == 0 && change.added.is_empty() && change.weight.is_none()
    };
    (!merged.iter().any(is_bare)).then_some(merged)
}

/// A range of a text after edits. Insertions at one offset keep their order, and an edit within another is void.
pub fn apply(text: &str, range: Range<usize>, mut edits: Vec<Edit>) -> String {
    edits.sort_by_key(|(span, _)| (span.start, span.end));
    let (mut result, mut done) = (String::new(), range.start);
    for (span, new) in edits {
        if span.start >= done {
            result += &text[done..span.start];
            result += &new;
            done = span.end;
        }
    }
    result + &text[done..range.end]
}
