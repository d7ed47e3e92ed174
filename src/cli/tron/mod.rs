//! `railbench tron`.

mod connection;
mod flags;
mod listener;
mod logs;
mod real_time;

use serde_json::json;

use self::flags::Adapter;
pub use self::flags::Arguments;
use self::logs::Logs;
use super::output::{Exit, Failure, Output, note};
use crate::automata;
use crate::catalog::{read_file, read_standard_input};
use crate::tron::{self, Interface, Outcome, Report, Script, Trial, Verdict};

pub fn execute(arguments: &Arguments, output: Output) -> Result<Exit, Failure> {
    let adapter = arguments.adapter()?;
    let options = arguments.options(&adapter);
    let model = read_file(&arguments.model)?;
    let interface = Interface::new(automata::load(&model)?);
    if !arguments.quiet {
        note(format_args!("railbench {} standing in for TRON, seed {}", env!("CARGO_PKG_VERSION"), options.seed));
    }
    let (outcome, mut logs) = match adapter {
        Adapter::Trace { mode, preamble } => {
            let preamble = preamble.as_deref().map(read_file).transpose()?;
            let trace = read_standard_input()?;
            let mut constants = tron::constants(&trace)?;
            constants.extend(preamble.as_ref().map(tron::constants).transpose()?.into_iter().flatten());
            let interface = match constants[..] {
                [] => interface,
                _ => Interface::new(automata::Draft::read_strictly(&model, &constants, "the trace")?.finish()?),
            };
            let (setup, script) = Script::read(interface, mode, preamble.as_ref(), &trace)?;
            // Only now, since a log may take the place of the trace.
            let mut logs = Logs::open(arguments)?;
            let report = &mut |report: Report| logs.write(&report);
            let mut trial = Trial::new(setup, options, report);
            let ending = tron::play(&script, &mut trial);
            (trial.outcome(ending)?, logs)
        }
        Adapter::Socket(endpoint) => {
            let mut logs = Logs::open(arguments)?;
            (real_time::test(endpoint.open()?, interface, options, &mut |report| logs.write(&report))?, logs)
        }
    };
    logs.finish(options.seed, &outcome);
    Ok(announce(&outcome, options.seed, output))
}

fn announce(Outcome { verdict, inputs, outputs, duration }: &Outcome, seed: u64, output: Output) -> Exit {
    let (exit, name, reason, closing_line) = match verdict {
        Verdict::Passed => (Exit::Pass, "pass", "the test's time ran out with no failure", "TEST PASSED".to_owned()),
        Verdict::Failed(reason) => (Exit::Fail, "fail", reason.as_str(), format!("TEST FAILED: {reason}")),
        Verdict::Inconclusive(reason) => {
            (Exit::Inconclusive, "inconclusive", reason.as_str(), format!("TEST INCONCLUSIVE: {reason}"))
        }
    };
    output.print(
        &json!({
            "verdict": name, "reason": reason, "seed": seed, "inputs": inputs, "outputs": outputs, "time_units": duration
        }),
        format_args!("time units: {duration}, inputs: {inputs}, outputs: {outputs}, seed: {seed}\n{closing_line}"),
    );
    exit
}
