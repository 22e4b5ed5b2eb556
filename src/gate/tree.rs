//! S-expressions, and nothing about what they mean.

use crate::smtlib::token::Tokens;
use std::fmt;

/// Runs one step of a recursion, on a new piece of stack if this one is nearly full.
pub fn deep<R>(step: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(128 * 1024, 8 * 1024 * 1024, step)
}

/// A word, or a list.
#[derive(Debug, Default)]
pub struct Tree<'a> {
    /// As it is written. A list has none.
    pub word: &'a str,
    pub items: Vec<Tree<'a>>,
    /// How many lists its command has opened before this one.
    pub list: u32,
    pub line: u32,
    /// Whether it may hold a quantifier, also through a name. Only the strength of a question depends on this.
    pub is_quantified: bool,
}

impl<'a> Tree<'a> {
    /// `None` unless the text is exactly one expression. It starts at `line`.
    pub fn parse(text: &'a str, mut line: u32) -> Option<Tree<'a>> {
        let mut open = vec![Tree::default()];
        let (mut lists, mut counted) = (0, 0);
        for token in Tokens::new(text.as_bytes()) {
            line = line.saturating_add(text.get(counted..token.start)?.matches('\n').count() as u32);
            counted = token.start;
            match text.get(token)? {
                "(" => {
                    open.push(Tree { word: "", items: Vec::new(), list: lists, line, is_quantified: false });
                    lists += 1;
                }
                ")" => {
                    let list = open.pop()?;
                    open.last_mut()?.items.push(list);
                }
                word if is_cut_short(word) => return None,
                word => open.last_mut()?.items.push(Tree::word(word)),
            }
        }
        match &mut open[..] {
            [all] if all.items.len() == 1 => all.items.pop(),
            _ => None,
        }
    }

    pub fn word(word: &'a str) -> Tree<'a> {
        Tree { word, items: Vec::new(), list: 0, line: 0, is_quantified: false }
    }

    pub fn of(items: Vec<Tree<'a>>, line: u32) -> Tree<'a> {
        let is_quantified = items.iter().any(|item| item.is_quantified);
        Tree { word: "", items, list: u32::MAX, line, is_quantified }
    }

    pub fn is_word(&self) -> bool {
        !self.word.is_empty()
    }

    /// The symbol that a word spells.
    pub fn name(&self) -> &'a str {
        self.word.strip_prefix('|').and_then(|rest| rest.strip_suffix('|')).unwrap_or(self.word)
    }

    /// The word that a list starts with, and the rest.
    pub fn split(&self) -> (&'a str, &[Tree<'a>]) {
        self.items.split_first().map_or(("", &[]), |(head, rest)| (head.word, rest))
    }

    /// The term inside any `(! ...)`.
    pub fn bare(&self) -> &Tree<'a> {
        let mut tree = self;
        while let ("!", [inner, ..]) = tree.split() {
            tree = inner;
        }
        tree
    }

    /// The members of a list of the form `((name something) ...)`. Nothing, if it has another form.
    pub fn pairs(&self) -> Vec<(&Tree<'a>, &Tree<'a>)> {
        let mut pairs = Vec::new();
        for item in &self.items {
            match &item.items[..] {
                [name, value] if name.is_word() => pairs.push((name, value)),
                _ => return Vec::new(),
            }
        }
        pairs
    }

    /// The tree and everything in it.
    pub fn parts(&self) -> impl Iterator<Item = &Tree<'a>> {
        let mut todo = vec![self];
        std::iter::from_fn(move || {
            let part = todo.pop()?;
            todo.extend(part.items.iter().rev());
            Some(part)
        })
    }

    pub fn names(&self) -> impl Iterator<Item = &'a str> {
        self.parts().filter(|part| part.is_word()).map(Tree::name)
    }

    /// One spelling for all trees that differ only in blanks and bars.
    pub fn key(&self) -> String {
        String::from_iter(self.parts().map(|part| format!("{}|{}|", part.name(), part.items.len())))
    }
}

/// Whether a string or a quoted symbol lacks its end, so that it would swallow the text after it.
fn is_cut_short(word: &str) -> bool {
    match word.strip_prefix('|') {
        Some(rest) => !rest.ends_with('|'),
        None => word.starts_with('"') && word.matches('"').count() % 2 == 1,
    }
}

impl Clone for Tree<'_> {
    fn clone(&self) -> Self {
        Tree { items: deep(|| self.items.clone()), ..*self }
    }
}

impl Drop for Tree<'_> {
    fn drop(&mut self) {
        if !self.items.is_empty() {
            deep(|| self.items.clear());
        }
    }
}

impl fmt::Display for Tree<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        if self.is_word() {
            return out.write_str(self.word);
        }
        out.write_str("(")?;
        for (index, item) in self.items.iter().enumerate() {
            out.write_str(if index == 0 { "" } else { " " })?;
            deep(|| item.fmt(out))?;
        }
        out.write_str(")")
    }
}

/// `(head part ...)`, or the head alone.
pub fn apply(head: &str, parts: &[String]) -> String {
    if parts.is_empty() { head.to_owned() } else { format!("({head} {})", parts.join(" ")) }
}

fn junction(head: &str, neutral: &str, mut parts: Vec<String>) -> String {
    parts.retain(|part| part != neutral);
    if parts.len() > 1 { apply(head, &parts) } else { parts.pop().unwrap_or_else(|| neutral.to_owned()) }
}

pub fn and(parts: Vec<String>) -> String {
    junction("and", "true", parts)
}

pub fn or(parts: Vec<String>) -> String {
    junction("or", "false", parts)
}

pub fn implies(premise: &str, conclusion: String) -> String {
    if premise == "true" || conclusion == "true" { conclusion } else { format!("(=> {premise} {conclusion})") }
}

/// `(binder ((name something) ...) body)`, or the body alone.
pub fn bind(binder: &str, pairs: &[(String, String)], body: String) -> String {
    if pairs.is_empty() { body } else { format!("({binder} {} {body})", pair_list(pairs)) }
}

pub fn pair_list(pairs: &[(String, String)]) -> String {
    format!("({})", Vec::from_iter(pairs.iter().map(|(name, value)| format!("({name} {value})"))).join(" "))
}

/// A comment stays one line, whatever a user's name holds.
pub fn comment(text: &str) -> String {
    format!("; {}\n", text.replace(['\n', '\r'], " "))
}
