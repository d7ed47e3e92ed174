//! Writes `run.mcap`.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufWriter};
use std::path::Path;
use std::sync::Arc;

use mcap::records::{MessageHeader, Metadata};
use mcap::{Compression, McapError, WriteOptions, Writer};
use sha2::{Digest, Sha256};

use super::convert::Encoder;
use super::{FORMAT, TOPICS, proto};
use crate::bench::Entry;
use crate::tester::Specification;

/// A digest of every recorded message, in order. It does not depend on how they are chunked or compressed.
#[derive(Clone, Default)]
pub struct TraceHash(Sha256);

impl TraceHash {
    pub(super) fn add(&mut self, topic: usize, message: &[u8]) {
        self.0.update((message.len() as u32 * 8 + topic as u32).to_le_bytes());
        self.0.update(message);
    }

    pub fn finish(self) -> String {
        hex::encode(self.0.finalize())
    }
}

/// An MCAP file with our topics.
pub(super) struct McapFile {
    writer: Writer<BufWriter<File>>,
    /// The same file, for syncing.
    file: File,
    channels: Vec<u16>,
}

impl McapFile {
    pub fn create(path: &Path) -> io::Result<Self> {
        let file = File::create(path)?;
        // So that a daemon which shares the folder does not take this run for a crashed one. Elsewhere locks bar reading.
        #[cfg(unix)]
        let _ = file.try_lock();
        let options = WriteOptions::new()
            .library(concat!("railbench ", env!("CARGO_PKG_VERSION")))
            .compression(Some(Compression::Zstd))
            .compression_level(1)
            .compression_threads(0)
            // They would double the file. Readers can still seek, by chunk.
            .emit_message_indexes(false);
        let mut writer = options.create(BufWriter::new(file.try_clone()?)).map_err(io_error)?;
        let metadata =
            Metadata { name: "railbench".to_owned(), metadata: [("format".to_owned(), FORMAT.to_owned())].into() };
        writer.write_metadata(&metadata).map_err(io_error)?;
        let channels = TOPICS.iter().map(|(topic, message)| {
            let schema =
                writer.add_schema(&format!("railbench.record.v1.{message}"), "protobuf", proto::DESCRIPTORS)?;
            writer.add_channel(schema, topic, "protobuf", &BTreeMap::new())
        });
        Ok(Self { channels: channels.collect::<Result<_, _>>().map_err(io_error)?, writer, file })
    }

    pub fn write(&mut self, topic: usize, nanoseconds: u64, message: &[u8]) -> io::Result<()> {
        let header = MessageHeader {
            channel_id: self.channels[topic],
            sequence: 0,
            log_time: nanoseconds,
            publish_time: nanoseconds,
        };
        self.writer.write_to_known_channel(&header, message).map_err(io_error)
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.writer.finish().map_err(io_error)?;
        self.writer.into_inner().into_inner()?.sync_all()
    }
}

pub struct Recorder {
    specification: Arc<Specification>,
    file: McapFile,
    encoder: Encoder,
    hash: TraceHash,
}

impl Recorder {
    pub fn create(path: &Path, specification: Arc<Specification>) -> io::Result<Self> {
        Ok(Self {
            specification,
            file: McapFile::create(path)?,
            encoder: Encoder::default(),
            hash: TraceHash::default(),
        })
    }

    pub fn write(&mut self, entry: &Entry) -> io::Result<()> {
        let (topic, message) = self.encoder.encode(&self.specification, entry);
        self.hash.add(topic, message);
        self.file.write(topic, entry.time().micros().max(0).unsigned_abs() * 1_000, message)
    }

    /// Puts all that has been written on the disk, in a form that can be read back after a crash.
    pub fn sync(&mut self) -> io::Result<()> {
        self.file.writer.flush().map_err(io_error)?;
        self.file.file.sync_data()
    }

    /// Gives the trace hash.
    pub fn finish(self) -> io::Result<String> {
        self.file.finish().map(|()| self.hash.finish())
    }
}

fn io_error(error: McapError) -> io::Error {
    if let McapError::Io(error) = error { error } else { io::Error::other(error) }
}
