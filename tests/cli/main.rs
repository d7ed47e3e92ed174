//! The `railbench` command, as its users run it. One test binary, since each would be linked anew.

mod bad_input;
mod real_time;
mod recording;
mod support;
mod virtual_time;
