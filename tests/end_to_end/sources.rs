//! Files as people save them.

use crate::sandbox::Sandbox;

const PROGRAM: &str =
    "-- Déjà vu.\ndef café (n : Nat) : Nat × Nat :=\n  (n, n + 1)\n#eval café 1\n";
const UNTYPED: &str = "-- Déjà vu.\nlet é = \\x.x\nin é y\n";

/// The same text, saved in other ways.
fn variants(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    vec![
        ("plain", text.into()),
        ("a byte-order mark and CRLF", marked.as_bytes().into()),
        ("CR", text.replace('\n', "\r").into()),
        ("UTF-16LE", utf16(&marked, u16::to_le_bytes)),
        ("UTF-16BE", utf16(&marked, u16::to_be_bytes)),
        ("UTF-16 without a mark", utf16(text, u16::to_le_bytes)),
        ("Windows-1252", text.chars().map(|it| u8::try_from(it).unwrap()).collect()),
        ("tabs", text.replace(' ', "\t").into()),
        ("no-break spaces", text.replace(' ', "\u{a0}").into()),
        ("no last line end", text.trim_end().into()),
        ("one name in two forms", text.replacen('é', "e\u{301}", 2).into()),
    ]
}

#[test]
fn every_variant_gives_the_same_result() {
    let sandbox = Sandbox::with(&[("main.geq", "import \"a.geq\" #eval café 2")]);
    for (file, text, arguments, result) in [
        ("a.geq", PROGRAM, "run a.geq main.geq", "(1, 2)\n(2, 3)\n"),
        ("A.LAM", UNTYPED, "run A.LAM", "y\n"),
    ] {
        for (variant, bytes) in variants(text) {
            sandbox.write(file, bytes);
            let ran = sandbox.geq(arguments);
            assert_eq!((ran.status, &*ran.stdout), (Some(0), result), "{variant}: {}", ran.stderr);
        }
    }
}

#[test]
fn every_variant_has_an_error_in_the_same_place() {
    let sandbox = Sandbox::with(&[]);
    for (variant, bytes) in variants(&PROGRAM.replace("n + 1", "m + 1")) {
        sandbox.write("a.geq", bytes);
        let ran = sandbox.geq("run a.geq");
        assert!(ran.exits(3).stderr.contains("a.geq:3:7\n"), "{variant}: {}", ran.stderr);
    }
}

#[test]
fn an_empty_file_is_a_program() {
    Sandbox::with(&[("a.geq", ""), ("a.lam", "")]).geq("run a.geq a.lam").exits(0).prints("");
}

#[test]
fn what_is_ambiguous_is_refused_with_its_cause() {
    let sandbox = Sandbox::with(&[]);
    for (bytes, cause) in [
        (&b"-- \xc3\xa9\n-- \xe9"[..], "mixes encodings"),
        (b"\xff\xfe#\0e", "encoded as UTF-16, but is damaged"),
        (b"PK\x03\x04\0\0\x08", "not text"),
    ] {
        sandbox.write("a.geq", bytes);
        sandbox.geq("run a.geq").exits(3).says(cause).says("save the file as UTF-8");
    }
}

#[test]
fn an_error_that_may_come_from_a_wrong_code_page_says_so() {
    let sandbox = Sandbox::with(&[]);
    // `λx.x` in Windows-1253.
    sandbox.write("a.lam", b"\xebx.x");
    sandbox.geq("run a.lam").exits(3).says("read as Windows-1252");
    sandbox.write("a.lam", b"-- \xeb\nx.x");
    assert!(!sandbox.geq("run a.lam").exits(3).stderr.contains("1252"));
}
