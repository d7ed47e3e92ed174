//! Users' files as text, and errors that point into them.

mod decode;
mod error;
mod json_file;
mod number;
mod source;
mod toml_file;

pub use error::{InputError, Mistake, Region};
pub use number::{in_range, spanned_in_range};
pub use source::{MAX_FILE_BYTES, Source};
pub use toml_file::{Ordered, Shorthand, Spanned, SpannedExt};
