//! The statements of a function's body.

use super::ast::{Expression, Statement};
use super::parser::{Parsed, Parser};

impl Parser<'_> {
    pub(super) fn block(&mut self) -> Parsed<Vec<Statement>> {
        self.require("{")?;
        let mut statements = Vec::new();
        while !self.take("}") {
            if self.at_end() {
                return Err(self.expected("`}`"));
            }
            statements.push(*self.statement()?);
        }
        Ok(statements)
    }

    fn statement(&mut self) -> Parsed<Box<Statement>> {
        self.nested(Self::unnested_statement).map(Box::new)
    }

    fn unnested_statement(&mut self) -> Parsed<Statement> {
        let token = self.peek();
        Ok(if token.text == "{" {
            Statement::Block(self.block()?)
        } else if self.take("if") {
            let (test, then) = (self.test()?, self.statement()?);
            Statement::If(test, then, if self.take("else") { Some(self.statement()?) } else { None })
        } else if self.take("while") {
            let (test, body) = (Some(self.test()?), self.statement()?);
            Statement::Loop { start: Vec::new(), test, step: Vec::new(), body, test_first: true }
        } else if self.take("do") {
            let body = self.statement()?;
            self.require("while")?;
            let test = Some(self.test()?);
            self.require(";")?;
            Statement::Loop { start: Vec::new(), test, step: Vec::new(), body, test_first: false }
        } else if self.take("for") {
            self.for_loop()?
        } else if self.take("return") {
            Statement::Return(self.optional_expression(";")?, token.region)
        } else if matches!(token.text, "break" | "continue" | "switch") {
            return Err(self.unsupported(&format!("`{}` statements", token.text)));
        } else if self.at_declaration() {
            Statement::Declare(self.declaration()?)
        } else {
            Statement::Evaluate(self.list_until(";", Self::expression)?)
        })
    }

    fn for_loop(&mut self) -> Parsed<Statement> {
        self.require("(")?;
        if self.peek_at(1).text == ":" {
            let binding = self.binding()?;
            self.require(")")?;
            return Ok(Statement::Each(binding, self.statement()?));
        }
        let start = self.list_until(";", Self::expression)?;
        let test = self.optional_expression(";")?;
        let step = self.list_until(")", Self::expression)?;
        Ok(Statement::Loop { start, test, step, body: self.statement()?, test_first: true })
    }

    fn test(&mut self) -> Parsed<Expression> {
        self.require("(")?;
        let test = self.expression()?;
        self.require(")")?;
        Ok(test)
    }

    fn optional_expression(&mut self, close: &str) -> Parsed<Option<Expression>> {
        let expression = if self.peek().text == close { None } else { Some(self.expression()?) };
        self.require(close)?;
        Ok(expression)
    }
}
