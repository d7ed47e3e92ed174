//! `railbench export`.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use serde_json::json;

use super::output::{Exit, Failure, Output, note};
use crate::input::InputError;
use crate::record::RunFolder;
use crate::report::export::{self, Candump, Csv, Error, StoredRun, Table, Trace};

/// `--json` holds the text in memory, several times over. Any other way, an export is streamed.
const MAX_TEXT: usize = 32 << 20;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Format {
    /// One of the tables of --table
    Csv,
    /// The verdict and each requirement, as JUnit XML
    Junit,
    /// The frames, as candump logs them
    Candump,
    /// The model's actions, as a trace for `railbench tron` in monitor mode
    Trn,
}

#[derive(Args)]
pub struct Arguments {
    /// The folder that a run made
    run_dir: PathBuf,
    /// What to write
    #[arg(long, value_enum)]
    format: Format,
    /// Which table, for CSV [default: trains]
    #[arg(long, value_enum)]
    table: Option<Table>,
    /// Where to write [default: standard output]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
}

pub fn execute(Arguments { run_dir, format, table, out }: &Arguments, output: Output) -> Result<Exit, Failure> {
    if table.is_some() && *format != Format::Csv {
        return Err(InputError::new("--table", "only CSV has tables")
            .hint("add `--format csv`, or leave it out")
            .into());
    }
    let folder = RunFolder::open(run_dir)?;
    super::report::spare_evidence(&folder, out.as_deref())?;
    let mut stream: Box<dyn export::Format> = match format {
        Format::Csv => Box::new(Csv::new(table.unwrap_or_default())),
        Format::Candump => Box::new(Candump::default()),
        Format::Trn => Box::new(Trace::default()),
        Format::Junit => {
            let review = super::report::review(&folder)?;
            let xml = export::junit(&review.summary, &review.doubts);
            return deliver(out.as_deref(), output, |sink| {
                Ok(sink.write_all(xml.as_bytes()).map(|()| review.doubts)?)
            });
        }
    };
    let run = StoredRun::load(folder)?;
    deliver(out.as_deref(), output, |sink| run.export(&mut *stream, sink))
}

/// Refuses to grow past [`MAX_TEXT`].
#[derive(Default)]
struct Text(Vec<u8>);

impl Write for Text {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.0.len() + bytes.len() > MAX_TEXT {
            Err(io::ErrorKind::FileTooLarge.into())
        } else {
            self.0.write(bytes)
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// `write` gives warnings. With `--json` and no file, what it writes goes into the object.
fn deliver(
    file: Option<&Path>,
    output: Output,
    write: impl FnOnce(&mut dyn Write) -> Result<Vec<String>, Error>,
) -> Result<Exit, Failure> {
    let buffered = |sink: &mut dyn Write| {
        let mut sink = BufWriter::with_capacity(1 << 16, sink);
        write(&mut sink).and_then(|warnings| Ok(sink.flush().map(|()| warnings)?))
    };
    let mut text = Text::default();
    let written = match file {
        Some(path) => File::create(path).map_err(Error::from).and_then(|mut file| buffered(&mut file)),
        None if output.json => buffered(&mut text),
        None => buffered(&mut io::stdout().lock()),
    };
    let file = file.map(Path::to_string_lossy);
    let warnings = match written {
        Ok(warnings) => warnings,
        Err(Error::Input(error)) => return Err(error.into()),
        Err(Error::Output(_)) if file.is_none() && output.json => {
            let cause = format!("this export is over the limit of {} MiB for the object's `text`", MAX_TEXT >> 20);
            return Err(InputError::new("--json", cause).hint("give it a file with --out").into());
        }
        // Such as `head`, which has all that it wants.
        Err(Error::Output(error)) if error.kind() == io::ErrorKind::BrokenPipe => Vec::new(),
        Err(Error::Output(error)) => {
            let place = file.as_deref().unwrap_or("standard output");
            return Err(Failure::Bench(format!("{place} cannot be written: {error}")));
        }
    };
    warnings.iter().for_each(|warning| note(format_args!("warning: {warning}")));
    let text = file.is_none().then(|| String::from_utf8_lossy(&text.0));
    output.print(&json!({ "file": file, "text": text, "warnings": warnings }), "");
    Ok(Exit::Pass)
}
