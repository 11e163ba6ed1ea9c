//! From bytes to text, and from a file's text to a message.

use std::io::Read;

use encoding_rs_io::DecodeReaderBytesBuilder;

/// The most characters of a file that a message repeats.
const QUOTED: usize = 40;

/// Turns UTF-16, which Windows writes, into UTF-8, and drops a byte order mark.
pub fn decoded(bytes: impl Read) -> impl Read {
    DecodeReaderBytesBuilder::new().utf8_passthru(true).strip_bom(true).build(bytes)
}

/// All the text, unless it has more than `limit` bytes.
pub fn whole(bytes: impl Read, limit: u64) -> Result<String, String> {
    let mut text = Vec::new();
    match decoded(bytes).take(limit + 1).read_to_end(&mut text) {
        Ok(length) if length as u64 > limit => {
            Err(format!("is past the limit of {} MiB", limit >> 20))
        }
        Ok(_) => Ok(String::from_utf8_lossy(&text).into_owned()),
        Err(error) => Err(format!("cannot be read: {error}")),
    }
}

/// The start of a text that may be long.
pub fn clipped(text: &str) -> String {
    text.char_indices()
        .nth(QUOTED)
        .map_or_else(|| text.to_owned(), |(end, _)| format!("{}…", &text[..end]))
}
