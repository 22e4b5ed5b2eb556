//! Parses clauses, formulas and terms.

use super::Parser;
use crate::loc::lexer::Kind;
use crate::loc::syntax::{Expr, Id, is_write};
use crate::loc::{Position, Read};
use crate::term::{Op, deep};

impl<'a> Parser<'a> {
    /// A clause or a formula. The quantifiers at its start reach to its end.
    pub(super) fn statement(&mut self) -> Read<Id> {
        let at = self.peek().at;
        if self.at_quantifier() {
            return self.quantifier(Self::statement);
        }
        if !self.eat("{") {
            return self.matrix(false);
        }
        let side = self.formula()?;
        self.expect("}")?;
        let op = match self.peek().text {
            "OR" => Op::Or,
            "-->" => Op::Implies,
            _ => return Err(self.expected("`OR` or `-->`")),
        };
        self.advance();
        let matrix = self.matrix(op == Op::Implies)?;
        Ok(self.connective(op, vec![side, matrix], at))
    }

    /// One formula, or `a, b --> c, d`. After an arrow, a list alone is a disjunction.
    fn matrix(&mut self, after_arrow: bool) -> Read<Id> {
        let at = self.peek().at;
        let empty = self.peek().text == "-->" || (after_arrow && self.at_statement_end());
        let left = if empty { Vec::new() } else { self.list(Self::operand)? };
        if self.eat("-->") {
            let right = if self.at_statement_end() { Vec::new() } else { self.list(Self::operand)? };
            let sides = vec![self.connective(Op::And, left, at), self.connective(Op::Or, right, at)];
            return Ok(self.connective(Op::Implies, sides, at));
        }
        match left[..] {
            [single] => self.arrow(single),
            _ if after_arrow => Ok(self.connective(Op::Or, left, at)),
            _ => Err(self.expected("`,` or `-->`")),
        }
    }

    /// A formula between braces or as the argument of a connective, where an arrow may lack its parentheses.
    fn formula(&mut self) -> Read<Id> {
        let quantified = self.at_quantifier();
        let left = self.operand()?;
        if quantified && matches!(self.peek().text, "-->" | "<-->") {
            return Err(self.expected("parentheses that show how far the quantifier reaches"));
        }
        self.arrow(left)
    }

    /// The implication or equivalence that starts with `left`, or `left` alone.
    fn arrow(&mut self, left: Id) -> Read<Id> {
        let op = match self.peek().text {
            "-->" => Op::Implies,
            "<-->" => Op::Eq,
            _ => return Ok(left),
        };
        self.advance();
        let right = self.operand()?;
        Ok(self.connective(op, vec![left, right], self.file.nodes[left].at))
    }

    /// A formula without an arrow at its top, or a term.
    fn operand(&mut self) -> Read<Id> {
        if self.at_quantifier() {
            return self.quantifier(Self::operand);
        }
        let left = self.sum()?;
        let (op, swap) = match self.peek().text {
            "=" => (Op::Eq, false),
            "<=" => (Op::Le, false),
            "<" => (Op::Lt, false),
            ">=" => (Op::Le, true),
            ">" => (Op::Lt, true),
            _ => return Ok(left),
        };
        self.advance();
        let right = self.sum()?;
        Ok(self.node(Expr::Compare(op, if swap { [right, left] } else { [left, right] }), self.file.nodes[left].at))
    }

    fn at_quantifier(&self) -> bool {
        self.peek().text == "(" && matches!(self.ahead(1).text, "FORALL" | "EXISTS")
    }

    fn quantifier(&mut self, body: fn(&mut Self) -> Read<Id>) -> Read<Id> {
        let at = self.advance().at;
        let op = if self.advance().text == "FORALL" { Op::Forall } else { Op::Exists };
        let names = self.list_until(")", |parser| parser.name("a variable"))?;
        self.expect(".")?;
        let body = deep(|| body(self))?;
        Ok(self.node(Expr::Quantifier(op, names, body), at))
    }

