//! Being asked to stop.

use std::io;

/// Listens from now on, and completes at Ctrl-C, SIGTERM or a hang-up. Call it inside a tokio runtime.
pub fn termination() -> io::Result<impl Future<Output = ()>> {
    #[cfg(unix)]
    {
        use tokio::signal::unix::{SignalKind, signal};
        let (mut interrupt, mut terminate) = (signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?);
        // Under `nohup` a hang-up is ignored, and must stay so.
        let mut hang_up =
            io::IsTerminal::is_terminal(&io::stdout()).then(|| signal(SignalKind::hangup())).transpose()?;
        Ok(async move {
            tokio::select! {
                _ = interrupt.recv() => {}
                _ = terminate.recv() => {}
                Some(()) = async { hang_up.as_mut()?.recv().await } => {}
            }
        })
    }
    #[cfg(not(unix))]
    Ok(async { drop(tokio::signal::ctrl_c().await) })
}

/// Runs `action` on a thread of its own when [`termination`] completes.
pub fn on_termination(action: impl FnOnce() + Send + 'static) -> io::Result<()> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_io().build()?;
    let terminated = runtime.block_on(async { termination() })?;
    std::thread::Builder::new().name("signals".into()).spawn(move || {
        runtime.block_on(terminated);
        action();
    })?;
    Ok(())
}

/// Makes a write past a limit on file size an error, as on a full disk, and not the end of the process.
pub fn survive_file_size_limit() {
    // SAFETY: ignoring a signal installs no handler.
    #[cfg(unix)]
    #[allow(unsafe_code)]
    unsafe {
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
    }
}
