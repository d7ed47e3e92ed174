//! The grammar of declarations.

use super::ast::{Clause, Declaration, Definition, Expression, Form};
use super::expressions::level_of;
use super::lexer::{Kind, Token};
use super::parser::Parser;
use crate::input::{Mistake, Region};

const KEYWORDS: &[&str] = &["val", "fun", "type", "datatype", "exception", "local"];

/// An outermost declaration.
pub struct Parsed {
    pub declaration: Result<Declaration, Mistake>,
    pub region: Region,
    /// The names that it declares, read from its tokens alone, each with whether it is a constructor.
    pub names: Vec<(String, bool)>,
}

impl Parser<'_> {
    /// A declaration that cannot be parsed takes the rest of its text with it.
    pub fn declarations(mut self) -> Result<Vec<Parsed>, Mistake> {
        let mut all = Vec::new();
        loop {
            while self.eat(";") {}
            if self.is_at_end() {
                return Ok(all);
            }
            let (first, start) = (self.at, self.peek().region);
            let declaration = if KEYWORDS.iter().any(|keyword| self.is_at(keyword)) {
                self.declaration()
            } else {
                let ignored = Expression { form: Form::Wildcard, region: start };
                self.expression().map(|expression| Declaration::Value(ignored, expression))
            };
            let is_whole = self.is_at_end() || self.is_at(";") || KEYWORDS.iter().any(|keyword| self.is_at(keyword));
            let declaration = declaration.and_then(|it| if is_whole { Ok(it) } else { Err(self.expected("`;`")) });
            if declaration.is_err() {
                self.at = self.tokens.len() - 1;
            }
            let tokens = outermost(&self.tokens[first..self.at]);
            // These two can change what any later name means.
            if let Some(token) =
                tokens.iter().find(|it| it.text == "open").or(tokens.first().filter(|it| it.text == "use"))
            {
                return Err(Mistake::new(token.region, format!("`{}` is not supported", token.text))
                    .hint("write out the declarations that it brings in"));
            }
            if let Some(operator) = redefined_operator(&tokens) {
                let cause = format!("`{}` cannot be given another meaning or precedence", operator.text);
                return Err(Mistake::new(operator.region, cause));
            }
            all.push(Parsed { declaration, region: self.since(start), names: declared_names(&tokens) });
        }
    }

    pub(super) fn declaration(&mut self) -> Result<Declaration, Mistake> {
        let start = self.peek().region;
        if self.eat("fun") {
            self.separated("and", Self::definition).map(Declaration::Functions)
        } else if self.eat("val") {
            let is_recursive = self.eat("rec");
            let pattern = self.pattern()?;
            let value = self.expect("=").and_then(|()| self.expression())?;
            if !is_recursive {
                return Ok(Declaration::Value(pattern, value));
            }
            let (Form::Name(name), Form::Lambda(clauses)) = (pattern.form, value.form) else {
                return Err(Mistake::new(pattern.region, "`val rec` takes a name and an `fn`"));
            };
            Ok(Declaration::Functions(vec![Definition { name, clauses, region: self.since(start) }]))
        } else if self.eat("type") {
            let name = self.name()?;
            self.expect("=").and_then(|()| self.type_expression()).map(|meaning| Declaration::Type(name, meaning))
        } else if self.eat("datatype") {
            let name = self.name()?;
            self.expect("=")?;
            let variant = |it: &mut Self| Ok((it.name()?, it.eat("of").then(|| it.type_expression()).transpose()?));
            Ok(Declaration::Datatype(name, self.separated("|", variant)?))
        } else if self.eat("exception") {
            self.name()?;
            self.eat("of").then(|| self.type_expression()).transpose().map(|_| Declaration::Exception)
        } else if self.eat("local") {
            self.nested(|parser| Ok(Declaration::Local(parser.declarations_to("in")?, parser.declarations_to("end")?)))
        } else {
            Err(self.expected("a declaration"))
        }
    }

    fn declarations_to(&mut self, end: &str) -> Result<Vec<Declaration>, Mistake> {
        let mut all = Vec::new();
        while !self.eat(end) {
            if !self.eat(";") {
                all.push(self.declaration()?);
            }
        }
        Ok(all)
    }

    fn definition(&mut self) -> Result<Definition, Mistake> {
        let (start, name) = (self.peek().region, self.peek().text);
        let mut arity = None;
        let clauses = self.separated("|", |parser| {
            let (region, own_name, patterns) = (parser.peek().region, parser.name()?, parser.atoms()?);
            if patterns.is_empty() {
                return Err(parser.expected("a parameter"));
            } else if own_name != name || *arity.get_or_insert(patterns.len()) != patterns.len() {
                return Err(Mistake::new(
                    region,
                    format!("each clause needs the name `{name}` and as many parameters"),
                ));
            }
            let result = parser.eat(":").then(|| parser.type_expression()).transpose()?;
            let mut body = parser.expect("=").and_then(|()| parser.expression())?;
            if let Some(result) = result {
                body = Expression { region: body.region, form: Form::Typed(Box::new(body), result) };
            }
            Ok(Clause { patterns, body })
        })?;
        Ok(Definition { name: name.to_owned(), clauses, region: self.since(start) })
    }
}

/// The tokens that are in no block of their own.
fn outermost<'t, 'a>(tokens: &'t [Token<'a>]) -> Vec<&'t Token<'a>> {
    let mut blocks = 0_usize;
    let is_outside = |token: &&Token| {
        match token.text {
            "let" | "struct" | "sig" => blocks += 1,
            "end" => blocks = blocks.saturating_sub(1),
            _ => {}
        }
        blocks == 0
    };
    tokens.iter().filter(is_outside).collect()
}

/// Such a declaration is not read, but cannot be set aside either: each use would silently keep the old meaning.
fn redefined_operator<'t, 'a>(tokens: &[&'t Token<'a>]) -> Option<&'t Token<'a>> {
    let named = |at: usize| match tokens[at..] {
        [Token { text: "fun" | "val", .. }, Token { text: "op", .. }, name, ..]
        | [Token { text: "fun", .. }, Token { kind: Kind::Name, .. }, name, ..]
        | [Token { text: "infix" | "infixr", .. }, Token { kind: Kind::Int(_), .. }, name, ..]
        | [Token { text: "infix" | "infixr" | "nonfix", .. }, name, ..] => Some(name),
        _ => None,
    };
    // After a function's first parameter, the others are its ordinary syntax.
    let is_operator = |name: &&Token| !["=", ":", "o"].contains(&name.text) && level_of(name).is_some();
    (0..tokens.len()).filter_map(named).find(is_operator)
}

fn declared_names(tokens: &[&Token]) -> Vec<(String, bool)> {
    let (mut names, mut keyword, mut is_naming) = (Vec::new(), "", false);
    for token in tokens {
        match token.text {
            "val" | "fun" | "type" | "datatype" | "exception" | "structure" => {
                (keyword, is_naming) = (token.text, true)
            }
            "and" => is_naming = true,
            "=" | "|" | ":" => is_naming = keyword == "datatype",
            name if is_naming && token.kind == Kind::Name => {
                names.push((name.to_owned(), keyword == "datatype"));
                is_naming = keyword == "val";
            }
            _ => {}
        }
    }
    names
}
