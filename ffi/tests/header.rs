//! `include/psmc.h` is what cbindgen makes of this crate.

use std::path::Path;
use std::{env, fs};

fn generate(package: &Path) -> String {
    let config = cbindgen::Config::from_file(package.join("cbindgen.toml")).unwrap();
    let builder = cbindgen::Builder::new().with_config(config).with_src(package.join("src/lib.rs"));
    let mut header = Vec::new();
    builder.generate().unwrap().write(&mut header);
    String::from_utf8(header)
        .unwrap()
        .replace("@MAJOR@", env!("CARGO_PKG_VERSION_MAJOR"))
        .replace("@MINOR@", env!("CARGO_PKG_VERSION_MINOR"))
        .replace("@PATCH@", env!("CARGO_PKG_VERSION_PATCH"))
        .replace("@VERSION@", env!("CARGO_PKG_VERSION"))
}

#[test]
fn the_committed_header_is_fresh() {
    let package = Path::new(env!("CARGO_MANIFEST_DIR"));
    let (path, fresh) = (package.join("../include/psmc.h"), generate(package));
    if env::var_os("PSMC_UPDATE_HEADER").is_some() {
        fs::write(&path, &fresh).unwrap();
    }
    let committed = fs::read_to_string(&path).unwrap();
    let same_lines = committed.lines().zip(fresh.lines()).take_while(|(a, b)| a == b).count();
    assert!(
        committed == fresh,
        "include/psmc.h is stale from line {}. To regenerate it, run:\n  \
         PSMC_UPDATE_HEADER=1 cargo test --workspace --test header",
        same_lines + 1
    );
}
