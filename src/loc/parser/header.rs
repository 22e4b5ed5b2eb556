//! Parses declarations, `Interval` and `Stable`.

use super::Parser;
use crate::loc::Read;
use crate::loc::lexer::Kind;
use crate::loc::syntax::{Bound, Declaration, Domain, Interval, Role, Shape};
use crate::term::Number;

impl Parser<'_> {
    /// A set of declarations. A function that states no level gets `level`.
    pub(super) fn declarations(&mut self, role: Role, level: u32) -> Read<()> {
        self.expect("{")?;
        while !self.eat("}") {
            if !self.eat("(") {
                return Err(self.expected("`(` or `}`"));
            }
            self.declaration(role, level)?;
            self.expect(")")?;
            self.eat(",");
        }
        Ok(())
    }

    fn declaration(&mut self, role: Role, level: u32) -> Read<()> {
        let token = self.peek();
        let operator = matches!(
            (role, token.text),
            (Role::Function, "+" | "-" | "*" | "/") | (Role::Relation, "<=" | "<" | ">=" | ">" | "=")
        );
        let name = if operator { self.advance().text } else { self.name("the name to declare")? };
        self.expect(",")?;
        let mut shape = Shape { role, arity: 0, level, domain: None, range: None };
        match role {
            Role::Constant => shape.range = Some(self.domain()?),
            Role::Relation | Role::Function => shape.arity = self.count("an arity")?,
        }
        if role == Role::Function && self.eat(",") {
            shape.level = self.count("a level")?;
            if self.eat(",") {
                if operator && !matches!(self.peek().text, "int" | "real") {
                    return Err(self.expected("`int` or `real`"));
                }
                let first = self.domain()?;
                (shape.domain, shape.range) = match first {
                    _ if self.eat(",") => (Some(first), Some(self.domain()?)),
                    // H-PILoT's manual declares an array of flags like this, and indexes it with numbers.
                    Domain::Bool => (None, Some(first)),
                    _ => (Some(first), Some(first)),
                };
            }
        }
        self.file.declarations.push(Declaration { name, at: token.at, shape });
        Ok(())
    }

    fn domain(&mut self) -> Read<Domain> {
        let numbered: fn(Option<u32>) -> Domain = match self.peek().text {
            "bool" => |_| Domain::Bool,
            "int" => |_| Domain::Int,
            "real" => |_| Domain::Real,
            "scalar" => |_| Domain::Scalar,
            "pointer" => Domain::Pointer,
            "free" => Domain::Free,
            _ => return Err(self.expected("a sort (bool, int, real, scalar, pointer or free)")),
        };
        let has_number = matches!(self.advance().text, "pointer" | "free") && self.eat("#");
        Ok(numbered(if has_number { Some(self.count("the number of a sort")?) } else { None }))
    }

    fn count(&mut self, what: &str) -> Read<u32> {
        let count = self.peek().text.parse().map_err(|_| self.expected(what))?;
        self.advance();
        Ok(count)
    }

    pub(super) fn interval(&mut self) -> Read<()> {
        let mut interval = Interval { lower: None, upper: None, at: self.peek().at };
        if self.file.interval.is_some() {
            return Err(interval.at.error("expected only one Interval, found a second"));
        }
        if self.peek().kind != Kind::Name {
            interval.lower = Some(Bound { value: self.signed()?, strict: self.is_strict()? });
        }
        self.name("a variable")?;
        if interval.lower.is_none() || !self.at_statement_end() {
            interval.upper = Some(Bound { strict: self.is_strict()?, value: self.signed()? });
        }
        self.file.interval = Some(interval);
        Ok(())
    }

    fn signed(&mut self) -> Read<Number> {
        Ok(if self.eat("-") { -self.numeral()? } else { self.numeral()? })
    }

    fn is_strict(&mut self) -> Read<bool> {
        match self.peek().text {
            "<" | "<=" => Ok(self.advance().text == "<"),
            _ => Err(self.expected("`<` or `<=`")),
        }
    }

    pub(super) fn stable(&mut self) -> Read<()> {
        let levels = self.list(|parser| parser.count("a level"))?;
        self.file.stable.get_or_insert_default().extend(levels);
        Ok(())
    }
}
