//! Parses one command with smt2parser.
//!
//! smt2parser's grammar of commands lacks most of what z3 and verifiers add to the standard, but its
//! grammar of attribute values takes any s-expression without reserved words. So a command is handed
//! over as an attribute value, with those words quoted, and one path serves every dialect.
//! A command without strings, long numbers and faults is built straight from its tokens: the parser would take most of
//! the filter's time.

use super::token::Tokens;
use super::{ReadError, to_text};
use crate::term::deep;
use smt2parser::concrete::{self, AttributeValue, Constant, SyntaxBuilder};
use smt2parser::{CommandStream, Decimal};
use std::cell::RefCell;
use std::collections::VecDeque;
use std::io::{self, BufRead, Read};
use std::sync::mpsc::{Receiver, Sender, channel};

/// The deepest nesting of parentheses that is read.
const MAX_DEPTH: usize = 1_000_000;

/// The words that head a special form. They are keywords here, so that `|let|` stays a symbol.
const SPECIAL: [&[u8]; 8] = [b"_", b"!", b"as", b"let", b"exists", b"forall", b"match", b"par"];
const SPECIAL_PREFIX: &str = "^";
/// Noncharacters, which stand for what smt2parser does not take in a quoted symbol.
const BACKSLASH: &str = "\u{fdd0}";
const BAR: &str = "\u{fdd1}";

#[derive(Debug)]
pub enum SExpr {
    Constant(Constant),
    Symbol(String),
    /// Without its colon.
    Keyword(String),
    /// One of `_ ! as let exists forall match par`.
    Special(String),
    List(Vec<SExpr>, Opening),
}

/// What comes before a list in its command.
#[derive(Clone, Copy, Debug, Default)]
pub struct Opening {
    pub lines: u32,
    pub lists: u32,
}

impl SExpr {
    pub fn symbol(&self) -> Option<&str> {
        match self {
            SExpr::Symbol(name) => Some(name),
            _ => None,
        }
    }

    pub fn list(&self) -> Option<&[SExpr]> {
        match self {
            SExpr::List(members, _) => Some(members),
            _ => None,
        }
    }

    /// The special word at the head of a list, and the members after it.
    pub fn special(&self) -> Option<(&str, &[SExpr])> {
        match self.list()? {
            [SExpr::Special(word), rest @ ..] => Some((word, rest)),
            _ => None,
        }
    }

    pub fn small_number(&self) -> Option<u32> {
        match self {
            SExpr::Constant(Constant::Numeral(value)) => u32::try_from(value).ok(),
            _ => None,
        }
    }
}

impl Drop for SExpr {
    fn drop(&mut self) {
        if let SExpr::List(members, _) = self {
            deep(|| members.clear());
        }
    }
}

/// Feeds one long-lived parser, as a new one costs ten times a typical command.
struct Feed {
    chunks: Receiver<Vec<u8>>,
    current: VecDeque<u8>,
}

impl Read for Feed {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.fill_buf()?;
        self.current.read(buffer)
    }
}

impl BufRead for Feed {
    #[inline]
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.current.is_empty() {
            self.current = self.chunks.try_recv().unwrap_or_default().into();
        }
        self.current.fill_buf()
    }

    #[inline]
    fn consume(&mut self, amount: usize) {
        self.current.consume(amount);
    }
}

type Parser = (Sender<Vec<u8>>, CommandStream<Feed, SyntaxBuilder>);

thread_local! {
    static PARSER: RefCell<Option<Parser>> = const { RefCell::new(None) };
}

/// Parses one s-expression.
pub fn parse(text: &[u8]) -> Result<SExpr, ReadError> {
    of_tokens(text).map_or_else(|| of_parser(text), Ok)
}

