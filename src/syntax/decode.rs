//! From the bytes of a file, as people save them, to one kind of text.

use super::{DecodeError, DecodeErrorKind, Span};

/// The text of a file, without a byte-order mark and with `\n` at the ends of its lines.
///
/// UTF-16 and UTF-32 are known by their marks or by their zero bytes. Other bytes are UTF-8 if they
/// can be, and otherwise Windows-1252.
///
/// # Errors
/// If the bytes are damaged, in two encodings at once, or not text.
pub fn decode(mut bytes: Vec<u8>) -> Result<String, DecodeError> {
    const UTF8_MARK: &[u8] = b"\xef\xbb\xbf";
    let (text, flaw) = match Wide::detect(&bytes) {
        Some(encoding) => encoding.decode(&bytes),
        None => {
            bytes.truncate(bytes.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1));
            let is_marked = bytes.starts_with(UTF8_MARK);
            decode_narrow(bytes, is_marked)
        }
    };
    let binary = || Some((text.find('\0')?, DecodeErrorKind::Binary));
    match binary().or(flaw) {
        None => Ok(tidy(text)),
        Some((offset, kind)) => {
            let start = normalise_line_ends(text[..offset].trim_start_matches(MARK).into()).len();
            let length = text[offset..].chars().next().map_or(0, char::len_utf8);
            let text = normalise_line_ends(text.trim_start_matches(MARK).into());
            Err(DecodeError { text, span: Span::new(start..start + length), kind })
        }
    }
}

/// Whether these bytes are no form of Unicode. Nothing in them then says which code page they are in.
pub fn needs_a_guess(bytes: &[u8]) -> bool {
    str::from_utf8(bytes).is_err() && Wide::detect(bytes).is_none()
}

const MARK: char = '\u{feff}';

/// A text, and the offset and the cause of the first U+FFFD that stands for unreadable bytes.
type Lossy = (String, Option<(usize, DecodeErrorKind)>);

fn decode_narrow(bytes: Vec<u8>, is_marked: bool) -> Lossy {
    let error = match String::from_utf8(bytes) {
        Ok(text) => return (text, None),
        Err(error) => error,
    };
    let (bytes, offset) = (error.as_bytes(), error.utf8_error().valid_up_to());
    let kind = if is_marked {
        DecodeErrorKind::Damaged { encoding: "UTF-8" }
    } else if bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii()) {
        DecodeErrorKind::MixedEncodings { byte: bytes[offset] }
    } else {
        return (encoding_rs::WINDOWS_1252.decode_without_bom_handling(bytes).0.into_owned(), None);
    };
    (String::from_utf8_lossy(bytes).into_owned(), Some((offset, kind)))
}

/// UTF-16 or UTF-32.
#[derive(Clone, Copy)]
struct Wide {
    unit_bytes: usize,
    is_big_endian: bool,
}

impl Wide {
    /// UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
    const ALL: [Wide; 4] = [
        Wide { unit_bytes: 4, is_big_endian: false },
        Wide { unit_bytes: 4, is_big_endian: true },
        Wide { unit_bytes: 2, is_big_endian: false },
        Wide { unit_bytes: 2, is_big_endian: true },
    ];

    fn detect(bytes: &[u8]) -> Option<Wide> {
        let is_marked = |wide: &Wide| wide.units(bytes).next() == Some(u32::from(MARK));
        if let marked @ Some(_) = Wide::ALL.into_iter().find(is_marked) {
            return marked;
        }
        if !bytes.contains(&0) {
            return None;
        }
        // Whatever script its comments are in, a program has plenty of ASCII.
        let ascii_bytes = |wide: &Wide| {
            let is_ascii = |unit: &u32| matches!(unit, 0x09..=0x0d | 0x20..=0x7e);
            wide.units(bytes).filter(is_ascii).count() * wide.unit_bytes
        };
        let best = Wide::ALL.into_iter().max_by_key(ascii_bytes)?;
        (ascii_bytes(&best) > (bytes.len() / 8).max(best.unit_bytes)).then_some(best)
    }

    fn units(self, bytes: &[u8]) -> impl Iterator<Item = u32> {
        let push = |unit: u32, &byte: &u8| unit << 8 | u32::from(byte);
        bytes.chunks_exact(self.unit_bytes).map(move |unit| match self.is_big_endian {
            true => unit.iter().fold(0, push),
            false => unit.iter().rev().fold(0, push),
        })
    }

    fn decode(self, bytes: &[u8]) -> Lossy {
        let encoding = if self.unit_bytes == 2 { "UTF-16" } else { "UTF-32" };
        let (mut text, mut flaw) = (String::with_capacity(bytes.len() / self.unit_bytes), None);
        let mut push = |character: Option<char>| {
            if character.is_none() {
                flaw = flaw.or(Some((text.len(), DecodeErrorKind::Damaged { encoding })));
            }
            text.push(character.unwrap_or(char::REPLACEMENT_CHARACTER));
        };
        if self.unit_bytes == 2 {
            let units = self.units(bytes).map(|unit| unit as u16);
            char::decode_utf16(units).map(Result::ok).for_each(&mut push);
        } else {
            self.units(bytes).map(char::from_u32).for_each(&mut push);
        }
        if !bytes.len().is_multiple_of(self.unit_bytes) {
            push(None);
        }
        text.truncate(text.trim_end_matches('\0').len());
        (text, flaw)
    }
}

/// Drops the marks at the start, and the Ctrl-Z with which DOS ended a file.
fn tidy(mut text: String) -> String {
    text.truncate(text.trim_end_matches('\u{1a}').len());
    text.drain(..text.len() - text.trim_start_matches(MARK).len());
    normalise_line_ends(text)
}

/// `\r\r\n` is a CRLF that was converted once too often.
fn normalise_line_ends(text: String) -> String {
    match text.contains('\r') {
        true => text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n"),
        false => text,
    }
}
