//! Asks the words of a bare image whether they were written with the flags that were given.
//!
//! A BCH code holds every code of a larger radius. So with too small a radius all words read as
//! clean, while check cells are taken for the mask and the data comes out wrong. What tells is a
//! coincidence: a word passes b further checks by a chance of 2^-b.

use psmc::{Codec, Config, Context, Correction, Layout, Scheme, Status};

use crate::args::{Code, name};
use crate::config::label_bits;
use crate::failure::Failure;
use crate::stop;

/// A sample has at most this many words, out of the first [`CANDIDATES`] that are not blank.
const SAMPLE: usize = 64;
const CANDIDATES: usize = 4096;

/// Flags are refused on a coincidence of this many bits for each word, and at most [`CERTAIN`] in
/// all. So right flags are refused for 1 in 500 images of one word, and 1 in 10⁶ of three or more.
const BITS_A_WORD: f64 = 9.0;
const CERTAIN: f64 = 20.0;

/// The most that `--errors` is raised by, in the search for a larger radius.
const MORE_ERRORS: u32 = 64;

/// How far `--errors` is moved both ways, where its codes do not hold each other.
const NEAR_ERRORS: u32 = 4;

/// Refuses `codec` if these words contradict it. Returns whether any of them was not blank.
/// `offset` is their place in an image that has nothing between its words.
pub fn examine(codec: &Codec, words: &[u8], offset: Option<u64>) -> Result<bool, Failure> {
    let mut context = codec.context()?;
    let sample = sample(&mut context, words);
    // With other flags, a word of format 3 fails its CRC.
    if sample.is_empty() || Code::of(codec.config()) == Code::Ldpc {
        return Ok(!sample.is_empty());
    }
    let mut readings = Vec::new();
    for word in &sample {
        readings.push(Reading::new(&mut context, word));
    }
    let unclean = sample.iter().zip(&readings).filter(|(_, reading)| reading.status != Status::Ok);
    check_neighbours(codec, &Vec::from_iter(unclean.map(|(word, _)| *word)))?;
    check_corrections(codec, &readings)?;
    if codec.bch_config().is_none() {
        check_larger_radius(codec, &readings, words, offset)?;
    }
    Ok(true)
}

fn refuse(flag: &str, cause: &str) -> Result<(), Failure> {
    Err(Failure::flag(flag, format!("{cause}. If the flags are right, give --trust-flags")))
}

/// Words that are not blank, none of which is an XOR of others. A sum of codewords is a codeword,
/// so it would be no further evidence.
fn sample<'a>(context: &mut Context, words: &'a [u8]) -> Vec<&'a [u8]> {
    let (size, top) = (context.codec().stored_bytes(), context.codec().config().levels - 1);
    let is_written =
        |word: &&[u8]| ![0, top].iter().any(|&l| context.is_erased(word, l) == Ok(true));
    // Each row with the place and the bit that the later rows do not have.
    let mut basis: Vec<(usize, u8, Vec<u8>)> = Vec::new();
    let is_new = |word: &&[u8]| {
        let mut rest = word.to_vec();
        for (place, bit, row) in &basis {
            if rest[*place] & bit != 0 {
                rest.iter_mut().zip(row).for_each(|(byte, other)| *byte ^= other);
            }
        }
        let Some(place) = rest.iter().position(|&byte| byte != 0) else { return false };
        basis.push((place, 1 << rest[place].ilog2(), rest));
        true
    };
    let written = words.chunks_exact(size).filter(is_written).take(CANDIDATES);
    written.filter(is_new).take(SAMPLE).collect()
}

/// What a code makes of a word.
struct Reading {
    status: Status,
    repaired: Vec<u8>,
    corrected_cells: Vec<u32>,
}

impl Reading {
    fn new(context: &mut Context, word: &[u8]) -> Self {
        let most = context.codec().info().max_corrections as usize;
        let (mut repaired, mut list) = (word.to_vec(), vec![Correction::default(); most]);
        let report = context.repair(&mut repaired, &[], Some(&mut list));
        let (status, count) =
            report.map_or((Status::Uncorrectable, 0), |report| (report.status(), report.cells()));
        let corrected_cells = list.iter().take(count as usize).map(|fix| fix.cell).collect();
        Self { status, repaired, corrected_cells }
    }
}

fn check_bits(codec: &Codec) -> f64 {
    let config = codec.config();
    let is_binary = codec.bch_config().is_some() || Code::of(config) == Code::Drift;
    (codec.generator().len() - 1) as f64
        * if is_binary { 1.0 } else { f64::from(config.levels).log2() }
}

/// Whether too many of the words are clean in `rival` for chance, which passes one in 2^`bits`.
fn are_clean_in(rival: &Codec, words: &[&[u8]], bits: f64) -> Result<bool, Failure> {
    let (mut context, mut payload) = (rival.context()?, vec![0; rival.payload_bytes()]);
    let mut is_clean =
        |word| context.decode(word, &mut payload).is_ok_and(|r| r.status() == Status::Ok);
    let (all, clean) = (words.len(), words.iter().filter(|word| is_clean(word)).count());
    // The chance of k or more among n is at most C(n, k) 2^(-k bits).
    let choices: f64 = (0..clean).map(|i| ((all - i) as f64 / (i + 1) as f64).log2()).sum();
    Ok(clean > 0 && clean as f64 * bits - choices >= CERTAIN.min(BITS_A_WORD * all as f64))
}

