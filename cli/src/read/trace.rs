//! Reads the writes of a memory trace in NVMain's format, one line at a time.

use std::io::{BufReader, Read};

use super::lines::Lines;
use super::text::{clipped, decoded};

/// The fields of an access, by the version of the format.
const FORMS: [&str; 2] =
    ["CYCLE R|W ADDRESS DATA THREAD", "CYCLE R|W ADDRESS DATA OLD_DATA THREAD"];

/// Gives `visit` the address and the data of each write. All have the same size, which is not 0. An
/// error names the line at fault.
pub fn read(bytes: impl Read, mut visit: impl FnMut(u64, &[u8])) -> Result<(), String> {
    let mut lines = Lines::new(BufReader::new(decoded(bytes)));
    let mut parser = Parser::default();
    while !lines.has_ended {
        let read = lines.next_line().map_err(|error| error.to_string());
        let write = read.and_then(|()| parser.write(&lines.line));
        if let Some(address) = write.map_err(|cause| format!("line {}: {cause}", lines.number))? {
            visit(address, &parser.data);
        }
        lines.end_row();
    }
    Ok(())
}

#[derive(Default)]
struct Parser {
    /// As the latest header says. Without a header, the first access shows it.
    version: Option<usize>,
    /// Of the latest write.
    data: Vec<u8>,
}

impl Parser {
    /// The address, if the line is a write.
    fn write(&mut self, line: &str) -> Result<Option<u64>, String> {
        let line = line.split('#').next().unwrap_or(line);
        let fields = Vec::from_iter(line.split_whitespace());
        match fields[..] {
            [] => return Ok(None),
            [header] if header.to_ascii_uppercase().starts_with("NVMV") => {
                let version = header[4..].parse().ok().filter(|&version| version < FORMS.len());
                let unknown = || format!("the header is {:?}, not NVMV0 or NVMV1", clipped(header));
                self.version = Some(version.ok_or_else(unknown)?);
                return Ok(None);
            }
            _ => {}
        }
        let version = *self.version.get_or_insert(usize::from(fields.len() == 6));
        if fields.len() != 5 + version {
            return Err(format!(
                "expected {}, as in version {version} of NVMain's traces, not {:?}",
                FORMS[version],
                clipped(line.trim())
            ));
        }
        let wrong = |name, text, fits| format!("{name} is {:?}, not {fits}", clipped(text));
        let (cycle, operation, address, data) = (fields[0], fields[1], fields[2], fields[3]);
        for (name, text) in [("the cycle", cycle), ("the thread", fields[4 + version])] {
            text.parse::<i128>().map_err(|_| wrong(name, text, "a whole number"))?;
        }
        let address = u64::from_str_radix(hex_digits(address), 16)
            .map_err(|_| wrong("the address", address, "a hexadecimal number of 64 bits"))?;
        match operation {
            "R" | "r" => return Ok(None),
            "W" | "w" => {}
            _ => return Err(wrong("the operation", operation, "R or W")),
        }

        for (name, text) in ["the data", "the old data"].into_iter().zip(&fields[3..4 + version]) {
            let digits = hex_digits(text);
            let is_hex = !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_hexdigit());
            if !is_hex || digits.len() % 2 == 1 {
                return Err(wrong(name, text, "pairs of hexadecimal digits"));
            }
        }
        let (digits, size) = (hex_digits(data).as_bytes(), self.data.len());
        if size > 0 && digits.len() != 2 * size {
            let found = digits.len() / 2;
            return Err(format!("the data has {found} bytes, and earlier writes have {size}"));
        }
        let value = |digit: u8| char::from(digit).to_digit(16).unwrap_or(0) as u8;
        self.data.clear();
        self.data.extend(digits.chunks(2).map(|pair| value(pair[0]) << 4 | value(pair[1])));
        Ok(Some(address))
    }
}

fn hex_digits(text: &str) -> &str {
    text.strip_prefix("0x").or(text.strip_prefix("0X")).unwrap_or(text)
}
