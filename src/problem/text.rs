//! Text as editors and spreadsheets save it.

use crate::error::{Error, Result};
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::io::Read;
use std::path::Path;

/// The text of a file of at most `most_bytes`, without a byte-order mark.
pub fn read(path: &Path, most_bytes: u64) -> Result<String> {
    let refuse =
        |cause: &dyn std::fmt::Display| Error::input(format!("cannot read {}: {cause}", path.display()));
    let mut bytes = Vec::new();
    let file = std::fs::File::open(path).map_err(|cause| refuse(&cause))?;
    file.take(most_bytes.saturating_add(1)).read_to_end(&mut bytes).map_err(|cause| refuse(&cause))?;
    if bytes.len() as u64 > most_bytes {
        return Err(refuse(&format_args!("it is larger than the limit of {} MiB", most_bytes >> 20)));
    }
    let text = decode(&bytes);
    // DOS ends a file with Ctrl-Z.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\u{1a}', '\0']);
    if text.contains('\0') { Err(refuse(&"it is not a text file")) } else { Ok(text.to_owned()) }
}

fn decode(bytes: &[u8]) -> String {
    let utf_32 = |word: fn([u8; 4]) -> u32| {
        bytes.as_chunks().0.iter().map(|&unit| char::from_u32(word(unit)).unwrap_or('\0')).collect()
    };
    // Without a mark, the zero bytes of a first ASCII character give the width and the order.
    let encoding = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [1..=255, 0, 0, 0, ..] => return utf_32(u32::from_le_bytes),
        [0, 0, ..] => return utf_32(u32::from_be_bytes),
        [1..=255, 0, ..] => Some(UTF_16LE),
        [0, 1..=255, ..] => Some(UTF_16BE),
        _ => Encoding::for_bom(bytes)
            .map(|(encoding, _)| encoding)
            .filter(|&encoding| encoding != encoding_rs::UTF_8),
    };
    if let Some(encoding) = encoding {
        return encoding.decode_without_bom_handling(bytes).0.into_owned();
    }
    // UTF-8, in which stray bytes are Latin-1: files get edited on more than one system.
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
    }
    text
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
