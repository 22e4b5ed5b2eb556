//! Tokens to syntax: the sections of a file, and the cursor that all parts of the parser share.

mod formula;
mod header;

use super::lexer::{self, Kind, Token};
use super::syntax::{Expr, File, Id, Node, Role, Statement};
use super::{LocError, Position, Read};
use crate::term::Number;
use dashu_int::{IBig, UBig};

const SECTIONS: &str = "a section (Base_functions, Extension_functions, Relations, Constants, Interval, Stable, \
    Base, Clauses, Formulas, Ground_Formulas or Query)";

struct Parser<'a> {
    tokens: Vec<Token<'a>>,
    next: usize,
    file: File<'a>,
}

pub fn parse(text: &str) -> Read<File<'_>> {
    let mut parser = Parser { tokens: lexer::tokens(text)?, next: 0, file: File::default() };
    loop {
        parser.section()?;
        if parser.peek().kind == Kind::End {
            return Ok(File { last_line: parser.peek().at.line, ..parser.file });
        }
    }
}

impl<'a> Parser<'a> {
    fn section(&mut self) -> Read<()> {
        let title = self.peek();
        let content: fn(&mut Self) -> Read<()> = match title.text.to_ascii_lowercase().as_str() {
            "base_functions" => |parser| parser.declarations(Role::Function, 0),
            "extension_functions" => |parser| parser.declarations(Role::Function, 1),
            "relations" => |parser| parser.declarations(Role::Relation, 0),
            "constants" => |parser| parser.declarations(Role::Constant, 0),
            "interval" => Self::interval,
            "stable" => Self::stable,
            "base" | "clauses" | "formulas" | "ground_formulas" => Self::statements,
            "query" => Self::query,
            _ => return Err(self.expected(SECTIONS)),
        };
        self.advance();
        self.expect(":=")?;
        content(self)?;
        self.eat(";");
        Ok(())
    }

    fn statements(&mut self) -> Read<()> {
        while !self.at_statement_end() {
            let line = self.peek().at.line;
            let formula = self.statement()?;
            self.file.statements.push(Statement { formula, line });
            if !self.at_statement_end() {
                return Err(self.expected("`;`"));
            }
            self.eat(";");
        }
        Ok(())
    }

    fn query(&mut self) -> Read<()> {
        let first = self.file.nodes.len();
        self.statements()?;
        match self.file.nodes[first..].iter().find(|node| matches!(node.expr, Expr::Quantifier(..))) {
            Some(node) => {
                Err(node.at.error("expected a ground clause in Query; a quantifier belongs in Clauses or Formulas"))
            }
            None => Ok(()),
        }
    }

    /// Whether a `;`, the next section or the end of the file comes next.
    fn at_statement_end(&self) -> bool {
        self.peek().text == ";" || self.peek().kind == Kind::End || self.ahead(1).text == ":="
    }

    fn ahead(&self, distance: usize) -> Token<'a> {
        self.tokens[(self.next + distance).min(self.tokens.len() - 1)]
    }

    fn peek(&self) -> Token<'a> {
        self.ahead(0)
    }

    fn advance(&mut self) -> Token<'a> {
        let token = self.peek();
        self.next += 1;
        token
    }

    fn eat(&mut self, text: &str) -> bool {
        let found = self.peek().text == text;
        self.next += usize::from(found);
        found
    }

    fn expect(&mut self, text: &str) -> Read<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    fn expected(&self, what: &str) -> LocError {
        let token = self.peek();
        token.at.error(match token.kind {
            Kind::End => format!("expected {what}, found the end of the file"),
            _ => format!("expected {what}, found `{}`", token.text),
        })
    }

    fn name(&mut self, what: &str) -> Read<&'a str> {
        if self.peek().kind == Kind::Name { Ok(self.advance().text) } else { Err(self.expected(what)) }
    }

    fn numeral(&mut self) -> Read<Number> {
        let digits = self.peek().text.trim_start_matches('_');
        let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
        match format!("{whole}{fraction}").parse::<IBig>() {
            Ok(numerator) if self.peek().kind == Kind::Numeral => {
                self.advance();
                Ok(Number::from_parts(numerator, UBig::from(10_u8).pow(fraction.len())))
            }
            _ => Err(self.expected("a number")),
        }
    }

    /// One or more items with commas between them.
    fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Read<T>) -> Read<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// A list and the bracket that closes it.
    fn list_until<T>(&mut self, close: &str, item: impl FnMut(&mut Self) -> Read<T>) -> Read<Vec<T>> {
        let items = self.list(item)?;
        if self.eat(close) { Ok(items) } else { Err(self.expected(&format!("`,` or `{close}`"))) }
    }

    fn node(&mut self, expr: Expr<'a>, at: Position) -> Id {
        self.file.nodes.push(Node { expr, at });
        self.file.nodes.len() - 1
    }
}
