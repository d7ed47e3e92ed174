//! Which `select` ends up in which variable, so that an observed value can stand in for enumerating it.

use std::collections::BTreeMap;

use super::Effects;
use crate::automata::network::{ChannelId, Edge, EdgeId, Network};
use crate::automata::program::{Argument, BinaryOp, Call, Expr, Program, Range, Space, Statement};

/// How many calls the analysis of one edge follows.
const MAX_CALLS: u32 = 64;

/// After the transition, the state's `cell` equals the edge's `select` plus `offset`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Carried {
    pub cell: u32,
    pub select: usize,
    pub offset: i32,
}

impl Carried {
    /// What is certain whenever `edge` takes part in a synchronisation on `channel`.
    pub fn by(network: &Network, edge: EdgeId, channel: ChannelId) -> Vec<Self> {
        let (program, edge) = (&network.program, &network.edges[edge]);
        let broadcast = network.channels[channel as usize].broadcast;
        if broadcast && edge.may_use(channel, false) {
            // Narrowing a listener's choices could make it seem deaf, and the broadcast would pass it by.
            return Vec::new();
        }
        let selects =
            edge.selects.iter().enumerate().map(|(index, select)| ((Space::Scratch, select.cell), (index, 0)));
        let mut known = Known { program, copies: selects.collect(), calls: 0 };
        edge.updates.iter().for_each(|update| known.run(update));
        // The sender's update runs first, then the receivers'.
        let runs_later = |other: &&Edge| {
            edge.may_use(channel, true) && other.process != edge.process && other.may_use(channel, false)
        };
        network.edges.iter().filter(runs_later).for_each(|other| known.forget(&Effects::of_edge(program, other)));
        let in_state = known.copies.into_iter().filter(|((space, _), _)| *space == Space::State);
        in_state.map(|((_, cell), (select, offset))| Self { cell, select, offset }).collect()
    }
}

struct Known<'a> {
    program: &'a Program,
    /// The cells that now hold a select plus an offset.
    copies: BTreeMap<(Space, u32), (usize, i32)>,
    calls: u32,
}

impl Known<'_> {
    fn run(&mut self, expr: &Expr) {
        match expr {
            Expr::Assign(assign) if let (Some(target), None) = (assign.target.fixed(), assign.op) => {
                let copy = self.value(&assign.value).filter(|_| !assign.is_bool || self.is_bool(&assign.value));
                self.forget(&Effects::of(self.program, expr));
                self.copies.extend(copy.map(|copy| (target, copy)));
            }
            Expr::Call(call) if self.calls < MAX_CALLS && self.enter(call) => {
                let body = &self.program.functions[call.function].body;
                let straight = body.iter().take_while(|statement| matches!(statement, Statement::Evaluate(_))).count();
                for statement in &body[..straight] {
                    if let Statement::Evaluate(expr) = statement {
                        self.run(expr);
                    }
                }
                self.forget(&Effects::of_statements(self.program, &body[straight..]));
            }
            _ => self.forget(&Effects::of(self.program, expr)),
        }
    }

    /// Passes the arguments, if all are plain values without effects.
    fn enter(&mut self, call: &Call) -> bool {
        let plain = |argument: &Argument| match argument {
            Argument::Value(expr) if Effects::of(self.program, expr).writes.is_empty() => Some(self.value(expr)),
            _ => None,
        };
        let Some(values) = call.arguments.iter().map(plain).collect::<Option<Vec<_>>>() else { return false };
        self.calls += 1;
        for (cell, value) in (self.program.functions[call.function].parameters..).zip(values) {
            self.copies.remove(&(Space::Scratch, cell));
            self.copies.extend(value.map(|value| ((Space::Scratch, cell), value)));
        }
        true
    }

    fn value(&self, expr: &Expr) -> Option<(usize, i32)> {
        match expr {
            Expr::State(cell) => self.copies.get(&(Space::State, *cell)).copied(),
            Expr::Scratch(cell) => self.copies.get(&(Space::Scratch, *cell)).copied(),
            Expr::Binary(op, operands, _) => match (op, &**operands) {
                (BinaryOp::Add | BinaryOp::Subtract, [inner, Expr::Constant(step)])
                | (BinaryOp::Add, [Expr::Constant(step), inner]) => {
                    let (select, offset) = self.value(inner)?;
                    Some((select, op.apply(offset, *step).ok()?))
                }
                _ => None,
            },
            _ => None,
        }
    }

    /// Whether storing `expr` in a `bool` keeps its value.
    fn is_bool(&self, expr: &Expr) -> bool {
        matches!(expr, Expr::Scratch(cell) if self.program.scratch[*cell as usize].range == Range::BOOL)
    }

    fn forget(&mut self, effects: &Effects) {
        self.copies.retain(|&(space, cell), _| !effects.writes.touches(space, cell));
    }
}
