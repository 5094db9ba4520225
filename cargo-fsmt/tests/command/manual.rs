//! The code in the README and the docs.
//!
//! Each page becomes a project that starts with the door's model and depends on the door. A fence
//! whose first line is a comment that names a file is that file, and every Rust fence must be
//! one. A `console` fence's `cargo fsmt` lines must print what it shows, where `...` skips lines.
//! A test that records a snapshot must match a `yaml` fence that names the `.snap` file.

use std::path::PathBuf;

use crate::project::{dependency, manifest};
use crate::{DOOR, Folder, Run, fsmt, read, root};

/// The pages under a folder of the repository.
fn pages_in(folder: &str) -> Vec<PathBuf> {
    let files = root().join(folder).read_dir().unwrap().map(|entry| entry.unwrap().path());
    files.filter(|path| path.extension().is_some_and(|end| end == "md")).collect()
}

/// All pages but the tutorial, which has a test of its own.
fn pages() -> Vec<PathBuf> {
    let mut pages = ["docs/guides", "docs/reference", "docs/internals"].map(pages_in).concat();
    pages.push(root().join("README.md"));
    pages
}

/// Checks the output of a command against the manual's, in which `...` skips lines.
#[track_caller]
pub fn shows(run: Run, shown: &str) -> Run {
    shown.split("...\n").fold(run, |run, part| run.says(part.trim_end_matches("...")))
}

pub fn fences(page: &str) -> impl Iterator<Item = (&str, &str)> {
    page.split("\n```").skip(1).step_by(2).map(|fence| fence.split_once('\n').unwrap())
}

pub fn file_name(code: &str) -> Option<&str> {
    let first = code.lines().next()?;
    ["# ", "// ", "%% ", "' "]
        .iter()
        .find_map(|mark| first.strip_prefix(mark))
        .filter(|name| name.contains('.') && !name.contains(' '))
}

#[test]
fn examples_compile_pass_and_print_what_is_shown() {
    for path in pages() {
        let page = read(&path);
        let name = format!("page_{}", path.file_stem().unwrap().display()).to_lowercase();
        let project = Folder::project(&name);
        let mut dependencies = dependency("fsmt", "", ", features = [\"insta\"]")
            + &dependency("door", "examples/door", "");
        if page.contains("tokio::test") {
            dependencies +=
                "tokio = { version = \"1\", features = [\"macros\", \"rt\", \"test-util\"] }\n";
        }
        project
            .write("Cargo.toml", manifest(&name, "2024", &dependencies))
            .write("door.toml", read(DOOR));
        for (language, code) in fences(&page) {
            match (language, file_name(code)) {
                ("rust", Some(file)) => drop(project.write(file, code)),
                ("rust", None) => panic!("{name}: a Rust fence names no file:\n{code}"),
                ("toml" | "mermaid" | "plantuml" | "dot", Some(file)) if file != "Cargo.toml" => {
                    project
                        .write(file, code)
                        .fsmt(&format!("plan {file}"))
                        .exits(0)
                        .never_says("warning");
                }
                ("yaml", Some(file)) if file.ends_with(".snap") => {
                    let (_, snapshot) = code.split_once('\n').unwrap();
                    project.write(file, format!("{snapshot}\n"));
                }
                ("console", _) => {
                    for (call, shown) in code
                        .split("$ ")
                        .filter_map(|entry| entry.strip_prefix("cargo fsmt")?.split_once('\n'))
                    {
                        shows(project.fsmt(&call.replace('\'', "")).exits(0), shown);
                    }
                }
                _ => {}
            }
        }
        if fences(&page).any(|(language, _)| language == "rust") {
            project.fsmt("").exits(0);
            let run = project
                .cargo_with(&[("INSTA_UPDATE", "no")], "test --tests")
                .exits(0)
                .never_says("warning");
            page.lines()
                .filter(|line| line.starts_with("test ") && line.ends_with(" ... ok"))
                .fold(run, |run, line| run.says(line));
        }
    }
}

#[test]
fn links_in_readmes_lead_somewhere() {
    let examples = root().join("examples").read_dir().unwrap();
    let about_examples = examples.map(|entry| entry.unwrap().path().join("README.md"));
    // `tools/build-manual` checks the links within the manual.
    for path in about_examples.filter(|path| path.exists()).chain([root().join("README.md")]) {
        for link in
            read(&path).split("](").skip(1).map(|rest| rest.split([')', '#']).next().unwrap())
        {
            assert!(
                link.starts_with("http") || path.with_file_name(link).exists(),
                "{}: {link}",
                path.display()
            );
        }
    }
}

#[test]
fn the_manual_shows_the_door_as_it_is_drawn_today() {
    assert!(
        fsmt(&format!("graph {DOOR}")).exits(0).out == read("docs/door.svg"),
        "run `cargo fsmt graph {DOOR} -o docs/door.svg`"
    );
}

#[test]
fn the_crates_page_shows_the_model_that_its_example_runs() {
    let model = read("tests/models/turnstile.toml");
    let shown: String = model.lines().map(|line| format!("//! {line}\n")).collect();
    assert!(read("src/lib.rs").contains(&shown));
}
