//! The command, as a user runs it.

mod advice;
mod calls;
mod charts;
mod checked_in;
mod choices;
mod claims;
mod exports;
mod faults;
mod files;
mod formats;
mod handlers;
mod import;
mod imports;
mod known;
mod learn;
mod lint;
mod manual;
mod project;
mod property;
mod released;
mod report;
mod reports;
mod schema;
mod soundness;
mod studio;
mod study;
mod tutorial;
mod typed;
mod workflow;

use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

const BINARY: &str = env!("CARGO_BIN_EXE_cargo-fsmt");
const DOOR: &str = "examples/door/door.toml";

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

fn read(path: impl AsRef<Path>) -> String {
    std::fs::read_to_string(root().join(path)).unwrap()
}

/// Every model under `tests/models`.
fn fixtures() -> Vec<String> {
    let name = |entry: std::io::Result<std::fs::DirEntry>| {
        format!("tests/models/{}", entry.unwrap().file_name().display())
    };
    root().join("tests/models").read_dir().unwrap().map(name).collect()
}

/// A plan without the files and lines of its known defects.
fn without_places(mut plan: Value) -> Value {
    for known in plan.get_mut("known").and_then(Value::as_array_mut).into_iter().flatten() {
        known["file"] = Value::Null;
        known["line"] = Value::Null;
    }
    plan
}

/// A finished process.
struct Run {
    code: Option<i32>,
    out: String,
    err: String,
}

impl Run {
    fn of(command: &mut Command) -> Self {
        let output = command
            .env("NO_COLOR", "1")
            .env("CARGO_TERM_COLOR", "never")
            .env("RUST_BACKTRACE", "0")
            .output()
            .unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { code: output.status.code(), out: text(output.stdout), err: text(output.stderr) }
    }

    fn both(&self) -> String {
        format!("{}{}", self.err, self.out)
    }

    #[track_caller]
    fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "{}", self.both());
        self
    }

    #[track_caller]
    fn says(self, words: &str) -> Self {
        assert!(self.both().contains(words), "expected {words:?} in:\n{}", self.both());
        self
    }

    #[track_caller]
    fn never_says(self, words: &str) -> Self {
        assert!(!self.both().contains(words), "did not expect {words:?} in:\n{}", self.both());
        self
    }

    #[track_caller]
    fn json(self) -> Value {
        serde_json::from_str(&self.exits(0).out).unwrap()
    }
}

/// Runs the command in the repository's root.
fn fsmt(line: &str) -> Run {
    Run::of(Command::new(BINARY).args(line.split_whitespace()).current_dir(root()))
}

/// A temporary folder outside the workspace.
struct Folder(tempfile::TempDir);

impl Folder {
    fn new() -> Self {
        Self(tempfile::Builder::new().prefix("fsmt test ").tempdir().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> &Self {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), contents).unwrap();
        self
    }

    fn read(&self, name: &str) -> String {
        read(self.path(name))
    }

    #[track_caller]
    fn replace(&self, name: &str, old: &str, new: &str) -> &Self {
        let text = self.read(name);
        assert!(text.contains(old), "no {old:?} in:\n{text}");
        self.write(name, text.replace(old, new))
    }

    fn fsmt(&self, line: &str) -> Run {
        self.fsmt_in("", line)
    }

    fn fsmt_in(&self, folder: &str, line: &str) -> Run {
        Run::of(Command::new(BINARY).args(line.split_whitespace()).current_dir(self.path(folder)))
    }
}
