//! Prints the codes and bounds of `psmc design`, with the notes that help to choose.

use psmc::{Config, Layout};

use super::entry::{Entry, Kind};
use super::ldpc;
use super::question::{Answer, Question};
use super::sizing::{DEFINITIONS, Target};
use crate::args::{Code, name};
use crate::config::{BINARY, NO_MASK, is_maskless, takes_binary};
use crate::failure::Failure;
use crate::sink;
use crate::table::{self, Format, Named, Table, Value};

/// The columns that a table moves below it, if they are the same in every row.
const SETTINGS: [&str; 13] = [
    "levels",
    "payload",
    "errors",
    "stuck",
    "fully_stuck",
    "code_format",
    "detect",
    "cells_asked",
    "scheme_asked",
    "rber",
    "uber_target",
    "defect_rate",
    "defect_kind",
];

/// The columns that a table leaves out, if they are empty.
const OPTIONAL: [&str; 3] = ["most_stuck", "most_fully_stuck", "uber"];

const LIMIT: &str = "limit: no code is shorter.";

const EXISTENCE: &str = "existence: some code is this short, though it may be unknown.";

const BASELINE: &str = "\
reduced-alphabet: a BCH code that never writes level 0. It masks that level in every cell, with no
defect map. It masks no other level, and corrects fully stuck cells as errors. psmc does not run it.";

const GRAY_BCH: &str =
    "gray-bch: plain BCH on Gray labels, which corrects the stuck cells as errors.";

const PAPER: &str = "\
paper: Construction 1 of the paper, on a BCH code over all the levels. psmc does not run it.
It and the bounds count any change of a cell as one error. That asks more than psmc's codes give,
which count a drift by one level, so those may be shorter than the limit.";

const MISCORRECTION: &str = "\
miscorrection: the share of words with more errors than the radius that read as other data. The
rest are refused. It falls as the radius grows, and 0 stands for less than 1e-45.";

const CRC: &str = "For LDPC it is an upper bound: the share of wrong codewords that pass the CRC.";

pub fn print(answers: &[Answer], format: Format) -> Result<(), Failure> {
    let entries =
        || answers.iter().flat_map(|(asked, entries)| entries.iter().map(move |e| (asked, e)));
    let mut table = Table::new(entries().map(|(asked, entry)| row(entry, asked.target.as_ref())));
    let has_target = answers[0].0.target.is_some();
    let is_binary = |(asked, entry): (&&Question, &Entry)| {
        entry.is_chosen && entry.code.is_some_and(|(_, info)| takes_binary(&asked.request, &info))
    };
    let mut notes = Vec::new();
    if has_target {
        notes.push(DEFINITIONS.to_owned());
    } else if answers.iter().all(|(asked, _)| is_maskless(&asked.request)) {
        notes.push(NO_MASK.to_owned());
    }
    notes.extend(entries().any(|(_, entry)| entry.name == "paper").then(|| PAPER.to_owned()));
    notes.extend(entries().any(is_binary).then(|| BINARY.to_owned()));
    notes.extend(
        answers.iter().filter_map(|(asked, entries)| cheaper_baseline(&asked.request, entries)),
    );
    if let [(asked, entries)] = answers {
        notes.extend(ldpc::note(&asked.request));
        notes.extend(more_could_be_guaranteed(entries));
    }
    if format != Format::Table {
        notes.iter().for_each(|note| sink::note(note));
        return table.print(format);
    }

    table.take(&["config"]);
    table.drop_empty(&OPTIONAL);
    let settings = table.fold(&SETTINGS);
    table.print(Format::Table)?;
    let has = |name: &str| entries().any(|(_, entry)| entry.name == name);
    let mut lines = vec!["", &settings];
    lines.push(MISCORRECTION);
    lines.extend((Code::of(&answers[0].0.request) == Code::Ldpc).then_some(CRC));
    lines.extend(has("sphere-packing").then_some(LIMIT));
    lines.extend(entries().any(|(_, entry)| entry.kind == Kind::Existence).then_some(EXISTENCE));
    lines.extend(has("reduced-alphabet").then_some(BASELINE));
    lines.extend(has("gray-bch").then_some(GRAY_BCH));
    let snippets = Vec::from_iter(
        entries().filter(|(_, entry)| entry.is_chosen).filter_map(|(_, entry)| snippet(entry)),
    );
    lines.extend(notes.iter().chain(&snippets).flat_map(|text| ["", text]));
    table::print_text(&lines.join("\n"))
}

