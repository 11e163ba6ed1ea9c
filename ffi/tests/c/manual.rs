//! Every C and C++ block of the manual is a whole source file. One with a `main` exits with 0.

use std::fs;
use std::path::PathBuf;

use crate::toolchain::{Language, root, scratch, shared_library, succeed};

fn pages() -> Vec<PathBuf> {
    let docs = fs::read_dir(root().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let docs = docs.filter(|path| path.extension().is_some_and(|extension| extension == "md"));
    docs.chain([root().join("README.md")]).collect()
}

/// The language, first line number and text of each block.
fn blocks(page: &str) -> Vec<(Language, usize, String)> {
    let mut lines = (1..).zip(page.lines());
    let mut blocks = Vec::new();
    while let Some((number, line)) = lines.next() {
        let Some(info) = line.trim().strip_prefix("```") else { continue };
        let body = lines.by_ref().map(|(_, line)| line).take_while(|line| line.trim() != "```");
        let body = body.flat_map(|line| [line, "\n"]).collect();
        match info.trim().split([' ', ',']).next() {
            Some("c" | "C") => blocks.push((Language::C, number + 1, body)),
            Some("cpp" | "c++") => blocks.push((Language::Cpp, number + 1, body)),
            _ => {}
        }
    }
    blocks
}

#[test]
fn every_example_compiles_and_runs() {
    let (source, mut ran) = (scratch().join("manual_block"), 0);
    for page in pages() {
        let name = page.strip_prefix(root()).unwrap().display();
        for (language, line, code) in blocks(&fs::read_to_string(&page).unwrap()) {
            if !language.is_installed_for(&format!("{name}:{line}")) {
                continue;
            }
            // The compiler and `assert` then name the line of the page.
            fs::write(&source, format!("#line {line} \"{name}\"\n{code}")).unwrap();
            println!("{name}:{line}");
            if code.contains("main(") {
                succeed(&mut language.build(&source, "manual", &shared_library()));
                ran += 1;
            } else {
                language.compile(&source);
            }
        }
    }
    assert!(ran > 0, "found no program in the manual");
}
