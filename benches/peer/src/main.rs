//! Compares psmc, through its C interface, with the Linux kernel's BCH library.

#[cfg(test)]
mod agreement;
mod bench;
mod costs;
mod header;
mod limits;
mod linux;
mod measure;
mod ours;
mod plot;
mod psmc;
mod tables;
mod wearing;
mod work;

use std::error::Error;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use clap::{Parser, ValueEnum};

use bench::{Bench, Case, Peer, Selection};
use psmc::Library;
use tables::{Code, Format, Geometry, PROFILES};
use work::{Job, Work};

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Table {
    /// The five profiles against the peer
    Profiles,
    /// Reads of 16 words and of one, with Poisson errors
    Pages,
    /// Dozens of defects in a word, in both codes
    Worn,
    /// An array's writes and reads, against the bare codec
    Array,
    /// Writes over an old word, against the bare codec
    Rewrites,
    /// Levels that are no power of two, against the next power
    Levels,
    /// The profiles on each other backend that this CPU has
    Backends,
    /// Geometries near the profiles
    Neighbours,
    /// 64-byte lines of 8 and 16 levels, in both codes
    Lines,
    /// Payload and t over a wide range
    Sweep,
    /// Batch sizes from 1 to 65,536
    Batches,
    /// The levels and packed layouts
    Layouts,
    /// Other controllers' codes against format 1
    Foreign,
    /// Large spare areas and hard words, in both codes
    Cliffs,
    /// Two threads against one
    Threads,
    /// The time and memory that a codec takes
    Setup,
    /// The distance to memcpy and to the multiplier's limit
    Limits,
    /// Every table
    All,
}

#[derive(Parser)]
#[command(about, bin_name = "benches/peer/run", args_override_self = true)]
struct Args {
    #[arg(default_value = "profiles")]
    tables: Vec<Table>,
    /// The path of libpsmc.so
    #[arg(long, hide = true)]
    library: PathBuf,
    /// Race this other build of psmc in place of the peer, and print its time over ours
    #[arg(long, value_name = "libpsmc.so", conflicts_with_all = ["peer", "plot"])]
    against: Option<PathBuf>,
    /// Which build of Linux BCH the ratios are against
    #[arg(long, default_value = "faster")]
    peer: Peer,
    /// The stored format, in the tables that do not show both
    #[arg(long, default_value = "drift")]
    code: Format,
    /// A name that psmc_backend_name() gives
    #[arg(long, default_value = "auto")]
    backend: String,
    /// Measure only these profiles
    #[arg(long, value_delimiter = ',', value_parser = PROFILES.map(|(name, _)| name))]
    profile: Vec<String>,
    /// Measure this geometry in place of the profiles; may be repeated
    #[arg(long, value_name = "LEVELS,BYTES,T", value_parser = geometry)]
    geometry: Vec<Geometry>,
    /// Measure only these rows: numbers from 1, or parts of their names
    #[arg(long, value_delimiter = ',')]
    row: Vec<String>,
    /// Measure only these columns, numbered from 1
    #[arg(long, value_delimiter = ',')]
    column: Vec<usize>,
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
        Ok(&[_, _, 0]) => Err("t must be at least 1".into()),
        Ok(&[levels, bytes, errors]) => Ok((levels, bytes, errors)),
        _ => Err("expected three numbers, such as 4,512,8".into()),
    }
}

impl Args {
    fn codes(&self, geometries: &[Geometry]) -> Vec<Code> {
        geometries.iter().map(|&geometry| tables::code(geometry, self.code)).collect()
    }

    /// The codes that the user named, or else `usual`.
    fn named_or(&self, usual: Vec<Code>) -> Vec<Code> {
        let mut named = self.profiles(&PROFILES);
        named.retain(|(name, _)| self.profile.contains(name));
        named.extend(self.codes(&self.geometry));
        if named.is_empty() { usual } else { named }
    }

    fn profiles(&self, profiles: &[(&str, Geometry)]) -> Vec<Code> {
        let code =
            |&(name, geometry): &(&str, _)| (name.into(), tables::code(geometry, self.code).1);
        profiles.iter().map(code).collect()
    }

    /// This build and the other, on the named backend.
    fn open(&self, backend: &str) -> psmc::Result<(Library, Option<Library>)> {
        let open = |path: &PathBuf| {
            let library = Library::open(path, backend)?;
            library.running_backend().map(|_| library)
        };
        Ok((open(&self.library)?, self.against.as_ref().map(open).transpose()?))
    }
}

