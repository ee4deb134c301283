//! A scratch folder in which to run the `geq` binary.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use serde_json::Value;
use tempfile::TempDir;

/// A query that never ends and needs no memory.
pub const LOOP: &str =
    "def spin (b : Bool) : Bool := if b then spin false else spin true\n#eval spin true\n";

pub struct Sandbox(TempDir);

/// How a command ended.
#[derive(Debug)]
pub struct Ran {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Sandbox {
    /// A folder with these files, each a name and a text.
    pub fn with(files: &[(&str, &str)]) -> Self {
        let sandbox = Sandbox(TempDir::new().unwrap());
        files.iter().for_each(|(name, text)| sandbox.write(name, text));
        sandbox
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: impl AsRef<Path>, contents: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// `geq` with `arguments`, which are split at spaces, and with pipes for all three streams.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_geq"));
        command.args(arguments.split_whitespace()).current_dir(self.0.path());
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn geq(&self, arguments: &str) -> Ran {
        self.command(arguments).output().unwrap().into()
    }

    /// As [`geq`](Self::geq), under `ulimit` with these `limits`.
    #[cfg(target_os = "linux")]
    pub fn geq_under(&self, limits: &str, arguments: &str) -> Ran {
        let script = format!("ulimit {limits}; exec \"$0\" {arguments}");
        let mut shell = Command::new("sh");
        shell.args(["-c", &script, env!("CARGO_BIN_EXE_geq")]).current_dir(self.0.path());
        shell.output().unwrap().into()
    }

    /// As [`geq`](Self::geq), as a user whom permissions bind, which they do not the superuser.
    #[cfg(unix)]
    pub fn geq_unprivileged(&self, arguments: &str) -> Ran {
        use std::os::unix::process::CommandExt;

        const NOBODY: u32 = 65534;
        if !rustix::process::geteuid().is_root() {
            return self.geq(arguments);
        }
        // Nobody may be able to reach it where it was built.
        let copy = self.path("geq");
        assert!(
            Command::new("cp")
                .arg(env!("CARGO_BIN_EXE_geq"))
                .arg(&copy)
                .status()
                .unwrap()
                .success()
        );
        self.set_mode("", 0o755);
        let mut command = Command::new(copy);
        command.args(arguments.split_whitespace()).current_dir(self.0.path());
        command.uid(NOBODY).gid(NOBODY).output().unwrap().into()
    }

    #[cfg(unix)]
    pub fn set_mode(&self, name: &str, mode: u32) {
        let permissions = std::os::unix::fs::PermissionsExt::from_mode(mode);
        fs::set_permissions(self.path(name), permissions).unwrap();
    }

    pub fn geq_reading(&self, arguments: &str, input: &str) -> Ran {
        let mut child = self.command(arguments).spawn().unwrap();
        child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
        child.wait_with_output().unwrap().into()
    }
}

impl From<Output> for Ran {
    fn from(Output { status, stdout, stderr }: Output) -> Self {
        let [stdout, stderr] = [stdout, stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Ran { status: status.code(), stdout, stderr }
    }
}

impl Ran {
    #[track_caller]
    pub fn exits(&self, status: i32) -> &Self {
        assert_eq!(self.status, Some(status), "{self:#?}");
        self
    }

    /// Asserts the whole of standard output.
    #[track_caller]
    pub fn prints(&self, stdout: &str) -> &Self {
        assert_eq!(self.stdout, stdout, "{}", self.stderr);
        self
    }

    /// Asserts a part of standard output.
    #[track_caller]
    pub fn shows(&self, part: &str) -> &Self {
        assert!(self.stdout.contains(part), "no {part:?} in\n{}", self.stdout);
        self
    }

    /// Asserts a part of standard error.
    #[track_caller]
    pub fn says(&self, part: &str) -> &Self {
        assert!(self.stderr.contains(part), "no {part:?} in\n{}", self.stderr);
        self
    }

    pub fn records(&self) -> Vec<Value> {
        records(&self.stdout)
    }
}

pub fn json_lines(text: &str) -> Vec<Value> {
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// The records in `text`, sorted by file and without their timings.
pub fn records(text: &str) -> Vec<Value> {
    let mut records = json_lines(text);
    for record in &mut records {
        assert!(record.as_object_mut().unwrap().remove("micros").unwrap().is_u64());
    }
    records.sort_by_key(|record| record["file"].as_str().unwrap().to_owned());
    records
}

#[cfg(unix)]
pub fn send_signal(child: &std::process::Child, signal: &str) {
    let kill = format!("kill {signal} {}", child.id());
    assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
}
