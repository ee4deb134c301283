//! UTF-16 and UTF-32.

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

    pub(super) fn units(self, bytes: &[u8]) -> impl Iterator<Item = u32> {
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
