//! Editing a decoded text in the bytes that it came from, so that no other byte changes.

use std::ops::Range;

/// A replacement for part of a decoded text.
pub(super) type Edit = (Range<usize>, String);

#[derive(Clone, Copy)]
enum Encoding {
    Utf8,
    Windows1252,
    /// UTF-16 or UTF-32.
    Wide {
        unit_bytes: usize,
        is_big_endian: bool,
    },
}

impl Encoding {
    fn all() -> impl Iterator<Item = Encoding> {
        let wide = [(4, false), (4, true), (2, false), (2, true)]
            .map(|(unit_bytes, is_big_endian)| Encoding::Wide { unit_bytes, is_big_endian });
        [Encoding::Utf8, Encoding::Windows1252].into_iter().chain(wide)
    }

    fn encode(self, text: &str) -> Vec<u8> {
        match self {
            Encoding::Utf8 => text.into(),
            Encoding::Windows1252 => encoding_rs::WINDOWS_1252.encode(text).0.into_owned(),
            Encoding::Wide { unit_bytes, is_big_endian } => {
                let units: Vec<u32> = match unit_bytes {
                    2 => text.encode_utf16().map(u32::from).collect(),
                    _ => text.chars().map(u32::from).collect(),
                };
                let place = move |n| if is_big_endian { unit_bytes - 1 - n } else { n };
                let bytes = |unit: u32| (0..unit_bytes).map(move |n| unit.to_le_bytes()[place(n)]);
                units.into_iter().flat_map(bytes).collect()
            }
        }
    }
}

/// A decoded text, laid over its bytes.
pub(super) struct Original<'a> {
    bytes: &'a [u8],
    text: &'a str,
    encoding: Encoding,
    /// Where each line starts, in the text and in the bytes.
    line_starts: Vec<(usize, usize)>,
    /// How the first line ends, and so how new lines will.
    line_end: &'static str,
}

impl<'a> Original<'a> {
    /// Finds the encoding in which `bytes` spell `text`.
    pub fn new(bytes: &'a [u8], text: &'a str) -> Option<Self> {
        Encoding::all().find_map(|encoding| Original::in_encoding(bytes, text, encoding))
    }

    fn in_encoding(bytes: &'a [u8], text: &'a str, encoding: Encoding) -> Option<Self> {
        let skip = |rest: &'a [u8], part| rest.strip_prefix(&encoding.encode(part)[..]);
        let mut rest = bytes;
        while let Some(unmarked) = skip(rest, "\u{feff}") {
            rest = unmarked;
        }
        let (mut line_starts, mut line_end, mut offset) = (Vec::new(), None, 0);
        for line in text.split('\n') {
            line_starts.push((offset, bytes.len() - rest.len()));
            rest = skip(rest, line)?;
            offset += line.len() + 1;
            if offset <= text.len() {
                let mut ends = ["\r\r\n", "\r\n", "\r", "\n"].into_iter();
                let (end, after) = ends.find_map(|end| Some((end, skip(rest, end)?)))?;
                line_end.get_or_insert(end);
                rest = after;
            }
        }
        let is_padding = rest.iter().all(|byte| matches!(byte, 0 | 0x1a));
        let line_end = line_end.unwrap_or("\n");
        is_padding.then_some(Original { bytes, text, encoding, line_starts, line_end })
    }

    /// The bytes with `edits` made, which are in order and do not overlap.
    pub fn edited(&self, edits: &[Edit]) -> Vec<u8> {
        let (mut edited, mut copied) = (Vec::new(), 0);
        for (range, replacement) in edits {
            edited.extend(&self.bytes[copied..self.position(range.start)]);
            edited.extend(self.encoding.encode(&replacement.replace('\n', self.line_end)));
            copied = self.position(range.end);
        }
        edited.extend(&self.bytes[copied..]);
        edited
    }

    /// Where `offset` of the text is in the bytes.
    fn position(&self, offset: usize) -> usize {
        let line = self.line_starts.partition_point(|&(start, _)| start <= offset) - 1;
        let (in_text, in_bytes) = self.line_starts[line];
        in_bytes + self.encoding.encode(&self.text[in_text..offset]).len()
    }
}
