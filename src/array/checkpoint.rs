//! Saving an array, and going on from the file. `docs/checkpoints.md` has the layout, which is frozen.
//!
//! The file has what a word went through, and nothing that follows from that.

use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Seek, SeekFrom, Write};
use std::path::Path;

use atomic_write_file::AtomicWriteFile;
use borsh::{BorshDeserialize, BorshSerialize};
use bytemuck::{Pod, bytes_of, cast_slice, cast_slice_mut};
use crc32c::{Crc32cReader, Crc32cWriter};

use super::counters::planes_for;
use super::device::{Model, level_limbs};
use super::findings::merged;
use super::word::{Content, WordState};
use super::{Array, ArrayConfig, Findings, Medium, Totals, Wear, touch};
use crate::error::Cause;
use crate::memory::zeroed;
use crate::{BchConfig, Codec, Config, Defect, Error, Layout, Scheme};

const START: [u8; 8] = *b"psmc-ck\n";
const END: [u8; 8] = *b"psmc-end";
const VERSION: u32 = 1;
/// The checksum and [`END`].
const TRAILER_BYTES: u64 = 12;

/// The process aborts if a buffer cannot be allocated, which the manual allows only below 4 KiB.
const BUFFER_BYTES: usize = 4000;

/// The bytes between the version and the trailer.
type Body<'a> = io::Take<BufReader<&'a mut dyn Read>>;

// A value is stored as its place in one of these.
const SCHEMES: [Scheme; 6] = [
    Scheme::Auto,
    Scheme::AllOne,
    Scheme::ParityCheck,
    Scheme::Binary,
    Scheme::Layered,
    Scheme::None,
];
const LAYOUTS: [Layout; 3] = [Layout::Planes, Layout::Levels, Layout::Packed];
const MEDIA: [Medium; 2] = [Medium::Rewrite, Medium::Erase];
const WEARS: [Wear; 2] = [Wear::Gradual, Wear::Full];

