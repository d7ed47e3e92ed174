//! UPPAAL models: from their XML to a checked, compiled network, and its symbolic semantics.

mod analysis;
mod budget;
mod compile;
mod eval;
mod fold;
mod network;
mod program;
mod query;
mod step;
mod syntax;
#[cfg(test)]
pub mod testing;
#[cfg(test)]
mod tests;
mod xml;
mod zone;

pub use analysis::{Carried, Difference, Effects, Needs};
pub use budget::MAX_STEPS;
pub use eval::Invalid;
pub use network::{ChannelId, EdgeId, Network, ProcessId};
pub use program::Range;
pub use query::{Formula, Query, QueryText, Term};
pub use step::{Everything, Filter, Step, Stepper};
pub use zone::{Bound, Constraint, Zone};

use self::compile::Compiler;
use self::eval::{Evaluator, Memory};
use self::syntax::{Parser, Text};
use crate::input::{InputError, Mistake, Source};

/// A compiled model that can still take expressions from other files.
pub struct Draft {
    source: Source,
    compiler: Compiler,
    /// Those that the model's file holds.
    pub queries: Vec<QueryText>,
}

impl Draft {
    /// Each of `constants` replaces the value of a global integer constant, if the model has it.
    pub fn read(source: &Source, constants: &[(String, i32)]) -> Result<Self, InputError> {
        let document = xml::read(source).map_err(|mistake| source.locate(mistake))?;
        let compiler = Compiler::new(&document, constants).map_err(|mistake| source.locate(mistake))?;
        // The editor keeps empty queries, and ones that are only a comment.
        let queries =
            document.queries.into_iter().filter(|text| Parser::whole(text, |_| Ok(())).is_err()).map(QueryText);
        Ok(Self { source: source.clone(), compiler, queries: queries.collect() })
    }

    /// Refuses a constant that the model lacks. `origin` names where they came from.
    pub fn read_strictly(source: &Source, constants: &[(String, i32)], origin: &str) -> Result<Self, InputError> {
        let draft = Self::read(source, constants)?;
        match constants.iter().find(|(name, _)| !draft.has_constant(name)) {
            Some((name, _)) => {
                Err(InputError::new(origin, format!("the model has no global integer constant `{name}`")))
            }
            None => Ok(draft),
        }
    }

    /// A mistake points into the query's own file.
    pub fn query(&mut self, QueryText(text): &QueryText) -> Result<Query, Mistake> {
        self.compiler.query(&Parser::whole(text, Parser::query)?, text)
    }

    pub fn has_constant(&self, name: &str) -> bool {
        self.compiler.has_constant(name)
    }

    /// `text` stands at the offset `start` of its own file, which is where a mistake points.
    pub fn predicate(&mut self, text: &str, start: u32) -> Result<Predicate, Mistake> {
        self.compiler.predicate(&Parser::whole(&Text::plain(text, start), Parser::expression)?).map(Predicate)
    }

    pub fn finish(self) -> Result<Network, InputError> {
        self.compiler.finish(&self.source).map_err(|mistake| self.source.locate(mistake))
    }
}

pub fn load(source: &Source) -> Result<Network, InputError> {
    Draft::read(source, &[])?.finish()
}

/// A condition on a network's data.
#[derive(Debug)]
pub struct Predicate(program::Expr);

impl Predicate {
    /// Tests states, all as one task. They are not changed.
    pub fn evaluator(&self, network: &Network) -> impl FnMut(&mut [i32]) -> Result<bool, Invalid> {
        let mut memory = Memory::default();
        memory.fit(&network.program);
        memory.budget.begin_task();
        move |state| {
            memory.budget.begin_state();
            Evaluator::new(&network.program, state, &mut memory).holds(&self.0)
        }
    }
}
