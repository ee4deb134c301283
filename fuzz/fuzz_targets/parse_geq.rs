//! Any bytes as a `.geq` file: spans nest, and each broken command has one error.

#![no_main]

use bumpalo::Bump;
use geq_fuzz::syntax::{CommandKind, Commands, Draft, line_comments};
use geq_fuzz::{check_errors, text_of};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (text, arena) = (text_of(bytes), Bump::new());
    let (mut commands, mut errors) = (Commands::new(&text), Vec::new());
    while let Some((command, error)) = commands.next(&arena) {
        assert_eq!(matches!(command.kind, CommandKind::Broken { .. }), error.is_some());
        errors.extend(error);
        let mut pending = vec![(command.span, command.children())];
        while let Some((span, children)) = pending.pop() {
            assert!(!text[span.range()].is_empty());
            let bounds = children.iter().flat_map(|child| [child.span.start, child.span.end]);
            assert!([span.start].into_iter().chain(bounds).chain([span.end]).is_sorted());
            pending.extend(children.iter().map(|child| (child.span, child.children())));
        }
    }
    check_errors(&text, &errors);
    assert!(line_comments(&text).iter().all(|span| text[span.range()].starts_with("--")));
    let mut draft = Draft::default();
    text.split_inclusive('\n').for_each(|line| draft.push(line));
    draft.is_incomplete();
});
