//! Past a stated limit, the refusal is clear, and comes under a cap on memory and on processor time.

mod automata;
mod daemon;
mod files;
mod nets;

use std::process::{Command, Stdio};

use crate::support::{Finished, Lab, Running};

const CAP_KIB: u32 = 2 << 20;

/// Processor time, so that a busy host does not matter.
const CAP_S: u32 = 20;

/// As [`Lab::run`], but the system ends a command that takes too much.
pub fn capped(lab: &Lab, arguments: &str) -> Finished {
    let mut shell = Command::new("sh");
    shell.args(["-c", &format!("ulimit -d {CAP_KIB} && ulimit -t {CAP_S} && exec \"$@\" --json"), "sh"]);
    shell.arg(env!("CARGO_BIN_EXE_railbench")).args(arguments.split_whitespace()).current_dir(lab.path(""));
    Running(shell.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()).finish()
}

/// Checks that the input is refused as bad, with each of `words` in the message.
#[track_caller]
pub fn refuses(lab: &Lab, arguments: &str, words: &[&str]) {
    let run = capped(lab, arguments);
    assert!(run.code == 2 && words.iter().all(|word| run.stderr.contains(word)), "{arguments}: {:.600}", run.stderr);
}
