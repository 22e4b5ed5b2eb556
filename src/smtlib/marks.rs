//! Finds and removes marks in a command's text, without reading its terms.

use super::token::Tokens;
use memchr::{memchr, memmem};
use std::borrow::Cow;

/// The attributes that `strip` removes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strip {
    Marks,
    MarksAndPatterns,
}

fn is_mark(word: &[u8]) -> bool {
    matches!(word, b":local" | b":psi" | b":stable")
}

/// Whether the text holds `:local`, `:psi` or `:stable` outside of strings and comments.
pub fn has_marks(text: &[u8]) -> bool {
    memchr(b':', text).is_some() && Tokens::new(text).words().any(is_mark)
}

/// Whether the text holds `forall` or `exists` outside of strings and comments.
pub fn has_quantifier(text: &[u8]) -> bool {
    let suspect =
        text.len() > 12 && (memmem::find(text, b"forall").is_some() || memmem::find(text, b"exists").is_some());
    suspect && Tokens::new(text).words().any(|word| matches!(word, b"forall" | b"exists"))
}

/// Blanks out attributes, and each `(! ...)` that is left with none. All other text keeps its line and column.
pub fn strip(text: &[u8], what: Strip) -> Cow<'_, [u8]> {
    /// An open list: its start, the end of its `!` if it has one, and whether attributes stay or go.
    struct Open {
        start: usize,
        bang: Option<usize>,
        kept: bool,
        removed: bool,
    }
    let mut result = Cow::Borrowed(text);
    if memchr(b':', text).is_none() {
        return result;
    }
    let mut blank = |range: std::ops::Range<usize>| {
        result.to_mut()[range].iter_mut().filter(|byte| **byte != b'\n').for_each(|byte| *byte = b' ');
    };
    let mut tokens = Tokens::new(text);
    let mut open: Vec<Open> = Vec::new();
    while let Some(token) = tokens.next() {
        match (&text[token.clone()], open.last_mut()) {
            (b"(", _) => {
                let bang = tokens.clone().next().filter(|next| text[next.clone()] == *b"!").map(|next| next.end);
                open.push(Open { start: token.start, bang, kept: false, removed: false });
            }
            (b")", _) => {
                if let Some(Open { start, bang: Some(end), kept: false, removed: true }) = open.pop() {
                    blank(start..end);
                    blank(token);
                }
            }
            (word @ [b':', ..], Some(list)) if list.bang.is_some() => {
                if is_mark(word) || (what == Strip::MarksAndPatterns && matches!(word, b":pattern" | b":no-pattern")) {
                    let valued = tokens.clone().next().is_some_and(|next| text[next.start] != b':');
                    let end = valued.then(|| tokens.expression()).flatten().map_or(token.end, |value| value.end);
                    blank(token.start..end);
                    list.removed = true;
                } else {
                    list.kept = true;
                }
            }
            _ => {}
        }
    }
    result
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stripping_keeps_positions_and_other_attributes() {
        for (before, what, after) in [
            ("(a (! p :local))", Strip::Marks, "(a    p        )"),
            ("(! p :local (f g) :named n)", Strip::Marks, "(! p              :named n)"),
            ("(! p :local\n:pattern (x))", Strip::Marks, "(! p       \n:pattern (x))"),
            ("(! p :pattern ((f x)))", Strip::MarksAndPatterns, "   p                  "),
            ("(echo \":local\")", Strip::Marks, "(echo \":local\")"),
        ] {
            assert_eq!(String::from_utf8_lossy(&strip(before.as_bytes(), what)), after);
        }
    }
}
