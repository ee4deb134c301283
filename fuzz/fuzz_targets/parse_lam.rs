//! Any bytes as a `.lam` file: each term that is read is also one term on its own.

#![no_main]

use bumpalo::Bump;
use geq_fuzz::syntax::parse_untyped;
use geq_fuzz::{check_errors, text_of};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (text, arena) = (text_of(bytes), Bump::new());
    let parsed = parse_untyped(&text, &arena);
    check_errors(&text, &parsed.errors);
    for term in parsed.items {
        let alone = format!("({})", &text[term.span.range()]);
        let again = parse_untyped(&alone, &arena);
        assert_eq!((again.items.len(), again.errors.len()), (1, 0));
    }
});
