//! From the bytes of a file, as people save them, to one kind of text.

use super::wide::{Lossy, MARK, Wide};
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

/// As [`decode`], with U+FFFD for whatever cannot be read.
#[cfg(feature = "cli")]
pub fn decode_lossily(bytes: Vec<u8>) -> String {
    decode(bytes).unwrap_or_else(|error| error.text)
}

/// Whether these bytes are no form of Unicode. Nothing in them then says which code page they are in.
pub fn needs_a_guess(bytes: &[u8]) -> bool {
    str::from_utf8(bytes).is_err() && Wide::detect(bytes).is_none()
}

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
