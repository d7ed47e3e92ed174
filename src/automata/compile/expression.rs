//! Checks the types of expressions over data, and folds their constants.

use super::scope::{Symbol, Variable};
use super::types::Type;
use super::{Compiled, Compiler};
use crate::automata::analysis::Effects;
use crate::automata::eval::Evaluator;
use crate::automata::program::{Assign, Base, BinaryOp, Expr, Index, Pair, Place, Quantified, Reset, Space};
use crate::automata::syntax::ast::{Expression, ExpressionKind as Kind, Name};
use crate::input::{Mistake, Region};

pub enum Operand {
    Integer(Expr),
    Place(Variable),
    /// Has an effect and no value.
    Void(Expr),
}

impl Operand {
    fn describe(&self) -> String {
        match self {
            Self::Integer(_) => Type::Int(None).describe(),
            Self::Place(variable) => variable.kind.describe(),
            Self::Void(_) => Type::Void.describe(),
        }
    }
}

impl Compiler {
    pub(super) fn integer(&mut self, expression: &Expression) -> Compiled<Expr> {
        let operand = self.operand(expression)?;
        self.integer_of(operand, expression.region)
    }

    /// An integer expression that changes nothing, as guards and invariants must.
    pub(super) fn pure_integer(&mut self, expression: &Expression) -> Compiled<Expr> {
        let expr = self.integer(expression)?;
        require_pure(&Effects::of(&self.program, &expr), expression.region)?;
        Ok(expr)
    }

    /// An expression that is run for its effect.
    pub(super) fn effect(&mut self, expression: &Expression) -> Compiled<Expr> {
        match self.operand(expression)? {
            Operand::Void(expr) => Ok(expr),
            Operand::Place(Variable { place: Place { base: Base::Result { call, .. }, .. }, .. }) => Ok(*call),
            operand => self.integer_of(operand, expression.region),
        }
    }

    pub(super) fn constant(&mut self, expression: &Expression) -> Compiled<i32> {
        let first_own_cell = self.program.scratch.len();
        let expr = self.integer(expression)?;
        self.evaluate_now(&expr, first_own_cell, expression.region)
    }

    /// Runs an expression that may use only constants and scratch cells from `first_own_cell` on.
    pub(super) fn evaluate_now(&mut self, expr: &Expr, first_own_cell: usize, region: Region) -> Compiled<i32> {
        if !Effects::of(&self.program, expr).is_closed(first_own_cell as u32) {
            return Err(
                Mistake::new(region, "this must be known before the model runs").hint("use only constants here")
            );
        }
        self.memory.fit(&self.program);
        Evaluator::new(&self.program, &mut [], &mut self.memory).value(expr).map_err(|invalid| *invalid)
    }

    /// Something with an address and the shape of `kind`.
    pub(super) fn place_of(&mut self, kind: &Type, expression: &Expression) -> Compiled<Variable> {
        match self.operand(expression)? {
            Operand::Place(variable) if variable.kind.fits(kind) => Ok(variable),
            Operand::Integer(_) if kind.is_integer() => Err(Mistake::new(expression.region, "expected a variable")),
            other => Err(Mistake::new(
                expression.region,
                format!("expected {}, found {}", kind.describe(), other.describe()),
            )
            .hint("arrays and structs must have the same sizes and fields")),
        }
    }

    pub(super) fn integer_of(&self, operand: Operand, region: Region) -> Compiled<Expr> {
        match operand {
            Operand::Integer(expr) => Ok(expr),
            Operand::Place(Variable { place, kind, .. }) if kind.is_integer() => Ok(match place.fixed() {
                Some((Space::State, cell)) => Expr::State(cell),
                Some((Space::Constant, cell)) => Expr::Constant(self.program.scratch[cell as usize].initial),
                Some((_, cell)) => Expr::Scratch(cell),
                None => Expr::Load(Box::new(place)),
            }),
            Operand::Place(Variable { kind: Type::Clock, .. }) => {
                Err(Mistake::new(region, "a clock's value cannot be read here")
                    .hint("a guard or invariant can compare a clock, or a difference of two, with an integer"))
            }
            other => Err(Mistake::new(region, format!("expected an integer, found {}", other.describe()))),
        }
    }

