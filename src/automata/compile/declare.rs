//! Global and template declarations: giving each name its cells and their first values.

use super::expression::Operand;
use super::scope::{Symbol, Variable};
use super::types::Type;
use super::{BYTES_PER_WORK, Compiled, Compiler};
use crate::automata::network::Channel;
use crate::automata::program::{Cell, Place, Range, Space};
use crate::automata::syntax::ast::{self, Declaration, Expression, Initialiser, Name};
use crate::input::{Mistake, Region};

/// A zone over this many clocks takes 8 MB.
const MAX_CLOCKS: usize = 1_000;

/// Of the state's integers, and of channels. Each successor copies the first, and the analyses walk both for each edge.
const MAX_CELLS: usize = 250_000;

/// One expression of an initialiser, and the part of the variable that it fills.
pub struct Part<'a> {
    pub offset: u32,
    pub kind: Type,
    pub value: &'a Expression,
}

impl Compiler {
    pub(super) fn declare(&mut self, declaration: &Declaration) -> Compiled<()> {
        match declaration {
            Declaration::Variable(variable) => self.declare_variable(variable),
            Declaration::Typedef(typedef) => {
                let (kind, prefixes) = self.full_type(typedef)?;
                self.spend(1, typedef.name.region)?;
                self.scopes.define(&typedef.name, Symbol::Type(kind, prefixes))
            }
            Declaration::Function(function) => self.declare_function(function),
            Declaration::Instantiation(instantiation) => Err(outside_system(&instantiation.name)),
            Declaration::System(processes) => Err(outside_system(&processes[0].0)),
            Declaration::ChannelPriorities(channels, region) => self.rank_channels(channels, *region),
        }
    }

    fn rank_channels(&mut self, channels: &[(Option<Expression>, u32)], region: Region) -> Compiled<()> {
        let default = channels.iter().find(|(channel, _)| channel.is_none()).map_or(0, |&(_, rank)| rank);
        if self.default_priority.replace(default).is_some() {
            return Err(Mistake::new(region, "a model can have only one `chan priority`"));
        }
        for (channel, rank) in channels.iter().filter_map(|(channel, rank)| Some((channel.as_ref()?, *rank))) {
            match self.operand(channel)? {
                Operand::Place(Variable { place, kind, .. }) if let Some((Space::Channel, first)) = place.fixed() => {
                    self.channels[first as usize..][..kind.cells() as usize]
                        .iter_mut()
                        .for_each(|channel| channel.priority = Some(rank));
                }
                _ => return Err(Mistake::new(channel.region, "expected a channel, or an array of them")),
            }
        }
        Ok(())
    }

    fn declare_variable(&mut self, variable: &ast::Variable) -> Compiled<()> {
        let (kind, prefixes) = self.full_type(variable)?;
        let name = &variable.name;
        if !kind.is_data() {
            if variable.initialiser.is_some() || prefixes.constant {
                let cause = format!("{} cannot be constant or have a first value", kind.innermost().describe());
                return Err(Mistake::new(name.region, cause));
            }
            let place = self.allocate_clocks_or_channels(name, &kind)?;
            return self.scopes.define(name, Symbol::Variable(Variable { place, kind, writable: true }));
        }
        let mut values = match &variable.initialiser {
            Some(initialiser) => Some(self.initial_values(&kind, initialiser)?),
            None if prefixes.constant => {
                return Err(Mistake::new(name.region, format!("the constant `{}` has no value", name.text)));
            }
            None => None,
        };
        if prefixes.constant && kind.is_integer() && self.scopes.is_global() {
            if let Some((_, value)) = self.overrides.iter().find(|(constant, _)| *constant == name.text) {
                values = Some(vec![*value]);
            }
            self.constants.extend(values.iter().map(|values| (name.text.clone(), values[0])));
        }
        let first = self.program.state.len();
        self.define_data(name, kind, prefixes.constant, values)?;
        self.program.state[first..].iter_mut().for_each(|cell| cell.meta = prefixes.meta);
        Ok(())
    }

    /// Defines a constant, or a variable of the state.
    pub(super) fn define_data(
        &mut self,
        name: &Name,
        kind: Type,
        constant: bool,
        values: Option<Vec<i32>>,
    ) -> Compiled<()> {
        let place = self.allocate(if constant { Space::Constant } else { Space::State }, name, &kind, constant)?;
        let cells = if constant { &mut self.program.scratch } else { &mut self.program.state };
        let cells = &mut cells[place.offset as usize..];
        for (cell, &value) in cells.iter_mut().zip(values.iter().flatten()) {
            if !cell.range.contains(value) {
                let cause = format!("{value} is out of range for `{}`, which holds {}", cell.name, cell.range);
                return Err(Mistake::new(name.region, cause));
            }
            cell.initial = value;
        }
        let symbol = match constant && kind.is_integer() {
            true => Symbol::Constant(cells[0].initial),
            false => Symbol::Variable(Variable { place, kind, writable: !constant }),
        };
        self.scopes.define(name, symbol)
    }

