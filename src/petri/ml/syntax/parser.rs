//! The parser's position and depth, and the grammar of types.

use super::ast::{TypeExpression, numbered};
use super::lexer::{Kind, Token, tokens};
use crate::input::xml::Unescaped;
use crate::input::{Mistake, Region};
use crate::petri::limits::MOST_NESTING;

pub struct Parser<'a> {
    pub(super) tokens: Vec<Token<'a>>,
    pub(super) at: usize,
    pub(super) depth: usize,
    /// The greatest depth in the innermost run of operators. See [`Self::wrap`].
    pub(super) deepest: usize,
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a Unescaped) -> Self {
        Self { tokens: tokens(text), at: 0, depth: 0, deepest: 0 }
    }

    /// Gives nothing for a text that is only spaces and comments.
    pub fn whole<T>(mut self, rule: fn(&mut Self) -> Result<T, Mistake>) -> Result<Option<T>, Mistake> {
        if self.is_at_end() {
            return Ok(None);
        }
        let tree = rule(&mut self)?;
        self.eat(";");
        if self.is_at_end() { Ok(Some(tree)) } else { Err(self.expected("an operator or the end")) }
    }

    pub(super) fn peek(&self) -> &Token<'a> {
        &self.tokens[self.at]
    }

    pub(super) fn is_at_end(&self) -> bool {
        self.peek().kind == Kind::End
    }

    pub(super) fn is_at(&self, symbol: &str) -> bool {
        self.peek().kind == Kind::Symbol && self.peek().text == symbol
    }

    pub(super) fn eat(&mut self, symbol: &str) -> bool {
        let is_there = self.is_at(symbol);
        self.at += usize::from(is_there);
        is_there
    }

    pub(super) fn expect(&mut self, symbol: &str) -> Result<(), Mistake> {
        if self.eat(symbol) { Ok(()) } else { Err(self.expected(&format!("`{symbol}`"))) }
    }

    pub(super) fn expected(&self, what: &str) -> Mistake {
        let Token { kind, text, region } = self.peek();
        match kind {
            Kind::Refused(cause) => Mistake::new(*region, cause),
            Kind::End => Mistake::new(*region, format!("expected {what}, but the text ends")),
            _ => Mistake::new(*region, format!("expected {what}, not `{text:.40}`")),
        }
    }

    pub(super) fn name(&mut self) -> Result<String, Mistake> {
        if self.peek().kind != Kind::Name {
            return Err(self.expected("a name"));
        }
        Ok(self.take_text())
    }

    pub(super) fn label(&mut self) -> Result<String, Mistake> {
        if let Kind::Int(1..) = self.peek().kind { Ok(self.take_text()) } else { self.name() }
    }

    pub(super) fn take_text(&mut self) -> String {
        self.at += 1;
        self.tokens[self.at - 1].text.to_owned()
    }

    /// From `start` to the last token that was taken.
    pub(super) fn since(&self, start: Region) -> Region {
        start.to(self.tokens[self.at.saturating_sub(1)].region)
    }

    pub(super) fn separated<T>(
        &mut self,
        separator: &str,
        mut rule: impl FnMut(&mut Self) -> Result<T, Mistake>,
    ) -> Result<Vec<T>, Mistake> {
        let mut all = vec![rule(self)?];
        while self.eat(separator) {
            all.push(rule(self)?);
        }
        Ok(all)
    }

    /// Items between commas, up to and with `close`.
    pub(super) fn enclosed<T>(
        &mut self,
        close: &str,
        rule: impl FnMut(&mut Self) -> Result<T, Mistake>,
    ) -> Result<Vec<T>, Mistake> {
        let all = if self.is_at(close) { Vec::new() } else { self.separated(",", rule)? };
        self.expect(close).map(|()| all)
    }

    pub(super) fn nested<T>(&mut self, rule: impl FnOnce(&mut Self) -> Result<T, Mistake>) -> Result<T, Mistake> {
        let (depth, outer_deepest) = (self.depth, self.deepest);
        (self.depth, self.deepest) = (depth + 1, depth);
        let tree = self.wrap().and_then(|()| rule(self));
        (self.depth, self.deepest) = (depth, self.deepest.max(outer_deepest));
        tree
    }

    /// Puts what this level has parsed under a new root. The tree grows deeper, although the parser does not.
    pub(super) fn wrap(&mut self) -> Result<(), Mistake> {
        self.deepest += 1;
        if self.deepest > MOST_NESTING {
            return Err(Mistake::new(self.peek().region, format!("this is nested more than {MOST_NESTING} deep")));
        }
        Ok(())
    }

    pub fn type_expression(&mut self) -> Result<TypeExpression, Mistake> {
        self.nested(|parser| {
            let mut factors = parser.separated("*", Self::applied_type)?;
            let from = if factors.len() == 1 { factors.remove(0) } else { TypeExpression::Record(numbered(factors)) };
            if !parser.eat("->") {
                return Ok(from);
            }
            Ok(TypeExpression::Function(Box::new([from, parser.type_expression()?])))
        })
    }

    fn applied_type(&mut self) -> Result<TypeExpression, Mistake> {
        self.nested(|parser| {
            let region = parser.peek().region;
            let mut tree = if parser.eat("(") {
                let inner = parser.type_expression()?;
                parser.expect(")").map(|()| inner)?
            } else if parser.eat("{") {
                TypeExpression::Record(parser.enclosed("}", |parser| {
                    let label = parser.label()?;
                    parser.expect(":")?;
                    Ok((label, parser.type_expression()?))
                })?)
            } else if parser.peek().kind == Kind::TypeVariable {
                TypeExpression::Variable(parser.take_text())
            } else {
                TypeExpression::Named(parser.name()?, None, region)
            };
            while let Token { kind: Kind::Name, region, .. } = *parser.peek() {
                parser.wrap()?;
                tree = TypeExpression::Named(parser.take_text(), Some(Box::new(tree)), region);
            }
            Ok(tree)
        })
    }
}
