//! C and C++ programs, linked to the libraries that users get.

mod examples;
mod guest;
mod manual;
mod toolchain;

use std::io::Write;
use std::process::Command;

use toolchain::{Language, announce, command, library_dir, root, scratch, shared_library, succeed};

fn source(name: &str) -> std::path::PathBuf {
    root().join("ffi/tests/c").join(name)
}

fn build(name: &str, libraries: &[String]) -> Command {
    Language::C.build(&source(&format!("{name}.c")), name, libraries)
}

/// A test for each C file of the same name.
macro_rules! programs {
    ($($(#[$attribute:meta])* $name:ident,)*) => {$(
        #[test]
        $(#[$attribute])*
        fn $name() {
            succeed(&mut build(stringify!($name), &shared_library()));
        }
    )*};
}

programs! {
    round_trips,
    refused_calls,
    setup,
    maintenance,
    levels,
    maps,
    array,
    study,
    controller,
    ladder,
    gaps,
    foreign_and_erasures,
    threads,
    fork,
    signals,
    dirty_pages,
    #[cfg_attr(not(target_env = "gnu"), ignore = "wraps glibc's allocator")]
    array_memory,
    #[cfg_attr(not(target_env = "gnu"), ignore = "wraps glibc's allocator")]
    no_allocation,
    #[cfg_attr(not(target_env = "gnu"), ignore = "wraps glibc's allocator")]
    soft_reads,
    #[cfg_attr(not(target_env = "gnu"), ignore = "wraps glibc's allocator")]
    no_resources,
}

#[test]
fn guard_pages() {
    let backends = succeed(&mut build("guard_pages", &shared_library()));
    announce(&format!("guard pages: {}", backends.trim().replace('\n', ", ")));
}

#[test]
fn uninitialised_outputs() {
    let mut program = build("uninitialised", &shared_library());
    succeed(&mut program);
    if command("valgrind").arg("--version").output().is_err() {
        return announce("SKIPPED, for want of valgrind: tracking uninitialised outputs");
    }
    succeed(command("valgrind").args(["-q", "--error-exitcode=99"]).arg(program.get_program()));
}

#[test]
fn dlopen() {
    succeed(build("dlopen", &[]).arg(library_dir().join("libpsmc.so.1")));
}

#[test]
fn the_header_is_clean_by_itself() {
    let path = scratch().join("only_header");
    let mut file = std::fs::File::create(&path).unwrap();
    writeln!(file, "#include <psmc.h>\n#include <psmc.h>").unwrap();
    for name in ["config", "info", "options", "access", "array_config", "totals"] {
        writeln!(file, "psmc_{name} {name} = PSMC_{}_INIT;", name.to_uppercase()).unwrap();
    }
    for language in [Language::C, Language::Cpp] {
        if language.is_installed_for("the header") {
            language.compile(&path);
        }
    }
}
