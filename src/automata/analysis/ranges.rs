//! Which values an expression can have. The answers may be too wide, never too narrow.

use super::Effects;
use crate::automata::network::Network;
use crate::automata::program::{Base, BinaryOp, Expr, Place, Program, Quantifier, Range, Space, UnaryOp};

pub struct Ranges {
    /// A variable that nothing assigns keeps its first value.
    state: Vec<Range>,
}

impl Ranges {
    pub fn of(network: &Network) -> Self {
        let cells = &network.program.state;
        let mut state: Vec<Range> = cells.iter().map(|cell| Range::new(cell.initial, cell.initial)).collect();
        let mut widen = |cell: usize| state[cell] = cells[cell].range;
        network.processes.iter().for_each(|process| widen(process.cell));
        Effects::of_edges(&network.program, &network.edges).writes.state_cells().for_each(|cell| widen(cell as usize));
        Self { state }
    }

    pub fn values(&self, program: &Program, expr: &Expr) -> Range {
        match expr {
            Expr::Constant(value) => Range::new(*value, *value),
            Expr::State(cell) => self.state[*cell as usize],
            Expr::Scratch(cell) => program.scratch[*cell as usize].range,
            Expr::Load(place) => self.loaded(program, place),
            Expr::Unary(UnaryOp::Not, ..) | Expr::And(_) | Expr::Or(_) | Expr::Same(_) => Range::BOOL,
            Expr::Unary(op, operand, _) => {
                let [lowest, highest] = ends(self.values(program, operand));
                match op {
                    UnaryOp::Negate => spanning([-lowest, -highest]),
                    UnaryOp::Abs => spanning([0, lowest.abs(), highest.abs()]),
                    _ => spanning([!lowest, !highest]),
                }
            }
            Expr::Binary(op, operands, _) => {
                binary(*op, self.values(program, &operands[0]), self.values(program, &operands[1]))
            }
            Expr::Conditional(parts) => self.values(program, &parts[1]).hull(self.values(program, &parts[2])),
            Expr::Call(call) => {
                program.functions[call.function].result.map_or(Range::ALL, |cell| program.scratch[cell as usize].range)
            }
            Expr::Quantified(quantified) if quantified.quantifier == Quantifier::Sum => {
                let count = quantified.range.count().min(1 << 31).cast_signed();
                spanning(ends(self.values(program, &quantified.body)).map(|end| end * count))
            }
            Expr::Quantified(_) => Range::BOOL,
            Expr::Assign(_) | Expr::Copy(_) | Expr::Reset(_) => Range::ALL,
        }
    }

    /// Holds every address that `place` can have. Only for places outside functions.
    pub fn addresses(&self, program: &Program, place: &Place) -> std::ops::Range<u32> {
        if let Base::Choice(choice) = &place.base {
            let [a, b] = [&choice.1, &choice.2].map(|branch| self.addresses(program, &branch.narrowed_by(place)));
            return a.start.min(b.start)..a.end.max(b.end);
        }
        place.indices.iter().fold(place.offset..place.offset + 1, |span, index| {
            let offset = |value: i32| {
                value.clamp(index.range.lowest, index.range.highest).abs_diff(index.range.lowest) * index.stride
            };
            let values = self.values(program, &index.value);
            span.start + offset(values.lowest)..span.end + offset(values.highest)
        })
    }

    fn loaded(&self, program: &Program, place: &Place) -> Range {
        let of_cell = |space, cell: u32| match space {
            Space::State => self.state[cell as usize],
            Space::Constant => {
                Range::new(program.scratch[cell as usize].initial, program.scratch[cell as usize].initial)
            }
            _ => program.scratch[cell as usize].range,
        };
        match &place.base {
            Base::Fixed(space) => self
                .addresses(program, place)
                .map(|cell| of_cell(*space, cell))
                .reduce(Range::hull)
                .unwrap_or(Range::ALL),
            Base::Choice(choice) => self
                .loaded(program, &choice.1.narrowed_by(place))
                .hull(self.loaded(program, &choice.2.narrowed_by(place))),
            Base::Result { from, cells, .. } => (*from..from + cells)
                .map(|cell| of_cell(Space::Scratch, cell))
                .reduce(Range::hull)
                .unwrap_or(Range::ALL),
            Base::Reference(_) => Range::ALL,
        }
    }
}

fn ends(range: Range) -> [i64; 2] {
    [range.lowest.into(), range.highest.into()]
}

/// Results outside 32 bits are invalid evaluations, so they need not be covered.
fn spanning<const N: usize>(values: [i64; N]) -> Range {
    let narrow = |value: i64| value.clamp(i32::MIN.into(), i32::MAX.into()) as i32;
    values.into_iter().map(|value| Range::new(narrow(value), narrow(value))).reduce(Range::hull).unwrap_or(Range::ALL)
}

fn binary(op: BinaryOp, left: Range, right: Range) -> Range {
    use BinaryOp::*;
    let ([a, b], [c, d]) = (ends(left), ends(right));
    let corners = |apply: fn(i64, i64) -> i64| spanning([apply(a, c), apply(a, d), apply(b, c), apply(b, d)]);
    match op {
        Add => corners(|x, y| x + y),
        Subtract => corners(|x, y| x - y),
        Multiply => corners(|x, y| x * y),
        Min => corners(i64::min),
        Max => corners(i64::max),
        Divide if c > 0 || d < 0 => corners(|x, y| x / y),
        Divide => spanning([a, b, -a, -b]),
        Remainder => {
            let most = (c.abs().max(d.abs()) - 1).max(0);
            spanning([0, a.max(-most).min(0), b.min(most).max(0)])
        }
        ShiftRight => spanning([0, a, b, if a < 0 { -1 } else { 0 }]),
        ShiftLeft if a >= 0 && d < 31 && b << d.max(0) <= i32::MAX.into() => spanning([a, b << d.max(0)]),
        BitAnd if a >= 0 || c >= 0 => spanning([0, b, d]),
        BitOr | BitXor if a >= 0 && c >= 0 => spanning([0, b + d]),
        ShiftLeft | BitAnd | BitOr | BitXor => Range::ALL,
        Less | AtMost | Equal | NotEqual | AtLeast | Greater => Range::BOOL,
    }
}

#[cfg(test)]
mod tests {
    use super::BinaryOp::*;
    use super::*;

    #[test]
    fn a_range_holds_every_value_that_the_operator_gives() {
        let ranges: Vec<Range> = (-4..=4).flat_map(|low| (low..=4).map(move |high| Range::new(low, high))).collect();
        for op in [Add, Subtract, Multiply, Divide, Remainder, ShiftLeft, ShiftRight, Min, Max, BitAnd, BitOr, BitXor] {
            for (left, right) in ranges.iter().flat_map(|left| ranges.iter().map(move |right| (*left, *right))) {
                let values = left.values().flat_map(|a| right.values().filter_map(move |b| op.apply(a, b).ok()));
                values.for_each(|value| {
                    assert!(binary(op, left, right).contains(value), "{left} {op:?} {right}: {value}")
                });
            }
        }
    }
}
