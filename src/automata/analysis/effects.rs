//! What a piece of code may read and write.

use std::collections::BTreeSet;
use std::ops::Range;

use crate::automata::network::{Condition, Edge};
use crate::automata::program::{Argument, Base, Call, Expr, Place, Program, Space, Statement};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cells {
    /// The cells or clocks from `start` up to, but not including, `end`.
    Within { space: Space, start: u32, end: u32 },
    /// Whatever the reference parameter in this scratch cell refers to.
    Behind(u32),
}

#[derive(Clone, Debug, Default)]
pub struct Footprint(BTreeSet<Cells>);

impl Footprint {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The cells of one space, perhaps with repeats.
    pub fn cells(&self, wanted: Space) -> impl Iterator<Item = u32> {
        self.spans(wanted).flatten()
    }

    fn spans(&self, wanted: Space) -> impl Iterator<Item = Range<u32>> {
        self.0.iter().filter_map(move |cells| match *cells {
            Cells::Within { space, start, end } if space == wanted => Some(start..end),
            _ => None,
        })
    }

    pub fn state_spans(&self) -> impl Iterator<Item = Range<u32>> {
        self.spans(Space::State)
    }

    pub fn state_cells(&self) -> impl Iterator<Item = u32> {
        self.cells(Space::State)
    }

    pub fn clocks(&self) -> impl Iterator<Item = u32> {
        self.cells(Space::Clock).filter(|&clock| clock != 0)
    }

    pub fn touches(&self, wanted: Space, cell: u32) -> bool {
        self.0.iter().any(|cells| match *cells {
            Cells::Within { space, start, end } => space == wanted && (start..end).contains(&cell),
            Cells::Behind(_) => true,
        })
    }

    fn add(&mut self, place: &Place, cells: u32) {
        match &place.base {
            Base::Fixed(Space::Constant) | Base::Result { .. } => {}
            Base::Fixed(space) => {
                let spread: u32 =
                    place.indices.iter().map(|index| (index.range.count() as u32 - 1) * index.stride).sum();
                self.0.insert(Cells::Within { space: *space, start: place.offset, end: place.offset + spread + cells });
            }
            Base::Reference(cell) => drop(self.0.insert(Cells::Behind(*cell))),
            Base::Choice(choice) => {
                for branch in [&choice.1, &choice.2] {
                    self.add(&branch.narrowed_by(place), cells);
                }
            }
        }
    }

