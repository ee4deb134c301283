use crate::syntax::{DecodeErrorKind, decode};

const TEXT: &str = "-- 日本語 𝔸\ndef café := 1\n";

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

fn utf32(text: &str, bytes: fn(u32) -> [u8; 4]) -> Vec<u8> {
    text.chars().map(u32::from).flat_map(bytes).collect()
}

/// The cause, and the text before the place.
fn refusal(bytes: &[u8]) -> (DecodeErrorKind, String) {
    let error = decode(bytes.to_vec()).expect_err("these bytes are not text");
    (error.kind, error.text[..error.span.start as usize].to_owned())
}

#[test]
fn every_encoding_and_line_end_gives_the_same_text() {
    for mark in ["", "\u{feff}"] {
        for line_end in ["\n", "\r\n", "\r"] {
            let text = mark.to_owned() + &TEXT.replace('\n', line_end);
            for bytes in [
                text.clone().into_bytes(),
                utf16(&text, u16::to_le_bytes),
                utf16(&text, u16::to_be_bytes),
                utf32(&text, u32::to_le_bytes),
                utf32(&text, u32::to_be_bytes),
            ] {
                assert_eq!(decode(bytes.clone()).as_deref(), Ok(TEXT), "{bytes:?}");
            }
        }
    }
}

#[test]
fn what_is_not_utf8_is_windows_1252() {
    assert_eq!(decode(b"caf\xe9\xa0\xd7 \x80".to_vec()).as_deref(), Ok("café\u{a0}× €"));
}

#[test]
fn empty_files_and_padding_are_nothing() {
    for bytes in [&b""[..], b"\xef\xbb\xbf", b"\xff\xfe", b"\xfe\xff", b"\x1a"] {
        assert_eq!(decode(bytes.to_vec()).as_deref(), Ok(""));
    }
    assert_eq!(decode(b"#eval 1\n\x1a\0\0".to_vec()).as_deref(), Ok("#eval 1\n"));
    assert_eq!(decode(b"x y\0".to_vec()).as_deref(), Ok("x y"));
}

#[test]
fn what_is_ambiguous_is_refused_at_its_place() {
    use DecodeErrorKind::{Binary, Damaged, MixedEncodings};
    assert_eq!(refusal(b"\xc3\xa9\r\n\xe9"), (MixedEncodings { byte: 0xe9 }, "é\n".into()));
    assert_eq!(refusal(b"\xef\xbb\xbfa\xe9"), (Damaged { encoding: "UTF-8" }, "a".into()));
    assert_eq!(refusal(b"\xff\xfea\0b"), (Damaged { encoding: "UTF-16" }, "a".into()));
    assert_eq!(refusal(b"\xff\xfea\0\x00\xd8b\0"), (Damaged { encoding: "UTF-16" }, "a".into()));
    assert_eq!(refusal(b"\x7fELF\x02\x01\x01\0\0\0\x03"), (Binary, "\x7fELF\x02\x01\x01".into()));
    assert_eq!(refusal(b"#eval 1\n#eval\0 2\n"), (Binary, "#eval 1\n#eval".into()));
}
