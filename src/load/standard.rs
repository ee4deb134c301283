//! The text behind `import Std`.

use std::sync::LazyLock;

use bumpalo::Bump;
use rustc_hash::FxHashSet;

use crate::elab::{APPEND, Declared};
use crate::syntax::parse_program;

pub(super) const TEXT: &str = include_str!("Std.geq");

/// Whether it exports `name`.
pub(super) fn has(name: &str) -> bool {
    static NAMES: LazyLock<FxHashSet<String>> = LazyLock::new(|| {
        let arena = Bump::new();
        let commands = parse_program(TEXT, &arena).items;
        let names = commands.iter().filter_map(Declared::of).flat_map(Declared::names);
        names.map(|name| name.text).chain([APPEND]).map(String::from).collect()
    });
    NAMES.contains(name)
}