    /// Cells for a value of `kind`. Each starts at zero, or at the end of its range that is nearest to zero.
    pub(super) fn allocate(&mut self, space: Space, name: &Name, kind: &Type, constant: bool) -> Compiled<Place> {
        let name = self.make_room(space, name, kind)?;
        let cells = if space == Space::State { &mut self.program.state } else { &mut self.program.scratch };
        let place = Place::at(space, cells.len() as u32);
        kind.each_cell(&name, &mut |name, kind| {
            let range = kind.range(constant);
            let initial = if range.contains(0) { 0 } else { range.lowest };
            cells.push(Cell { name: name.to_owned(), range, initial, meta: false });
        });
        Ok(place)
    }

    /// Defines the read-only variable of a select, a quantifier or a loop, and gives its cell.
    pub(super) fn define_bound(&mut self, name: &Name, range: Range) -> Compiled<u32> {
        let kind = Type::Int(Some(range));
        let place = self.allocate(Space::Scratch, name, &kind, false)?;
        let cell = place.offset;
        self.scopes.define(name, Symbol::Variable(Variable { place, kind, writable: false }))?;
        Ok(cell)
    }

    fn allocate_clocks_or_channels(&mut self, name: &Name, kind: &Type) -> Compiled<Place> {
        let (space, first) = match kind.innermost() {
            Type::Clock => (Space::Clock, self.clocks.len()),
            _ => (Space::Channel, self.channels.len()),
        };
        let name = self.make_room(space, name, kind)?;
        kind.each_cell(&name, &mut |name, kind| match *kind {
            Type::Channel { urgent, broadcast } => self.channels.push(Channel {
                name: name.to_owned(),
                urgent,
                broadcast,
                priority: None,
                lone_side: None,
            }),
            _ => self.clocks.push(name.to_owned()),
        });
        Ok(Place::at(space, first as u32))
    }

    /// Checks that a value of `kind` is within the limits, and gives its full name.
    fn make_room(&mut self, space: Space, name: &Name, kind: &Type) -> Compiled<String> {
        let (full_name, cells) = (format!("{}{}", self.prefix, name.text), kind.cells() as usize);
        let limited = match space {
            Space::State => Some((self.program.state.len(), MAX_CELLS, "integers in its state")),
            Space::Clock => Some((self.clocks.len() - 1, MAX_CLOCKS, "clocks")),
            Space::Channel => Some((self.channels.len(), MAX_CELLS, "channels")),
            Space::Scratch | Space::Constant => None,
        };
        if let Some((_, limit, what)) = limited.filter(|&(held, limit, _)| held + cells > limit) {
            return Err(Mistake::new(name.region, format!("the model has more than the limit of {limit} {what}")));
        }
        let each = 1 + (full_name.len() + kind.longest_path()) / BYTES_PER_WORK;
        self.spend(cells as u64 * each as u64, name.region).map(|()| full_name)
    }

    fn initial_values(&mut self, kind: &Type, initialiser: &Initialiser) -> Compiled<Vec<i32>> {
        let mut values = Vec::new();
        for part in parts(kind, initialiser, 0)? {
            values.extend(self.constant_cells(&part.kind, part.value)?);
        }
        Ok(values)
    }

    /// The cells of a value that is known before the model runs.
    pub(super) fn constant_cells(&mut self, kind: &Type, value: &Expression) -> Compiled<Vec<i32>> {
        if kind.is_integer() {
            let value = self.constant(value)?;
            return Ok(vec![if matches!(kind, Type::Bool) { i32::from(value != 0) } else { value }]);
        }
        let first_own_cell = self.program.scratch.len();
        let whole = self.place_of(kind, value)?;
        self.spend(kind.cells().into(), value.region)?;
        let cell = |offset| {
            let place = Place { offset: whole.place.offset + offset, ..whole.place.clone() };
            Operand::Place(Variable { place, kind: Type::Int(None), writable: false })
        };
        (0..kind.cells())
            .map(|offset| {
                let load = self.integer_of(cell(offset), value.region)?;
                self.evaluate_now(&load, first_own_cell, value.region)
            })
            .collect()
    }
}

/// Matches an initialiser's braces to a type.
pub fn parts<'a>(kind: &Type, initialiser: &'a Initialiser, mut offset: u32) -> Compiled<Vec<Part<'a>>> {
    let (items, region) = match initialiser {
        Initialiser::Value(value) => return Ok(vec![Part { offset, kind: kind.clone(), value }]),
        Initialiser::List(items, region) => (items, *region),
    };
    let members: Vec<&Type> = match kind {
        Type::Array(element, indices) => indices.values().map(|_| &**element).collect(),
        Type::Struct(it) => it.fields.iter().map(|(_, kind)| kind).collect(),
        _ => return Err(Mistake::new(region, format!("expected {}, found a list", kind.describe()))),
    };
    if members.len() != items.len() {
        return Err(Mistake::new(region, format!("expected {} values, found {}", members.len(), items.len())));
    }
    let mut all = Vec::new();
    for (member, item) in members.into_iter().zip(items) {
        all.extend(parts(member, item, offset)?);
        offset += member.cells();
    }
    Ok(all)
}

fn outside_system(name: &Name) -> Mistake {
    Mistake::new(name.region, "processes can be made only in the system definition")
        .hint("a variable's declaration starts with its type")
}
