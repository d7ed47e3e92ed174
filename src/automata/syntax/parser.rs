//! A cursor over tokens. The grammar's rules are methods on it, in the sibling files.

use std::cell::Cell;

use super::ast::Name;
use super::lexer::{self, MAX_TOKENS, Text, Token, TokenKind};
use crate::input::{Mistake, Region};

/// How deep statements and operator chains may nest. A bracket takes two levels.
const MAX_NESTING: usize = 200;

/// A chain pushes its first operand down, with all that is nested in it. This bounds the stack of every later pass.
const MAX_HEIGHT: usize = 600;

const KEYWORDS: &[&str] = &[
    "and",
    "bool",
    "broadcast",
    "chan",
    "clock",
    "const",
    "do",
    "double",
    "else",
    "exists",
    "false",
    "for",
    "forall",
    "if",
    "imply",
    "int",
    "meta",
    "not",
    "or",
    "return",
    "scalar",
    "struct",
    "system",
    "true",
    "typedef",
    "urgent",
    "void",
    "while",
    "xor",
];

pub type Parsed<T> = Result<T, Mistake>;

pub struct Parser<'a> {
    tokens: Vec<Token<'a>>,
    next: usize,
    depth: usize,
    /// The level at which the deepest part of the rule at hand now lies.
    height: usize,
}

impl<'a> Parser<'a> {
    /// Parses the whole of `text` by one rule.
    pub fn whole<T>(text: &'a Text, rule: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        Self::whole_within(text, &Cell::new(MAX_TOKENS), rule)
    }

    /// For one of many texts, which share `room` for their tokens.
    pub fn whole_within<T>(text: &'a Text, room: &Cell<usize>, rule: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let mut parser = Self { tokens: lexer::tokens(text, room.get())?, next: 0, depth: 0, height: 0 };
        room.set(room.get() - (parser.tokens.len() - 1));
        let parsed = rule(&mut parser)?;
        if parser.at_end() { Ok(parsed) } else { Err(parser.expected("an operator or the end")) }
    }

    pub(super) fn peek(&self) -> Token<'a> {
        self.peek_at(0)
    }

    pub(super) fn peek_at(&self, ahead: usize) -> Token<'a> {
        self.tokens[(self.next + ahead).min(self.tokens.len() - 1)]
    }

    pub(super) fn at_end(&self) -> bool {
        self.peek().kind == TokenKind::End
    }

    pub(super) fn advance(&mut self) -> Token<'a> {
        let token = self.peek();
        self.next = (self.next + 1).min(self.tokens.len() - 1);
        token
    }

    /// From `start` to the end of the last token taken.
    pub(super) fn since(&self, start: Region) -> Region {
        start.to(self.tokens[self.next.saturating_sub(1)].region)
    }

    pub(super) fn take(&mut self, text: &str) -> bool {
        let found = self.peek().text == text;
        if found {
            self.advance();
        }
        found
    }

    pub(super) fn require(&mut self, text: &str) -> Parsed<()> {
        if self.take(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    pub(super) fn is_name(&self, ahead: usize) -> bool {
        let token = self.peek_at(ahead);
        token.kind == TokenKind::Word && !KEYWORDS.contains(&token.text)
    }

    pub(super) fn name(&mut self) -> Parsed<Name> {
        if !self.is_name(0) {
            return Err(self.expected("a name"));
        }
        let token = self.advance();
        Ok(Name { text: token.text.to_owned(), region: token.region })
    }

    /// One or more of `rule`, with commas between.
    pub(super) fn list<T>(&mut self, mut rule: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![rule(self)?];
        while self.take(",") {
            items.push(rule(self)?);
        }
        Ok(items)
    }

    /// A list that may be empty, and the token that closes it.
    pub(super) fn list_until<T>(&mut self, close: &str, rule: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let items = if self.peek().text == close { Vec::new() } else { self.list(rule)? };
        self.require(close)?;
        Ok(items)
    }

    /// Runs `rule` one level deeper. Levels that `rule` adds with [`Self::deepen`] end with it.
    pub(super) fn nested<T>(&mut self, rule: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let (outer, height) = (self.depth, std::mem::replace(&mut self.height, self.depth));
        self.deepen()?;
        let parsed = rule(self);
        (self.depth, self.height) = (outer, height.max(self.height));
        parsed
    }

    pub(super) fn deepen(&mut self) -> Parsed<()> {
        (self.depth, self.height) = (self.depth + 1, self.height + 1);
        if self.depth > MAX_NESTING || self.height > MAX_HEIGHT {
            let limit = if self.depth > MAX_NESTING { MAX_NESTING } else { MAX_HEIGHT };
            let cause = format!("this is nested deeper than the limit of {limit} levels");
            return Err(Mistake::new(self.peek().region, cause).hint("split it into functions"));
        }
        Ok(())
    }

    pub(super) fn expected(&self, what: &str) -> Mistake {
        let token = self.peek();
        let found = if self.at_end() { "the end".to_owned() } else { format!("`{}`", token.text) };
        Mistake::new(token.region, format!("expected {what}, found {found}"))
    }

    /// Refuses, by name, the feature that starts at the next token.
    pub(super) fn unsupported(&self, feature: &str) -> Mistake {
        Mistake::new(self.peek().region, format!("{feature} are not supported"))
    }
}
