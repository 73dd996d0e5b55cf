//! Text files as editors save them: UTF-8 or UTF-16, with or without a byte-order mark.

use super::FileError;

const BYTE_ORDER_MARK: char = '\u{feff}';

type CodeUnit = fn([u8; 2]) -> u16;

/// Without a mark, the order shows in the first character, which is ASCII in TOML and JSON.
fn utf16_order(start: &[u8]) -> Option<CodeUnit> {
    match start {
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => Some(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => Some(u16::from_be_bytes),
        _ => None,
    }
}

/// The text of the file called `name`, without its byte-order mark.
///
/// # Errors
/// If it is neither UTF-8 nor UTF-16, or holds a NUL.
pub fn decode_text(name: &str, octets: &[u8]) -> Result<String, FileError> {
    let (text, complete) = match utf16_order(octets) {
        Some(unit) => {
            let units = octets.as_chunks().0.iter().copied().map(unit);
            let text: String = char::decode_utf16(units).map_while(Result::ok).collect();
            let complete = 2 * text.encode_utf16().count() == octets.len();
            (text, complete)
        }
        None => {
            let text = octets.utf8_chunks().next().map_or("", |chunk| chunk.valid());
            (text.to_owned(), text.len() == octets.len())
        }
    };
    if complete && !text.contains('\0') {
        return Ok(text.trim_start_matches(BYTE_ORDER_MARK).to_owned());
    }
    let line = line_at(&text, text.find('\0').unwrap_or(text.len()));
    let error = FileError::new(name, "not UTF-8 or UTF-16 text; save the file as UTF-8");
    Err(error.at(Some(line), None))
}

/// The number of the line that holds the octet at `offset`, counted from 1.
pub(super) fn line_at(text: &str, offset: usize) -> usize {
    1 + text.bytes().take(offset).filter(|c| *c == b'\n').count()
}
