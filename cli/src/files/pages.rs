//! Where the words of an image lie among its bytes.

use std::ops::Range;

use clap::Args;
use psmc::Codec;
use serde_json::{Value, json};

use crate::failure::Failure;
use crate::sweep;

/// A batch of whole pages has about this many bytes on its larger side.
const BATCH_BYTES: usize = 1 << 20;
const MAX_PAGE_BYTES: usize = 16 << 20;

/// What flash holds where nothing was written.
const ERASED: u8 = 0xff;

#[derive(Args)]
#[command(next_help_heading = "Raw pages")]
pub struct PageArgs {
    /// A page's data and spare bytes, such as 2048+64; words follow each other from its start
    #[arg(long, value_name = "DATA+SPARE", value_parser = areas)]
    page: Option<Areas>,

    /// With --bch and --page, the payloads fill the data area, and their ECCs follow each other
    /// from this byte of the spare area, such as 36
    #[arg(long, value_name = "BYTE", value_parser = sweep::count)]
    ecc_offset: Option<u32>,

    /// With --bch, each byte enters the code low nibble first
    #[arg(long)]
    swap_nibbles: bool,
}

#[derive(Clone, Copy)]
struct Areas {
    data: usize,
    spare: usize,
}

fn areas(text: &str) -> Result<Areas, String> {
    let size = |text| sweep::small_size(text).ok().map(u64::from);
    match text.split_once('+').and_then(|(data, spare)| size(data).zip(size(spare))) {
        Some((data @ 1.., spare)) if data + spare <= MAX_PAGE_BYTES as u64 => {
            Ok(Areas { data: data as usize, spare: spare as usize })
        }
        _ => Err("expected data and spare bytes, such as 2048+64, and at most 16M in all".into()),
    }
}

/// Without `--page`, each word is a page.
pub struct Pages {
    /// Of a page.
    pub bytes: usize,
    /// In a page.
    pub words: usize,
    /// Where the pieces of a page's words lie in it, in the order of the words' own bytes.
    pieces: Vec<Range<usize>>,
    pub swaps_nibbles: bool,
}

impl PageArgs {
    /// Each flag by its name. One that was left out is null or false.
    pub fn given(&self) -> Value {
        let page = self.page.map(|Areas { data, spare }| format!("{data}+{spare}"));
        json!({"page": page, "ecc-offset": self.ecc_offset, "swap-nibbles": self.swap_nibbles})
    }

    pub fn pages(&self, codec: &Codec) -> Result<Pages, Failure> {
        let (payload, word) = (codec.payload_bytes(), codec.stored_bytes());
        let Areas { data, spare } = self.page.unwrap_or(Areas { data: word, spare: 0 });
        if codec.bch_config().is_none() && (self.ecc_offset.is_some() || self.swap_nibbles) {
            let flag = if self.swap_nibbles { "--swap-nibbles" } else { "--ecc-offset" };
            return Err(Failure::flag(flag, "is for another controller's words; it needs --bch"));
        }
        let (bytes, swaps_nibbles) = (data + spare, self.swap_nibbles);
        let mut words = data.div_ceil(payload);
        let Some(offset) = self.ecc_offset else {
            // Some controllers count the ECC as part of the data area.
            let holds_payloads = data.is_multiple_of(payload) && words * word <= bytes;
            if data.is_multiple_of(word) && !holds_payloads {
                words = data / word;
            } else if words * word > bytes {
                let sum = format!(
                    "{data} data bytes take {words} payloads of {payload} bytes, and their words \
                     take {words} x {word} = {} bytes, but a page has {data} + {spare} = {bytes}",
                    words * word
                );
                return Err(Failure::flag("--page", sum));
            }
            let pieces = Vec::from_iter(std::iter::once(0..words * word));
            return Ok(Pages { bytes, words, pieces, swaps_nibbles });
        };

        let ecc = word - payload;
        let end = u64::from(offset) + words as u64 * ecc as u64;
        if self.page.is_none() {
            return Err(Failure::flag("--ecc-offset", "needs --page, such as 2048+64"));
        } else if !data.is_multiple_of(payload) {
            let sum = format!(
                "with --ecc-offset the payloads fill the data area, but {data} = {} x {payload} + {}",
                data / payload,
                data % payload
            );
            return Err(Failure::flag("--page", sum));
        } else if end > spare as u64 {
            let sum = format!(
                "the ECCs end at {offset} + {words} x {ecc} = {end}, but the spare area has {spare} \
                 bytes"
            );
            return Err(Failure::flag("--ecc-offset", sum));
        }
        let piece = |start: usize, length: usize| start..start + length;
        let of_word =
            |i| [piece(i * payload, payload), piece(data + offset as usize + i * ecc, ecc)];
        Ok(Pages { bytes, words, pieces: (0..words).flat_map(of_word).collect(), swaps_nibbles })
    }
}

impl Pages {
    /// The pages of a batch.
    pub fn batch(&self) -> usize {
        (BATCH_BYTES / self.bytes.max(self.words * size_of::<psmc::Report>())).max(1)
    }

    /// Whether a page is no more than a word.
    pub fn are_words(&self, codec: &Codec) -> bool {
        self.bytes == codec.stored_bytes()
    }

    /// Takes the words out of the whole pages of `image`.
    pub fn gather(&self, image: &[u8], words: &mut Vec<u8>) {
        words.clear();
        for page in image.chunks_exact(self.bytes) {
            self.pieces.iter().for_each(|piece| words.extend_from_slice(&page[piece.clone()]));
        }
        self.order_nibbles(words);
    }

    /// Puts `words` into so many pages.
    pub fn scatter(&self, mut words: &[u8], pages: usize, image: &mut Vec<u8>) {
        image.clear();
        image.resize(pages * self.bytes, ERASED);
        for page in image.chunks_exact_mut(self.bytes) {
            for piece in &self.pieces {
                page[piece.clone()].copy_from_slice(&words[..piece.len()]);
                words = &words[piece.len()..];
            }
        }
        self.order_nibbles(image);
    }

    /// Turns the bytes of a file into those that the code sees, or back.
    pub fn order_nibbles(&self, bytes: &mut [u8]) {
        if self.swaps_nibbles {
            bytes.iter_mut().for_each(|byte| *byte = byte.rotate_left(4));
        }
    }
}