fn more_could_be_guaranteed(entries: &[Entry]) -> Option<String> {
    let (config, info) = entries.iter().find(|entry| entry.is_chosen)?.code?;
    let most = entries.iter().filter_map(|entry| Some(entry.most?[0])).max()?;
    (most > info.stuck).then(|| {
        format!(
            "These {} cells could guarantee {most} stuck cells in place of {}: give --stuck {most}. \
             That trades mask rows, which serve random defects better, for radius.",
            config.cells, info.stuck
        )
    })
}

fn cheaper_baseline(request: &Config, entries: &[Entry]) -> Option<String> {
    let baseline = entries.iter().find(|entry| entry.name == "reduced-alphabet")?.cells?;
    let codes = entries.iter().filter(|entry| entry.kind == Kind::Code);
    let shortest = codes.filter_map(|entry| entry.cells).min()?;
    let Config { levels, payload_bytes, errors, stuck, .. } = *request;
    (baseline < shortest).then(|| {
        format!(
            "The {}-ary baseline is cheaper for {payload_bytes} bytes, {errors} errors and {stuck} \
             stuck cells: {baseline} cells against {shortest}.",
            levels - 1
        )
    })
}

/// The C text of the planner's choice.
fn snippet(entry: &Entry) -> Option<String> {
    let (config, info) = entry.code.as_ref()?;
    let statements = c_config(config).join("\n");
    Some(format!("/* {}, {} cells */\n{statements}", entry.name, info.cells))
}

fn row(entry: &Entry, target: Option<&Target>) -> Named {
    let request = &entry.request;
    let strength = |i: usize| entry.strength.map(|sizes| sizes[i]).into();
    let chance = |chance: Option<f64>| chance.map_or(Value::Missing, Value::chance);
    vec![
        ("levels", request.levels.into()),
        ("payload", request.payload_bytes.into()),
        ("errors", request.errors.into()),
        ("stuck", request.stuck.into()),
        ("fully_stuck", request.fully_stuck.into()),
        ("name", entry.name.as_str().into()),
        ("kind", entry.kind.name().into()),
        ("cells", entry.cells.into()),
        ("overhead", entry.overhead().map_or(Value::Missing, Value::share)),
        ("radius", strength(0)),
        ("guaranteed_stuck", strength(1)),
        ("guaranteed_fully_stuck", strength(2)),
        ("mask_rows", entry.code.map(|(_, info)| info.mask_rows).into()),
        ("miscorrection", chance(entry.code.map(|(_, info)| info.miscorrection()))),
        ("chosen", entry.code.map(|_| if entry.is_chosen { "yes" } else { "no" }).into()),
        ("config", entry.code.map(|(config, _)| c_config(&config).join(" ")).into()),
        ("code_format", name(Code::of(request)).into()),
        ("detect", u32::from(request.detect).into()),
        ("cells_asked", (request.cells > 0).then_some(request.cells).into()),
        ("scheme_asked", target.is_none().then(|| request.scheme.to_string()).into()),
        ("most_stuck", entry.most.map(|most| most[0]).into()),
        ("most_fully_stuck", entry.most.map(|most| most[1]).into()),
        ("rber", chance(target.map(|target| target.rber))),
        ("uber_target", chance(target.map(|target| target.uber))),
        ("defect_rate", chance(target.map(|target| target.defect_rate))),
        ("defect_kind", target.map(|target| target.mix.to_string()).into()),
        ("uber", chance(entry.uber)),
    ]
}

/// The statements that make `config` in C.
fn c_config(config: &Config) -> Vec<String> {
    let fields = [
        ("levels", config.levels),
        ("payload_bytes", config.payload_bytes),
        ("errors", config.errors),
        ("stuck", config.stuck),
        ("fully_stuck", config.fully_stuck),
        ("cells", config.cells),
        ("detect", config.detect.into()),
    ];
    let mut lines = vec!["psmc_config config = PSMC_CONFIG_INIT;".to_owned()];
    let constant = |name: String| name.to_uppercase().replace('-', "_");
    lines.push(format!("config.format = PSMC_FORMAT_{};", constant(name(Code::of(config)))));
    let set = fields.iter().filter(|(_, value)| *value != 0);
    lines.extend(set.map(|(field, value)| format!("config.{field} = {value};")));
    lines.push(format!("config.scheme = PSMC_SCHEME_{};", constant(config.scheme.to_string())));
    if config.layout != Layout::default() {
        lines.push(format!("config.layout = PSMC_LAYOUT_{};", constant(config.layout.to_string())));
    }
    lines
}