fn print(table: Table, args: &Args, bench: Bench) -> Result<(), Box<dyn Error>> {
    let (profiles, larger) =
        (args.named_or(args.profiles(&PROFILES)), args.profiles(&PROFILES[2..]));
    let geometries = |subject, geometries: &[Geometry]| {
        tables::standard(subject, "Levels, payload, t", &args.codes(geometries))
    };
    let show = |table| bench.print(&table).map(drop);
    match table {
        Table::Profiles => {
            let rows = bench.print(&tables::standard("Profiles", "Profile", &profiles))?;
            args.plot.iter().try_for_each(|path| plot::draw(path, &rows))?;
        }
        Table::Pages => show(tables::pages(
            &args.named_or([args.codes(&tables::TWO_LEVEL_PAGES), larger].concat()),
        ))?,
        Table::Worn => show(tables::worn())?,
        Table::Array => bench.arrays(&wearing::codes())?,
        Table::Rewrites => bench.rewrites(&wearing::codes())?,
        Table::Levels => show(tables::any_levels())?,
        Table::Backends => {
            let running = bench.library.running_backend()?;
            for (number, name) in bench.library.backends()? {
                if number != header::PSMC_BACKEND_AUTO
                    && name != running
                    && let Ok((library, against)) = args.open(&name)
                {
                    let bench = Bench { library: &library, against: against.as_ref(), ..bench };
                    bench.print(&tables::standard(&format!("On {name}"), "Profile", &profiles))?;
                }
            }
        }
        Table::Neighbours => show(geometries("Near the profiles", &tables::NEIGHBOURS))?,
        Table::Lines => show(tables::lines())?,
        Table::Sweep => show(geometries("Over payload and t", &tables::sweep()))?,
        Table::Batches => show(tables::batches(&profiles))?,
        Table::Layouts => show(tables::layouts(&args.named_or(larger)))?,
        Table::Foreign => show(tables::foreign())?,
        Table::Cliffs => {
            let cliffs = tables::cliffs();
            bench.print(&cliffs)?;
            bench.setup(cliffs.rows.len(), &tables::giants())?;
        }
        Table::Threads => show(tables::threads(&profiles))?,
        Table::Setup => bench.setup(0, &profiles)?,
        Table::Limits => bench.limits(&profiles)?,
        Table::All => {}
    }
    Ok(())
}

fn run(args: &Args) -> Result<(), Box<dyn Error>> {
    fastrand::seed(1);
    let (library, against) = args.open(&args.backend)?;
    let selection =
        &Selection { rows: args.row.clone(), columns: args.column.clone(), matched: false.into() };
    let budget = Duration::from_millis(args.time);
    let bench =
        Bench { library: &library, against: against.as_ref(), peer: args.peer, budget, selection };
    for (&(levels, bytes, t), (_, config)) in args.geometry.iter().zip(args.codes(&args.geometry)) {
        let trial = bench.heat(&Case::SpeedUp(Job { words: 1, ..Job::new(config, Work::Write) }));
        trial.map_err(|reason| format!("--geometry {levels},{bytes},{t}: {reason}"))?;
    }

    println!("Backend: {}\nCode: {}", library.running_backend()?, args.code.name());
    match (&against, args.peer) {
        (Some(other), _) => println!("The other build's backend: {}", other.running_backend()?),
        (None, Peer::Faster) => {
            println!("Peer: Linux BCH, the faster of its constant and run-time builds")
        }
        (None, Peer::RunTime) => println!("Peer: Linux BCH, with m and t given at run time"),
    }
    let all = args.tables.contains(&Table::All);
    for table in Table::value_variants().iter().filter(|table| all || args.tables.contains(table)) {
        print(*table, args, bench)?;
    }
    if !selection.matched.get() && !args.row.is_empty() {
        return Err(format!("--row {}: no row has that number or name", args.row.join(",")).into());
    }
    Ok(())
}

fn main() -> ExitCode {
    // SAFETY: no other thread runs yet, and the default action needs no handler. With it, a closed pipe
    // ends the program quietly, where `println!` would panic.
    unsafe { libc::signal(libc::SIGPIPE, libc::SIG_DFL) };
    run(&Args::parse()).map_or_else(
        |error| {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}
