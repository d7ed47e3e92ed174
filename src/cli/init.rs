//! `railbench init`.

use std::fs;
use std::path::{Path, PathBuf};

use clap::Args;

use super::output::{Exit, Failure, Output};
use crate::catalog::{built_in, read_file};
use crate::input::InputError;

#[derive(Args)]
pub struct Arguments {
    /// It is made if need be. No file in it is ever overwritten
    dir: PathBuf,
}

pub fn execute(Arguments { dir }: &Arguments, output: Output) -> Result<Exit, Failure> {
    let files: Vec<(PathBuf, &[u8])> = built_in::all().map(|(path, contents)| (dir.join(path), contents)).collect();
    let holds = |path: &Path, contents: &[u8]| read_file(path).is_ok_and(|file| file.bytes() == contents);
    if let Some((path, _)) = files.iter().find(|(path, contents)| path.exists() && !holds(path, contents)) {
        return Err(InputError::new(path.to_string_lossy(), "this file exists and differs from the built-in one")
            .hint("choose another folder")
            .into());
    }
    for (path, contents) in &files {
        let written = path.parent().map_or(Ok(()), fs::create_dir_all).and_then(|()| fs::write(path, contents));
        written.map_err(|error| Failure::Bench(format!("{} cannot be written: {error}", path.display())))?;
    }
    let names: Vec<_> = files.iter().map(|(path, _)| path.to_string_lossy()).collect();
    let first = dir.join("scenarios").join("single-train.toml");
    output.print(
        &serde_json::json!({ "files": names }),
        format_args!("{}\n\nTry: railbench run {}", names.join("\n"), first.display()),
    );
    Ok(Exit::Pass)
}
