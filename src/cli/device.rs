//! `railbench device`.

use std::path::PathBuf;

use clap::Args;

use super::output::{Exit, Failure, note};
use crate::catalog::Loader;
use crate::device::KINDS;
use crate::input::InputError;
use crate::link::{Endpoint, Rig};
use crate::record::RunFolder;
use crate::runner::{self, Order};

#[derive(Args)]
pub struct Arguments {
    /// Which reference device
    #[arg(value_parser = KINDS.to_vec())]
    kind: String,
    /// The bench's rig file: the device takes the other end of each link
    #[arg(long, required_unless_present = "inputs_of")]
    rig: Option<String>,
    /// A fault to have, as for `run`
    #[arg(long)]
    mutant: Option<String>,
    /// What reaches the bench on a link, if not what the rig says: an address, a serial port or a CAN interface
    #[arg(long, value_name = "NAME=ADDRESS")]
    link: Vec<String>,
    /// The scenario whose line, train and profile the device is configured with [default: the built-in one for its kind]
    #[arg(long)]
    scenario: Option<String>,
    /// A line in place of the scenario's
    #[arg(long, value_name = "FILE")]
    line: Option<String>,
    /// A train in place of the scenario's
    #[arg(long, value_name = "FILE")]
    train: Option<String>,
    /// Take the rig, the scenario and their files from a run's folder
    #[arg(long, value_name = "RUN_DIR", conflicts_with_all = ["rig", "scenario", "line", "train"])]
    inputs_of: Option<PathBuf>,
}

pub fn execute(
    Arguments { kind, rig, mutant, link, scenario, line, train, inputs_of }: Arguments,
) -> Result<Exit, Failure> {
    let (scenario, mut loader) = match inputs_of {
        Some(path) => {
            let folder = RunFolder::open(&path)?;
            let (mut loader, _) = folder.inputs(&folder.summary()?)?;
            (loader.scenario()?, loader)
        }
        None => {
            let mut loader = Loader::default();
            loader.choose("rig", &rig.unwrap_or_default())?;
            let own = match kind.as_str() {
                "vobc" => "single-train",
                "rbc" => "rbc-handover",
                other => other,
            };
            let scenario = scenario.unwrap_or_else(|| own.to_owned());
            (Order { scenario, line, train, ..Order::default() }.load_scenario(&mut loader)?, loader)
        }
    };
    if scenario.reference.as_ref().is_none_or(|reference| *reference.get_ref() != kind) {
        return Err(InputError::new(
            scenario.source.name(),
            format!("this scenario's reference device is not `{kind}`"),
        )
        .into());
    }
    let rig = loader.rig()?;
    let device = runner::reference_device(&scenario, loader.wiring(&rig, Some(&scenario))?, mutant.as_deref())?;
    runner::serve_device(device, far_ends(&rig, &link)?, |news| note(news))?;
    Ok(Exit::Pass)
}

fn far_ends(rig: &Rig, given: &[String]) -> Result<Vec<(String, Endpoint)>, InputError> {
    let names = || rig.routes.iter().map(|route| route.name.as_str());
    // The last, since a name is free text and an address is not.
    let given: Vec<(&str, &str)> = given.iter().map(|text| text.rsplit_once('=').unwrap_or((text, ""))).collect();
    if let Some((name, _)) =
        given.iter().find(|(name, address)| address.is_empty() || !names().any(|known| known == *name))
    {
        return Err(InputError::new("--link", "expected NAME=ADDRESS, with the name of one of the rig's links")
            .suggest(name, names()));
    }
    let ends = rig.named_endpoints().map(|(name, endpoint)| {
        match endpoint.mirrored(given.iter().find(|pair| pair.0 == name).map(|pair| pair.1)) {
            Ok(endpoint) => Ok((name, endpoint)),
            Err(cause) => Err(InputError::new(rig.source.name(), format!("the link `{name}` {cause}"))
                .hint(format!("use a rig with fixed addresses, or give --link {name}=ADDRESS"))),
        }
    });
    ends.collect()
}
