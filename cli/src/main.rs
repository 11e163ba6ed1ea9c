//! `psmc`: choose and judge codes that mask partially stuck memory cells.

mod alist;
mod args;
mod bounds;
mod config;
mod defects;
mod design;
mod export;
mod failure;
mod files;
mod gaussian;
mod lifetime;
mod merge;
mod plot;
mod progress;
mod random;
mod read;
mod reduced;
mod sampling;
mod shard;
mod simulate;
mod sink;
mod source;
mod stop;
mod sweep;
mod table;
mod tail;

use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use failure::Failure;

const EXAMPLES: &str = "\
Examples:
  psmc design --levels 8 --payload 1K --rber 1e-3 --uber 1e-15 --defect-rate 1e-3
  psmc design --levels 4 --payload 512 --errors 8 --stuck 3
  psmc bounds --levels 8 --cells 200 --stuck 20 --errors 10
  psmc simulate --levels 4 --payload 64 --errors 2 --stuck 3 --defects 0..12
  psmc lifetime --levels 4 --payload 64 --errors 2 --cells 288
  psmc design --help";

/// Choose and judge codes that mask partially stuck memory cells and correct errors
#[derive(Parser)]
#[command(name = "psmc", version, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// List the codes that meet a request, with their cost and the C config
    Design(design::Args),
    /// Print the rates that codes can reach, and those that none can pass
    Bounds(bounds::Args),
    /// Count masked writes and lost reads of the real codec on random defects and errors
    Simulate(simulate::Args),
    /// Add up the shards of psmc simulate or psmc lifetime
    Merge(merge::Args),
    /// Wear a memory out under psmc, plain BCH, ECP, SAFER, Aegis and a code on fewer levels
    Lifetime(lifetime::Args),
    /// Turn a file into an image of stored words and its manifest, around the defects of a map
    Encode(files::encode::Args),
    /// Turn an image of stored words back into its data
    Decode(files::decode::Args),
    /// Print a code's generator polynomial, mask rows and test vectors as JSON, or its alist
    Export(export::Args),
}

fn run() -> Result<(), Failure> {
    // So that a flag's own parser refuses `-1`, and says what would fit.
    let command = Cli::command().mut_subcommands(|command| command.allow_negative_numbers(true));
    let cli = Cli::from_arg_matches(&command.get_matches()).unwrap_or_else(|error| error.exit());
    stop::listen()?;
    match cli.command {
        Command::Design(args) => design::run(&args),
        Command::Bounds(args) => bounds::run(&args),
        Command::Simulate(args) => simulate::run(&args),
        Command::Merge(args) => merge::run(&args),
        Command::Lifetime(args) => lifetime::run(&args),
        Command::Encode(args) => files::encode::run(&args),
        Command::Decode(args) => files::decode::run(&args),
        Command::Export(args) => export::run(&args),
    }
}

fn main() -> ExitCode {
    let Err(failure) = run() else {
        return ExitCode::SUCCESS;
    };
    if stop::check().is_err() {
        sink::say(
            "error: interrupted; finished rows are printed, and unfinished files are dropped",
        );
    } else if !matches!(failure, Failure::Lost) {
        sink::say(&format!("error: {failure}"));
    }
    stop::pass_on();
    failure.exit_code()
}
