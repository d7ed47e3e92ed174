//! The labels of templates, locations and edges. Each may be empty.

use super::ast::{Binding, Expression, Synchronisation, Variable};
use super::parser::{Parsed, Parser};

impl Parser<'_> {
    pub fn parameters(&mut self) -> Parsed<Vec<Variable>> {
        if self.at_end() { Ok(Vec::new()) } else { self.grouped_parameters() }
    }

    pub fn selects(&mut self) -> Parsed<Vec<Binding>> {
        self.label_list(Self::binding)
    }

    /// An update, or a guard or invariant, in which UPPAAL 3 wrote `,` for `&&`.
    pub fn expressions(&mut self) -> Parsed<Vec<Expression>> {
        self.label_list(Self::expression)
    }

    pub fn synchronisation(&mut self) -> Parsed<Option<Synchronisation>> {
        if self.at_end() {
            return Ok(None);
        }
        let channel = self.postfixed()?;
        let sends = self.take("!");
        if !sends && !self.take("?") {
            return Err(self.expected("`!` or `?`"));
        }
        Ok(Some(Synchronisation { channel, sends }))
    }

    fn label_list<T>(&mut self, rule: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        if self.at_end() { Ok(Vec::new()) } else { self.list(rule) }
    }
}
