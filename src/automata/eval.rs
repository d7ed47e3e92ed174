//! Runs compiled expressions.

use super::budget::Budget;
use super::program::{
    Argument, Assign, Base, BinaryOp, Call, Expr, Pair, Place, Program, Quantified, Quantifier, Space, Statement,
    UnaryOp,
};
use crate::input::{Mistake, Region};

/// Setting a clock is noted in a list, and then takes a pass over a zone.
const RESET_STEPS: u64 = 16;

/// Marks an address in scratch memory. Other addresses are of the state, of clocks or of channels, by their type.
const SCRATCH: u32 = 1 << 30;

/// An invalid evaluation, such as a division by zero, and where in the model it happened.
pub type Invalid = Box<Mistake>;

#[cold]
pub fn invalid(region: Region, cause: impl Into<String>) -> Invalid {
    Box::new(Mistake::new(region, cause))
}

/// What evaluation needs besides the state. It is reused, so that evaluation does not allocate.
#[derive(Debug, Default)]
pub struct Memory {
    pub scratch: Vec<i32>,
    /// The clock assignments made, in order, for the caller to apply to a zone and clear.
    pub resets: Vec<(u32, i32)>,
    pub budget: Budget,
    arguments: Vec<i32>,
}

impl Memory {
    /// Takes in the scratch cells that `program` has gained since the last call.
    pub fn fit(&mut self, program: &Program) {
        self.scratch.extend(program.scratch[self.scratch.len()..].iter().map(|cell| cell.initial));
    }
}

pub struct Evaluator<'a> {
    program: &'a Program,
    state: &'a mut [i32],
    memory: &'a mut Memory,
}

impl<'a> Evaluator<'a> {
    pub fn new(program: &'a Program, state: &'a mut [i32], memory: &'a mut Memory) -> Self {
        Self { program, state, memory }
    }

    #[inline]
    pub fn value(&mut self, expr: &Expr) -> Result<i32, Invalid> {
        match expr {
            Expr::Constant(value) => Ok(*value),
            Expr::State(cell) => Ok(self.state[*cell as usize]),
            Expr::Scratch(cell) => Ok(self.memory.scratch[*cell as usize]),
            _ => self.compound(expr),
        }
    }

    #[inline]
    pub fn holds(&mut self, expr: &Expr) -> Result<bool, Invalid> {
        Ok(self.value(expr)? != 0)
    }

    fn compound(&mut self, expr: &Expr) -> Result<i32, Invalid> {
        match expr {
            Expr::Constant(_) | Expr::State(_) | Expr::Scratch(_) => self.value(expr),
            Expr::Load(place) => self.address(place).map(|address| self.load(address)),
            Expr::Unary(op, operand, region) => op.apply(self.value(operand)?).map_err(|cause| invalid(*region, cause)),
            Expr::Binary(op, operands, region) => {
                let (left, right) = (self.value(&operands[0])?, self.value(&operands[1])?);
                op.apply(left, right).map_err(|cause| invalid(*region, cause))
            }
            Expr::And(operands) => self.any_is(false, operands).map(|found| i32::from(!found)),
            Expr::Or(operands) => self.any_is(true, operands).map(i32::from),
            Expr::Conditional(parts) => {
                let branch = if self.holds(&parts[0])? { 1 } else { 2 };
                self.value(&parts[branch])
            }
            Expr::Assign(assign) => self.assign(assign),
            Expr::Copy(pair) => self.copy(pair).map(|()| 0),
            Expr::Same(pair) => {
                let (left, right) = (self.address(&pair.left)?, self.address(&pair.right)?);
                self.spend(pair.cells.into(), pair.region)?;
                Ok(i32::from((0..pair.cells).all(|cell| self.load(left + cell) == self.load(right + cell))))
            }
            Expr::Reset(reset) => {
                let (clock, value) = (self.address(&reset.clock)?, self.value(&reset.value)?);
                if value < 0 {
                    return Err(invalid(reset.region, format!("a clock cannot be set to {value}")));
                }
                self.spend(RESET_STEPS, reset.region)?;
                self.memory.resets.push((clock, value));
                Ok(value)
            }
            Expr::Call(call) => self.call(call),
            Expr::Quantified(quantified) => self.quantify(quantified),
        }
    }

