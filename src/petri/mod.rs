//! Petri nets: PNML, CPN Tools and SPENAT files to one compiled form; its reachability graph; unfoldings.

mod cpn;
mod graph;
mod limits;
mod ml;
mod model;
mod plan;
mod pnml;
mod pool;
mod spenat;
mod term;
#[cfg(test)]
pub mod tests;
mod unfolding;

pub use graph::{Arc, Effort, Graph, Obstacle, Progress, Stop, Token, Watcher};
pub use model::Net;
pub use spenat::Spenat;
pub use term::Field;
pub use unfolding::{Firing, Prefix};

use crate::input::{InputError, Mistake, Source};

/// A TOML file is a SPENAT net. Of any other, the root element tells the format, whatever the file's name.
pub fn load(source: &Source) -> Result<Net, InputError> {
    if source.extension() == "toml" {
        return Spenat::read(source).map(|spenat| spenat.model);
    }
    let read = || {
        let xml = source.xml()?;
        let root = xml.root_element();
        match root.tag_name().name() {
            "pnml" => pnml::read(source, root),
            "workspaceElements" => cpn::read(source, root),
            other => Err(Mistake::new(root.range(), format!("the root element <{other}> is not that of Petri nets"))
                .hint("give a PNML file, or one saved by CPN Tools")),
        }
    };
    read().map_err(|mistake| source.locate(mistake))
}
