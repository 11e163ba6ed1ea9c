//! Compares psmc, through its C interface, with the Linux kernel's BCH library.

mod limits;
mod linux;
mod measure;
mod ours;
mod plot;
mod psmc;
mod tables;

use std::error::Error;
use std::path::PathBuf;
use std::time::Duration;

use clap::{Parser, ValueEnum};

use tables::{Bench, Geometry, PROFILES};

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Table {
    /// The five profiles against the peer
    Profiles,
    /// The same on each slower backend that this CPU has
    Backends,
    /// Geometries near the profiles
    Neighbours,
    /// Payload and t over a wide range
    Sweep,
    /// Batch sizes from 1 to 65,536
    Batches,
    /// Dozens of defects in a word
    Worn,
    /// The levels and packed layouts
    Layouts,
    /// Two threads against one
    Threads,
    /// The time and memory that a codec takes
    Setup,
    /// The distance to memcpy and to the multiplier's limit
    Limits,
    /// Every table
    All,
}

/// The values of `psmc_options.backend`.
#[derive(Clone, Copy, ValueEnum)]
enum Backend {
    Auto = 0,
    Avx2Vpclmul = 3,
    Avx2Pclmul = 2,
    Neon = 4,
    Portable = 1,
}

impl Backend {
    fn name(self) -> String {
        self.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
    }
}

#[derive(Parser)]
#[command(about, bin_name = "benches/peer/run")]
struct Args {
    #[arg(default_value = "profiles")]
    tables: Vec<Table>,
    /// The path of libpsmc.so
    #[arg(long, hide = true)]
    library: PathBuf,
    #[arg(long, default_value = "auto")]
    backend: Backend,
    /// Measure only these profiles
    #[arg(long, value_delimiter = ',', value_parser = PROFILES.map(|(name, _)| name))]
    profile: Vec<String>,
    /// Measure this geometry against the peer, and no table; may be repeated
    #[arg(long, value_name = "LEVELS,BYTES,T", value_parser = geometry, conflicts_with = "tables")]
    geometry: Vec<Geometry>,
    /// Measure only these columns of the profiles table, numbered from 1
    #[arg(long, value_delimiter = ',', value_parser = clap::value_parser!(u8).range(1..=7))]
    column: Vec<u8>,
    /// Milliseconds to spend on each figure
    #[arg(long, default_value_t = 1000)]
    time: u64,
    /// Draw the profiles table
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
}

fn geometry(text: &str) -> Result<Geometry, String> {
    let numbers: Result<Vec<u32>, _> = text.split(',').map(str::parse).collect();
    match numbers.as_deref() {
        Ok(&[levels, bytes, errors]) => Ok((levels, bytes, errors)),
        _ => Err("expected three numbers, such as 4,512,8".into()),
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let args = Args::parse();
    let library = &psmc::Library::open(&args.library)?;
    let chosen = |(name, _): &(&str, _)| {
        args.profile.is_empty() || args.profile.iter().any(|chosen| chosen == name)
    };
    let bench = |backend: Backend| Bench {
        library,
        backend: backend as u32,
        budget: Duration::from_millis(args.time),
        columns: &args.column,
        profiles: PROFILES.into_iter().filter(chosen).collect(),
    };
    let probe = library.codec(PROFILES[0].1);
    probe.context(1, args.backend as u32)?;
    let mut available = Backend::value_variants()[1..]
        .iter()
        .filter(|&&backend| probe.context(1, backend as u32).is_ok());
    let fastest = *available.next().ok_or("no backend runs")?;
    println!(
        "Backend: {}",
        if let Backend::Auto = args.backend { fastest } else { args.backend }.name()
    );

    let (main, all) = (bench(args.backend), args.tables.contains(&Table::All));
    if !args.geometry.is_empty() {
        main.geometries(&args.geometry);
        return Ok(());
    }
    for table in Table::value_variants().iter().filter(|table| all || args.tables.contains(table)) {
        match table {
            Table::Profiles => {
                let rows = main.profiles();
                args.plot.iter().try_for_each(|path| plot::draw(path, &rows))?;
            }
            Table::Backends => {
                for &backend in available.clone() {
                    bench(backend)
                        .ratios(&format!("The peer's time over psmc's, on {}:", backend.name()));
                }
            }
            Table::Neighbours => main.neighbours(),
            Table::Sweep => main.sweep(),
            Table::Batches => main.batches(),
            Table::Worn => main.worn(),
            Table::Layouts => main.layouts(),
            Table::Threads => main.threads(),
            Table::Setup => main.setup(),
            Table::Limits => main.limits(),
            Table::All => {}
        }
    }
    Ok(())
}
