//! The tables whose columns are no races: what a codec costs, and how far the machine's limits are.

use std::time::Instant;

use crate::bench::{Bench, header, line, nanoseconds, print_notes};
use crate::limits::{self, Copy};
use crate::measure::{Clock, Heat, race};
use crate::psmc::{Config, Library, Result};
use crate::tables::Code;
use crate::work::{Job, Work};

/// The MiB that the allocator has handed out.
fn allocated() -> f64 {
    // SAFETY: the call takes nothing and only reads the allocator's counters.
    let info = unsafe { libc::mallinfo2() };
    (info.uordblks + info.hblkhd) as f64 / f64::from(1 << 20)
}

impl Bench<'_> {
    /// Prints a row of `figures` for each wanted code. The first counts as row `first`, from 0.
    pub fn list<const N: usize>(
        &self,
        (title, columns): (&str, [&str; N]),
        (first, codes): (usize, &[Code]),
        figures: impl Fn(Config) -> Result<[String; N]>,
    ) -> Result<()> {
        self.selection.check_columns(N)?;
        let wanted = (first..).zip(codes).filter(|(i, (name, _))| self.selection.has_row(*i, name));
        let mut notes = Vec::new();
        for (printed, (_, (name, config))) in wanted.enumerate() {
            if printed == 0 {
                header(title, "Code", &columns);
            }
            let cells = figures(*config).unwrap_or_else(|reason| {
                notes.push(format!("Refused: {reason}"));
                std::array::from_fn(|_| "refused".into())
            });
            let shown = |(i, cell)| if self.selection.has_column(i) { cell } else { "-".into() };
            line(name, cells.into_iter().enumerate().map(shown));
        }
        print_notes(&notes);
        Ok(())
    }

    /// The least milliseconds to build a codec, its MiB, and those of a context.
    fn cost(&self, library: &Library, config: Config) -> Result<[f64; 3]> {
        let (start, mut least) = (Instant::now(), f64::INFINITY);
        loop {
            let (empty, mut codec) = (allocated(), Err(String::new()));
            least = least.min(Clock::Thread.nanoseconds(|| codec = library.codec(config)));
            let (codec, with_codec) = (codec?, allocated());
            if start.elapsed() >= self.budget {
                let _context = codec.context(1)?;
                return Ok([least / 1e6, with_codec - empty, allocated() - with_codec]);
            }
        }
    }

    pub fn setup(&self, first_row: usize, codes: &[Code]) -> Result<()> {
        let sides = self.against.map_or("", |_| ", this build / the other");
        let title = format!("Building a codec, and the memory allocated{sides}");
        let columns = ["Build, ms", "Codec, MiB", "Context, MiB a thread"];
        self.list((&title, columns), (first_row, codes), |config| {
            let ours = self.cost(self.library, config)?;
            let other = self.against.map(|other| self.cost(other, config)).transpose()?;
            Ok(std::array::from_fn(|i| match other {
                Some(other) => format!("{:.2} / {:.2}", ours[i], other[i]),
                None => format!("{:.2}", ours[i]),
            }))
        })
    }

    pub fn limits(&self, codes: &[Code]) -> Result<()> {
        let columns = ["Encode", "memcpy", "Products", "Multiplier's limit"];
        let product_time = limits::product_time();
        self.list(("Nanoseconds per word", columns), (0, codes), |config| {
            let job = Job::new(config, Work::Write);
            let mut heat: Heat = vec![self.ours(job)?, Box::new(Copy::new(job.words))];
            let times = race(Clock::Thread, self.budget, &mut heat);
            // Two words of payload cost one product for each word of a residue, and one more.
            let is_binary = config.format == crate::header::PSMC_FORMAT_DRIFT;
            let symbol_bits = if is_binary { 1 } else { config.levels.ilog2() };
            let symbols = 8 * config.payload_bytes / symbol_bits;
            let degree = (symbols.ilog2() + 1).next_multiple_of(symbol_bits);
            let products = config.payload_bytes / 16 * ((degree * config.errors).div_ceil(64) + 1);
            let limit =
                product_time.map_or("-".into(), |time| nanoseconds(time * f64::from(products)));
            Ok([nanoseconds(times[0]), nanoseconds(times[1]), products.to_string(), limit])
        })
    }
}
