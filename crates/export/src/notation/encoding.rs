//! Detects the character encoding of a text file.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Reads a text file however an editor saved it: UTF-8 or UTF-16, with or without a byte order
/// mark, or else Windows-1252, which is what Notepad calls ANSI.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let encoding = match (Encoding::for_bom(bytes), bytes) {
        (Some((encoding, _)), _) => encoding,
        (None, [1..=127, 0, 1..=127, 0, ..]) => UTF_16LE,
        (None, [0, 1..=127, 0, 1..=127, ..]) => UTF_16BE,
        (None, _) => match std::str::from_utf8(bytes) {
            Ok(text) => return Cow::Borrowed(text),
            Err(_) => WINDOWS_1252,
        },
    };
    encoding.decode(bytes).0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn notepads_encodings_read_alike() {
        let text = "flow = \"1 µL/min\"";
        let little: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let ansi: Vec<u8> = text.chars().map(|c| c as u8).collect();
        let marked =
            [[&[0xff, 0xfe], &little[..]].concat(), [b"\xef\xbb\xbf", text.as_bytes()].concat()];
        for bytes in [little, ansi].iter().chain(&marked) {
            assert_eq!(decode(bytes), text);
        }
    }
}
