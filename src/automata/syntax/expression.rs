//! Expressions, with the precedence that UPPAAL's language reference gives.

use super::ast::{Binding, Expression, ExpressionKind as Kind};
use super::lexer::TokenKind;
use super::parser::{Parsed, Parser};
use crate::automata::program::{BinaryOp, Quantifier, UnaryOp};
use crate::input::{Mistake, Region};

#[derive(Clone, Copy)]
enum Infix {
    Binary(BinaryOp),
    And,
    Or,
    Xor,
    Imply,
}

/// An operator and how tightly it binds.
fn infix(text: &str) -> Option<(Infix, u8)> {
    use BinaryOp::*;
    let binary = |op, power| (Infix::Binary(op), power);
    Some(match text {
        "||" | "or" => (Infix::Or, 1),
        "xor" => (Infix::Xor, 1),
        "imply" => (Infix::Imply, 1),
        "&&" | "and" => (Infix::And, 2),
        "|" => binary(BitOr, 3),
        "^" => binary(BitXor, 4),
        "&" => binary(BitAnd, 5),
        "==" => binary(Equal, 6),
        "!=" => binary(NotEqual, 6),
        "<" => binary(Less, 7),
        "<=" => binary(AtMost, 7),
        ">=" => binary(AtLeast, 7),
        ">" => binary(Greater, 7),
        "<?" => binary(Min, 8),
        ">?" => binary(Max, 8),
        "<<" => binary(ShiftLeft, 9),
        ">>" => binary(ShiftRight, 9),
        "+" => binary(Add, 10),
        "-" => binary(Subtract, 10),
        "*" => binary(Multiply, 11),
        "/" => binary(Divide, 11),
        "%" => binary(Remainder, 11),
        _ => return None,
    })
}

/// `Some(None)` for plain assignment, `Some(op)` for a compound one.
fn assignment(text: &str) -> Option<Option<BinaryOp>> {
    match text {
        "=" | ":=" => Some(None),
        "<=" | ">=" => None,
        _ => match infix(text.strip_suffix('=')?)? {
            (Infix::Binary(op), _) => Some(Some(op)),
            _ => None,
        },
    }
}

fn not(operand: Expression) -> Expression {
    Expression { region: operand.region, kind: Kind::Unary(UnaryOp::Not, Box::new(operand)) }
}

fn increment(target: Expression, symbol: &str, yields_old: bool) -> Kind {
    let op = Some(if symbol == "++" { BinaryOp::Add } else { BinaryOp::Subtract });
    let value = Box::new(Expression { kind: Kind::Number(1), region: target.region });
    Kind::Assign { target: Box::new(target), op, value, yields_old }
}

