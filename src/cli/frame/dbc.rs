//! `railbench frame` with a DBC file.

use std::collections::BTreeSet;
use std::fmt::Write;

use serde_json::{Map, Value, json};

use crate::cli::output::Output;
use crate::input::InputError;
use crate::wire::{Database, Frame, Number};

pub fn decode(database: &Database, text: &str, output: Output) -> Result<(), InputError> {
    let frame: Frame = text.parse().map_err(|cause: String| InputError::new(text, cause))?;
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

pub fn encode(database: &Database, name: &str, signals: &[String], output: Output) -> Result<(), InputError> {
    let message = database.messages.iter().find(|message| message.name == name).ok_or_else(|| {
        InputError::new(name, "the DBC file has no such message")
            .suggest(name, database.messages.iter().map(|message| &message.name))
    })?;
    let mut given = BTreeSet::new();
    let values = signals.iter().map(|text| {
        let (signal, value) = text.split_once('=').unwrap_or((text, ""));
        if !given.insert(signal) {
            return Err(InputError::new(text, "this signal is given twice"));
        }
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
