//! What `psmc design` says of format 3, which has no radius to size or to list.

use psmc::{Config, Info};

use super::entry::{Entry, Kind};
use crate::args::Code;
use crate::config::{bits_a_cell, plain_in};
use crate::failure::Failure;
use crate::gaussian::{SENSES, shannon_limit};

/// The share of payload in the words that [`pointer`] suggests.
const RATE: f64 = 0.85;

/// The least payload of format 3, and one that fits with any levels.
const PAYLOADS: [u32; 2] = [1024, 4096];

pub const NO_TARGET: &str = "is ldpc, which has no radius to compute an UBER from. Give --cells in \
    place of the rates, and measure that code with psmc simulate --code ldpc --rber";

/// The code, and plain BCH in the same cells.
pub fn entries(request: &Config) -> Result<Vec<Entry>, Failure> {
    let info = request.plan()?;
    let own = Entry { is_chosen: true, strength: None, ..Entry::of_code(request, *request, info) };
    let bch = plain_in(request, info.cells);
    let baseline = match bch.plan() {
        Ok(info) => Entry::of_code(request, bch, info),
        Err(_) => Entry::new(request, "", Kind::Baseline, None),
    };
    Ok(vec![own, Entry { name: "gray-bch".to_owned(), kind: Kind::Baseline, ..baseline }])
}

/// How to judge the request's code, if it is of this format.
pub fn note(request: &Config) -> Option<String> {
    let bits = f64::from(8 * request.payload_bytes) / f64::from(request.cells);
    let limit = |senses| shannon_limit(request.levels, senses, bits);
    let [hard, three, seven] = (Code::of(request) == Code::Ldpc).then(|| SENSES.map(limit))?;
    Some(format!(
        "An LDPC code has no radius and guarantees no count: --stuck and --fully-stuck are the \
         defects to\nexpect. psmc simulate --code ldpc --rber measures its strength. The Shannon \
         limit of these cells is\na raw bit error rate of {:.2e} for hard reads, {:.2e} for 3 \
         senses and {:.2e} for 7.",
        hard?, three?, seven?
    ))
}

/// The request's plan. Where BCH has too small a radius or word, the refusal points to format 3.
pub fn plan_or_point(request: &Config) -> Result<Info, Failure> {
    request.plan().map_err(|error| {
        let is_served = match error.field() {
            Some("errors") => true,
            Some("payload_bytes") => suggestion(request.levels, request.payload_bytes).is_some(),
            _ => false,
        };
        let hint = if is_served { pointer(request, 1e-2) } else { String::new() };
        Failure::Usage(Failure::from(error).to_string() + &hint)
    })
}

/// Sentences to follow a refusal, with a command to try. They are empty where format 3 is no help.
pub fn pointer(request: &Config, rber: f64) -> String {
    let payloads = [request.payload_bytes.max(PAYLOADS[0]), PAYLOADS[1]];
    match payloads.into_iter().find_map(|payload| suggestion(request.levels, payload)) {
        Some(Config { levels, payload_bytes, cells, .. }) if Code::of(request) != Code::Ldpc => {
            format!(
                ". Format 3 has longer words and takes more noise, above all with soft reads. Try \
                 psmc simulate --code ldpc --levels {levels} --payload {payload_bytes} --cells \
                 {cells} --rber {rber:e} --trials 100"
            )
        }
        _ => String::new(),
    }
}

/// The code for this payload whose rate is nearest to [`RATE`] from above.
fn suggestion(levels: u32, payload: u32) -> Option<Config> {
    let config = Config::new(levels, payload, 0).format(Config::LDPC);
    let bytes_of_cells = |rate: f64| (f64::from(payload) / bits_a_cell(levels) / rate) as u32;
    let lengths = bytes_of_cells(1.0)..=bytes_of_cells(RATE).min(u32::from(u16::MAX) / 8);
    lengths.rev().map(|bytes| config.cells(8 * bytes)).find(|config| config.plan().is_ok())
}
