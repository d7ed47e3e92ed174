//! Reading a file that a user named, whatever lies behind the name.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use crate::input::{InputError, MAX_FILE_BYTES, Source};

/// Enough for the command behind a shell's `<(...)`.
const PATIENCE: Duration = Duration::from_secs(5);

pub fn read_file(path: &Path) -> Result<Source, InputError> {
    decode(
        &path.to_string_lossy(),
        if path.is_file() { File::open(path).and_then(read) } else { read_with_deadline(path) },
    )
}

pub fn read_standard_input() -> Result<Source, InputError> {
    decode("<stdin>", read(io::stdin()))
}

fn decode(name: &str, bytes: io::Result<Vec<u8>>) -> Result<Source, InputError> {
    Source::decode(name, &bytes.map_err(|error| InputError::new(name, format!("cannot be read: {error}")))?)
}

fn read(file: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// A pipe or a serial port may never open, or never end. Neither wait can be cancelled, so a thread is left to it.
fn read_with_deadline(path: &Path) -> io::Result<Vec<u8>> {
    let ((sender, receiver), path) = (mpsc::channel(), path.to_owned());
    thread::Builder::new().spawn(move || sender.send(File::open(path).and_then(read)))?;
    receiver.recv_timeout(PATIENCE).map_err(|_| {
        io::Error::other(format!("it is a pipe or a device, and did not end within the limit of {PATIENCE:?}"))
    })?
}
