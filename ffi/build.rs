//! Gives the shared library its SONAME, and makes that name resolve in the build tree.

use std::env;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let is = |key, value| env::var(key).is_ok_and(|found| found == value);
    if is("CARGO_CFG_TARGET_FAMILY", "unix") && !is("CARGO_CFG_TARGET_VENDOR", "apple") {
        let soname = concat!("libpsmc.so.", env!("CARGO_PKG_VERSION_MAJOR"));
        println!("cargo::rustc-link-arg-cdylib=-Wl,-soname,{soname}");
        // Once it has started a thread, Rust's runtime holds a pthread key for good.
        // If `dlclose` unloaded the library, reloading it would use up the keys and then abort.
        println!("cargo::rustc-link-arg-cdylib=-Wl,-z,nodelete");
        #[cfg(unix)]
        if let Err(error) = link_beside_library(soname) {
            println!("cargo::warning=could not link {soname} to libpsmc.so: {error}");
        }
    }
}

/// A program linked with `-lpsmc` asks the loader for the SONAME, a file that cargo does not make.
#[cfg(unix)]
fn link_beside_library(soname: &str) -> std::io::Result<()> {
    use std::io::{Error, ErrorKind};

    // Cargo names no output directory, but OUT_DIR lies under its `build`.
    let out = std::path::PathBuf::from(env::var_os("OUT_DIR").unwrap_or_default());
    let build = out.ancestors().find(|directory| directory.ends_with("build"));
    let build = build.ok_or_else(|| Error::other("OUT_DIR is not under a build directory"))?;
    match std::os::unix::fs::symlink("libpsmc.so", build.with_file_name(soname)) {
        Err(error) if error.kind() == ErrorKind::AlreadyExists => Ok(()),
        result => result,
    }
}
