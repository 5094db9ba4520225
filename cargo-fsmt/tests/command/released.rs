//! A whole crate that was written against a release, and must keep working as it is.

use std::path::Path;

use crate::{Folder, Run, read, root};

const CRATE: &str = "cargo-fsmt/tests/released/crate-0.1";

/// Copies `folder` of the stored crate into the project, and returns the Rust in it.
fn copy(project: &Folder, folder: &Path) -> String {
    let mut rust = String::new();
    for entry in root().join(CRATE).join(folder).read_dir().unwrap().map(Result::unwrap) {
        let name = folder.join(entry.file_name());
        if entry.path().is_dir() {
            rust += &copy(project, &name);
        } else {
            let text = read(entry.path());
            project.write(name.to_str().unwrap(), &text);
            if name.extension().is_some_and(|extension| extension == "rs") {
                rust += &text;
            }
        }
    }
    rust
}

/// Each test's name and verdict, without the reason that an ignored test gives.
fn verdicts(run: &Run) -> Vec<&str> {
    let tests = run.out.lines().filter_map(|line| line.strip_prefix("test "));
    let mut verdicts: Vec<&str> = tests
        .filter(|line| line.contains(" ... "))
        .map(|line| line.split_once(',').map_or(line, |(verdict, _)| verdict))
        .collect();
    verdicts.sort_unstable();
    verdicts
}

#[test]
fn a_crate_of_the_first_release_passes_unchanged_and_still_catches_its_bugs() {
    let project = Folder::new();
    let rust = copy(&project, Path::new(""));
    let manifest = project.read("Cargo.toml.in").replace("@FSMT@", &format!("{:?}", root()));
    project.write("Cargo.toml", manifest).write("Cargo.lock", read("Cargo.lock"));
    let test = |broken| project.cargo_with(&[("INSTA_UPDATE", "no"), ("BROKEN", broken)], "test");

    let run = test("").exits(0);
    // fsmt's own advice is printed text, which no lint denies.
    let count = |words| run.both().matches(words).count();
    let advice = count("warning: nothing in `mod ")
        + count("warning: in `")
        + count("warning: what follows ` / `");
    assert_eq!(count("warning"), advice, "{}", run.both());
    assert_eq!(verdicts(&run), project.read("tests.txt").lines().collect::<Vec<_>>());

    let check = project.fsmt("--check").exits(0);
    let stored = project.path("tests/suites").read_dir().unwrap().count();
    assert_eq!(check.both().matches("is up to date").count(), stored, "{}", check.both());

    // A handler that is no longer called, awaited or judged would pass in silence.
    let parts = rust.split("works(\"").skip(1).map(|rest| rest.split_once('"').unwrap().0);
    let parts: Vec<&str> = parts.collect();
    assert!(!parts.is_empty());
    for part in parts {
        let run = test(part);
        assert!(run.out.contains("test result: FAILED"), "`{part}` is missed:\n{}", run.both());
    }
}
