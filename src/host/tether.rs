//! Child processes that cannot outlive the thread that starts them.
//!
//! Only a child can ask Linux for that, and running code in it before its program takes a `fork`. A fork makes every
//! thread fault on its own memory afterwards, and a tick that faults may wait for a starved thread's lock. So the child
//! starts as railbench, which needs no fork, asks, and then becomes its program.

use std::ffi::OsStr;
use std::path::PathBuf;
use std::process::Command;

/// Followed by the parent's process id, the program and its arguments.
#[cfg(target_os = "linux")]
const MARK: &str = "--tethered-to";

/// After an upgrade our own path is gone, but the kernel still has the program.
pub fn own_program() -> PathBuf {
    std::env::current_exe().ok().filter(|path| path.exists()).unwrap_or_else(|| "/proc/self/exe".into())
}

/// The child is kept clear of the terminal's Ctrl-C. Only on Linux is it killed when this thread ends.
pub fn tethered(program: impl AsRef<OsStr>) -> Command {
    let mut command = Command::new(if cfg!(target_os = "linux") { own_program() } else { program.as_ref().into() });
    #[cfg(target_os = "linux")]
    command.args([MARK, &std::process::id().to_string()]).arg(program);
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(&mut command, 0);
    command
}

/// It returns only in a process that [`tethered`] did not start.
pub fn become_tethered_program() {
    #[cfg(target_os = "linux")]
    if let [_, mark, parent, program, arguments @ ..] = &std::env::args_os().collect::<Vec<_>>()[..]
        && mark == MARK
    {
        use std::io::Write;
        use std::os::unix::process::{CommandExt, parent_id};

        /// As a shell's, for a program that it cannot run.
        const NOT_RUN: i32 = 127;
        let error = match nix::sys::prctl::set_pdeathsig(nix::sys::signal::SIGKILL) {
            Ok(()) if *parent == *parent_id().to_string() => Command::new(program).args(arguments).exec(),
            Ok(()) => std::io::Error::other("the bench has gone"),
            Err(error) => error.into(),
        };
        let _ = writeln!(std::io::stderr(), "{} could not be started: {error}", program.display());
        std::process::exit(NOT_RUN);
    }
}