    /// Adds what a function touches, as its caller sees it.
    fn add_through(&mut self, inner: &Self, call: &Call, mut parameter: u32) {
        self.0.extend(inner.0.iter().filter(|cells| matches!(cells, Cells::Within { .. })));
        for argument in &call.arguments {
            match argument {
                Argument::Reference(place, cells) if inner.0.contains(&Cells::Behind(parameter)) => {
                    self.add(place, *cells)
                }
                _ => {}
            }
            parameter += argument.cells();
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Effects {
    pub reads: Footprint,
    pub writes: Footprint,
}

impl Effects {
    pub fn of(program: &Program, expr: &Expr) -> Self {
        let mut effects = Self::default();
        effects.expr(program, expr);
        effects
    }

    /// The effects of finding a place, not of using it.
    pub fn of_address(program: &Program, place: &Place) -> Self {
        let mut effects = Self::default();
        effects.address(program, place);
        effects
    }

    pub fn of_statements(program: &Program, statements: &[Statement]) -> Self {
        let mut effects = Self::default();
        effects.statements(program, statements);
        effects
    }

    /// A function's effects outside itself.
    pub fn of_body(program: &Program, body: &[Statement]) -> Self {
        let mut effects = Self::of_statements(program, body);
        for footprint in [&mut effects.reads, &mut effects.writes] {
            footprint.0.retain(|cells| !matches!(cells, Cells::Within { space: Space::Scratch, .. }));
        }
        effects
    }

    pub fn of_conditions(program: &Program, conditions: &[Condition]) -> Self {
        let mut effects = Self::default();
        for condition in conditions {
            match condition {
                Condition::Data(expr) => effects.expr(program, expr),
                Condition::Clock { constraint, only_if } => {
                    only_if.iter().chain([&constraint.bound]).for_each(|expr| effects.expr(program, expr));
                    effects.read(program, &constraint.left, 1);
                    effects.read(program, &constraint.right, 1);
                }
            }
        }
        effects
    }

    pub fn of_edges<'a>(program: &Program, edges: impl IntoIterator<Item = &'a Edge>) -> Self {
        let mut all = Self::default();
        for Self { reads, writes } in edges.into_iter().map(|edge| Self::of_edge(program, edge)) {
            all.reads.0.extend(reads.0);
            all.writes.0.extend(writes.0);
        }
        all
    }

    pub fn of_edge(program: &Program, edge: &Edge) -> Self {
        let mut effects = Self::of_conditions(program, &edge.guard);
        edge.sync.iter().for_each(|sync| effects.address(program, &sync.channel));
        edge.updates.iter().for_each(|update| effects.expr(program, update));
        effects
    }

    /// Whether the code touches nothing but constants and scratch cells from `first_own_cell` on.
    pub fn is_closed(&self, first_own_cell: u32) -> bool {
        let is_own = |cells: &Cells| matches!(*cells, Cells::Within { space: Space::Scratch, start, .. } if start >= first_own_cell);
        self.reads.0.iter().chain(&self.writes.0).all(is_own)
    }

    fn statements(&mut self, program: &Program, statements: &[Statement]) {
        for statement in statements {
            match statement {
                Statement::Evaluate(expr) => self.expr(program, expr),
                Statement::If(test, then, otherwise) => {
                    self.expr(program, test);
                    self.statements(program, then);
                    self.statements(program, otherwise);
                }
                Statement::Loop { test, body, .. } => {
                    self.expr(program, test);
                    self.statements(program, body);
                }
                Statement::Each { body, .. } => self.statements(program, body),
                Statement::Return => {}
            }
        }
    }

    fn expr(&mut self, program: &Program, expr: &Expr) {
        match expr {
            Expr::Constant(_) => {}
            Expr::State(cell) => self.reads.add(&Place::at(Space::State, *cell), 1),
            Expr::Scratch(cell) => self.reads.add(&Place::at(Space::Scratch, *cell), 1),
            Expr::Load(place) => self.read(program, place, 1),
            Expr::Unary(_, operand, _) => self.expr(program, operand),
            Expr::Binary(_, operands, _) => operands.iter().for_each(|operand| self.expr(program, operand)),
            Expr::And(operands) | Expr::Or(operands) => operands.iter().for_each(|operand| self.expr(program, operand)),
            Expr::Conditional(parts) => parts.iter().for_each(|part| self.expr(program, part)),
            Expr::Quantified(quantified) => self.expr(program, &quantified.body),
            Expr::Assign(assign) => {
                if assign.op.is_some() {
                    self.reads.add(&assign.target, 1);
                }
                self.write(program, &assign.target, 1);
                self.expr(program, &assign.value);
            }
            Expr::Reset(reset) => {
                self.write(program, &reset.clock, 1);
                self.expr(program, &reset.value);
            }
            Expr::Copy(pair) => {
                self.write(program, &pair.left, pair.cells);
                self.read(program, &pair.right, pair.cells);
            }
            Expr::Same(pair) => {
                [&pair.left, &pair.right].into_iter().for_each(|side| self.read(program, side, pair.cells))
            }
            Expr::Call(call) => {
                for argument in &call.arguments {
                    match argument {
                        Argument::Value(expr) => self.expr(program, expr),
                        Argument::Copy(place, cells) => self.read(program, place, *cells),
                        Argument::Reference(place, _) => self.address(program, place),
                    }
                }
                let function = &program.functions[call.function];
                self.reads.add_through(&function.effects.reads, call, function.parameters);
                self.writes.add_through(&function.effects.writes, call, function.parameters);
            }
        }
    }

    fn read(&mut self, program: &Program, place: &Place, cells: u32) {
        self.address(program, place);
        self.reads.add(place, cells);
    }

    fn write(&mut self, program: &Program, place: &Place, cells: u32) {
        self.address(program, place);
        self.writes.add(place, cells);
    }

    fn address(&mut self, program: &Program, place: &Place) {
        place.indices.iter().for_each(|index| self.expr(program, &index.value));
        match &place.base {
            Base::Fixed(_) | Base::Reference(_) => {}
            Base::Result { call, .. } => self.expr(program, call),
            Base::Choice(choice) => {
                self.expr(program, &choice.0);
                self.address(program, &choice.1);
                self.address(program, &choice.2);
            }
        }
    }
}
