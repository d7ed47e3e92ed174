//! Another railbench process, and what it cost.

use std::io::Read;
use std::path::Path;
use std::process::{Child, Stdio};
use std::time::{Duration, Instant};
use std::{io, thread};

use serde::Serialize;
use serde_json::Value;

use crate::cli::output::Failure;
use crate::host;
use crate::runner::Control;

const MEMORY_LOOK: Duration = Duration::from_millis(5);

#[derive(Clone, Copy, Serialize)]
pub struct Cost {
    pub wall_time_s: f64,
    pub processor_time_s: Option<f64>,
    pub peak_memory_mib: Option<f64>,
}

/// It is killed when this is dropped.
pub struct Process(pub Child);

impl Process {
    pub fn start(folder: &Path, arguments: &[&str]) -> io::Result<Self> {
        let mut command = host::tethered(host::own_program());
        command.arg("--json").args(arguments).current_dir(folder);
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::null());
        command.spawn().map(Self)
    }

    /// Gives its exit code and its object.
    pub fn finish(mut self, control: &Control) -> Result<(Option<i32>, Value, Cost), Failure> {
        let (started, id, output, mut peak_memory_mib) = (Instant::now(), self.0.id(), self.0.stdout.take(), None);
        let reader = thread::spawn(move || {
            let mut printed = Vec::new();
            let _ = output.map(|mut output| output.read_to_end(&mut printed));
            (printed, started.elapsed())
        });
        while !reader.is_finished() {
            if control.is_stopped() {
                return Err(Failure::Bench("the benchmark was stopped".to_owned()));
            }
            // Not from `getrusage`, which would count the memory of this process too.
            peak_memory_mib = host::peak_memory(id).or(peak_memory_mib);
            thread::sleep(MEMORY_LOOK);
        }
        let (printed, wall_time) = reader.join().unwrap_or_default();
        let seconds = |time: Duration| time.as_micros() as f64 / 1e6;
        let cost = Cost {
            wall_time_s: seconds(wall_time),
            processor_time_s: host::processor_time(id).map(seconds),
            peak_memory_mib: peak_memory_mib.map(f64::round),
        };
        Ok((self.0.wait()?.code(), serde_json::from_slice(&printed).unwrap_or_default(), cost))
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}