impl Array {
    /// Saves the array, so that [`Array::load`] goes on exactly as this one would. An existing file is
    /// replaced only once the new one is whole.
    ///
    /// # Errors
    /// If the file cannot be written, or memory runs out.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let save = |path: &Path| -> Result<(), Error> {
            // A link stays, and what it names is replaced.
            let path = path.canonicalize().unwrap_or(path.into());
            if path.metadata().is_ok_and(|found| !found.is_file()) {
                return Err(damaged("it is not a regular file"));
            }
            let mut file = AtomicWriteFile::open(path)?;
            self.save_to(&mut file)?;
            Ok(file.commit()?)
        };
        save(path.as_ref()).map_err(|error| error.in_file(path.as_ref()))
    }

    /// Loads an array, and builds its codec.
    ///
    /// # Errors
    /// If the file cannot be read, is no checkpoint, is damaged or cut short, or is of a newer version. Also if
    /// memory runs out.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        let loaded =
            File::open(&path).map_err(Error::from).and_then(|mut file| Self::load_from(&mut file));
        loaded.map_err(|error| error.in_file(path.as_ref()))
    }

    /// [`Array::save`] to a stream.
    ///
    /// # Errors
    /// If the stream fails, or memory runs out.
    pub fn save_to(&self, stream: &mut dyn Write) -> Result<(), Error> {
        let mut out = BufWriter::with_capacity(BUFFER_BYTES, Crc32cWriter::new(stream));
        (START, VERSION).serialize(&mut out)?;
        save_codec(self.codec(), &mut out)?;
        let ArrayConfig { words, seed, endurance, variation, wear_step, error_rate, .. } =
            self.config;
        let ArrayConfig { medium, wear, fixed_code, rotation, acceleration, .. } = self.config;
        (place(&MEDIA, medium), place(&WEARS, wear), fixed_code, rotation, words, seed)
            .serialize(&mut out)?;
        [endurance, variation, wear_step, error_rate, acceleration, self.now]
            .serialize(&mut out)?;
        bytes_of(&self.totals).serialize(&mut out)?;
        cast_slice::<_, u8>(self.spreads.as_ref().map_or(&[], |spreads| &spreads.rows))
            .serialize(&mut out)?;
        self.ages.blocks()?.serialize(&mut out)?;
        (self.words.len() as u64).serialize(&mut out)?;
        for word in self.touched_within(0, words)? {
            word.serialize(&mut out)?;
            self.save_word(&self.words[&word], &mut out)?;
        }
        out.flush()?;
        (out.get_ref().crc32c(), END).serialize(&mut out)?;
        Ok(out.flush()?)
    }

    fn save_word(&self, word: &WordState, out: &mut impl Write) -> io::Result<()> {
        let (device, findings) = (&word.device, &word.findings);
        let (content, radius, forced) = match word.content {
            Content::Blank => (0u8, 0, 0),
            Content::Data { rung, forced } => (1, self.verifier.ladder.radius(rung.into()), forced),
            Content::Lost => (2, 0, 0),
        };
        (content, radius, forced, word.writes, word.reads, word.written_at).serialize(out)?;
        (device.age, device.pending, device.is_settled(), device.passes).serialize(out)?;
        let history = device.history.as_deref();
        history.map_or(0, |history| history.exact_clock).serialize(out)?;
        findings.radius().serialize(out)?;
        let lists: [&[u8]; 5] = [
            cast_slice(&device.limbs),
            history.map_or(&[], |history| cast_slice(&history.exact)),
            history.map_or(&[], |history| cast_slice(&history.given)),
            cast_slice(findings.defects()),
            cast_slice(findings.untried()),
        ];
        lists.serialize(out)
    }

    /// [`Array::load`] from the whole of a stream.
    ///
    /// # Errors
    /// As for [`Array::load`].
    pub fn load_from(stream: &mut (impl Read + Seek)) -> Result<Self, Error> {
        let length = check_whole(stream)?;
        Self::parse(
            &mut BufReader::with_capacity(BUFFER_BYTES, stream as &mut dyn Read).take(length),
        )
    }

    fn parse(input: &mut Body) -> Result<Self, Error> {
        let codec = load_codec(input)?;
        let (medium, wear, fixed_code, rotation, words, seed) = take(input)?;
        let [endurance, variation, wear_step, error_rate, acceleration, now] = take(input)?;
        let (medium, wear) = (named(&MEDIA, medium)?, named(&WEARS, wear)?);
        let config = ArrayConfig {
            medium,
            wear,
            words,
            seed,
            endurance,
            variation,
            wear_step,
            error_rate,
            fixed_code,
            rotation,
            acceleration,
        };
        let mut array = Self::new(&codec, &config)?;
        array.advance(now)?;
        let [totals] = *take_list::<Totals>(input)? else {
            return Err(damaged("its totals are damaged"));
        };
        array.totals = totals;
        array.set_spreads(&take_list(input)?)?;
        for _ in 0..take::<u32>(input)? {
            let (order, index, cycles) = take(input)?;
            array.ages.set_block(order, index, cycles)?;
        }
        let mut before = None;
        for _ in 0..take::<u64>(input)? {
            let word = take(input)?;
            if before.replace(word) >= Some(word) || word >= words {
                return Err(damaged("its words are out of order"));
            }
            array.load_word(word, input)?;
        }
        if input.limit() > 0 {
            return Err(damaged("it is damaged: bytes follow its last word"));
        }
        array.totals.defects =
            array.words.values().map(|word| word.findings.defects().len() as u64).sum();
        Ok(array)
    }

    fn load_word(&mut self, number: u64, input: &mut Body) -> Result<(), Error> {
        let ladder = &self.verifier.ladder;
        let (form, codec) = (&ladder.form, &ladder.codec);
        let word =
            touch(&mut self.words, &self.ages, Model { config: &self.config, form, word: number })?;
        let (content, radius, forced, is_settled);
        (content, radius, forced, word.writes, word.reads, word.written_at) =
            take::<(u8, _, _, _, _, _)>(input)?;
        word.content = match content {
            0 => Content::Blank,
            1 => Content::Data { rung: ladder.rung_with(radius)? as u8, forced },
            2 => Content::Lost,
            _ => return Err(damaged("a word's record is damaged")),
        };
        let device = &mut word.device;
        (device.age, device.pending, is_settled, device.passes) = take(input)?;
        device.set_settled(is_settled);
        let (exact_clock, last_radius) = take(input)?;
        device.limbs = take_list(input)?;
        let (exact, given) =
            (take_list::<u64>(input)?, merged(codec, &take_list::<Defect>(input)?)?);
        let (found, untried) =
            (merged(codec, &take_list::<Defect>(input)?)?, take_list::<u32>(input)?);

        let has_counters = |limbs: usize| {
            limbs.is_multiple_of(form.width()) && limbs <= planes_for(u64::MAX) * form.width()
        };
        let is_possible =
            device.limbs.len().checked_sub(level_limbs(form)).is_some_and(has_counters)
                && has_counters(exact.len())
                && form.holds_levels(device.levels(form))
                && untried.iter().all(|&cell| (cell as usize) < form.cells.count)
                && device.age.min(device.pending).min(self.now - word.written_at) >= 0.0
                && device.passes.max(word.writes).max(word.reads) < 1 << 63;
        if !is_possible {
            return Err(damaged("a word's record is damaged"));
        }
        if exact_clock > 0 || !given.is_empty() {
            let history = device.history()?;
            (history.exact_clock, history.exact, history.given) = (exact_clock, exact, given);
        }
        word.findings = Findings::of_sorted(codec, found, untried.into(), last_radius)?;
        Ok(())
    }
}

