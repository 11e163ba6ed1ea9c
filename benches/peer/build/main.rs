//! Makes the bindings to psmc from its source, and compiles the peer.

mod header;
mod linux;

use std::error::Error;
use std::fs;
use std::path::PathBuf;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

fn main() -> Result<()> {
    let out = PathBuf::from(std::env::var("OUT_DIR")?);
    println!("cargo::rerun-if-changed=build");
    println!("cargo::rerun-if-changed=../../ffi/src");
    fs::write(out.join("psmc.rs"), header::extract("../../ffi/src")?)?;
    fs::write(out.join("builds.rs"), linux::compile(&out)?)?;
    Ok(())
}
