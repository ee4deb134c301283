//! What geq does only on a terminal: line editing, colour and the progress bar.

use std::io::Write;
use std::os::unix::fs::MetadataExt;
use std::process::{Command, Stdio};

use rexpect::session::{PtySession, spawn_command};

use crate::sandbox::{LOOP, Sandbox};

const PATIENCE_MILLISECONDS: u64 = 120_000;
const UP: &str = "\x1b[A";
const CTRL_A: &str = "\x01";
const CTRL_C: &str = "\x03";
const CTRL_D: &str = "\x04";

struct Terminal(PtySession);

impl Terminal {
    fn open(sandbox: &Sandbox, arguments: &str) -> Self {
        Terminal::with(Terminal::command(sandbox, arguments))
    }

    fn command(sandbox: &Sandbox, arguments: &str) -> Command {
        let mut command = sandbox.command(arguments);
        command.stdin(Stdio::inherit()).stdout(Stdio::inherit()).stderr(Stdio::inherit());
        command.env("TERM", "xterm").env("XDG_STATE_HOME", sandbox.path("state"));
        command.env_remove("NO_COLOR");
        command
    }

    fn with(command: Command) -> Self {
        Terminal(spawn_command(command, Some(PATIENCE_MILLISECONDS)).unwrap())
    }

    fn press(&mut self, keys: &str) -> &mut Self {
        self.0.send(keys).unwrap();
        self.0.flush().unwrap();
        self
    }

    #[track_caller]
    fn expect(&mut self, text: &str) -> &mut Self {
        self.0.exp_string(text).unwrap();
        self
    }

    /// Presses `keys` at the REPL's next prompt.
    #[track_caller]
    fn enter(&mut self, keys: &str) -> &mut Self {
        self.expect("geq> ").press(keys)
    }

    fn rest(&mut self) -> String {
        self.0.exp_eof().unwrap()
    }
}

#[test]
fn the_repl_edits_completes_and_remembers() {
    let sandbox = Sandbox::with(&[("library.geq", "def double (n : Nat) : Nat := n + n")]);
    let mut repl = Terminal::open(&sandbox, "repl");
    repl.enter(":load libr\t\r").expect("loaded library.geq");
    repl.enter("dou\t 21\r").expect("42\r\n");
    repl.enter(&format!("{UP}{CTRL_A}100 + \r")).expect("142\r\n");
    repl.enter(CTRL_D).rest();

    let mut again = Terminal::open(&sandbox, "repl library.geq");
    again.enter(&format!("{UP}\r")).expect("142\r\n");
}

#[test]
fn the_repl_loses_no_line_that_is_pasted_ahead_of_its_prompt() {
    let sandbox = Sandbox::with(&[]);
    let mut repl = Terminal::open(&sandbox, "repl");
    repl.enter("def n : Nat :=\rmatch 7 with\r| zero => 0 | suc k => k end\rn * 111\r");
    repl.expect("...> ").expect("666\r\n");
}

#[test]
fn a_bracketed_paste_is_several_entries() {
    let sandbox = Sandbox::with(&[]);
    let mut repl = Terminal::open(&sandbox, "repl");
    repl.enter("\x1b[200~def n := 7\rn * 111\rnope\r:type n\rn * 222\x1b[201~\r");
    repl.expect("777\r\n").expect("unknown name").expect("Nat\r\n").expect("1554\r\n");
}

#[test]
fn a_byte_that_is_not_utf8_costs_no_definition() {
    for (term, answer) in [("xterm", "not UTF-8"), ("dumb", "é")] {
        let sandbox = Sandbox::with(&[]);
        let mut command = Terminal::command(&sandbox, "repl");
        command.env("TERM", term);
        let mut repl = Terminal::with(command);
        repl.enter("def n := 7\r").enter("n * 111\r").expect("777\r\n").expect("geq> ");
        repl.0.process().get_file_handle().unwrap().write_all(b"\xe9\r").unwrap();
        // The harness reads each byte as a character.
        repl.expect(&answer.bytes().map(char::from).collect::<String>());
        repl.enter("n * 222\r").expect("1554\r\n");
    }
}

#[test]
fn prompts_stay_out_of_redirected_output() {
    for term in ["xterm", "dumb"] {
        let sandbox = Sandbox::with(&[]);
        let mut shell = Command::new("sh");
        shell.args(["-c", "exec \"$0\" repl > out", env!("CARGO_BIN_EXE_geq")]);
        shell.current_dir(sandbox.path("")).env("TERM", term);
        shell.env("XDG_STATE_HOME", sandbox.path("state"));
        Terminal::with(shell).enter("(6 *\r").expect("...> ").press("7)\r").enter(CTRL_D).rest();
        assert_eq!(sandbox.read("out"), "42\n");
    }
}

#[test]
fn only_its_owner_can_see_the_history() {
    let sandbox = Sandbox::with(&[]);
    for _ in ["made now", "there already"] {
        Terminal::open(&sandbox, "repl").enter(CTRL_D).rest();
        assert_eq!(sandbox.path("state/geq").metadata().unwrap().mode() & 0o777, 0o700);
        sandbox.set_mode("state/geq", 0o755);
    }
}

#[test]
fn ctrl_c_ends_a_query_or_an_unfinished_entry() {
    let sandbox = Sandbox::with(&[("loop.geq", LOOP)]);
    let mut repl = Terminal::open(&sandbox, "repl loop.geq --fuel 0 --timeout 0");
    repl.enter("#eval 6 * 7 #eval spin true\r").expect("42\r\n").press(CTRL_C);
    repl.expect("interrupted").enter("(1 +\r").expect("...> ").press(CTRL_C);
    repl.enter("7 * 8\r").expect("56\r\n");
}

#[test]
fn only_a_terminal_gets_colour_and_no_color_turns_it_off() {
    let sandbox = Sandbox::with(&[("a.geq", "#eval nope")]);
    assert!(Terminal::open(&sandbox, "run a.geq").rest().contains('\x1b'));
    assert!(!sandbox.geq("run a.geq").says("nope").stderr.contains('\x1b'));
    for arguments in ["run a.geq", "run --no-such-flag", "--help"] {
        let mut command = Terminal::command(&sandbox, arguments);
        command.env("NO_COLOR", "1");
        let plain = Terminal::with(command).rest();
        assert!(!plain.is_empty() && !plain.contains('\x1b'), "{plain}");
    }
}

#[test]
fn a_hole_is_drawn_on_a_terminal_and_listed_for_a_program() {
    let sandbox = Sandbox::with(&[("a.geq", "def f (n : Nat) : Nat := ?")]);
    let mut command = Terminal::command(&sandbox, "check --holes a.geq");
    command.env("NO_COLOR", "1");
    Terminal::with(command).expect("hole: ? : Nat").expect("--> a.geq:1:26").expect("^");
    sandbox.geq("check --holes a.geq").prints("a.geq:1:26: ? : Nat\n    n : Nat\n");
}

#[test]
fn the_progress_bar_shows_while_the_first_file_runs() {
    let sandbox = Sandbox::with(&[("a.geq", LOOP), ("b.geq", "#eval 1")]);
    let mut batch = Terminal::open(&sandbox, "batch . --jobs 1 --fuel 0 --timeout 0 --out out");
    batch.expect("0/2 files").expect("left").press(CTRL_C).expect("--resume");
}
