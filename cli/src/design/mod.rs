//! `psmc design`: what each scheme costs for a request, beside the bounds and the baseline.

mod charts;
mod entry;

use psmc::Config;

use crate::args::{Output, Request};
use crate::config::{NO_MASK, is_maskless};
use crate::failure::Failure;
use crate::plot;
use crate::progress::Progress;
use crate::table::{self, Format, Table};
use entry::{COLUMNS, Entry, Kind};

const EXAMPLES: &str = "\
Examples:
  The codes for a 512-byte sector, and the C config of the shortest:
    psmc design --levels 4 --payload 512 --errors 8 --stuck 3
  What a 64-byte line with 32 spare cells can guarantee:
    psmc design --levels 4 --payload 64 --errors 2 --cells 288
  A case where never writing level 0 is cheaper:
    psmc design --levels 16 --payload 64 --errors 2 --stuck 100
  Cost against stuck cells, as CSV and as a picture:
    psmc design --levels 8 --payload 512 --errors 8 --stuck 0..200:10 --format csv --plot cost.svg";

const KINDS: &str = "\
limit: no code is shorter. existence: some code is this short, though it may be unknown.";

const BASELINE: &str = "\
baseline: a BCH code that never writes level 0. It masks that level in every cell, with no defect
map. It masks no other level, and corrects each fully stuck cell as an error. psmc does not run it.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    request: Request,

    #[command(flatten)]
    output: Output,
}

pub fn run(args: &Args) -> Result<(), Failure> {
    let requests = args.request.configs()?;
    if let Some(path) = &args.output.plot {
        plot::save(path, &charts::charts(&requests)?)?;
    }

    let progress = Progress::new(requests.len() as u64, "requests");
    let mut table = Table { columns: COLUMNS.to_vec(), rows: Vec::new() };
    let (mut notes, mut snippets) = (Vec::new(), Vec::new());
    if requests.iter().all(is_maskless) {
        notes.push(NO_MASK.to_owned());
    }
    for request in &requests {
        let entries = entry::entries(request)?;
        table.rows.extend(entries.iter().map(|entry| entry.row(request)));
        notes.extend(cheaper_baseline(request, &entries));
        snippets.extend(entries.iter().filter_map(snippet));
        progress.advance(1);
    }
    drop(progress);

    if args.output.format != Format::Table {
        notes.iter().for_each(|note| table::note(note));
        return table.print(args.output.format);
    }
    table.take(&["config"]);
    let settings = table.fold(&COLUMNS[..5]);
    table.print(Format::Table)?;
    let has_baseline = requests.iter().any(|request| request.levels > 2);
    let mut lines = vec!["", &settings, KINDS];
    lines.extend(has_baseline.then_some(BASELINE));
    lines.extend(notes.iter().chain(&snippets).flat_map(|text| ["", text]));
    table::print_text(&lines.join("\n"))
}

fn cheaper_baseline(request: &Config, entries: &[Entry]) -> Option<String> {
    let baseline = entries.iter().find(|entry| matches!(entry.kind, Kind::Baseline))?.cells?;
    let codes = entries.iter().filter(|entry| matches!(entry.kind, Kind::Code { .. }));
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
    let Kind::Code { config, info, chosen: true } = &entry.kind else { return None };
    let statements = entry::c_config(config).join("\n");
    Some(format!("/* {}, {} cells */\n{statements}", entry.name, info.cells))
}
