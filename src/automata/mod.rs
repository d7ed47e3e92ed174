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

use crate::input::{InputError, Source};

/// Loads a model. Each of `constants` replaces the value of a global integer constant, if the model has it.
pub fn load(source: &Source, constants: &[(String, i32)]) -> Result<Network, InputError> {
    let document = xml::read(source).map_err(|mistake| source.locate(mistake))?;
    compile::network(source, &document, constants).map_err(|mistake| source.locate(mistake))
}
