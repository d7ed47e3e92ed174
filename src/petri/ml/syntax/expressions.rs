//! The grammar of expressions and patterns.

use super::ast::{Clause, Expression, Form, Link};
use super::lexer::{Kind, Token};
use super::parser::Parser;
use crate::input::{Mistake, Region};

/// Each level from the loosest up, and whether its operators group to the right.
const LEVELS: &[(&[&str], bool)] = &[
    (&["orelse"], false),
    (&["andalso"], false),
    (&[":", "as"], false),
    (&["==", "<><>", "<<", "<<=", ">>", ">>="], false),
    (&["++", "--"], false),
    (&["`", "**", "o"], true),
    (&["=", "<>", "<", "<=", ">", ">="], false),
    (&["::", "^^"], true),
    (&["+", "-", "^"], false),
    (&["*", "div", "mod"], false),
];

/// That of `::`, so that a pattern ends at `=`.
const PATTERN_LEVEL: usize = 7;

/// If it is an infix operator.
pub fn level_of(token: &Token) -> Option<usize> {
    let may_be_infix = token.kind == Kind::Symbol || token.text == "o";
    may_be_infix.then(|| LEVELS.iter().position(|(symbols, _)| symbols.contains(&token.text)))?
}

impl Parser<'_> {
    pub fn expression(&mut self) -> Result<Expression, Mistake> {
        self.nested(|parser| parser.operators(0))
    }

    pub(super) fn pattern(&mut self) -> Result<Expression, Mistake> {
        self.nested(|parser| {
            let (start, mut pattern) = (parser.peek().region, parser.operators(PATTERN_LEVEL)?);
            if parser.eat(":") {
                pattern = parser.tree(start, |parser| Ok(Form::Typed(Box::new(pattern), parser.type_expression()?)))?;
            }
            if parser.eat("as") {
                pattern = parser.tree(start, |parser| Ok(Form::As(Box::new([pattern, parser.pattern()?]))))?;
            }
            Ok(pattern)
        })
    }

    fn tree(
        &mut self,
        start: Region,
        rule: impl FnOnce(&mut Self) -> Result<Form, Mistake>,
    ) -> Result<Expression, Mistake> {
        rule(self).map(|form| Expression { form, region: self.since(start) })
    }

    fn infix_level(&self) -> Option<usize> {
        level_of(self.peek())
    }

    fn operators(&mut self, loosest: usize) -> Result<Expression, Mistake> {
        let start = self.peek().region;
        let mut left = self.tree(start, Self::operand)?;
        while let Some(level) = self.infix_level().filter(|&level| level >= loosest) {
            let (region, symbol) = (self.peek().region, self.take_text());
            let right = |parser: &mut Self| parser.nested(|it| it.operators(level + usize::from(!LEVELS[level].1)));
            let links = [("++", Link::Sum), ("andalso", Link::AndAlso), ("orelse", Link::OrElse)];
            self.wrap()?;
            left = self.tree(start, |parser| {
                if let Some((_, link)) = links.into_iter().find(|link| link.0 == symbol) {
                    let rest = parser.separated(&symbol, right)?;
                    return Ok(Form::Chain(link, [left].into_iter().chain(rest).collect()));
                }
                Ok(match symbol.as_str() {
                    ":" => Form::Typed(Box::new(left), parser.type_expression()?),
                    "as" => Form::As(Box::new([left, parser.pattern()?])),
                    _ => {
                        let pair = Expression::tuple(vec![left, right(parser)?], parser.since(start));
                        Form::Apply(Box::new(Expression { form: Form::Name(symbol), region }), vec![pair])
                    }
                })
            })?;
        }
        Ok(left)
    }

    fn operand(&mut self) -> Result<Form, Mistake> {
        if self.eat("if") {
            let condition = self.expression()?;
            let yes = self.expect("then").and_then(|()| self.expression())?;
            let no = self.expect("else").and_then(|()| self.expression())?;
            return Ok(Form::If(Box::new([condition, yes, no])));
        } else if self.eat("case") {
            let subject = self.expression()?;
            self.expect("of")?;
            return Ok(Form::Case(Box::new(subject), self.arms()?));
        } else if self.eat("fn") {
            return self.arms().map(Form::Lambda);
        } else if self.eat("raise") {
            let exception = self.name()?;
            return self.atoms().map(|_| Form::Raise(exception));
        }
        let (function, arguments) = (self.atom()?, self.atoms()?);
        Ok(if arguments.is_empty() { function.form } else { Form::Apply(Box::new(function), arguments) })
    }

    fn arms(&mut self) -> Result<Vec<Clause>, Mistake> {
        self.separated("|", |parser| {
            let patterns = vec![parser.pattern()?];
            parser.expect("=>")?;
            Ok(Clause { patterns, body: parser.expression()? })
        })
    }

    pub(super) fn atoms(&mut self) -> Result<Vec<Expression>, Mistake> {
        let mut atoms = Vec::new();
        while match self.peek().kind {
            Kind::Name => self.infix_level().is_none(),
            Kind::Int(_) | Kind::Character(_) | Kind::Text(_) => true,
            _ => ["(", "[", "{", "#", "_", "let", "op"].iter().any(|symbol| self.is_at(symbol)),
        } {
            atoms.push(self.atom()?);
        }
        Ok(atoms)
    }

    fn atom(&mut self) -> Result<Expression, Mistake> {
        let (start, token) = (self.peek().region, self.peek().clone());
        let opens = ["(", "[", "{", "#", "_", "let", "op"].contains(&token.text);
        if token.text == "-" {
            return Err(self.expected("an expression").hint("CPN ML writes minus one as `~1`"));
        } else if !opens && matches!(token.kind, Kind::Symbol | Kind::TypeVariable | Kind::Refused(_) | Kind::End) {
            return Err(self.expected("an expression"));
        }
        self.at += 1;
        self.tree(start, |parser| match (token.kind, token.text) {
            (Kind::Int(number), _) => Ok(Form::Int(number)),
            (Kind::Character(character), _) => Ok(Form::Character(character)),
            (Kind::Text(text), _) => Ok(Form::Text(text)),
            (Kind::Name, name) => Ok(Form::Name(name.to_owned())),
            (_, "(") => parser.enclosed(")", Self::expression).map(|mut parts| match parts.len() {
                1 => parts.remove(0).form,
                _ => Expression::tuple(parts, start).form,
            }),
            (_, "[") => parser.enclosed("]", Self::expression).map(Form::List),
            (_, "{") => parser.record(),
            (_, "#") => parser.label().map(Form::Selector),
            (_, "let") => parser.rest_of_let().map(|body| body.form),
            (_, "op") if parser.infix_level().is_some() => Ok(Form::Name(parser.take_text())),
            (_, "op") => parser.name().map(Form::Name),
            _ => Ok(Form::Wildcard),
        })
    }

    fn record(&mut self) -> Result<Form, Mistake> {
        let mut is_open = false;
        let fields = self.enclosed("}", |parser| {
            if parser.eat("...") {
                is_open = true;
                return Ok(None);
            }
            let (at, label) = (parser.at, parser.label()?);
            if parser.eat("=") {
                return Ok(Some((label, parser.expression()?)));
            }
            // `{seq, data}` is short for `{seq = seq, data = data}`.
            parser.at = at;
            Ok(Some((label, parser.pattern()?)))
        })?;
        Ok(Form::Record { fields: fields.into_iter().flatten().collect(), is_open })
    }

    fn rest_of_let(&mut self) -> Result<Expression, Mistake> {
        while self.eat(";") {}
        if self.eat("in") {
            let body = self.expression()?;
            return self.expect("end").map(|()| body);
        }
        let start = self.peek().region;
        self.nested(|parser| {
            parser.tree(start, |parser| Ok(Form::Let(Box::new(parser.declaration()?), Box::new(parser.rest_of_let()?))))
        })
    }
}
