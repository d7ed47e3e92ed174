//! Calls on a descriptor whose owner gives only its number.
#![allow(unsafe_code)]

use std::io;
use std::os::fd::{AsRawFd, BorrowedFd, OwnedFd};

use nix::fcntl::{FcntlArg, FdFlag, fcntl};
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};

fn borrow(file: &impl AsRawFd) -> BorrowedFd<'_> {
    // SAFETY: the descriptor is open for as long as `file` is borrowed.
    unsafe { BorrowedFd::borrow_raw(file.as_raw_fd()) }
}

pub fn close_on_exec(file: &impl AsRawFd) {
    let _ = fcntl(borrow(file), FcntlArg::F_SETFD(FdFlag::FD_CLOEXEC));
}

pub fn duplicate(file: &impl AsRawFd) -> io::Result<OwnedFd> {
    borrow(file).try_clone_to_owned()
}

/// Returns once what is on its way to a terminal can be read from it. Polling makes Linux wait for that.
pub fn settle_terminal(terminal: &impl AsRawFd) {
    let _ = poll(&mut [PollFd::new(borrow(terminal), PollFlags::POLLIN)], PollTimeout::ZERO);
}
