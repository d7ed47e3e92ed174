//! `railbench frame`.

use std::fmt::Write;
use std::path::PathBuf;

use clap::Subcommand;
use serde_json::{Map, Value, json};

use super::output::{Exit, Failure, Output};
use crate::catalog::read_file;
use crate::input::InputError;
use crate::wire::{Database, Frame, Number};

#[derive(Subcommand)]
pub enum Command {
    /// Explain a frame's signals
    Decode {
        /// The CAN database
        #[arg(long, value_name = "FILE")]
        dbc: PathBuf,
        /// As candump writes it, such as 100#E803102700000001
        #[arg(value_name = "ID#HEX")]
        frame: Frame,
    },
    /// Make a frame, as cansend takes it
    Encode {
        /// The CAN database
        #[arg(long, value_name = "FILE")]
        dbc: PathBuf,
        /// The message's name
        message: String,
        /// Physical values. The bits of other signals are zero
        #[arg(value_name = "SIGNAL=VALUE")]
        signals: Vec<String>,
    },
}

pub fn execute(command: Command, output: Output) -> Result<Exit, Failure> {
    match command {
        Command::Decode { dbc, frame } => decode(&Database::load(&read_file(&dbc)?)?, &frame, output)?,
        Command::Encode { dbc, message, signals } => {
            encode(&Database::load(&read_file(&dbc)?)?, &message, &signals, output)?
        }
    }
    Ok(Exit::Pass)
}

fn decode(database: &Database, frame: &Frame, output: Output) -> Result<(), InputError> {
    let error = |cause: String| InputError::new(frame.to_string(), cause);
    let message = database
        .find(frame.id)
        .ok_or_else(|| error(format!("the DBC file has no message with the id {}", frame.id)))?;
    if frame.data.len() < message.size {
        return Err(error(format!(
            "`{}` has {} bytes, but this frame has {}",
            message.name,
            message.size,
            frame.data.len()
        )));
    }
    let (mut signals, mut text) = (Map::new(), message.name.clone());
    for (field, value) in message.decode(&frame.data) {
        let _ = write!(text, "\n  {}", format!("{} = {value} {}", field.name, field.unit).trim_end());
        let whole = if let Number::Integer(integer) = value { serde_json::Number::from_i128(integer) } else { None };
        signals.insert(field.name.clone(), whole.map_or_else(|| value.to_f64().into(), Value::Number));
    }
    output.print(&json!({ "message": message.name, "signals": signals }), text);
    Ok(())
}

fn encode(database: &Database, name: &str, signals: &[String], output: Output) -> Result<(), InputError> {
    let message = database.messages.iter().find(|message| message.name == name).ok_or_else(|| {
        InputError::new(name, "the DBC file has no such message")
            .suggest(name, database.messages.iter().map(|message| &message.name))
    })?;
    let values = signals.iter().map(|text| {
        let (signal, value) = text.split_once('=').unwrap_or((text, ""));
        let field = message.field(signal).ok_or_else(|| {
            InputError::new(text, format!("`{name}` has no such signal"))
                .suggest(signal, message.fields.iter().map(|field| &field.name))
        })?;
        Ok((field, value.parse().map_err(|_| InputError::new(text, "expected SIGNAL=NUMBER"))?))
    });
    let frame = message
        .encode(&values.collect::<Result<Vec<_>, InputError>>()?)
        .map_err(|cause| InputError::new(name, cause))?;
    output.print(&json!({ "message": name, "frame": frame.to_string() }), &frame);
    Ok(())
}
