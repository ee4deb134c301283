//! Runs the examples in `README.md` and `docs/`. Each page gets a scratch folder with a copy of the
//! corpus, and the first line of a code block says what is done with it.
//!
//! | block | meaning |
//! | --- | --- |
//! | `geq`, `lam` | A program. `geq run` must print its `-- => ` comments. Its status is that of a first line `-- exit: N`, or else 0, or 1 if a result shows `err`. |
//! | `LANGUAGE file=NAME` | Saved as `NAME`, for the blocks after it. |
//! | `console` | Lines `$ command`, each with its output. `...` matches any text within a line, and alone on a line any lines. |
//! | anything else | Not run. |

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::{env, fs};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

struct Block<'a> {
    line: usize,
    info: &'a str,
    lines: Vec<&'a str>,
}

fn blocks(page: &str) -> Vec<Block<'_>> {
    let mut blocks = Vec::new();
    let mut lines = page.lines().zip(1..);
    while let Some((text, line)) = lines.next() {
        if let Some((indent, info)) = text.split_once("```")
            && indent.trim().is_empty()
        {
            let body = lines.by_ref().map(|(text, _)| text.strip_prefix(indent).unwrap_or(text));
            blocks.push(Block { line, info, lines: body.take_while(|&it| it != "```").collect() });
        }
    }
    blocks
}

fn line_matches(pattern: &str, line: &str) -> bool {
    match pattern.split_once("...") {
        None => pattern.trim_end() == line.trim_end(),
        Some((start, rest)) => line.strip_prefix(start).is_some_and(|line| {
            (0..=line.len()).filter_map(|at| line.get(at..)).any(|end| line_matches(rest, end))
        }),
    }
}

fn lines_match(patterns: &[&str], lines: &[&str]) -> bool {
    match (patterns, lines) {
        (["...", rest @ ..], _) => (0..=lines.len()).any(|at| lines_match(rest, &lines[at..])),
        ([pattern, patterns @ ..], [line, lines @ ..]) => {
            line_matches(pattern, line) && lines_match(patterns, lines)
        }
        _ => patterns.iter().chain(lines).all(|line| line.is_empty()),
    }
}

fn path_with_geq() -> OsString {
    let binaries = Path::new(env!("CARGO_BIN_EXE_geq")).parent().unwrap().to_owned();
    let inherited = env::var_os("PATH").unwrap_or_default();
    env::join_paths([binaries].into_iter().chain(env::split_paths(&inherited))).unwrap()
}

fn shell(folder: &Path, script: &str) -> Output {
    let mut shell = Command::new("sh");
    shell.args(["-c", script]).current_dir(folder).env("PATH", path_with_geq());
    shell.stdin(Stdio::null()).output().unwrap()
}

fn run_program(folder: &Path, extension: &str, lines: &[&str]) -> Result<(), String> {
    let file = format!("example.{extension}");
    fs::write(folder.join(&file), lines.join("\n")).unwrap();
    let expected: Vec<_> = lines.iter().filter_map(|it| Some(it.split_once("-- => ")?.1)).collect();
    let words = || expected.iter().flat_map(|result| result.split(|it: char| !it.is_alphabetic()));
    let statuses = match lines.first().and_then(|first| first.strip_prefix("-- exit: ")) {
        Some(status) => vec![status.parse().unwrap()],
        None if words().any(|word| word == "err") => vec![0, 1],
        None => vec![0],
    };
    let Output { status, stdout, stderr } = shell(folder, &format!("geq run {file}"));
    let [stdout, stderr] = [&stdout, &stderr].map(|bytes| String::from_utf8_lossy(bytes));
    match stdout.lines().eq(expected) && statuses.iter().any(|&it| Some(it) == status.code()) {
        true => Ok(()),
        false => Err(format!("it ended with {status}, and printed:\n{stdout}{stderr}")),
    }
}

fn run_session(folder: &Path, lines: &[&str]) -> Result<(), String> {
    for exchange in lines.chunk_by(|_, next| !next.starts_with("$ ")) {
        let command = exchange[0].strip_prefix("$ ").ok_or("it does not start with `$ `")?;
        let output = shell(folder, &format!("exec 2>&1; {command}")).stdout;
        let output = String::from_utf8_lossy(&output);
        if !lines_match(&exchange[1..], &output.lines().collect::<Vec<_>>()) {
            return Err(format!("`{command}` printed:\n{output}"));
        }
    }
    Ok(())
}

/// The outcome of each example on a page, with its line.
fn run_page(page: &str) -> Vec<(usize, Result<(), String>)> {
    let scratch = tempfile::tempdir().unwrap();
    let folder = scratch.path();
    let copy =
        Command::new("cp").arg("-R").arg(Path::new(ROOT).join("corpus")).arg(folder).status();
    assert!(copy.unwrap().success());
    let run = |Block { line, info, lines }| match info.split_once(" file=") {
        Some((_, name)) => {
            let file = folder.join(name);
            fs::create_dir_all(file.parent().unwrap()).unwrap();
            fs::write(file, lines.join("\n") + "\n").unwrap();
            None
        }
        None if info == "geq" || info == "lam" => Some((line, run_program(folder, info, &lines))),
        None if info == "console" => Some((line, run_session(folder, &lines))),
        None => None,
    };
    blocks(page).into_iter().filter_map(run).collect()
}

#[test]
fn the_examples_print_what_the_manual_says() {
    let folders = [ROOT.into(), Path::new(ROOT).join("docs")].map(|it| fs::read_dir(it).unwrap());
    let files = folders.into_iter().flatten().map(|entry| entry.unwrap().path());
    let is_page = |path: &PathBuf| path.extension().is_some_and(|extension| extension == "md");
    let (mut examples, mut failures) = (0, String::new());
    for page in files.filter(is_page) {
        for (line, outcome) in run_page(&fs::read_to_string(&page).unwrap()) {
            examples += 1;
            if let Err(failure) = outcome {
                failures += &format!("{}:{line}: {failure}\n", page.display());
            }
        }
    }
    assert!(failures.is_empty(), "{failures}");
    assert!(examples >= 20, "only {examples} examples were found");
}

#[test]
fn a_wrong_example_fails() {
    let page = "```geq\n#eval 1 + 1 -- => 2\n```\n\
                ```geq\n#eval 1 + 1 -- => 3\n```\n\
                ```geq\ndef wrong : Nat := true\n```\n\
                ```text file=a\none\ntwo words\nthree\n```\n\
                ```console\n$ cat a\n...\ntwo ...s\nthree\n```\n\
                ```console\n$ cat a\n...\ntwo words\n```\n";
    let passes: Vec<_> = run_page(page).into_iter().map(|(_, outcome)| outcome.is_ok()).collect();
    assert_eq!(passes, [true, false, false, true, false]);
}
