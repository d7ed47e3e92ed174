//! The command line.

mod bench;
mod campaign;
mod check;
mod completions;
mod ctl;
mod device;
mod doctor;
mod explore;
mod export;
mod frame;
mod generate;
mod init;
mod man;
mod mutate;
mod output;
mod progress;
mod replay;
mod report;
mod run;
mod serve;
mod shrink;
mod simulate;
mod summary;
mod tron;
mod verify;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use self::output::{Exit, Failure, Output};
use crate::runner::MODEL_STACK;

const EXIT_CODES: &str = "Exit codes: 0 pass, 1 fail, 2 bad input, 3 inconclusive, 4 the bench could not work.";

/// A hardware-in-the-loop test bench for train controllers
#[derive(Parser)]
#[command(name = "railbench", version, after_help = EXIT_CODES)]
struct Arguments {
    /// Print one JSON object on standard output
    #[arg(long, global = true)]
    json: bool,
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run one test
    Run(run::Arguments),
    /// Run one test under many seeds, on all cores
    Campaign(campaign::Arguments),
    /// Join campaigns' shards and runs into one result
    Merge(campaign::MergeArguments),
    /// See how many of the reference device's mutants a scenario finds, and how soon
    Mutate(mutate::Arguments),
    /// Make a failed run into a short suite that still fails
    Shrink(shrink::Arguments),
    /// Judge a run's recording again
    Replay(replay::Arguments),
    /// Write a run's report.html again
    Report(report::Arguments),
    /// Write a run as CSV, JUnit XML, a candump log or a TRON trace
    Export(export::Arguments),
    /// Validate input files: models, scenarios, rigs, profiles, DBC files, lines, trains, timetables, suites and nets
    Check(check::Arguments),
    /// Write the built-in files into a folder, to edit
    Init(init::Arguments),
    /// Be a reference device on a rig's links
    Device(device::Arguments),
    /// Answer queries about a model
    Verify(verify::Arguments),
    /// Stand in for UPPAAL TRON: test an implementation behind an adapter against any model
    Tron(Box<tron::Arguments>),
    /// Build a Petri net's reachability graph
    Explore(explore::Arguments),
    /// Make an offline test suite from a model or a net
    Generate(generate::Arguments),
    /// Run the railway alone, with no device
    Simulate(simulate::Arguments),
    /// Run the daemon
    Serve(serve::Arguments),
    /// Control a daemon
    Ctl(ctl::Arguments),
    /// See whether this host is fit to be a bench
    Doctor(doctor::Arguments),
    /// Measure this host's speed, and how soon the built-in scenarios find faults
    Bench(bench::Arguments),
    /// Decode or encode one frame
    #[command(subcommand)]
    Frame(frame::Command),
    /// Print completions for a shell
    Completions(completions::Arguments),
    /// Print or write the man pages
    Man(man::Arguments),
}

pub fn main() -> ExitCode {
    crate::host::become_tethered_program();
    crate::host::survive_file_size_limit();
    // On a thread of our own for its stack, which also turns a panic into exit code 4.
    let worker = std::thread::Builder::new().name("main".into()).stack_size(MODEL_STACK).spawn(dispatch);
    ExitCode::from(worker.ok().and_then(|worker| worker.join().ok()).unwrap_or(Exit::Broken) as u8)
}

fn dispatch() -> Exit {
    let Arguments { json, command } = match Arguments::try_parse() {
        Ok(arguments) => arguments,
        Err(error) => return output::usage_error(&error),
    };
    let output = Output { json };
    let outcome: Result<Exit, Failure> = match command {
        Command::Run(arguments) => run::execute(arguments, output),
        Command::Campaign(arguments) => campaign::execute(arguments, output),
        Command::Merge(arguments) => campaign::merge(&arguments, output),
        Command::Mutate(arguments) => mutate::execute(arguments, output),
        Command::Shrink(arguments) => shrink::execute(arguments, output),
        Command::Replay(arguments) => replay::execute(&arguments, output),
        Command::Report(arguments) => report::execute(&arguments, output),
        Command::Export(arguments) => export::execute(&arguments, output),
        Command::Check(arguments) => check::execute(&arguments, output),
        Command::Init(arguments) => init::execute(&arguments, output),
        Command::Device(arguments) => device::execute(arguments),
        Command::Simulate(arguments) => simulate::execute(&arguments, output),
        Command::Verify(arguments) => verify::execute(&arguments, output),
        Command::Tron(arguments) => tron::execute(&arguments, output),
        Command::Explore(arguments) => explore::execute(&arguments, output),
        Command::Generate(arguments) => generate::execute(&arguments, output),
        Command::Serve(arguments) => serve::execute(arguments, output),
        Command::Ctl(arguments) => ctl::execute(arguments, output),
        Command::Doctor(arguments) => doctor::execute(&arguments, output),
        Command::Bench(arguments) => bench::execute(&arguments, output),
        Command::Frame(command) => frame::execute(command, output),
        Command::Completions(arguments) => completions::execute(&arguments, output),
        Command::Man(arguments) => man::execute(&arguments, output),
    };
    outcome.unwrap_or_else(|failure| output.fail(&failure))
}
