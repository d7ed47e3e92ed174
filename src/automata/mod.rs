//! UPPAAL models: from their XML to a checked, compiled network, and its symbolic semantics.

mod analysis;
mod compile;
mod eval;
mod fold;
mod network;
mod program;
mod step;
mod syntax;
#[cfg(test)]
pub mod testing;
#[cfg(test)]
mod tests;
mod xml;
mod zone;

pub use analysis::{Carried, Effects};
pub use eval::Invalid;
pub use network::{ChannelId, EdgeId, Network, ProcessId};
pub use program::Range;
pub use step::{Filter, Step, Stepper};
pub use zone::{Bound, Constraint, Zone};

use self::compile::Compiler;
use self::eval::{Evaluator, Memory};
use self::syntax::{Parser, Text};
use crate::input::{InputError, Mistake, Source};

/// A compiled model that can still take expressions from other files.
pub struct Draft {
    source: Source,
    compiler: Compiler,
}

impl Draft {
    /// Each of `constants` replaces the value of a global integer constant, if the model has it.
    pub fn read(source: &Source, constants: &[(String, i32)]) -> Result<Self, InputError> {
        let compiler = xml::read(source).and_then(|document| Compiler::new(&document, constants));
        Ok(Self { compiler: compiler.map_err(|mistake| source.locate(mistake))?, source: source.clone() })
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
    /// Tests states. They are not changed.
    pub fn evaluator(&self, network: &Network) -> impl FnMut(&mut [i32]) -> Result<bool, Invalid> {
        let mut memory = Memory::default();
        memory.fit(&network.program);
        move |state| {
            memory.steps = 0;
            Evaluator::new(&network.program, state, &mut memory).holds(&self.0)
        }
    }
}
