//! Measures soft reads and format 3. `cargo run --release -- --help` lists the commands.

#[path = "../../../tests/ldpc/channel.rs"]
mod channel;
mod judge;
mod losses;
mod peer;
mod race;

use clap::Parser;
use ldpc_toolbox::decoder::factory::DecoderImplementation;
use psmc::{Config, Error};

#[derive(Parser)]
#[command(about)]
enum Command {
    /// Checks format 3's words and reads against ldpc-toolbox, on the same matrix.
    Judge,
    /// Times format 3 and ldpc-toolbox in turns, on one core and the same matrix.
    Race {
        /// The peer's decoder.
        #[arg(long, default_value = "HLAminstari8")]
        peer: DecoderImplementation,
    },
    /// Times soft reads of BCH words beside hard ones.
    Chase,
    /// Finds the raw bit error rates at which a page loses 1 word in 1,000.
    Strength {
        /// The words at each rate that is tried.
        #[arg(long, default_value_t = 10_000)]
        words: u64,
    },
    /// Counts the reads that are refused, and those that succeed with wrong data.
    Count(losses::Counting),
}

const fn ldpc(levels: u32, payload_bytes: u32, cells: u32) -> Config {
    Config::new(levels, payload_bytes, 0).format(Config::LDPC).cells(cells)
}

fn main() {
    let result: Result<(), Error> = match Command::parse() {
        Command::Judge => judge::run(),
        Command::Race { peer } => race::against(peer),
        Command::Chase => race::chase(),
        Command::Strength { words } => losses::strength(words),
        Command::Count(counting) => counting.run(),
    };
    if let Err(error) = result {
        eprintln!("psmc-ldpc: {error}");
        std::process::exit(2);
    }
}