fn of_parser(text: &[u8]) -> Result<SExpr, ReadError> {
    let (quoted, openings, depth) = quote(text)?;
    // After an error the parser stands inside the command, so it is only put back after a success.
    let (sender, mut stream) = PARSER.take().unwrap_or_else(|| {
        let (sender, chunks) = channel();
        (sender, CommandStream::new(Feed { chunks, current: VecDeque::new() }, SyntaxBuilder, None))
    });
    sender.send(quoted).map_err(|_| ReadError::malformed("the text"))?;
    // On an error smt2parser drops its tree by recursion.
    let room = 64 * 1024 + depth * 256;
    match stacker::maybe_grow(room, 2 * room, || stream.next()) {
        Some(Ok(concrete::Command::SetInfo { value: AttributeValue::SExpr(mut values), .. })) if values.len() == 1 => {
            PARSER.set(Some((sender, stream)));
            Ok(convert(values.remove(0), &mut openings.into_iter()))
        }
        _ => Err(ReadError::new("a numeral, string or keyword is malformed")),
    }
}

/// `None` if the text needs the parser, or is no single expression within the limit.
fn of_tokens(text: &[u8]) -> Option<SExpr> {
    let (mut members, mut open) = (Vec::with_capacity(16), Vec::with_capacity(16));
    let (mut line, mut lists, mut counted) = (0, 0, 0);
    for token in Tokens::new(text) {
        let word = &text[token.clone()];
        let name =
            |word: &[u8]| word.iter().all(u8::is_ascii_graphic).then(|| String::from_utf8(word.to_vec()).ok())?;
        let member = match word {
            b"(" if open.len() < MAX_DEPTH => {
                line += text[counted..token.start].iter().filter(|&&byte| byte == b'\n').count() as u32;
                counted = token.start;
                open.push((members.len(), Opening { lines: line, lists }));
                lists += 1;
                continue;
            }
            b")" => open.pop().map(|(start, opening)| SExpr::List(members.split_off(start), opening))?,
            [b'0'..=b'9' | b'#', ..] => SExpr::Constant(short_literal(word)?),
            [b'|', inner @ .., b'|'] => SExpr::Symbol(to_text(inner).into_owned()),
            [b'|' | b'"' | b'(', ..] => return None,
            [b':', key @ ..] => SExpr::Keyword(name(key)?),
            _ if SPECIAL.contains(&word) => SExpr::Special(name(word)?),
            _ => SExpr::Symbol(name(word)?),
        };
        members.push(member);
    }
    members.pop().filter(|_| members.is_empty() && open.is_empty())
}

/// A bit-vector, or a numeral or decimal whose digits fit a machine word.
fn short_literal(word: &[u8]) -> Option<Constant> {
    let digit = |byte: u8, radix: u32| char::from(byte).to_digit(radix).map(|value| value as u8);
    let value = |digits: &[u8], start: u64| {
        digits.iter().try_fold(start, |sum, &byte| sum.checked_mul(10)?.checked_add(digit(byte, 10)?.into()))
    };
    Some(match (word, word.iter().position(|&byte| byte == b'.')) {
        ([b'#', _] | [b'0', b'0'..=b'9', ..] | [.., b'.'], _) => return None,
        ([b'#', b'x', digits @ ..], _) => {
            Constant::Hexadecimal(digits.iter().map(|&byte| digit(byte, 16)).collect::<Option<_>>()?)
        }
        ([b'#', b'b', digits @ ..], _) => {
            Constant::Binary(digits.iter().map(|&byte| Some(digit(byte, 2)? == 1)).collect::<Option<_>>()?)
        }
        (_, None) => Constant::Numeral(value(word, 0)?.into()),
        (_, Some(point)) => {
            let fraction = &word[point + 1..];
            let numerator = value(fraction, value(&word[..point], 0)?)?;
            let denominator = 10_u64.checked_pow(fraction.len().try_into().ok()?)?;
            // The reader reduces the fraction.
            Constant::Decimal(Decimal::new_raw(numerator.into(), denominator.into()))
        }
    })
}