impl Parser<'_> {
    pub fn expression(&mut self) -> Parsed<Expression> {
        self.nested(|parser| {
            let start = parser.peek().region;
            let left = parser.operators(1)?;
            let kind = if parser.take("?") {
                let then = parser.expression()?;
                parser.require(":")?;
                Kind::Conditional(Box::new([left, then, parser.conditional()?]))
            } else {
                return parser.assigned(left);
            };
            let conditional = parser.finish(kind, start);
            parser.assigned(conditional)
        })
    }

    /// The branch after `:`, which stops before an assignment because `?:` binds tighter.
    fn conditional(&mut self) -> Parsed<Expression> {
        self.nested(|parser| {
            let test = parser.operators(1)?;
            if !parser.take("?") {
                return Ok(test);
            }
            let (start, then) = (test.region, parser.expression()?);
            parser.require(":")?;
            let kind = Kind::Conditional(Box::new([test, then, parser.conditional()?]));
            Ok(parser.finish(kind, start))
        })
    }

    fn assigned(&mut self, target: Expression) -> Parsed<Expression> {
        let Some(op) = assignment(self.peek().text) else { return Ok(target) };
        self.advance();
        let (start, value) = (target.region, Box::new(self.expression()?));
        Ok(self.finish(Kind::Assign { target: Box::new(target), op, value, yields_old: false }, start))
    }

    fn operators(&mut self, weakest: u8) -> Parsed<Expression> {
        let start = self.peek().region;
        let mut left = self.prefixed()?;
        while let Some((op, power)) = infix(self.peek().text).filter(|&(_, power)| power >= weakest) {
            self.advance();
            let right = self.nested(|parser| parser.operators(power + 1))?;
            let kind = match (op, left.kind) {
                (Infix::And, Kind::And(mut chain)) => {
                    chain.push(right);
                    Kind::And(chain)
                }
                (Infix::Or, Kind::Or(mut chain)) => {
                    chain.push(right);
                    Kind::Or(chain)
                }
                (op, kind) => {
                    self.deepen()?;
                    let left = Expression { kind, region: left.region };
                    match op {
                        Infix::And => Kind::And(vec![left, right]),
                        Infix::Or => Kind::Or(vec![left, right]),
                        Infix::Imply => Kind::Or(vec![not(left), right]),
                        Infix::Xor => Kind::Binary(BinaryOp::NotEqual, Box::new(not(left)), Box::new(not(right))),
                        Infix::Binary(op) => Kind::Binary(op, Box::new(left), Box::new(right)),
                    }
                }
            };
            left = self.finish(kind, start);
        }
        Ok(left)
    }

    fn prefixed(&mut self) -> Parsed<Expression> {
        let token = self.peek();
        let quantifier = match token.text {
            "forall" => Some(Quantifier::ForAll),
            "exists" => Some(Quantifier::Exists),
            "sum" if self.peek_at(1).text == "(" && self.peek_at(3).text == ":" => Some(Quantifier::Sum),
            _ => None,
        };
        if quantifier.is_none() && !matches!(token.text, "!" | "not" | "-" | "+" | "~" | "++" | "--") {
            return self.postfixed();
        }
        self.advance();
        let kind = if let Some(quantifier) = quantifier {
            self.require("(")?;
            let binding = self.binding()?;
            self.require(")")?;
            Kind::Quantified(quantifier, Box::new(binding), Box::new(self.expression()?))
        } else if token.text == "-" && self.take("2147483648") {
            Kind::Number(i32::MIN)
        } else {
            let operand = self.nested(Self::prefixed)?;
            match token.text {
                "+" => operand.kind,
                "-" => Kind::Unary(UnaryOp::Negate, Box::new(operand)),
                "~" => Kind::Unary(UnaryOp::Complement, Box::new(operand)),
                "++" | "--" => increment(operand, token.text, false),
                _ => not(operand).kind,
            }
        };
        Ok(self.finish(kind, token.region))
    }

    pub(super) fn postfixed(&mut self) -> Parsed<Expression> {
        self.nested(|parser| {
            let mut operand = parser.primary()?;
            loop {
                let (start, symbol) = (operand.region, parser.peek().text);
                let kind = if parser.take("[") {
                    let index = parser.expression()?;
                    parser.require("]")?;
                    Kind::Index(Box::new(operand), Box::new(index))
                } else if parser.take(".") {
                    let (owner, name) = (Box::new(operand), parser.name()?);
                    if parser.take("(") {
                        Kind::Method(owner, name, parser.list_until(")", Self::expression)?)
                    } else {
                        Kind::Field(owner, name)
                    }
                } else if parser.take("++") || parser.take("--") {
                    increment(operand, symbol, true)
                } else if symbol == "'" {
                    return Err(parser.unsupported("stopwatches and clock rates (`x' == ...`)"));
                } else {
                    return Ok(operand);
                };
                parser.deepen()?;
                operand = parser.finish(kind, start);
            }
        })
    }

    fn primary(&mut self) -> Parsed<Expression> {
        let token = self.peek();
        let kind = if token.kind == TokenKind::Number {
            self.advance();
            Kind::Number(
                token.text.parse().map_err(|_| Mistake::new(token.region, "this number needs more than 32 bits"))?,
            )
        } else if self.take("true") || self.take("false") {
            Kind::Number(i32::from(token.text == "true"))
        } else if self.take("(") {
            let inner = self.expression()?;
            self.require(")")?;
            inner.kind
        } else if matches!(token.text, "spawn" | "numOf") && (self.is_name(1) || self.peek_at(1).text == "(") {
            return Err(self.unsupported("dynamic processes"));
        } else if self.is_name(0) {
            let name = self.name()?;
            if self.take("(") {
                Kind::Call(name, self.list_until(")", Self::expression)?)
            } else {
                Kind::Name(name.text)
            }
        } else {
            return Err(self.expected("an expression"));
        };
        Ok(self.finish(kind, token.region))
    }

    pub(super) fn binding(&mut self) -> Parsed<Binding> {
        let name = self.name()?;
        self.require(":")?;
        Ok(Binding { name, domain: self.type_spec()? })
    }

    fn finish(&self, kind: Kind, start: Region) -> Expression {
        Expression { kind, region: self.since(start) }
    }
}
