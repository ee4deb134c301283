//! Ctrl-C that is to be ignored, and a process that is suspended.

use std::process::{Child, Command, Stdio};
use std::time::Duration;
use std::{fs, thread};

use crate::sandbox::{LOOP, Ran, Sandbox, records, send_signal};

/// Starts `script` in a shell, where `$0` is geq, and waits for it to write a first record to `out`.
fn start(sandbox: &Sandbox, script: &str) -> Child {
    let mut shell = Command::new("sh");
    shell.args(["-c", script, env!("CARGO_BIN_EXE_geq")]).current_dir(sandbox.path(""));
    let mut child = shell.stderr(Stdio::piped()).spawn().unwrap();
    while fs::read(sandbox.path("out")).unwrap_or_default().is_empty() {
        assert_eq!(child.try_wait().unwrap(), None);
        thread::sleep(Duration::from_millis(2));
    }
    child
}

#[test]
fn a_batch_that_was_told_to_ignore_ctrl_c_does() {
    let sandbox = Sandbox::with(&[("a.geq", "#eval 1"), ("b.geq", LOOP)]);
    let script = "trap '' INT; exec \"$0\" batch . --jobs 1 --fuel 0 --timeout 1 --out out";
    let child = start(&sandbox, script);
    send_signal(&child, "-INT");
    Ran::from(child.wait_with_output().unwrap()).exits(0).says("1 ok, 1 limit");
    assert_eq!(records(&sandbox.read("out")).len(), 2);
}

#[test]
#[cfg(target_os = "linux")]
fn time_spent_suspended_does_not_count() {
    // Each ends at its fuel, unless it is thought to be out of time.
    let in_a_type =
        LOOP.replace("#eval spin true", "def x : (if spin true then Nat else Nat) := 1");
    let jobs = [
        (LOOP, "--fuel 30000000 --jit never"),
        (LOOP, "--fuel 200000 --engine reference"),
        (&in_a_type, "--fuel 30000000 --jit never"),
    ]
    .map(|(program, flags)| {
        let sandbox = Sandbox::with(&[("a.geq", "#eval 1"), ("b.geq", program)]);
        let script =
            format!("exec \"$0\" batch a.geq b.geq --jobs 1 --timeout 5 --out out {flags}");
        let child = start(&sandbox, &script);
        thread::sleep(Duration::from_millis(20));
        send_signal(&child, "-STOP");
        (sandbox, child)
    });
    thread::sleep(Duration::from_millis(5500));
    for (sandbox, child) in jobs {
        send_signal(&child, "-CONT");
        Ran::from(child.wait_with_output().unwrap()).exits(0);
        let message = records(&sandbox.read("out"))[1]["diagnostics"][0]["message"].to_string();
        assert!(message.contains("out of fuel"), "{message}");
    }
}