    pub(super) fn operand(&mut self, expression: &Expression) -> Compiled<Operand> {
        self.spend(1, expression.region)?;
        self.reach(1, expression.region)?;
        self.nodes += 1;
        self.deeper(|compiler| compiler.operand_by_kind(&expression.kind, expression.region))
    }

    fn operand_by_kind(&mut self, kind: &Kind, region: Region) -> Compiled<Operand> {
        let expr = match kind {
            Kind::Number(value) => Expr::Constant(*value),
            Kind::Name(name) => return self.named(name, region),
            Kind::Index(array, index) => return self.element(array, index),
            Kind::Field(owner, member) if self.family_of(owner).is_some() => return self.member(owner, member),
            Kind::Method(owner, name, arguments) => return self.method(owner, name, arguments),
            Kind::Field(owner, field) => return self.field(owner, field),
            Kind::Call(name, arguments) => return self.call(name, arguments, region),
            Kind::Conditional(parts) => return self.conditional(parts),
            Kind::Assign { target, op, value, yields_old } => {
                let Operand::Place(target @ Variable { writable: true, .. }) = self.operand(target)? else {
                    return Err(Mistake::new(target.region, "this is not a variable, so it cannot be assigned"));
                };
                return self.assignment(target, *op, value, *yields_old, region);
            }
            Kind::Unary(op, operand) => Expr::unary(*op, self.integer(operand)?, region),
            Kind::Binary(op, left, right) => self.binary(*op, left, right, region)?,
            Kind::And(operands) => {
                Expr::all(operands.iter().map(|operand| self.integer(operand)).collect::<Compiled<_>>()?)
            }
            Kind::Or(operands) => {
                Expr::any(operands.iter().map(|operand| self.integer(operand)).collect::<Compiled<_>>()?)
            }
            Kind::Quantified(quantifier, binding, body) if self.in_query => {
                self.unrolled(*quantifier, binding, body)?
            }
            Kind::Quantified(quantifier, binding, body) => self.in_scope(|compiler| {
                let range = compiler.domain(&binding.domain)?;
                let cell = compiler.define_bound(&binding.name, range)?;
                let (body, steps) = compiler.costed(|compiler| compiler.pure_integer(body))?;
                Ok(Expr::Quantified(Box::new(Quantified { quantifier: *quantifier, cell, range, body, steps, region })))
            })?,
        };
        Ok(Operand::Integer(expr))
    }

    fn named(&self, name: &str, region: Region) -> Compiled<Operand> {
        match self.scopes.resolve(name, region)? {
            Symbol::Constant(value) => Ok(Operand::Integer(Expr::Constant(*value))),
            Symbol::Variable(variable) => Ok(Operand::Place(variable.clone())),
            Symbol::Type(..) => Err(Mistake::new(region, format!("`{name}` is a type, not a value"))),
            Symbol::Function(_) => {
                Err(Mistake::new(region, format!("`{name}` is a function")).hint(format!("call it: `{name}()`")))
            }
        }
    }

    fn element(&mut self, array: &Expression, index: &Expression) -> Compiled<Operand> {
        let Operand::Place(Variable { mut place, kind: Type::Array(element, range), writable }) =
            self.operand(array)?
        else {
            return Err(Mistake::new(array.region, "this is not an array"));
        };
        let stride = element.cells();
        match self.integer(index)? {
            // A constant that is out of range is an error only if it is ever evaluated.
            Expr::Constant(value) if range.contains(value) => place.offset += value.abs_diff(range.lowest) * stride,
            value => place.indices.push(Index { value, range, stride, region: index.region }),
        }
        Ok(Operand::Place(Variable { place, kind: (*element).clone(), writable }))
    }