    fn connective(&mut self, op: Op, parts: Vec<Id>, at: Position) -> Id {
        self.node(Expr::Connective(op, parts), at)
    }

    fn sum(&mut self) -> Read<Id> {
        self.chain([Op::Add, Op::Sub], |parser| parser.chain([Op::Mul, Op::Div], Self::factor))
    }

    /// Operands with operators of one precedence between them, grouped to the left.
    fn chain(&mut self, ops: [Op; 2], operand: fn(&mut Self) -> Read<Id>) -> Read<Id> {
        let mut left = operand(self)?;
        while let Some(op) = arithmetic(self.peek().text).filter(|op| ops.contains(op)) {
            self.advance();
            let right = operand(self)?;
            left = self.node(Expr::Arithmetic(op, vec![left, right]), self.file.nodes[left].at);
        }
        Ok(left)
    }

    fn factor(&mut self) -> Read<Id> {
        deep(|| {
            let token = self.peek();
            let expr = match (token.kind, token.text) {
                (Kind::Numeral, text) => Expr::Numeral(self.numeral()?, text.contains('.')),
                (Kind::Name, _) if !self.at_statement_end() => self.named()?,
                (_, "NOT" | "AND" | "OR") => self.junction()?,
                (_, "-") => {
                    self.advance();
                    Expr::Arithmetic(Op::Neg, vec![self.factor()?])
                }
                (_, "(") if !self.at_quantifier() => {
                    self.advance();
                    let left = self.operand()?;
                    let inner = self.arrow(left)?;
                    return self.expect(")").map(|()| inner);
                }
                (_, "FORALL" | "EXISTS") => return Err(self.expected("a quantifier of the form `(FORALL x).`")),
                _ => return Err(self.expected("a term or a formula")),
            };
            Ok(self.node(expr, token.at))
        })
    }

    fn junction(&mut self) -> Read<Expr<'a>> {
        let word = self.advance().text;
        self.expect("(")?;
        if word == "NOT" {
            let inner = self.formula()?;
            return self.expect(")").map(|()| Expr::Connective(Op::Not, vec![inner]));
        }
        Ok(Expr::Connective(if word == "AND" { Op::And } else { Op::Or }, self.list_until(")", Self::formula)?))
    }

    /// A name with whatever it is applied to.
    fn named(&mut self) -> Read<Expr<'a>> {
        let name = self.advance().text;
        if self.eat("[") {
            return Ok(Expr::Predicate(
                name,
                if self.eat("]") { Vec::new() } else { self.list_until("]", Self::sum)? },
            ));
        }
        if self.at_quantifier() || !self.eat("(") {
            return Ok(Expr::Name(name));
        }
        let args = self.list_until(")", Self::sum)?;
        if is_write(name) && self.eat("(") { self.read(args) } else { Ok(Expr::Apply(name, args)) }
    }

    /// The rest of `write(args)(index)`.
    fn read(&mut self, args: Vec<Id>) -> Read<Expr<'a>> {
        let index = self.sum()?;
        self.expect(")")?;
        let (mut args, mut writes) = (&args, Vec::new());
        loop {
            let base = &self.file.nodes[args[0]];
            let [_, place, value] = args[..] else {
                return Err(base.at.error("expected three arguments: a function, an index and a value"));
            };
            writes.push([place, value]);
            match &base.expr {
                Expr::Name(array) => return Ok(Expr::Read { array, writes, index }),
                Expr::Apply(name, inner) if is_write(name) => args = inner,
                _ => return Err(base.at.error("expected the name of a function, `write` or `update`")),
            }
        }
    }
}

fn arithmetic(sign: &str) -> Option<Op> {
    match sign {
        "+" => Some(Op::Add),
        "-" => Some(Op::Sub),
        "*" => Some(Op::Mul),
        "/" => Some(Op::Div),
        _ => None,
    }
}