    /// The address of a cell, or the number of a clock or channel.
    #[inline]
    pub fn address(&mut self, place: &Place) -> Result<u32, Invalid> {
        match place.fixed() {
            Some((space, offset)) => Ok(start_of(space) + offset),
            None => self.computed_address(place),
        }
    }

    fn computed_address(&mut self, place: &Place) -> Result<u32, Invalid> {
        let base = match &place.base {
            Base::Fixed(space) => start_of(*space),
            Base::Reference(cell) => self.memory.scratch[*cell as usize].cast_unsigned(),
            Base::Choice(choice) => {
                let chosen = if self.holds(&choice.0)? { &choice.1 } else { &choice.2 };
                self.computed_address(chosen)?
            }
            Base::Result { call, from, to, cells } => {
                self.value(call)?;
                self.memory.scratch.copy_within(*from as usize..(from + cells) as usize, *to as usize);
                SCRATCH + to
            }
        };
        place.indices.iter().try_fold(base + place.offset, |address, index| {
            let value = self.value(&index.value)?;
            if !index.range.contains(value) {
                return Err(invalid(index.region, format!("the index {value} is outside the array's {}", index.range)));
            }
            Ok(address + value.abs_diff(index.range.lowest) * index.stride)
        })
    }

    fn load(&self, address: u32) -> i32 {
        match address.checked_sub(SCRATCH) {
            Some(cell) => self.memory.scratch[cell as usize],
            None => self.state[address as usize],
        }
    }

    #[inline]
    fn store(&mut self, address: u32, value: i32, region: Region) -> Result<(), Invalid> {
        let (cell, slot) = match address.checked_sub(SCRATCH) {
            Some(cell) => (&self.program.scratch[cell as usize], &mut self.memory.scratch[cell as usize]),
            None => (&self.program.state[address as usize], &mut self.state[address as usize]),
        };
        if !cell.range.contains(value) {
            return Err(invalid(
                region,
                format!("{value} is out of range for `{}`, which holds {}", cell.name, cell.range),
            ));
        }
        *slot = value;
        Ok(())
    }

