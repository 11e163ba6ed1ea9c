//! Gives the shared library its versioned name, and makes that name resolve in the build tree.

use std::env;

/// It rises only if a compiled program could break, whatever the release's version is.
const ABI: u32 = 1;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let is = |key, value| env::var(key).is_ok_and(|found| found == value);
    let link = |flag: &str| println!("cargo::rustc-link-arg-cdylib=-Wl,{flag}");
    if is("CARGO_CFG_TARGET_VENDOR", "apple") {
        let name = format!("libpsmc.{ABI}.dylib");
        link(&format!("-install_name,@rpath/{name}"));
        link_beside_library(&name, "libpsmc.dylib");
    } else if is("CARGO_CFG_TARGET_FAMILY", "unix") {
        let name = format!("libpsmc.so.{ABI}");
        link(&format!("-soname,{name}"));
        // Once it has started a thread, Rust's runtime holds a pthread key for good.
        // If `dlclose` unloaded the library, reloading it would use up the keys and then abort.
        link("-z,nodelete");
        link_beside_library(&name, "libpsmc.so");
    }
}

/// A program linked with `-lpsmc` asks the loader for `name`, a file that cargo does not make.
fn link_beside_library(name: &str, library: &str) {
    // Cargo names no output directory, but OUT_DIR lies under its `build`.
    let out = std::path::PathBuf::from(env::var_os("OUT_DIR").unwrap_or_default());
    let result = match out.ancestors().find(|directory| directory.ends_with("build")) {
        #[cfg(unix)]
        Some(build) => std::os::unix::fs::symlink(library, build.with_file_name(name)),
        #[cfg(not(unix))]
        Some(_) => Ok(()),
        None => Err(std::io::Error::other("OUT_DIR is not under a build directory")),
    };
    if let Err(error) = result
        && error.kind() != std::io::ErrorKind::AlreadyExists
    {
        println!("cargo::warning=could not link {name} to {library}: {error}");
    }
}
