//! The files under `config/`, embedded in the binary.

use include_dir::{Dir, include_dir};

use crate::input::Source;

/// What a built-in file's name starts with, such as `built-in:lines/metro.toml`.
pub const PREFIX: &str = "built-in:";

static CONFIG: Dir = include_dir!("$CARGO_MANIFEST_DIR/config");

/// The file at a path such as `lines/metro.toml`.
pub fn file(path: &str) -> Option<Source> {
    Source::decode(&format!("{PREFIX}{path}"), CONFIG.get_file(path)?.contents()).ok()
}

/// The file of a kind, such as `line`, with a short name, such as `metro`.
pub fn named(kind: &str, name: &str) -> Option<Source> {
    ["toml", "csv", "xml"].into_iter().find_map(|extension| file(&format!("{kind}s/{name}.{extension}")))
}

pub fn names(kind: &str) -> Vec<&'static str> {
    let files = CONFIG.get_dir(format!("{kind}s")).into_iter().flat_map(Dir::files);
    let names: std::collections::BTreeSet<_> = files.filter_map(|file| file.path().file_stem()?.to_str()).collect();
    names.into_iter().collect()
}

/// Every file's path and contents.
pub fn all() -> impl Iterator<Item = (&'static std::path::Path, &'static [u8])> {
    CONFIG.dirs().flat_map(Dir::files).map(|file| (file.path(), file.contents()))
}
