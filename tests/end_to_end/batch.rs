//! `geq batch`: one record per file, whatever the files do and however the run is split or cut.

use std::fs;

use serde_json::Value;

use crate::sandbox::{LOOP, Sandbox, records};

const BATCH: &str = "batch c --fuel 100000";

/// Thirty files that share a library, and one for each way to fail.
fn corpus() -> Sandbox {
    let sandbox = Sandbox::with(&[
        ("lib.geq", "def nine := 3 * 3"),
        ("c/x/err.geq", "#eval ((true :: ?) :: Nat)"),
        ("c/x/limit.geq", &format!("{LOOP}#eval 1")),
        ("c/x/rejected.geq", "#eval (1 +"),
        ("c/x/unreadable.geq", "import \"missing.geq\""),
        ("c/x/untyped.LAM", "(\\x.x) y"),
        ("c/x/notes.txt", "not a program"),
    ]);
    for n in 0..30 {
        sandbox.write(format!("c/{n:02}.geq"), format!("import \"../lib.geq\"\n#eval nine + {n}"));
    }
    sandbox
}

fn column<'a>(records: &'a [Value], key: &str) -> Vec<&'a str> {
    records.iter().map(|record| record[key].as_str().unwrap()).collect()
}

#[test]
fn each_file_gets_its_own_status_and_the_run_succeeds() {
    let ran = corpus().geq(BATCH);
    ran.exits(0)
        .says("35 files")
        .says("31 ok, 1 err, 1 unreadable, 1 rejected, 1 limit")
        .says("slowest");
    let records = ran.records();
    assert_eq!(column(&records[30..], "status"), ["err", "limit", "rejected", "unreadable", "ok"]);
    assert_eq!(records[29]["file"], "c/29.geq");
    assert_eq!(records[29]["results"][0]["value"], "38");
    assert_eq!(records[31]["results"][0]["value"], "1");
    let blame = records[30]["diagnostics"][0]["message"].as_str().unwrap();
    assert!(blame.contains("Bool") && blame.contains("Nat"), "{blame}");
}

#[test]
fn a_record_depends_on_neither_the_jobs_nor_the_other_files() {
    let sandbox = corpus();
    let whole = sandbox.geq(&format!("{BATCH} --jobs 1")).records();
    assert_eq!(sandbox.geq(&format!("{BATCH} --jobs 5")).records(), whole);
    for record in &whole[28..] {
        let file = record["file"].as_str().unwrap();
        let alone = sandbox.geq(&format!("run --format json --fuel 100000 {file}"));
        assert_eq!(&alone.records()[0], record);
    }
}

#[test]
fn the_shards_together_are_the_whole_wherever_the_corpus_is() {
    let sandbox = corpus();
    let shards = [1, 2, 3].map(|k| sandbox.geq(&format!("{BATCH} --shard {k}/3")).stdout);
    assert!(shards.iter().all(|shard| shard.lines().count() > 5));
    assert_eq!(records(&shards.concat()), sandbox.geq(BATCH).records());
    sandbox.write("joined.jsonl", shards.concat());
    let diff = sandbox.geq("diff c --fuel 100000 --baseline joined.jsonl");
    diff.exits(0).shows("34 agree, 0 differ, 1 undecided\n");

    fs::rename(sandbox.path("c"), sandbox.path("moved")).unwrap();
    let moved =
        sandbox.geq("batch ./moved/ --fuel 100000 --shard 2/3").stdout.replace("./moved/", "c/");
    assert_eq!(column(&records(&moved), "file"), column(&records(&shards[1]), "file"));
}

#[test]
fn a_results_file_is_not_overwritten_by_accident() {
    let sandbox = Sandbox::with(&[("a.geq", "#eval 1"), ("out", "my notes")]);
    sandbox.geq("batch a.geq --out out").exits(2).says("--resume");
    sandbox.geq("batch a.geq --out out --resume").exits(2).says("line 1 is not a record");
    assert_eq!(sandbox.read("out"), "my notes");
    sandbox.geq("batch a.geq --out out --force").exits(0).prints("");
    assert_eq!(records(&sandbox.read("out")).len(), 1);

    let writer = fs::File::open(sandbox.path("out")).unwrap();
    writer.lock().unwrap();
    sandbox.geq("batch a.geq --out out --resume").exits(2).says("another run");
}

