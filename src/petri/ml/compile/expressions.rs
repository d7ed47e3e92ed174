//! Expressions.

use super::typing::too_large;
use super::{Compiler, Meaning, Operator};
use crate::input::{Mistake, Region};
use crate::petri::ml::syntax::ast::{Expression, Form, Link};
use crate::petri::ml::types::{Type, sort_fields};
use crate::petri::term::{Code, Pattern, Value};

pub type Typed = (Code, Type);

/// A function that is still to be applied.
enum Callee {
    Code(Code),
    Operator(Operator),
}

/// In the order of the record's parts.
pub fn in_order(fields: &[(String, Expression)]) -> Result<Vec<(String, &Expression)>, Mistake> {
    let mut fields: Vec<_> = fields.iter().map(|(label, field)| (label.clone(), field)).collect();
    sort_fields(&mut fields);
    match fields.array_windows().find(|[a, b]| a.0 == b.0) {
        Some([_, (label, field)]) => Err(Mistake::new(field.region, format!("the field `{label}` is given twice"))),
        None => Ok(fields),
    }
}

impl Compiler {
    pub(super) fn checked(&mut self, tree: &Expression, wanted: Type) -> Result<Code, Mistake> {
        let (code, found) = self.expression(tree)?;
        self.expect(found, wanted, tree.region).map(|()| code)
    }

    fn all_checked(&mut self, trees: &[Expression], wanted: Type) -> Result<Vec<Code>, Mistake> {
        trees.iter().map(|tree| self.checked(tree, wanted)).collect()
    }

    pub(super) fn expression(&mut self, tree: &Expression) -> Result<Typed, Mistake> {
        let region = tree.region;
        match &tree.form {
            Form::Int(number) => Ok((Code::int(*number), Type::INT)),
            Form::Character(character) => Ok((Code::int(*character as i32), Type::CHAR)),
            Form::Text(text) => Ok((Code::Constant(self.space.heap.text(text)), Type::STRING)),
            Form::Name(_) | Form::Selector(_) => self.application(tree, &[]),
            Form::Apply(function, arguments) => self.application(function, arguments),
            Form::Record { fields, is_open: false } => self.record(fields),
            Form::List(items) => {
                let item = self.types.unknown();
                Ok((Code::List(self.all_checked(items, item)?), self.types.list(item)))
            }
            Form::Chain(Link::Sum, terms) => {
                let item = self.types.unknown();
                let multiset = self.types.list(item);
                Ok((Code::Sum(self.all_checked(terms, multiset)?), multiset))
            }
            Form::Chain(Link::AndAlso, parts) => Ok((Code::All(self.all_checked(parts, Type::BOOL)?), Type::BOOL)),
            Form::Chain(Link::OrElse, parts) => Ok((Code::Any(self.all_checked(parts, Type::BOOL)?), Type::BOOL)),
            Form::If(parts) => {
                let (condition, (yes, of)) = (self.checked(&parts[0], Type::BOOL)?, self.expression(&parts[1])?);
                Ok((Code::If(Box::new([condition, yes, self.checked(&parts[2], of)?])), of))
            }
            Form::Case(subject, arms) => {
                let ((subject, from), to) = (self.expression(subject)?, self.types.unknown());
                let arms = self.clauses(arms, &[from], to)?.into_iter().map(|(mut one, body)| (one.remove(0), body));
                Ok((Code::Case(Box::new(subject), arms.collect()), to))
            }
            Form::Lambda(clauses) => self.lambda(clauses, region),
            Form::Let(declaration, body) => self.let_in(declaration, body, region),
            Form::Typed(inner, annotation) => {
                let of = self.annotation(annotation)?;
                Ok((self.checked(inner, of)?, of))
            }
            Form::Raise(exception) => Ok((Code::Raise(exception.clone()), self.types.unknown())),
            Form::Wildcard | Form::As(_) | Form::Record { .. } => {
                Err(Mistake::new(region, "`_`, `as` and `...` belong in the patterns of `fun`, `fn`, `case` and `val`"))
            }
        }
    }

