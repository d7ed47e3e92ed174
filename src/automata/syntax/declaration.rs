//! Declarations, types and the system definition.

use std::rc::Rc;

use super::ast::{
    Declaration, Dimension, Function, Initialiser, Instantiation, Prefixes, TypeKind, TypeSpec, Variable,
};
use super::lexer::TokenKind;
use super::parser::{Parsed, Parser};

const TYPE_WORDS: &[&str] =
    &["bool", "broadcast", "chan", "clock", "const", "double", "int", "meta", "scalar", "struct", "urgent", "void"];

impl Parser<'_> {
    /// Global or template declarations, or a system definition.
    pub fn declarations(&mut self) -> Parsed<Vec<Declaration>> {
        let mut declarations = Vec::new();
        while !self.at_end() {
            let (first, second) = (self.peek().text, self.peek_at(1).text);
            match (first, second) {
                (";", _) => self.require(";")?,
                ("system", _) => declarations.push(self.system()?),
                // These steer UPPAAL's charts and memory use; the model means the same without them.
                ("gantt" | "progress", "{") => self.skip_braces()?,
                ("chan", "priority") => declarations.push(self.channel_priorities()?),
                ("before_update" | "after_update", "{") => return Err(self.unsupported(&format!("`{first}` blocks"))),
                ("process", _) if self.is_name(1) => return Err(self.unsupported("templates written as text (XTA)")),
                ("dynamic", _) if self.is_name(1) => return Err(self.unsupported("dynamic processes")),
                (_, "=" | ":=" | "(") if self.is_name(0) => declarations.push(self.instantiation()?),
                _ => declarations.extend(self.declaration()?),
            }
        }
        Ok(declarations)
    }

    pub(super) fn at_declaration(&self) -> bool {
        self.peek().text == "typedef" || TYPE_WORDS.contains(&self.peek().text) || (self.is_name(0) && self.is_name(1))
    }

    /// One typedef, variable list or function.
    pub(super) fn declaration(&mut self) -> Parsed<Vec<Declaration>> {
        let is_typedef = self.take("typedef");
        let base = self.type_spec()?;
        if !is_typedef && self.peek_at(1).text == "(" {
            let name = self.name()?;
            self.require("(")?;
            let parameters = self.list_until(")", Self::parameter)?;
            return Ok(vec![Declaration::Function(Function { result: base, name, parameters, body: self.block()? })]);
        }
        let base = Rc::new(base);
        let declared = self.list(|parser| {
            let mut variable = parser.declarator(&base, false)?;
            if is_typedef {
                return Ok(Declaration::Typedef(variable));
            }
            // UPPAAL 3 wrote `const N 5;`.
            let is_old_constant = base.prefixes.constant && !matches!(parser.peek().text, "," | ";");
            if parser.take("=") || parser.take(":=") || is_old_constant {
                variable.initialiser = Some(parser.initialiser()?);
            }
            Ok(Declaration::Variable(variable))
        })?;
        self.require(";")?;
        Ok(declared)
    }

    /// UPPAAL 3 wrote `int a, b; clock x`, with the type once for each group.
    pub(super) fn grouped_parameters(&mut self) -> Parsed<Vec<Variable>> {
        let mut parameters = vec![self.parameter()?];
        while self.take(",") || self.take(";") {
            let is_bare = self.is_name(0) && !self.is_name(1) && self.peek_at(1).text != "&";
            let before = parameters[parameters.len() - 1].clone();
            parameters.push(if is_bare {
                self.declarator(&before.base, before.by_reference)?
            } else {
                self.parameter()?
            });
        }
        Ok(parameters)
    }

    pub(super) fn parameter(&mut self) -> Parsed<Variable> {
        let base = Rc::new(self.type_spec()?);
        let by_reference = self.take("&");
        self.declarator(&base, by_reference)
    }

    fn declarator(&mut self, base: &Rc<TypeSpec>, by_reference: bool) -> Parsed<Variable> {
        let name = self.name()?;
        let dimensions = self.nested(|parser| {
            let mut dimensions = Vec::new();
            while parser.take("[") {
                parser.deepen()?;
                let is_type = TYPE_WORDS.contains(&parser.peek().text);
                dimensions.push(match is_type {
                    true => Dimension::Domain(parser.type_spec()?),
                    false => Dimension::Size(parser.expression()?),
                });
                parser.require("]")?;
            }
            Ok(dimensions)
        })?;
        Ok(Variable { base: Rc::clone(base), by_reference, name, dimensions, initialiser: None })
    }

    fn initialiser(&mut self) -> Parsed<Initialiser> {
        let start = self.peek().region;
        if !self.take("{") {
            return Ok(Initialiser::Value(self.expression()?));
        }
        let items = self.nested(|parser| parser.list_until("}", Self::initialiser))?;
        Ok(Initialiser::List(items, self.since(start)))
    }

    pub(super) fn type_spec(&mut self) -> Parsed<TypeSpec> {
        let start = self.peek().region;
        let mut prefixes = Prefixes::default();
        loop {
            *match self.peek().text {
                "const" => &mut prefixes.constant,
                "meta" => &mut prefixes.meta,
                "urgent" => &mut prefixes.urgent,
                "broadcast" => &mut prefixes.broadcast,
                _ => break,
            } = true;
            self.advance();
        }
        let is_untyped = self.is_name(0) && !self.is_name(1) && self.peek_at(1).text != "&";
        let kind = if prefixes.constant && is_untyped { TypeKind::Int(None) } else { self.nested(Self::type_kind)? };
        Ok(TypeSpec { prefixes, kind, region: self.since(start) })
    }

    fn type_kind(&mut self) -> Parsed<TypeKind> {
        match (self.peek().text, self.peek_at(1).text) {
            ("double", _) => return Err(self.unsupported("floating-point variables (`double`)")),
            ("hybrid", "clock") => return Err(self.unsupported("hybrid clocks")),
            _ if self.is_name(0) => return Ok(TypeKind::Named(self.name()?.text)),
            ("void" | "bool" | "clock" | "chan" | "int" | "scalar" | "struct", _) => {}
            _ => return Err(self.expected("a type")),
        }
        Ok(match self.advance().text {
            "void" => TypeKind::Void,
            "bool" => TypeKind::Bool,
            "clock" => TypeKind::Clock,
            "chan" => TypeKind::Channel,
            "int" if self.take("[") => {
                let lowest = self.expression()?;
                self.require(",")?;
                let highest = self.expression()?;
                self.require("]")?;
                TypeKind::Int(Some(Box::new([lowest, highest])))
            }
            "int" => TypeKind::Int(None),
            "scalar" => {
                self.require("[")?;
                let size = self.expression()?;
                self.require("]")?;
                TypeKind::Scalar(Box::new(size))
            }
            _ => self.fields()?,
        })
    }

    fn fields(&mut self) -> Parsed<TypeKind> {
        self.require("{")?;
        let mut fields = Vec::new();
        while fields.is_empty() || !self.take("}") {
            let base = Rc::new(self.type_spec()?);
            fields.extend(self.list(|parser| parser.declarator(&base, false))?);
            self.require(";")?;
        }
        Ok(TypeKind::Struct(fields))
    }

    fn instantiation(&mut self) -> Parsed<Declaration> {
        let name = self.name()?;
        let parameters = if self.take("(") { self.list_until(")", Self::parameter)? } else { Vec::new() };
        if !self.take(":=") {
            self.require("=")?;
        }
        let template = self.name()?;
        self.require("(")?;
        let arguments = self.list_until(")", Self::expression)?;
        self.require(";")?;
        Ok(Declaration::Instantiation(Instantiation { name, parameters, template, arguments }))
    }

    fn system(&mut self) -> Parsed<Declaration> {
        self.require("system")?;
        self.ranked(Self::name).map(Declaration::System)
    }

    fn channel_priorities(&mut self) -> Parsed<Declaration> {
        let region = self.advance().region.to(self.advance().region);
        let channels =
            self.ranked(|parser| if parser.take("default") { Ok(None) } else { parser.postfixed().map(Some) })?;
        Ok(Declaration::ChannelPriorities(channels, region))
    }

    /// A list up to a semicolon, in which each `<` starts a higher rank.
    fn ranked<T>(&mut self, mut rule: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<(T, u32)>> {
        let mut items = Vec::new();
        for rank in 0.. {
            items.extend(self.list(&mut rule)?.into_iter().map(|item| (item, rank)));
            if !self.take("<") {
                break;
            }
        }
        self.require(";").map(|()| items)
    }

    fn skip_braces(&mut self) -> Parsed<()> {
        while self.advance().text != "}" {
            if self.peek().kind == TokenKind::End {
                return Err(self.expected("`}`"));
            }
        }
        Ok(())
    }
}
