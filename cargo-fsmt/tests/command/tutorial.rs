//! Follows the tutorial as a reader would: it saves each file, and runs each command.

use crate::manual::{fences, file_name, shows};
use crate::{Folder, Run, read, root};

/// The reader's computer.
struct Reader {
    files: Folder,
    /// The current folder, with a trailing slash if it is not the top one.
    here: String,
    /// All that the commands have printed.
    printed: String,
}

impl Reader {
    fn file(&self, name: &str) -> String {
        format!("{}{name}", self.here)
    }

    /// Runs a line of a `console` fence, which must print `shown`.
    fn enter(&mut self, line: &str, shown: &str) {
        if let Some(folder) = line.strip_prefix("cd ") {
            self.here = format!("{folder}/");
            // With this repository's versions, the dependencies are built already.
            self.files.write(&self.file("Cargo.lock"), read("Cargo.lock"));
            return;
        }
        let code = if shown.contains("FAILED") { 101 } else { 0 };
        self.printed += &shows(self.run(line).exits(code), shown).both();
    }

    fn run(&self, line: &str) -> Run {
        if let Some(call) = line.strip_prefix("cargo fsmt ") {
            return self.files.fsmt_in(&self.here, call);
        }
        let clone = root().to_str().unwrap();
        let words = line.strip_prefix("cargo ").unwrap().split(' ');
        self.files.cargo_in(&self.here, words.map(|word| word.replace("../fsmt", clone)))
    }

    /// Appends text that a report told the reader to paste.
    fn paste(&self, name: &str, text: &str) {
        assert!(self.printed.contains(text), "no report had:\n{text}");
        let file = self.file(name);
        self.files.write(&file, format!("{}\n{text}\n", self.files.read(&file)));
    }

    fn patch(&self, diff: &str) {
        let (header, lines) = diff.split_once('\n').unwrap();
        let without = |sign: char| -> String {
            let kept = lines.lines().filter(|line| !line.starts_with(sign));
            kept.map(|line| format!("{}\n", &line[1..])).collect()
        };
        let file = self.file(header.strip_prefix("--- ").unwrap());
        self.files.replace(&file, &without('+'), &without('-'));
    }
}

#[test]
fn the_tutorial_catches_shrinks_pins_and_fixes_a_bug() {
    let mut reader = Reader { files: Folder::new(), here: String::new(), printed: String::new() };
    for (language, code) in fences(&read("docs/tutorial/first-bug.md")) {
        match (language, code.strip_prefix("# at the end of ")) {
            // `tools/check-install` installs the command.
            ("sh", _) => assert!(code.starts_with("cargo install"), "{code}"),
            ("console", _) => {
                for entry in code.split("$ ").skip(1) {
                    let (line, shown) = entry.split_once('\n').unwrap_or((entry, ""));
                    reader.enter(line, shown);
                }
            }
            ("diff", _) => reader.patch(code),
            (_, Some(rest)) => {
                let (name, text) = rest.split_once('\n').unwrap();
                reader.paste(name, text);
            }
            _ => {
                reader.files.write(&reader.file(file_name(code).unwrap()), format!("{code}\n"));
            }
        }
    }
    reader.run("cargo test").exits(0).says("fsmt_random_walks ... ok").never_says("warning");
}