/// Checks the marks, the version and the checksum, so that nothing is built from damaged bytes. Leaves the
/// stream behind the version, and returns the bytes from there to the trailer.
fn check_whole(stream: &mut (impl Read + Seek)) -> Result<u64, Error> {
    let length = stream.seek(SeekFrom::End(0))?;
    stream.rewind()?;
    let mut start = Vec::new();
    stream.take(8).read_to_end(&mut start)?;
    if !START.starts_with(&start) {
        return Err(damaged("it is not a checkpoint of psmc"));
    }
    let Some(body) = length.checked_sub(12 + TRAILER_BYTES) else {
        return Err(damaged("it is cut short"));
    };
    let version: u32 = take(stream)?;
    if version == 0 {
        return Err(damaged("its version is damaged"));
    } else if version > VERSION {
        return Err(damaged(&format!(
            "it has version {version}, from a newer psmc; this one reads {VERSION}"
        )));
    }
    stream.rewind()?;
    let mut summed = Crc32cReader::new(stream.take(length - TRAILER_BYTES));
    io::copy(&mut summed, &mut io::sink())?;
    let found = summed.crc32c();
    let (sum, end): (u32, [u8; 8]) = take(stream)?;
    if end != END {
        return Err(damaged("it is cut short, or its end is damaged"));
    } else if sum != found {
        return Err(damaged("it is damaged: its checksum is wrong"));
    }
    stream.seek(SeekFrom::Start(12))?;
    Ok(body)
}

fn save_codec(codec: &Codec, out: &mut impl Write) -> io::Result<()> {
    if let Some(&foreign) = codec.bch_config() {
        let BchConfig {
            payload_bytes,
            errors,
            field_bits,
            polynomial,
            lsb_first,
            erased_is_codeword,
        } = foreign;
        return (
            true,
            [payload_bytes, errors, field_bits, polynomial],
            lsb_first,
            erased_is_codeword,
        )
            .serialize(out);
    }
    let Config {
        format,
        levels,
        payload_bytes,
        errors,
        stuck,
        fully_stuck,
        cells,
        scheme,
        layout,
        detect,
    } = *codec.config();
    let numbers = [format, levels, payload_bytes, errors, stuck, fully_stuck, cells];
    (false, numbers, place(&SCHEMES, scheme), place(&LAYOUTS, layout), detect).serialize(out)
}

fn load_codec(input: &mut impl Read) -> Result<Codec, Error> {
    if take(input)? {
        let ([payload_bytes, errors, field_bits, polynomial], lsb_first, erased_is_codeword) =
            take(input)?;
        return Codec::new_bch(&BchConfig {
            payload_bytes,
            errors,
            field_bits,
            polynomial,
            lsb_first,
            erased_is_codeword,
        });
    }
    let (
        [format, levels, payload_bytes, errors, stuck, fully_stuck, cells],
        scheme,
        layout,
        detect,
    ) = take(input)?;
    let (scheme, layout) = (named(&SCHEMES, scheme)?, named(&LAYOUTS, layout)?);
    Codec::new(&Config {
        format,
        levels,
        payload_bytes,
        errors,
        stuck,
        fully_stuck,
        cells,
        scheme,
        layout,
        detect,
    })
}

fn take<T: BorshDeserialize>(input: &mut impl Read) -> io::Result<T> {
    T::deserialize_reader(input)
}

/// A list is stored as its bytes, which are little-endian as every target of this library is.
fn take_list<T: Pod>(input: &mut Body) -> Result<Box<[T]>, Error> {
    let bytes = take::<u32>(input)? as usize;
    if bytes as u64 > input.limit() || !bytes.is_multiple_of(size_of::<T>()) {
        return Err(damaged("a list's length is damaged"));
    }
    let mut list = zeroed(bytes / size_of::<T>())?;
    input.read_exact(cast_slice_mut(&mut list))?;
    Ok(list)
}

fn place<T: PartialEq>(all: &[T], value: T) -> u8 {
    all.iter().position(|listed| *listed == value).expect("every value is listed") as u8
}

fn named<T: Copy>(all: &[T], place: u8) -> Result<T, Error> {
    all.get(usize::from(place)).copied().ok_or_else(|| damaged("its config is damaged"))
}

fn damaged(text: &str) -> Error {
    Cause::File { kind: io::ErrorKind::InvalidData, text: text.into() }.into()
}
