//! Users' files as text, and errors that point into them.

mod csv_file;
mod decode;
mod error;
mod json_file;
mod number;
mod record;
mod source;
mod toml_file;
pub mod xml;
mod yaml_file;

pub use csv_file::{Cell, Sheet};
pub use error::{InputError, Mistake, Region};
pub use number::{at_most, in_range, spanned_in_range};
pub use record::{Keys, Record};
pub use source::{MAX_FILE_BYTES, Source};
pub use toml_file::{MAX_TOML_MIB, Ordered, Shorthand, Spanned, SpannedExt, toml_key, toml_text};
pub use yaml_file::Marked;
