//! UTF-16 and UTF-32.

use std::io::{self, Cursor, Read};

use super::DecodeErrorKind;

/// The byte-order mark.
pub(super) const MARK: char = '\u{feff}';

/// A text, and the offset and the cause of the first U+FFFD that stands for unreadable bytes.
pub(super) type Lossy = (String, Option<(usize, DecodeErrorKind)>);

/// UTF-16 or UTF-32.
#[derive(Clone, Copy)]
pub struct Wide {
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

    /// The encoding of a text that starts with `bytes`, if it is one of these.
    pub fn detect(bytes: &[u8]) -> Option<Wide> {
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

    /// What the encoding is called.
    pub fn name(self) -> &'static str {
        if self.unit_bytes == 2 { "UTF-16" } else { "UTF-32" }
    }

    /// The text of `stream`, which is in this encoding, as UTF-8.
    pub fn narrow(self, stream: impl Read) -> impl Read {
        Narrowed { wide: self, stream, decoded: Cursor::default() }
    }

    pub(super) fn decode(self, bytes: &[u8]) -> Lossy {
        let encoding = self.name();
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

struct Narrowed<R> {
    wide: Wide,
    stream: R,
    decoded: Cursor<String>,
}

impl<R: Read> Read for Narrowed<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        /// A whole number of units.
        const CHUNK: u64 = 1 << 14;
        while self.decoded.position() == self.decoded.get_ref().len() as u64 {
            let mut bytes = Vec::new();
            if self.stream.by_ref().take(CHUNK).read_to_end(&mut bytes)? == 0 {
                break;
            }
            if let Some(0xd800..0xdc00) = self.wide.units(&bytes).last() {
                self.stream.by_ref().take(2).read_to_end(&mut bytes)?;
            }
            let (text, None) = self.wide.decode(&bytes) else {
                return Err(io::Error::other(format!("its {} is damaged", self.wide.name())));
            };
            self.decoded = Cursor::new(text);
        }
        self.decoded.read(buffer)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stream_is_never_cut_inside_a_character() {
        for padding in ["", "x"] {
            let text = format!("{MARK}{padding}{}", "𝔹".repeat(10_000));
            let bytes: Vec<_> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
            let wide = Wide::detect(&bytes).unwrap();
            assert_eq!(io::read_to_string(wide.narrow(&bytes[..])).unwrap(), text);
            assert!(io::read_to_string(wide.narrow(&bytes[..bytes.len() - 2])).is_err());
        }
    }
}