    fn any_is(&mut self, wanted: bool, operands: &[Expr]) -> Result<bool, Invalid> {
        for operand in operands {
            if self.holds(operand)? == wanted {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn assign(&mut self, assign: &Assign) -> Result<i32, Invalid> {
        let address = self.address(&assign.target)?;
        let mut value = self.value(&assign.value)?;
        let old = self.load(address);
        if let Some(op) = assign.op {
            value = op.apply(old, value).map_err(|cause| invalid(assign.region, cause))?;
        }
        if assign.is_bool {
            value = i32::from(value != 0);
        }
        self.store(address, value, assign.region)?;
        Ok(if assign.yields_old { old } else { value })
    }

    fn copy(&mut self, pair: &Pair) -> Result<(), Invalid> {
        let (to, from) = (self.address(&pair.left)?, self.address(&pair.right)?);
        self.spend(pair.cells.into(), pair.region)?;
        (0..pair.cells).try_for_each(|cell| self.store(to + cell, self.load(from + cell), pair.region))
    }

    fn call(&mut self, call: &Call) -> Result<i32, Invalid> {
        let function = &self.program.functions[call.function];
        // An argument may call the same function, so no parameter is set until all are known.
        let first = self.memory.arguments.len();
        let passed = self.push_arguments(call).and_then(|()| {
            (first..self.memory.arguments.len())
                .zip(SCRATCH + function.parameters..)
                .try_for_each(|(argument, address)| self.store(address, self.memory.arguments[argument], call.region))
        });
        let cells = self.memory.arguments.len() - first;
        self.memory.arguments.truncate(first);
        passed?;
        self.spend(function.steps + cells as u64, call.region)?;
        let returned = self.run(&function.body, function.region)?;
        match function.result {
            None => Ok(0),
            Some(cell) if returned => Ok(self.memory.scratch[cell as usize]),
            Some(_) => Err(invalid(function.region, format!("`{}` ended without returning a value", function.name))),
        }
    }

    fn push_arguments(&mut self, call: &Call) -> Result<(), Invalid> {
        for argument in &call.arguments {
            match argument {
                Argument::Value(expr) => {
                    let value = self.value(expr)?;
                    self.memory.arguments.push(value);
                }
                Argument::Reference(place, _) => {
                    let address = self.address(place)?;
                    self.memory.arguments.push(address.cast_signed());
                }
                Argument::Copy(place, cells) => {
                    let from = self.address(place)?;
                    (from..from + cells).for_each(|address| self.memory.arguments.push(self.load(address)));
                }
            }
        }
        Ok(())
    }

    /// Tells whether a `return` was reached.
    fn run(&mut self, statements: &[Statement], function: Region) -> Result<bool, Invalid> {
        for statement in statements {
            let returned = match statement {
                Statement::Evaluate(expr) => self.value(expr).map(|_| false)?,
                Statement::Return => true,
                Statement::If(test, then, otherwise) => {
                    let branch = if self.holds(test)? { then } else { otherwise };
                    self.run(branch, function)?
                }
                Statement::Loop { test, body, test_first, steps } => {
                    let mut returned = !test_first && self.run(body, function)?;
                    while !returned && self.holds(test)? {
                        self.spend(*steps, function)?;
                        returned = self.run(body, function)?;
                    }
                    returned
                }
                Statement::Each { cell, range, body, steps } => {
                    let mut values = range.values();
                    let mut returned = false;
                    while !returned && let Some(value) = values.next() {
                        self.spend(*steps, function)?;
                        self.memory.scratch[*cell as usize] = value;
                        returned = self.run(body, function)?;
                    }
                    returned
                }
            };
            if returned {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn quantify(&mut self, quantified: &Quantified) -> Result<i32, Invalid> {
        let Quantified { quantifier, cell, range, body, steps, region } = quantified;
        let mut sum = 0;
        for bound in range.values() {
            self.spend(*steps, *region)?;
            self.memory.scratch[*cell as usize] = bound;
            match (quantifier, self.value(body)?) {
                (Quantifier::Sum, term) => {
                    sum = BinaryOp::Add.apply(sum, term).map_err(|cause| invalid(*region, cause))?
                }
                (Quantifier::ForAll, 0) => return Ok(0),
                (Quantifier::Exists, term) if term != 0 => return Ok(1),
                _ => {}
            }
        }
        Ok(if *quantifier == Quantifier::ForAll { 1 } else { sum })
    }

    #[inline]
    fn spend(&mut self, steps: u64, region: Region) -> Result<(), Invalid> {
        self.memory.budget.spend(steps, region)
    }
}

fn start_of(space: Space) -> u32 {
    if matches!(space, Space::Scratch | Space::Constant) { SCRATCH } else { 0 }
}

const OVERFLOW: &str = "the result needs more than 32 bits";

impl UnaryOp {
    pub fn apply(self, operand: i32) -> Result<i32, &'static str> {
        match self {
            Self::Not => Ok(i32::from(operand == 0)),
            Self::Complement => Ok(!operand),
            Self::Negate => operand.checked_neg().ok_or(OVERFLOW),
            Self::Abs => operand.checked_abs().ok_or(OVERFLOW),
        }
    }
}

impl BinaryOp {
    #[inline]
    pub fn apply(self, left: i32, right: i32) -> Result<i32, &'static str> {
        Ok(match self {
            Self::Add => left.checked_add(right).ok_or(OVERFLOW)?,
            Self::Subtract => left.checked_sub(right).ok_or(OVERFLOW)?,
            Self::Multiply => left.checked_mul(right).ok_or(OVERFLOW)?,
            Self::Divide | Self::Remainder if right == 0 => return Err("division by zero"),
            Self::Divide => left.checked_div(right).ok_or(OVERFLOW)?,
            Self::Remainder => left.wrapping_rem(right),
            Self::ShiftLeft | Self::ShiftRight if right < 0 => return Err("a shift by a negative count"),
            Self::ShiftLeft => left.checked_shl(right.cast_unsigned()).ok_or(OVERFLOW)?,
            Self::ShiftRight => left >> right.min(31),
            Self::Min => left.min(right),
            Self::Max => left.max(right),
            Self::BitAnd => left & right,
            Self::BitOr => left | right,
            Self::BitXor => left ^ right,
            Self::Less => i32::from(left < right),
            Self::AtMost => i32::from(left <= right),
            Self::Equal => i32::from(left == right),
            Self::NotEqual => i32::from(left != right),
            Self::AtLeast => i32::from(left >= right),
            Self::Greater => i32::from(left > right),
        })
    }
}