    fn record(&mut self, fields: &[(String, Expression)]) -> Result<Typed, Mistake> {
        let (mut parts, mut types) = (Vec::new(), Vec::new());
        for (label, field) in in_order(fields)? {
            let (code, of) = self.expression(field)?;
            parts.push(code);
            types.push((label, of));
        }
        Ok((if parts.is_empty() { Code::Constant(Value::UNIT) } else { Code::Tuple(parts) }, self.types.record(types)))
    }

    fn callee(&mut self, tree: &Expression) -> Result<(Callee, Type), Mistake> {
        match &tree.form {
            Form::Selector(label) => {
                let record = self.types.unknown();
                let (number, field) = self.select(record, label, tree.region);
                Ok((Callee::Operator(Operator::Field(number)), self.types.function(record, field)))
            }
            Form::Name(name) => {
                self.types.spend(self.scope.locals.len() / 16, 0).map_err(|_| too_large(tree.region))?;
                let entry = self.look_up(name, tree.region)?;
                let callee = match entry.meaning {
                    Meaning::Value(value) | Meaning::Constant(value) => Callee::Code(Code::Constant(value)),
                    Meaning::Operator(operator) => Callee::Operator(operator),
                    Meaning::Local(slot, functions) => {
                        let lacking =
                            self.scope.captures[functions..].iter_mut().rev().take_while(|it| !it.contains(&slot));
                        lacking.for_each(|captures| captures.push(slot));
                        Callee::Code(Code::Local(slot))
                    }
                };
                Ok((callee, self.types.instantiate(entry.of).map_err(|_| too_large(tree.region))?))
            }
            _ => self.expression(tree).map(|(code, of)| (Callee::Code(code), of)),
        }
    }

    fn application(&mut self, function: &Expression, arguments: &[Expression]) -> Result<Typed, Mistake> {
        let (callee, mut of) = self.callee(function)?;
        let mut codes = Vec::new();
        for argument in arguments {
            let (from, to) = (self.types.unknown(), self.types.unknown());
            let needed = self.types.function(from, to);
            self.expect(of, needed, function.region)?;
            codes.push(self.checked(argument, from)?);
            of = to;
        }
        let function = match callee {
            Callee::Code(code) => code,
            Callee::Operator(operator) if codes.is_empty() => self.operator_as_function(operator)?,
            Callee::Operator(operator) => operate(operator, codes.remove(0), || self.scope.new_slot(function.region))?,
        };
        Ok((if codes.is_empty() { function } else { Code::Apply(Box::new(function), codes) }, of))
    }

    fn operator_as_function(&mut self, operator: Operator) -> Result<Code, Mistake> {
        let mut slots = 1..;
        let body = operate(operator, Code::Local(0), || Ok(slots.next().unwrap_or_default()))?;
        Ok(Code::Constant(self.closed_function(body, slots.start)))
    }

    /// Evaluates a scope's only expression.
    pub(super) fn constant_value(&mut self, code: &Code, region: Region) -> Result<Value, Mistake> {
        self.settle_all()?;
        self.machine().evaluate(code).map_err(|fault| fault.at(region))
    }
}

fn operate(
    operator: Operator,
    argument: Code,
    mut new_slot: impl FnMut() -> Result<usize, Mistake>,
) -> Result<Code, Mistake> {
    Ok(match (operator, argument) {
        (Operator::Transparent, argument) => argument,
        (Operator::Tag(tag), argument) => Code::Tuple(vec![Code::int(tag), argument]),
        (Operator::Field(number), argument) => Code::Field(number, Box::new(argument)),
        (Operator::Unary(operator), argument) => Code::unary(operator, argument),
        (Operator::Binary(operator), Code::Tuple(mut pair)) => Code::binary(operator, pair.remove(0), pair.remove(0)),
        (Operator::Binary(operator), pair) => {
            let (left, right) = (new_slot()?, new_slot()?);
            let pattern = Pattern::Tuple(vec![Pattern::Bind(left), Pattern::Bind(right)]);
            Code::Case(Box::new(pair), vec![(pattern, Code::binary(operator, Code::Local(left), Code::Local(right)))])
        }
    })
}
