//! Text files as editors save them: UTF-8 or UTF-16, with or without a byte-order mark.

/// The byte-order mark.
pub const BOM: char = '\u{feff}';

type CodeUnit = fn([u8; 2]) -> u16;

/// A file that is no Unicode text.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}: not UTF-8 or UTF-16 text; save the file as UTF-8")]
pub struct NotText {
    line: usize,
}

/// Whether a file that starts with these octets is UTF-16.
pub fn is_utf16(start: &[u8]) -> bool {
    utf16_order(start).is_some()
}

/// Without a mark, the order shows in the first character, which is ASCII in TOML and JSON.
fn utf16_order(start: &[u8]) -> Option<CodeUnit> {
    match start {
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => Some(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => Some(u16::from_be_bytes),
        _ => None,
    }
}

/// The text of a file, without its byte-order mark.
pub fn decode(octets: &[u8]) -> Result<String, NotText> {
    let (text, complete) = match utf16_order(octets) {
        Some(unit) => {
            let units = octets.chunks_exact(2).map(|pair| unit([pair[0], pair[1]]));
            let text: String = char::decode_utf16(units).map_while(Result::ok).collect();
            let complete = 2 * text.encode_utf16().count() == octets.len();
            (text, complete)
        }
        None => {
            let text = octets
                .utf8_chunks()
                .next()
                .map_or("", |chunk| chunk.valid());
            (text.to_owned(), text.len() == octets.len())
        }
    };
    if complete && !text.contains('\0') {
        Ok(text.trim_start_matches(BOM).to_owned())
    } else {
        let line = line_at(&text, text.find('\0').unwrap_or(text.len()));
        Err(NotText { line })
    }
}

/// The number of the line that holds the octet at `offset`, counted from 1.
pub fn line_at(text: &str, offset: usize) -> usize {
    1 + text.bytes().take(offset).filter(|c| *c == b'\n').count()
}
