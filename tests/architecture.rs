//! Holds the modules of `geq` to the order in which `docs/architecture.md` lists them.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// The first column of the page's table.
fn layers() -> Vec<&'static str> {
    let page = include_str!("../docs/architecture.md");
    let section = page.split("\n## ").find(|it| it.starts_with("The modules of `geq`")).unwrap();
    section.lines().filter_map(|row| row.strip_prefix("| `")?.split('`').next()).collect()
}

fn entries(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path())
}

/// What follows each `crate::` under `path`. Tests may use anything, so they are left out.
fn used_by(path: &Path) -> BTreeSet<String> {
    if path.file_stem().unwrap() == "tests" {
        return BTreeSet::new();
    }
    if path.is_dir() {
        return entries(path).flat_map(|entry| used_by(&entry)).collect();
    }
    let text = fs::read_to_string(path).unwrap();
    let code = text.split("mod tests {").next().unwrap().lines().filter(|it| !it.contains("///"));
    let word = |rest: &str| rest.chars().take_while(|it| it.is_alphabetic()).collect();
    code.flat_map(|line| line.split("crate::").skip(1).map(word)).collect()
}

#[test]
fn each_module_has_a_row() {
    let name = |path: PathBuf| path.file_name().unwrap().to_str().unwrap().to_owned();
    let found: BTreeSet<_> = entries(&Path::new(ROOT).join("src")).map(name).collect();
    let listed = layers().into_iter().chain(["lib.rs", "main.rs"]).map(str::to_owned).collect();
    assert_eq!(found, listed);
}

#[test]
fn a_module_uses_only_those_above_it() {
    let layers = layers();
    for (row, module) in layers.iter().enumerate() {
        for used in used_by(&Path::new(ROOT).join("src").join(module)) {
            assert!(layers[..=row].contains(&&*used), "`{module}` uses `crate::{used}`");
        }
    }
}
