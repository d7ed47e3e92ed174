//! The gRPC API's generated types. Only `daemon::grpc`, `client` and `cli::ctl` touch tonic.

#[allow(missing_docs, clippy::all)]
mod generated {
    include!(concat!(env!("OUT_DIR"), "/railbench.v1.rs"));
}

pub use generated::*;

pub const DESCRIPTORS: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/api.descriptors"));

/// The largest request, which bounds an upload.
pub const MAX_MESSAGE_BYTES: usize = 16 << 20;

pub const DEFAULT_GRPC_ADDRESS: &str = "127.0.0.1:50051";
pub const DEFAULT_HTTP_ADDRESS: &str = "127.0.0.1:9464";