/// The text for smt2parser, the opening of each list, and the depth.
fn quote(text: &[u8]) -> Result<(Vec<u8>, Vec<Opening>, usize), ReadError> {
    let mut quoted = Vec::with_capacity(text.len() + text.len() / 2 + 32);
    quoted.extend_from_slice(b"(set-info :c (");
    let (mut openings, mut line, mut counted) = (Vec::new(), 0, 0);
    let (mut depth, mut deepest) = (0_usize, 0);
    for token in Tokens::new(text) {
        let word = &text[token.clone()];
        match word {
            b"(" => {
                line += text[counted..token.start].iter().filter(|&&byte| byte == b'\n').count() as u32;
                counted = token.start;
                openings.push(Opening { lines: line, lists: openings.len() as u32 });
                depth += 1;
                deepest = deepest.max(depth);
                if depth > MAX_DEPTH {
                    return Err(ReadError::new(format!("the nesting is deeper than the limit of {MAX_DEPTH} levels")));
                }
                quoted.push(b'(');
                continue;
            }
            b")" => {
                depth = depth.checked_sub(1).ok_or_else(|| ReadError::malformed("a list"))?;
                quoted.push(b')');
                continue;
            }
            [b'|', inner @ .., b'|'] if inner.contains(&b'\\') => {
                let hidden = to_text(inner).replace('\\', BACKSLASH).replace('|', BAR);
                quoted.extend_from_slice(format!("|{hidden}|").as_bytes());
            }
            [b'|' | b'"', ..] => quoted.extend_from_slice(to_text(word).as_bytes()),
            _ if !word.iter().all(u8::is_ascii_graphic) => {
                let shown = String::from_utf8_lossy(word).escape_debug().to_string();
                return Err(ReadError::about(
                    &to_text(word),
                    format!("`{shown}` holds a character that needs |...| around it"),
                ));
            }
            [b'0'..=b'9' | b'#', rest @ ..] if !is_literal(word[0], rest) => {
                return Err(ReadError::about(&to_text(word), format!("`{}` is no number", to_text(word))));
            }
            [b'0'..=b'9' | b'#' | b':', ..] => quoted.extend_from_slice(word),
            _ if SPECIAL.contains(&word) => {
                quoted.extend([b":", SPECIAL_PREFIX.as_bytes(), word].into_iter().flatten())
            }
            _ => {
                quoted.push(b'|');
                quoted.extend_from_slice(word);
                quoted.push(b'|');
            }
        }
        quoted.push(b' ');
    }
    quoted.extend_from_slice(b"))");
    Ok((quoted, openings, deepest))
}

/// Whether smt2parser takes the word as one token; it would cut `1x` into two.
fn is_literal(first: u8, rest: &[u8]) -> bool {
    match (first, rest) {
        (b'#', [b'x', digits @ ..]) => digits.iter().all(u8::is_ascii_hexdigit),
        (b'#', [b'b', digits @ ..]) => digits.iter().all(|digit| matches!(digit, b'0' | b'1')),
        (b'#', _) => false,
        _ => rest.splitn(2, |&byte| byte == b'.').all(|digits| digits.iter().all(u8::is_ascii_digit)),
    }
}

fn convert(expr: concrete::SExpr, openings: &mut std::vec::IntoIter<Opening>) -> SExpr {
    match expr {
        concrete::SExpr::Constant(constant) => SExpr::Constant(constant),
        concrete::SExpr::Symbol(symbol) => SExpr::Symbol(symbol.0.replace(BACKSLASH, "\\").replace(BAR, "|")),
        concrete::SExpr::Keyword(keyword) => match keyword.0.strip_prefix(SPECIAL_PREFIX) {
            Some(word) => SExpr::Special(word.to_owned()),
            None => SExpr::Keyword(keyword.0),
        },
        concrete::SExpr::Application(members) => {
            let opening = openings.next().unwrap_or_default();
            SExpr::List(deep(|| members.into_iter().map(|member| convert(member, openings)).collect()), opening)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tokens_give_what_the_parser_gives() {
        let text = b"(! (f 0 7 18446744073709551615 0.3 12.07 #xA0f #b010\n(|a b| || |let| |\xe9| let)) :named n)";
        assert_eq!(format!("{:?}", of_tokens(text).unwrap()), format!("{:?}", of_parser(text).unwrap()));
    }

    #[test]
    fn long_numbers_and_faults_are_left_to_the_parser() {
        for word in ["18446744073709551616", "0.00000000000000000001", "\"a\""] {
            assert!(of_tokens(word.as_bytes()).is_none() && parse(word.as_bytes()).is_ok(), "{word}");
        }
        for word in ["01", "00.5", "1.", "1.2.3", "1x", "1+2", "#", "#x", "#b", "#b2", "#xg", "#x1.0", "#o1"] {
            assert!(parse(word.as_bytes()).is_err(), "{word}");
        }
    }
}
