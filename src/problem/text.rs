//! Text as editors and spreadsheets save it.

use crate::error::{Error, Result};
use encoding_rs::{Decoder, UTF_8};
use std::fmt::Display;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

const CHUNK_BYTES: u64 = 1 << 16;
const MOST_LINE_BYTES: usize = 32 << 20;

fn unreadable(path: &Path, cause: impl Display) -> Error {
    Error::input(format!("cannot read {}: {cause}", path.display()))
}

fn check_text(text: &str, path: &Path) -> Result<()> {
    if text.contains('\0') {
        return Err(unreadable(path, "it is not a text file in UTF-8, or in UTF-16 with a byte-order mark"));
    }
    Ok(())
}

/// The text of a file of at most `most_bytes`, without a byte-order mark.
pub fn read(path: &Path, most_bytes: u64) -> Result<String> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(most_bytes.saturating_add(1)).read_to_end(&mut bytes))
        .map_err(|cause| unreadable(path, cause))?;
    if bytes.len() as u64 > most_bytes {
        return Err(unreadable(
            path,
            format_args!("it is larger than the limit of {} MiB", most_bytes >> 20),
        ));
    }
    let (text, ..) = UTF_8.decode(&bytes);
    check_text(&text, path).map(|()| text.into_owned())
}

/// The lines of a file of any size, one at a time, with plain punctuation.
pub struct Lines {
    path: PathBuf,
    file: File,
    /// `None` at the end of the file.
    decoder: Option<Decoder>,
    /// What has been read of lines that have not ended yet.
    unfinished: String,
    decoded: String,
    position: usize,
}

impl Lines {
    pub fn open(path: &Path) -> Result<Self> {
        let file = File::open(path).map_err(|cause| unreadable(path, cause))?;
        let (unfinished, decoded) = Default::default();
        Ok(Self {
            path: path.into(),
            file,
            decoder: Some(UTF_8.new_decoder()),
            unfinished,
            decoded,
            position: 0,
        })
    }

    /// The next line, without its end.
    pub fn next_line(&mut self) -> Result<Option<&str>> {
        if self.position >= self.decoded.len() {
            (self.decoded, self.position) = (plain_punctuation(&unix_lines(&self.whole_lines()?)), 0);
        }
        let line = self.decoded[self.position..].split_terminator('\n').next();
        self.position += line.map_or(0, |line| line.len() + 1);
        Ok(line)
    }

    /// One or more lines; none at the end of the file.
    fn whole_lines(&mut self) -> Result<String> {
        while let Some(decoder) = &mut self.decoder {
            // Doubling keeps the search through a long line linear.
            let (wanted, mut bytes) = (CHUNK_BYTES.max(self.unfinished.len() as u64), Vec::new());
            (&self.file)
                .take(wanted)
                .read_to_end(&mut bytes)
                .map_err(|cause| unreadable(&self.path, cause))?;
            let is_last = (bytes.len() as u64) < wanted;
            self.unfinished.reserve(decoder.max_utf8_buffer_length(bytes.len()).expect("a chunk is small"));
            let _ = decoder.decode_to_string(&bytes, &mut self.unfinished, is_last);
            check_text(&self.unfinished, &self.path)?;
            if is_last {
                self.decoder = None;
            // A last CR may be the start of a CR LF.
            } else if let Some(end) = self.unfinished.trim_end_matches('\r').rfind(['\n', '\r']) {
                return Ok(self.unfinished.drain(..=end).collect());
            } else if self.unfinished.len() >= MOST_LINE_BYTES {
                let cause = format_args!("a line is longer than the limit of {} MiB", MOST_LINE_BYTES >> 20);
                return Err(unreadable(&self.path, cause));
            }
        }
        Ok(std::mem::take(&mut self.unfinished))
    }
}

/// With `\n` for every kind of line end.
pub fn unix_lines(text: &str) -> String {
    text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace(['\r', '\u{85}', '\u{2028}', '\u{2029}'], "\n")
}

/// With ASCII for the quotes, dashes and spaces that word processors put in.
pub fn plain_punctuation(text: &str) -> String {
    let plain = |character: char| match character {
        '“' | '”' | '„' => Some('"'),
        '‘' | '’' => Some('\''),
        '−' | '–' | '‐' | '‑' => Some('-'),
        '\u{feff}' | '\u{200b}' => None,
        '\n' | '\t' => Some(character),
        _ if character.is_whitespace() => Some(' '),
        _ => Some(character),
    };
    text.chars().filter_map(plain).collect()
}