/// Tries the codes that are one flag away, on the words that are not clean in `codec`.
fn check_neighbours(codec: &Codec, words: &[&[u8]]) -> Result<(), Failure> {
    if words.is_empty() {
        return Ok(());
    }
    let mut rivals = Vec::new();
    if let Some(&bch) = codec.bch_config() {
        let toggled = |is_set: bool| if is_set { "without it" } else { "with it" }.to_owned();
        let other = bch.erased_is_codeword(!bch.erased_is_codeword);
        rivals.push((
            "--erased-is-codeword",
            toggled(bch.erased_is_codeword),
            Codec::new_bch(&other),
        ));
        let other = bch.lsb_first(!bch.lsb_first);
        rivals.push(("--lsb-first", toggled(bch.lsb_first), Codec::new_bch(&other)));
    } else {
        let config = *codec.config();
        for code in [Code::Drift, Code::AnyLevel].into_iter().filter(|&c| c != Code::of(&config)) {
            let rival = Codec::new(&config.format(code.format()));
            rivals.push(("--code", format!("with --code {}", name(code)), rival));
        }
        for &scheme in Scheme::ALL.iter().filter(|&&scheme| scheme != config.scheme) {
            let rival = Codec::new(&config.scheme(scheme));
            rivals.push(("--scheme", format!("with --scheme {scheme}"), rival));
        }
        // With other levels than a power of two, the radius moves the cells that hold the checks.
        if !config.levels.is_power_of_two() && config.cells > 0 {
            let near = config.errors.saturating_sub(NEAR_ERRORS)..=config.errors + NEAR_ERRORS;
            for errors in near.filter(|&errors| errors != config.errors) {
                let mut rival = config;
                rival.errors = errors;
                rivals.push(("--errors", format!("with --errors {errors}"), Codec::new(&rival)));
            }
        }
        for &layout in Layout::ALL.iter().filter(|&&layout| layout != config.layout) {
            let rival = Codec::new(&config.layout(layout));
            rivals.push(("--layout", format!("with --layout {layout}"), rival));
        }
    }
    for (flag, change, rival) in rivals {
        if let Ok(rival) = rival
            && rival.stored_bytes() == codec.stored_bytes()
            && are_clean_in(&rival, words, check_bits(&rival))?
        {
            return refuse(
                flag,
                &format!("words that have errors by these flags are clean {change}"),
            );
        }
    }
    Ok(())
}

/// Words that differ from codewords by a constant all have one syndrome. A syndrome that can be
/// corrected by chance takes nearly the whole radius, so a smaller correction is a real fault.
fn check_corrections(codec: &Codec, readings: &[Reading]) -> Result<(), Failure> {
    let cells = &readings[0].corrected_cells;
    let (config, radius) = (codec.config(), codec.info().radius as usize);
    let errors_a_cell = if Code::of(config) == Code::Drift { label_bits(config.levels) } else { 1 };
    if readings.len() < 2
        || cells.is_empty()
        || cells.len() * errors_a_cell as usize + 1 < radius
        || readings.iter().any(|reading| reading.corrected_cells != *cells)
    {
        return Ok(());
    }
    let flags = match codec.bch_config() {
        Some(_) => "--polynomial, --erased-is-codeword or --page",
        None => "--code, --cells or --layout",
    };
    let cause = format!(
        "the words all need the same correction, of cells {cells:?}. Random errors do not do that, \
         and the words of another code do"
    );
    refuse(flags, &cause)
}

fn check_larger_radius(
    codec: &Codec,
    readings: &[Reading],
    image: &[u8],
    offset: Option<u64>,
) -> Result<(), Failure> {
    let (config, info) = (*codec.config(), codec.info());
    let readable = readings.iter().filter(|reading| !reading.status.is_lost());
    let repaired = Vec::from_iter(readable.map(|reading| &reading.repaired[..]));
    // With no check at all, even words that are cut at the wrong places read as clean.
    let recut_from = if info.radius == 0 && config.cells == 0 { offset } else { None };
    let fits = |rival: &Config| -> Result<bool, Failure> {
        stop::check()?;
        let Ok(plan) = rival.plan() else { return Ok(false) };
        let is_same_size = plan.stored_bytes == info.stored_bytes;
        let start = if is_same_size { Some(0) } else { recut_from };
        let (Some(start), Ok(rival)) = (start, Codec::new(rival)) else { return Ok(false) };
        let bits = check_bits(&rival) - check_bits(codec);
        if is_same_size {
            return are_clean_in(&rival, &repaired, bits);
        }
        let skipped = (start.next_multiple_of(plan.stored_bytes.into()) - start) as usize;
        let words = sample(&mut rival.context()?, image.get(skipped..).unwrap_or_default());
        are_clean_in(&rival, &words, bits)
    };

    // Spare cells may already have raised the radius past the errors that were asked for.
    let larger = (1..=MORE_ERRORS).map(|more| {
        let mut rival = config;
        rival.errors += more;
        (rival, rival.plan().map_or(0, |plan| plan.radius))
    });
    let mut largest = None;
    for (rival, radius) in larger.filter(|&(_, radius)| radius > info.radius) {
        if fits(&rival)? {
            largest = Some((rival.errors, radius));
        } else if largest.is_some() || recut_from.is_none() {
            break;
        }
    }
    if let Some((errors, radius)) = largest {
        let cause = format!(
            "the words are also clean at radius {radius}, and these flags give {}. So they were \
             written with --errors {errors}, or with more --stuck or --fully-stuck",
            info.radius
        );
        refuse("--errors", &cause)
    } else if !config.detect && fits(&config.detect(true))? {
        refuse("--detect", "the words are also clean with it, so they were written with it")
    } else {
        Ok(())
    }
}