    fn field(&mut self, owner: &Expression, field: &Name) -> Compiled<Operand> {
        let Operand::Place(Variable { mut place, kind: Type::Struct(whole), writable }) = self.operand(owner)? else {
            return Err(Mistake::new(owner.region, "this is not a struct"));
        };
        for (name, kind) in &whole.fields {
            if *name == field.text {
                return Ok(Operand::Place(Variable { place, kind: kind.clone(), writable }));
            }
            place.offset += kind.cells();
        }
        Err(Mistake::new(field.region, format!("the struct has no field `{}`", field.text))
            .suggest(&field.text, whole.fields.iter().map(|(name, _)| name)))
    }

    fn conditional(&mut self, [test, then, otherwise]: &[Expression; 3]) -> Compiled<Operand> {
        let test = self.integer(test)?;
        Ok(match (self.operand(then)?, self.operand(otherwise)?) {
            (Operand::Place(a), Operand::Place(b)) if a.kind.fits(&b.kind) => {
                let place =
                    Place { base: Base::Choice(Box::new((test, a.place, b.place))), offset: 0, indices: vec![] };
                Operand::Place(Variable { place, kind: a.kind, writable: a.writable && b.writable })
            }
            (Operand::Void(a), Operand::Void(b) | Operand::Integer(b)) | (Operand::Integer(a), Operand::Void(b)) => {
                Operand::Void(Expr::conditional(test, a, b))
            }
            (a, b) => {
                let (a, b) = (self.integer_of(a, then.region)?, self.integer_of(b, otherwise.region)?);
                Operand::Integer(Expr::conditional(test, a, b))
            }
        })
    }

    fn binary(&mut self, op: BinaryOp, left: &Expression, right: &Expression, region: Region) -> Compiled<Expr> {
        match self.operand(left)? {
            Operand::Place(Variable { place, kind, .. })
                if matches!(op, BinaryOp::Equal | BinaryOp::NotEqual) && kind.is_data() && !kind.is_integer() =>
            {
                let right = self.place_of(&kind, right)?.place;
                let same = Expr::Same(Box::new(Pair { left: place, right, cells: kind.cells(), region }));
                Ok(if op == BinaryOp::Equal { same } else { same.negated() })
            }
            operand => Ok(Expr::binary(op, self.integer_of(operand, left.region)?, self.integer(right)?, region)),
        }
    }

    pub(super) fn assignment(
        &mut self,
        Variable { place, kind, .. }: Variable,
        op: Option<BinaryOp>,
        value: &Expression,
        yields_old: bool,
        region: Region,
    ) -> Compiled<Operand> {
        if kind.is_integer() {
            let (value, is_bool) = (self.integer(value)?, matches!(kind, Type::Bool));
            return Ok(Operand::Integer(Expr::Assign(Box::new(Assign {
                target: place,
                op,
                value,
                is_bool,
                yields_old,
                region,
            }))));
        }
        match (&kind, op) {
            // An integer, so that `x = y = 0` works.
            (Type::Clock, None) => {
                Ok(Operand::Integer(Expr::Reset(Box::new(Reset { clock: place, value: self.integer(value)?, region }))))
            }
            (_, None) if kind.is_data() => {
                let right = self.place_of(&kind, value)?.place;
                Ok(Operand::Void(Expr::Copy(Box::new(Pair { left: place, right, cells: kind.cells(), region }))))
            }
            _ => Err(Mistake::new(region, format!("this assignment cannot be made to {}", kind.describe()))),
        }
    }
}

pub fn require_pure(effects: &Effects, region: Region) -> Compiled<()> {
    if effects.writes.is_empty() {
        return Ok(());
    }
    Err(Mistake::new(region, "this changes a variable, which only an update may do").hint("to compare, write `==`"))
}
