//! Reads `run.mcap`, in bounded memory, also when a crash has cut it short.

use std::fs::{self, File};
use std::io::{self, BufReader, Read};
use std::path::{Path, PathBuf};

use mcap::records::Record;
use mcap::sans_io::linear_reader::{LinearReadEvent, LinearReader, LinearReaderOptions};
use mcap::{McapError, parse_record};
use rustc_hash::FxHashMap;

use super::writer::McapFile;
use super::{TOPICS, TraceHash, convert};
use crate::bench::{Entry, Mark};
use crate::input::InputError;
use crate::railway::TICK;
use crate::tester::Specification;
use crate::units::Time;

/// Far above our chunks of under a megabyte. A damaged length must not make the reader take all memory.
const MAX_RECORD: usize = 64 << 20;

/// Why a recording could not be read to its end.
pub type Truncated = Option<String>;

pub struct Recording(pub(super) PathBuf);

impl Recording {
    /// Visits each entry that can be read, and gives the hash of those.
    pub fn entries(
        &self,
        specification: &Specification,
        mut visit: impl FnMut(&Entry),
    ) -> Result<(String, Truncated), InputError> {
        let (mut hash, mut ticks) = (TraceHash::default(), 0);
        let read = messages(&self.0, |topic, _, message| {
            hash.add(topic, message);
            let entry = convert::decode(specification, topic, message).map_err(io::Error::other)?;
            ticks += i64::from(matches!(entry, Entry::Tick(_)));
            check_pace(&entry, Time::ZERO + TICK * ticks).map(|()| visit(&entry))
        });
        let truncated =
            read.map_err(|error| InputError::new(self.0.to_string_lossy(), format!("cannot be read: {error}")))?;
        Ok((hash.finish(), truncated))
    }

    /// Rewrites a recording that was cut short as a whole file, which any MCAP reader opens.
    pub fn repair(&self) -> io::Result<()> {
        if !self.0.exists() {
            return McapFile::create(&self.0)?.finish();
        }
        if messages(&self.0, |_, _, _| Ok(()))?.is_none() {
            return Ok(());
        }
        let draft = self.0.with_extension("repairing");
        let mut file = McapFile::create(&draft)?;
        messages(&self.0, |topic, time, message| file.write(topic, time, message))?;
        file.finish()?;
        // What could not be read may still be of use to someone.
        let _ = fs::hard_link(&self.0, self.0.with_extension("mcap.cut"));
        fs::rename(draft, &self.0)
    }
}

/// No run is judged past its next tick. The tester would walk all the way to a damaged time.
fn check_pace(entry: &Entry, next_tick: Time) -> io::Result<()> {
    let judged = match entry {
        Entry::Tick(tick) => tick.horizon,
        Entry::Mark { mark: Mark::Start(at), .. } => at.earliest,
        Entry::Mark {
            mark: Mark::Pause { horizon } | Mark::Progress { horizon } | Mark::End { horizon, .. }, ..
        } => *horizon,
        _ => return Ok(()),
    };
    match (Time::ZERO..=next_tick).contains(&judged) {
        true => Ok(()),
        false => Err(io::Error::other(format!("it is damaged: it leaps to {judged} before the tick at {next_tick}"))),
    }
}

/// Visits each message with its topic's number and its log time.
fn messages(path: &Path, mut visit: impl FnMut(usize, u64, &[u8]) -> io::Result<()>) -> io::Result<Truncated> {
    let mut file = BufReader::new(File::open(path)?);
    let options = LinearReaderOptions::default().with_prevalidate_chunk_crcs(true).with_record_length_limit(MAX_RECORD);
    let mut reader = LinearReader::new_with_options(options);
    let mut topics = FxHashMap::<u16, usize>::default();
    while let Some(event) = reader.next_event() {
        let record = match event {
            Ok(LinearReadEvent::ReadRequest(wanted)) => {
                let read = file.read(reader.insert(wanted.min(1 << 20)))?;
                reader.notify_read(read);
                continue;
            }
            Ok(LinearReadEvent::Record { opcode, data }) => parse_record(opcode, data),
            Err(error) => Err(error),
        };
        match record {
            Ok(Record::Channel(channel)) => topics
                .extend(TOPICS.iter().position(|(topic, _)| *topic == channel.topic).map(|topic| (channel.id, topic))),
            Ok(Record::Message { header, data }) if let Some(&topic) = topics.get(&header.channel_id) => {
                visit(topic, header.log_time, &data)?
            }
            Ok(_) => {}
            Err(McapError::UnexpectedEof) => return Ok(Some("it is cut short".to_owned())),
            Err(error) => return Ok(Some(format!("it is damaged: {error}"))),
        }
    }
    Ok(None)
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::bench::Tick;
    use crate::catalog::Loader;
    use crate::record::Recorder;
    use crate::units::Span;

    #[test]
    fn a_recording_that_leaps_ahead_of_its_ticks_is_refused() {
        let (mut loader, folder) = (Loader::confined(), tempfile::tempdir().unwrap());
        loader.choose("scenario", "satzb").unwrap();
        let (specification, path) = (Arc::clone(&loader.scenario().unwrap().specification), folder.path().join("a"));
        for (horizon, is_sound) in [(Time::ZERO + TICK, true), (Time::from_micros(1 << 49), false)] {
            let (time, others) = (Time::ZERO, Default::default());
            let tick = Tick { time, lateness: Span::ZERO, horizon: time, train: None, others };
            let mut recorder = Recorder::create(&path, Arc::clone(&specification)).unwrap();
            recorder.write(&Entry::Tick(tick)).unwrap();
            recorder.write(&Entry::Mark { time, mark: Mark::Progress { horizon } }).unwrap();
            recorder.finish().unwrap();
            assert_eq!(Recording(path.clone()).entries(&specification, |_| {}).is_ok(), is_sound);
        }
    }
}
