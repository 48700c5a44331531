//! The program as a user runs it.

mod authoring;
mod formats;
mod laboratory;
mod language_server;
mod limits;
mod mistakes;
mod modules;
mod real_files;
mod running;
mod trust;
mod tutor;

use std::fs;
use std::io::Write;
use std::process::{Command, Stdio};

use tempfile::TempDir;

/// An empty working folder, which is also the home of the user's configuration.
struct Folder(TempDir);

#[derive(Debug)]
struct Outcome {
    code: Option<i32>,
    out: String,
    err: String,
}

impl Folder {
    fn new() -> Folder {
        Folder(TempDir::new().unwrap())
    }

    fn with(self, name: &str, contents: impl AsRef<[u8]>) -> Folder {
        let path = self.0.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
        self
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_symrule"));
        command.args(arguments).current_dir(self.0.path());
        command
            .env("XDG_CONFIG_HOME", "config")
            .env("XDG_CACHE_HOME", self.0.path())
            .env("SYMRULE_PATH", "personal");
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    fn feed(&self, arguments: &[&str], input: &str) -> Outcome {
        let mut child = self.command(arguments).spawn().unwrap();
        child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
        let output = child.wait_with_output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Outcome { code: output.status.code(), out: text(output.stdout), err: text(output.stderr) }
    }

    fn run(&self, arguments: &[&str]) -> Outcome {
        self.feed(arguments, "")
    }
}

fn eval(statements: &str) -> Outcome {
    Folder::new().run(&["eval", statements])
}

impl Outcome {
    #[track_caller]
    fn prints(&self, expected: &str) {
        assert_eq!((self.out.trim_end(), self.code), (expected, Some(0)), "{}", self.err);
    }

    #[track_caller]
    fn shows(&self, phrases: &[&str]) {
        assert!(
            self.code == Some(0) && phrases.iter().all(|phrase| self.out.contains(phrase)),
            "{phrases:?} in {self:?}"
        );
    }

    #[track_caller]
    fn fails(&self, phrases: &[&str]) {
        assert!(
            self.code == Some(1) && phrases.iter().all(|phrase| self.err.contains(phrase)),
            "{phrases:?} in {self:?}"
        );
    }

    fn records(&self) -> Vec<serde_json::Value> {
        self.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}
