//! Tells a pseudo-terminal from a later one of the same number.
//!
//! A closed one's number goes to whoever asks next. To open it again would be to speak into someone's shell, or to
//! judge another run's device.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

/// As many as Linux follows.
const MAX_SYMLINKS: usize = 40;

/// When a file was made or last had its mode changed, in seconds and nanoseconds. Traffic does not move it.
type Made = (i64, i64);

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PtyIdentity {
    terminal: Made,
    /// The symbolic links that lead to it.
    names: Vec<Made>,
}

impl PtyIdentity {
    /// There is none for any other kind of port.
    pub fn of(path: &Path) -> Option<Self> {
        fs::canonicalize(path).ok().filter(|path| path.starts_with("/dev/pts"))?;
        let follow = |name: &PathBuf| Some(name.parent()?.join(fs::read_link(name).ok()?));
        let chain = std::iter::successors(Some(path.to_owned()), follow).take(MAX_SYMLINKS + 1);
        let mut names: Vec<Made> = chain.map(|name| made(&name)).collect::<Option<_>>()?;
        Some(Self { terminal: names.pop()?, names })
    }

    /// A new terminal stands for the last only if someone has pointed the name at it anew.
    pub fn check_succeeds(&self, last: &Self) -> io::Result<()> {
        if self.terminal != last.terminal && self.names == last.names {
            return Err(io::Error::other("the pseudo-terminal has closed, and its number has gone to another"));
        }
        Ok(())
    }
}

fn made(path: &Path) -> Option<Made> {
    #[cfg(unix)]
    {
        use std::os::unix::fs::MetadataExt;
        fs::symlink_metadata(path).ok().map(|it| (it.ctime(), it.ctime_nsec()))
    }
    #[cfg(not(unix))]
    None
}
