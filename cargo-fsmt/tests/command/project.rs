//! Real Cargo projects that depend on this checkout.

use std::path::Path;
use std::process::Command;

use crate::{Folder, Run, read, root};

/// The line of a manifest that depends on a package of this repository.
pub fn dependency(key: &str, folder: &str, rest: &str) -> String {
    format!("{key} = {{ path = {:?}{rest} }}\n", root().join(folder))
}

pub fn manifest(name: &str, edition: &str, dependencies: &str) -> String {
    format!(
        "[package]\nname = {name:?}\nedition = {edition:?}\n\n[dev-dependencies]\n{dependencies}"
    )
}

impl Folder {
    /// All projects share one target folder, so `name` must be unique.
    pub fn project(name: &str) -> Self {
        let folder = Self::new();
        folder.write("Cargo.toml", manifest(name, "2024", &dependency("fsmt", "", "")));
        folder.write("Cargo.lock", read("Cargo.lock")).write("src/lib.rs", "//! A system.\n");
        folder
    }

    /// The door example, with its compile-time suite, as a project of its own.
    pub fn door(name: &str) -> Self {
        let folder = Self::project(name);
        folder
            .write("src/lib.rs", read("examples/door/src/lib.rs"))
            .write("door.toml", read(crate::DOOR));
        folder.write(
            "tests/door.rs",
            read("examples/door/tests/door.rs").replace("use door::", &format!("use {name}::")),
        );
        folder
    }

    pub fn cargo(&self, line: &str) -> Run {
        self.cargo_with(&[], line)
    }

    pub fn cargo_with(&self, variables: &[(&str, &str)], line: &str) -> Run {
        let mut cargo = self.builder(env!("CARGO"));
        Run::of(cargo.envs(variables.iter().copied()).args(line.split_whitespace()))
    }

    pub fn cargo_in(&self, folder: &str, words: impl Iterator<Item = String>) -> Run {
        Run::of(self.builder(env!("CARGO")).args(words).current_dir(self.path(folder)))
    }

    pub fn learn(&self, line: &str) -> Run {
        Run::of(self.builder(crate::BINARY).arg("learn").args(line.split_whitespace()))
    }

    /// A program that builds the project, without the settings of the test run around it.
    fn builder(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        for (name, _) in std::env::vars_os() {
            let prefixes = [
                "INSTA_",
                "FSMT_",
                "NEXTEST",
                "RUST_TEST_",
                "RUSTFLAGS",
                "CARGO_TARGET_",
                "CARGO_BIN_",
            ];
            if name == "CI"
                || prefixes.iter().any(|prefix| name.to_string_lossy().starts_with(prefix))
            {
                command.env_remove(name);
            }
        }
        command
            .env("CARGO_TARGET_DIR", Path::new(env!("CARGO_TARGET_TMPDIR")).join("projects"))
            .env("CARGO_PROFILE_DEV_DEBUG", "false")
            .env("CARGO_INCREMENTAL", "0")
            // Of the tests that fail alike only the first has the full report, so fix their order.
            .env("RUST_TEST_THREADS", "1")
            .current_dir(self.path(""));
        command
    }
}
