//! Compiles `proto/` without needing `protoc`.

use std::error::Error;
use std::path::PathBuf;
use std::{env, fs};

use prost::Message;

fn main() -> Result<(), Box<dyn Error>> {
    // `config/` is embedded in the binary.
    println!("cargo::rerun-if-changed=config");
    println!("cargo::rerun-if-changed=proto");
    let out = PathBuf::from(env::var("OUT_DIR")?);
    for (name, file) in [("record", "railbench/record/v1/record.proto"), ("api", "railbench/v1/bench.proto")] {
        let descriptors = protox::compile([file], ["proto"])?;
        fs::write(out.join(format!("{name}.descriptors")), descriptors.encode_to_vec())?;
        tonic_prost_build::configure().bytes(".railbench.v1").compile_fds(descriptors)?;
    }
    Ok(())
}
