//! One instance of a template: its locations and edges.

use super::expression::require_pure;
use super::scope::Symbol;
use super::system::Actual;
use super::types::Type;
use super::{BYTES_PER_WORK, Compiled, Compiler};
use crate::automata::analysis::Effects;
use crate::automata::network::{Condition, Edge, Location, Process, Select, Sync};
use crate::automata::program::{Cell, Range, Space};
use crate::automata::syntax::ast::Synchronisation;
use crate::automata::xml;
use crate::input::Mistake;

impl Compiler {
    pub(super) fn process(
        &mut self,
        (name, priority): (String, u32),
        template: &xml::Template,
        actuals: Vec<Actual>,
    ) -> Compiled<()> {
        let locations = template.locations.iter().map(|location| location.name.text.len() + location.comment.len());
        let bytes = locations.chain(template.edges.iter().map(|edge| edge.first.comment.len()));
        self.spend(bytes.map(|bytes| 1 + (bytes / BYTES_PER_WORK) as u64).sum(), template.name.region)?;
        self.prefix = format!("{name}.");
        let cell = self.program.state.len();
        let range = Range::new(0, template.locations.len() as i32 - 1);
        self.program.state.push(Cell { name: name.clone(), range, initial: template.initial as i32, meta: false });
        self.in_scope(|compiler| {
            for (parameter, actual) in template.parameters.iter().zip(actuals) {
                match actual {
                    Actual::Reference(variable) => {
                        compiler.scopes.define(&parameter.name, Symbol::Variable(variable))?
                    }
                    Actual::Value { kind, constant, cells } => {
                        compiler.define_data(&parameter.name, kind, constant, Some(cells))?
                    }
                }
            }
            template.declarations.iter().try_for_each(|declaration| compiler.declare(declaration))?;
            let mut locations = compiler.locations(template)?;
            for edge in &template.edges {
                locations[edge.first.source].outgoing.push(compiler.edges.len());
                let edge = compiler.in_scope(|compiler| compiler.edge(edge))?;
                compiler.edges.push(edge);
            }
            compiler.processes.push(Process { name, cell, priority, locations });
            compiler.process_scopes.push(compiler.scopes.innermost().clone());
            Ok(())
        })?;
        self.prefix.clear();
        Ok(())
    }

    fn locations(&mut self, template: &xml::Template) -> Compiled<Vec<Location>> {
        let mut names = rustc_hash::FxHashSet::default();
        let compile = |location: &xml::Location| {
            if !names.insert(location.name.text.clone()) {
                return Err(Mistake::new(
                    location.name.region,
                    format!("two locations are named `{}`", location.name.text),
                ));
            }
            let (invariant, steps) = self.costed(|compiler| compiler.conditions(&location.invariant))?;
            for condition in &invariant {
                if let Condition::Clock { constraint, .. } = condition
                    && constraint.left.fixed() == Some((Space::Clock, 0))
                {
                    return Err(Mistake::new(constraint.region, "an invariant cannot put a lower bound on a clock")
                        .hint("put it in the guards of the edges that lead here"));
                }
            }
            Ok(Location {
                name: location.name.text.clone(),
                invariant,
                urgency: location.urgency,
                outgoing: Vec::new(),
                has_urgent_edge: false,
                clock_bounds: Vec::new(),
                steps,
                comment: location.comment.clone(),
                region: location.name.region,
            })
        };
        template.locations.iter().map(compile).collect()
    }

    fn edge(&mut self, edge: &xml::Edge) -> Compiled<Edge> {
        let selects = edge.selects().map(|binding| {
            let range = self.domain(&binding.domain)?;
            Ok(Select { cell: self.define_bound(&binding.name, range)?, range })
        });
        let (selects, first) = (selects.collect::<Compiled<_>>()?, &edge.first);
        let ((guard, sync, updates), steps) = self.costed(|compiler| {
            Ok((
                compiler.conditions(&first.guard)?,
                edge.synchronisation().map(|sync| compiler.sync(sync)).transpose()?,
                edge.updates().map(|update| compiler.effect(update)).collect::<Compiled<_>>()?,
            ))
        })?;
        Ok(Edge {
            process: self.processes.len(),
            source: first.source,
            target: edge.target(),
            selects,
            guard,
            sync,
            updates,
            steps,
            comment: first.comment.clone(),
            region: first.region,
        })
    }

    fn sync(&mut self, sync: &Synchronisation) -> Compiled<Sync> {
        let channel = self.place_of(&Type::Channel { urgent: false, broadcast: false }, &sync.channel)?.place;
        require_pure(&Effects::of_address(&self.program, &channel), sync.channel.region)?;
        // The analysis fills in the last two, once it knows which variables never change.
        Ok(Sync { channel, sends: sync.sends, urgent: false, channels: 0..0 })
    }
}
