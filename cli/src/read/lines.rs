//! Feeds a reader one line at a time, which gives each row its line and a limit.

use std::io::{self, BufRead, Read};

const MAX_ROW_BYTES: usize = 64 << 10;

pub struct Lines<R> {
    input: R,
    /// The latest line, which ends in `\n`, and how much of it was handed over.
    pub line: String,
    taken: usize,
    pub number: u64,
    /// The first line of the open row, and its bytes so far.
    pub start: u64,
    row_bytes: usize,
    follows_return: bool,
    /// A row that meets the end has a quote that is never closed.
    pub has_ended: bool,
}

impl<R: BufRead> Lines<R> {
    pub fn new(input: R) -> Self {
        let (line, follows_return, has_ended) = (String::new(), false, false);
        Self { input, line, taken: 0, number: 0, start: 0, row_bytes: 0, follows_return, has_ended }
    }

    pub fn end_row(&mut self) {
        self.row_bytes = 0;
    }

    /// Reads up to a `\n`, a `\r` or both.
    pub fn next_line(&mut self) -> io::Result<()> {
        self.number += 1;
        if self.row_bytes == 0 {
            self.start = self.number;
        }
        let mut line = Vec::new();
        loop {
            let Some(&byte) = self.input.fill_buf()?.first() else {
                self.has_ended = line.is_empty();
                break;
            };
            self.input.consume(1);
            match (std::mem::replace(&mut self.follows_return, byte == b'\r'), byte) {
                (true, b'\n') => {}
                (_, b'\n' | b'\r') => break,
                _ => line.push(byte),
            }
            if self.row_bytes + line.len() > MAX_ROW_BYTES {
                let hint = if self.row_bytes > 0 { ", or a quote is never closed" } else { "" };
                let limit = MAX_ROW_BYTES >> 10;
                return Err(io::Error::other(format!(
                    "the row is past the limit of {limit} KiB{hint}"
                )));
            }
        }
        // Files that were joined have a byte order mark each, and DOS ends one with Ctrl-Z.
        let line = String::from_utf8_lossy(&line);
        let line = line.trim_matches(['\u{feff}', '\u{1a}']);
        if self.row_bytes > 0 || !line.is_empty() {
            self.row_bytes += line.len() + 1;
        }
        self.line = if self.has_ended { String::new() } else { format!("{line}\n") };
        self.taken = 0;
        Ok(())
    }
}

impl<R: BufRead> Read for Lines<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.taken == self.line.len() && !self.has_ended {
            self.next_line()?;
        }
        let count = (&self.line.as_bytes()[self.taken..]).read(buffer)?;
        self.taken += count;
        Ok(count)
    }
}
