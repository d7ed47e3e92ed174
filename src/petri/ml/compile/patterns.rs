//! The patterns of `fun`, `fn`, `case` and `val`.

use super::expressions::in_order;
use super::typing::too_large;
use super::{Compiler, Meaning, Operator, library};
use crate::input::{Mistake, Region};
use crate::petri::ml::syntax::ast::{Expression, Form};
use crate::petri::ml::types::Type;
use crate::petri::term::{Pattern, Value};

impl Compiler {
    /// Adds the names that they bind to the scope.
    pub(super) fn patterns(&mut self, trees: &[Expression], types: &[Type]) -> Result<Vec<Pattern>, Mistake> {
        let first = self.scope.locals.len();
        trees.iter().zip(types).map(|(tree, &of)| self.pattern(tree, of, first)).collect()
    }

    /// The locals from `first` on are this pattern's own.
    fn pattern(&mut self, tree: &Expression, wanted: Type, first: usize) -> Result<Pattern, Mistake> {
        let region = tree.region;
        let (pattern, found) = match &tree.form {
            Form::Wildcard => (Pattern::Any, wanted),
            Form::Int(number) => (Pattern::Constant(Value::Int(*number)), Type::INT),
            Form::Character(character) => (Pattern::Constant(Value::Int(*character as i32)), Type::CHAR),
            Form::Text(text) => (Pattern::Constant(self.space.heap.text(text)), Type::STRING),
            Form::Name(name) => match self.constructor(name, region)? {
                Some((Meaning::Constant(value), of)) => (Pattern::Constant(value), of),
                Some(_) => return Err(Mistake::new(region, format!("the constructor `{name}` needs an argument"))),
                None if name.contains('.') => {
                    return Err(Mistake::new(region, format!("`{name}` is no constructor that is supported")));
                }
                None if self.scope.locals[first..].iter().any(|(known, _)| known == name) => {
                    return Err(Mistake::new(region, format!("this pattern binds `{name}` twice")));
                }
                None => (Pattern::Bind(self.scope.bind(name, wanted, region)?), wanted),
            },
            Form::Record { fields, is_open: true } => {
                let mut selected = Vec::new();
                for (label, field) in in_order(fields)? {
                    let (number, of) = self.select(wanted, &label, field.region);
                    selected.push((number, self.pattern(field, of, first)?));
                }
                (Pattern::Fields(selected), wanted)
            }
            Form::Record { fields, is_open: false } => {
                let (mut parts, mut types) = (Vec::new(), Vec::new());
                for (label, field) in in_order(fields)? {
                    let of = self.types.unknown();
                    parts.push(self.pattern(field, of, first)?);
                    types.push((label, of));
                }
                (Pattern::Tuple(parts), self.types.record(types))
            }
            Form::List(items) => {
                let item = self.types.unknown();
                let items = items.iter().map(|tree| self.pattern(tree, item, first)).collect::<Result<_, _>>()?;
                (Pattern::List(items), self.types.list(item))
            }
            Form::Typed(inner, annotation) => {
                let of = self.annotation(annotation)?;
                (self.pattern(inner, of, first)?, of)
            }
            Form::As(sides) => {
                let both = [self.pattern(&sides[0], wanted, first)?, self.pattern(&sides[1], wanted, first)?];
                (Pattern::Both(Box::new(both)), wanted)
            }
            Form::Apply(function, arguments) => self.constructed(function, arguments, first)?,
            _ => return Err(Mistake::new(region, "this is not a pattern")),
        };
        self.expect(found, wanted, region).map(|()| pattern)
    }

    fn constructed(
        &mut self,
        function: &Expression,
        arguments: &[Expression],
        first: usize,
    ) -> Result<(Pattern, Type), Mistake> {
        let refusal = || Mistake::new(function.region, "in a pattern, only a constructor can take an argument");
        let (Form::Name(name), [argument]) = (&function.form, arguments) else { return Err(refusal()) };
        let (meaning, of) = self.constructor(name, function.region)?.ok_or_else(refusal)?;
        let (from, to) = (self.types.unknown(), self.types.unknown());
        let needed = self.types.function(from, to);
        self.expect(of, needed, function.region)?;
        let argument = self.pattern(argument, from, first)?;
        Ok(match meaning {
            Meaning::Operator(Operator::Tag(tag)) => {
                (Pattern::Tuple(vec![Pattern::Constant(Value::Int(tag)), argument]), to)
            }
            // `x :: _` has a pair as its argument, but `op :: p` would also fit `[]`.
            _ if name == "::" && !matches!(argument, Pattern::Tuple(_)) => {
                (Pattern::Both(Box::new([Pattern::Tuple(vec![Pattern::Any, Pattern::Any]), argument])), to)
            }
            _ => (argument, to),
        })
    }

    fn constructor(&mut self, name: &str, region: Region) -> Result<Option<(Meaning, Type)>, Mistake> {
        if let Some(&(_, is_constructor)) = self.names.failed.get(name) {
            return if is_constructor { self.usable(name).map(|()| None) } else { Ok(None) };
        }
        let entry = match self.names.globals.get(name) {
            None if library::is_constructor(name) => self.library_entry(name, region)?,
            declared => declared.copied(),
        };
        let Some(entry) = entry.filter(|entry| entry.meaning.is_constructor()) else { return Ok(None) };
        Ok(Some((entry.meaning, self.types.instantiate(entry.of).map_err(|_| too_large(region))?)))
    }
}
