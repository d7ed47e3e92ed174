//! CPN ML: its syntax, its types, and the compiler to [`Code`](super::term::Code).

mod compile;
mod syntax;
mod types;

pub use compile::{Compiler, P_NORMAL, Scope};
pub use syntax::is_blank;
pub use types::Type;