#[test]
fn resuming_from_any_cut_gives_the_records_of_an_unbroken_run() {
    let sandbox = corpus();
    let whole = sandbox.geq(&format!("{BATCH} --jobs 1")).stdout;
    let third_end = whole.match_indices('\n').nth(2).unwrap().0;
    for cut in [0, 1, third_end - 1, third_end, third_end + 1, third_end + 40, whole.len()] {
        sandbox.write("out", &whole[..cut]);
        sandbox.geq(&format!("{BATCH} --out out --resume")).exits(0).says("35 files");
        let resumed = sandbox.read("out");
        assert_eq!(records(&resumed), records(&whole), "cut at {cut}");
        // Whole records keep their timings, which shows that they were not made again.
        assert!(cut < third_end || resumed.starts_with(&whole[..third_end]), "cut at {cut}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_run_whose_disk_fills_up_says_so_and_can_be_resumed() {
    let sandbox = corpus();
    sandbox.geq_under("-f 2", &format!("{BATCH} --out out")).exits(2).says("cannot write out");
    sandbox.geq(&format!("{BATCH} --out out --resume")).exits(0).says("done before");
    assert_eq!(records(&sandbox.read("out")), sandbox.geq(BATCH).records());
}

#[test]
fn resuming_redoes_what_has_changed_and_forgets_what_has_gone() {
    let sandbox = corpus();
    sandbox.geq(&format!("{BATCH} --out out")).exits(0);
    sandbox.write("lib.geq", "def nine := 10");
    fs::remove_file(sandbox.path("c/00.geq")).unwrap();
    sandbox.geq(&format!("{BATCH} --out out --resume")).exits(0).says("(5 done before)");
    let expected = sandbox.geq(BATCH).records();
    assert_eq!(records(&sandbox.read("out")), expected);

    sandbox.geq("batch c/01.geq --out out --resume").exits(0);
    assert_eq!(records(&sandbox.read("out")), expected);
}

#[test]
#[cfg(unix)]
fn a_run_that_is_interrupted_or_killed_can_be_resumed() {
    use std::os::unix::process::ExitStatusExt;

    for (signal, number) in [("-INT", libc::SIGINT), ("-KILL", libc::SIGKILL)] {
        let sandbox = corpus();
        let mut child = sandbox.command("batch c --jobs 1 --fuel 0 --out out").spawn().unwrap();
        // The thirty-second file loops.
        while fs::read_to_string(sandbox.path("out")).unwrap_or_default().lines().count() < 31 {
            assert_eq!(child.try_wait().unwrap(), None);
            std::thread::sleep(std::time::Duration::from_millis(10));
        }
        crate::sandbox::send_signal(&child, signal);
        assert_eq!(child.wait().unwrap().signal(), Some(number));
        sandbox.geq(&format!("{BATCH} --out out --resume")).exits(0).says("(31 done before)");
        assert_eq!(records(&sandbox.read("out")), sandbox.geq(BATCH).records());
    }
}

#[test]
#[cfg(target_os = "linux")]
fn odd_names_links_and_overlaps_give_one_record_per_file() {
    use std::ffi::OsStr;
    use std::os::unix::ffi::OsStrExt;
    use std::os::unix::fs::symlink;

    let sandbox = Sandbox::with(&[]);
    for name in [&b"c/\"q\"\n\x1b.geq"[..], b"c/\xff.geq", b"c/\\xff.geq", b"c/d.geq/z.geq"] {
        sandbox.write(OsStr::from_bytes(name), "#eval 1");
    }
    for (target, link) in [("..", "d.geq/up"), ("d.geq/z.geq", "a.geq"), ("self.geq", "self.geq")] {
        symlink(target, sandbox.path("c").join(link)).unwrap();
    }
    std::os::unix::net::UnixListener::bind(sandbox.path("c/socket.geq")).unwrap();

    let ran = sandbox.geq("batch c c/d.geq ./c/d.geq/z.geq c/self.geq");
    assert!(!ran.exits(0).stderr.contains('\x1b'));
    let records = ran.records();
    assert_eq!(
        column(&records, "file"),
        [
            "c/\"q\"\n\x1b.geq",
            r"c/\x5cxff.geq",
            r"c/\xff.geq",
            "c/d.geq/z.geq",
            "c/self.geq",
            "c/socket.geq"
        ]
    );
    assert_eq!(column(&records, "status"), ["ok", "ok", "ok", "ok", "unreadable", "unreadable"]);
    sandbox.write("out", &ran.stdout);
    sandbox.geq("diff c --baseline out").exits(0).prints("6 agree, 0 differ, 0 undecided\n");
    sandbox.geq("batch c --out out --resume").exits(0).says("(4 done before)");
    assert_eq!(crate::sandbox::records(&sandbox.read("out")), records);
}

#[test]
fn the_queries_of_a_file_share_its_output_limit() {
    let sandbox = Sandbox::with(&[("a.geq", "#eval [1, 2, 3]\n#eval [4, 5, 6]\n#eval 7")]);
    let record = &sandbox.geq("batch a.geq --max-output 12").records()[0];
    assert_eq!(record["status"], "limit");
    assert_eq!(column(record["results"].as_array().unwrap(), "value"), ["[1, 2, 3]", "7"]);
}
