//! Text to tokens.

use super::{Position, Read};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Name,
    /// `NOT`, `AND`, `OR`, `FORALL` or `EXISTS`.
    Keyword,
    /// Digits, perhaps with `_` or `_-` before them and a fraction after them.
    Numeral,
    /// Punctuation or an operator.
    Sign,
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub at: Position,
}

/// A sign comes before those that it starts with.
const SIGNS: [&str; 22] = [
    "<-->", "-->", ":=", "<=", ">=", "<", ">", "=", "+", "-", "*", "/", "(", ")", "[", "]", "{", "}", ",", ";", ".",
    "#",
];

/// The tokens, with one `End` after them that stands right behind the last.
pub fn tokens(text: &str) -> Read<Vec<Token<'_>>> {
    let mut found = Vec::new();
    let mut at = Position { line: 1, column: 1 };
    let mut end = at;
    let mut rest = text;
    while let Some(first) = rest.chars().next() {
        if let Some(after) = rest.strip_prefix("\r\n").or_else(|| rest.strip_prefix(['\r', '\n'])) {
            (rest, at) = (after, Position { line: at.line.saturating_add(1), column: 1 });
        } else if first == '%' {
            rest = rest.trim_start_matches(|c: char| c != '\r' && c != '\n');
        } else if first.is_whitespace() {
            (rest, at.column) = (&rest[first.len_utf8()..], at.column.saturating_add(1));
        } else {
            let (kind, length) = token(rest).ok_or_else(|| at.error(stray(first)))?;
            found.push(Token { kind, text: &rest[..length], at });
            (rest, at.column) = (&rest[length..], at.column.saturating_add(length as u32));
            end = at;
        }
    }
    found.push(Token { kind: Kind::End, text: "", at: end });
    Ok(found)
}

/// The kind and length of the token at the start of the text. Every token is ASCII.
fn token(text: &str) -> Option<(Kind, usize)> {
    let length = |rest: &str| text.len() - rest.len();
    if text.starts_with(|c: char| c.is_ascii_alphabetic()) {
        let rest = text.trim_start_matches(|c: char| c.is_ascii_alphanumeric() || c == '_').trim_start_matches('\'');
        let keyword = matches!(&text[..length(rest)], "NOT" | "AND" | "OR" | "FORALL" | "EXISTS");
        return Some((if keyword { Kind::Keyword } else { Kind::Name }, length(rest)));
    }
    if let Some(rest) = after_digits(text.strip_prefix("_-").or(text.strip_prefix('_')).unwrap_or(text)) {
        return Some((Kind::Numeral, length(rest.strip_prefix('.').and_then(after_digits).unwrap_or(rest))));
    }
    SIGNS.iter().find(|sign| text.starts_with(**sign)).map(|sign| (Kind::Sign, sign.len()))
}

fn after_digits(text: &str) -> Option<&str> {
    let rest = text.trim_start_matches(|c: char| c.is_ascii_digit());
    (rest.len() < text.len()).then_some(rest)
}

fn stray(character: char) -> String {
    let found = match character {
        '_' => return "expected digits after `_`; a name starts with a letter".to_owned(),
        '!' => "`!`; write a disequation as NOT(a = b)".to_owned(),
        _ if character.is_ascii_graphic() => format!("`{character}`"),
        _ if character.is_ascii() => format!("the control character {:#04x}", u32::from(character)),
        _ => "a character that is not ASCII".to_owned(),
    };
    format!("expected a name, a numeral or an operator, found {found}")
}
