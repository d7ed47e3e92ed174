//! A software device that a rig starts for the length of one run.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use super::Job;
use crate::host::{self, Holdups};
use crate::link::Starter;
use crate::record::RunFolder;

pub struct DeviceProcess {
    child: Child,
    log: PathBuf,
    pub holdups: Option<Holdups>,
}

impl DeviceProcess {
    /// `addresses` gives each link's name and what reaches the bench's end of it.
    pub fn start(job: &Job, folder: &RunFolder, addresses: &[(String, String)]) -> Result<Option<Self>, String> {
        let command = match &job.rig.starter {
            Starter::External => return Ok(None),
            Starter::Reference => reference_command(job, folder, addresses),
            Starter::Command(words) => rig_command(job, folder, words, addresses),
        };
        let log = folder.path().join("device.log");
        let child = command.and_then(|mut command| {
            let output = File::create(&log)?;
            let started = command.stdin(Stdio::null()).stdout(output.try_clone()?).stderr(output).spawn();
            started.map_err(|error| io::Error::other(format!("{}: {error}", command.get_program().display())))
        });
        let child = child.map_err(|error| format!("the device could not be started: {error}"))?;
        Ok(Some(Self { holdups: Holdups::watch(child.id()).ok(), child, log }))
    }

    /// Says so, if it has exited.
    pub fn exit(&mut self) -> Option<String> {
        let status = self.child.try_wait().ok()??;
        let log = tail(&self.log).unwrap_or_default();
        let last_words = log.lines().rev().find(|line| !line.trim().is_empty()).map(|line| format!(": {line}"));
        Some(format!("the device's process ended ({status}){}", last_words.unwrap_or_default()))
    }
}

impl Drop for DeviceProcess {
    fn drop(&mut self) {
        // Its whole group, since the command may be a script.
        #[cfg(unix)]
        let _ = nix::sys::signal::killpg(
            nix::unistd::Pid::from_raw(self.child.id().cast_signed()),
            nix::sys::signal::SIGKILL,
        );
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

fn tail(path: &Path) -> io::Result<String> {
    const BYTES: u64 = 400;
    let (mut file, mut bytes) = (File::open(path)?, Vec::new());
    file.seek(SeekFrom::Start(file.metadata()?.len().saturating_sub(BYTES)))?;
    file.take(BYTES).read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

fn reference_command(job: &Job, folder: &RunFolder, addresses: &[(String, String)]) -> io::Result<Command> {
    let mut command = host::tethered(host::own_program());
    let kind = job.setup.scenario.reference.as_ref().map_or("", |kind| kind.get_ref());
    command.args(["device", kind, "--inputs-of"]).arg(std::path::absolute(folder.path())?);
    command.args(job.request.mutant.as_ref().map(|mutant| format!("--mutant={mutant}")));
    command.args(addresses.iter().map(|(name, address)| format!("--link={name}={address}")));
    Ok(command)
}

/// It runs in the rig file's folder. `{NAME}` stands for a link's address, and `{run-dir}` for the run's folder.
fn rig_command(job: &Job, folder: &RunFolder, words: &[String], addresses: &[(String, String)]) -> io::Result<Command> {
    let run_dir = ("run-dir".to_owned(), std::path::absolute(folder.path())?.to_string_lossy().into_owned());
    let filled = |word: &String| {
        addresses
            .iter()
            .chain([&run_dir])
            .fold(word.clone(), |word, (name, value)| word.replace(&format!("{{{name}}}"), value))
    };
    let home = std::path::absolute(job.rig.source.name())?.parent().map(Path::to_owned).unwrap_or_default();
    let program = filled(&words[0]);
    let mut command = host::tethered(if program.contains('/') { home.join(program) } else { program.into() });
    command.args(words[1..].iter().map(filled)).current_dir(home);
    Ok(command)
}
