//! From a model to `cargo test`, in real projects.

use crate::project::{dependency, manifest};
use crate::{Folder, read};

const LAMP: &str = "tests/models/lamp.toml";

/// A test module for the lamp, with extra options after `model` in its attribute.
pub fn lamp(krate: &str, options: &str) -> String {
    format!(
        "#[{krate}::state_machine_tests(model = \"lamp.toml\"{options})]\nmod lamp {{\n    fn start() -> bool {{ false }}\n    \
         fn on_toggle(is_on: &mut bool) {{ *is_on = !*is_on }}\n    \
         fn state(is_on: &bool) -> State {{ if *is_on {{ State::Lit }} else {{ State::Dark }} }}\n}}\n"
    )
}

#[test]
fn the_correct_door_passes_and_each_seeded_defect_fails() {
    let door = Folder::door("seeded");
    let run = door.cargo("test --test door").exits(0).never_says("warning");
    let plan = door.fsmt("plan door.toml --min 2 --max 6 --format json").json();
    let paths = plan["paths"].as_array().unwrap();
    let run = run.says(&format!("{} passed", paths.len()));
    paths.iter().fold(run, |run, path| {
        run.says(&format!("test door::{} ... ok", path["name"].as_str().unwrap()))
    });

    let correct = door.read("src/lib.rs");
    for (function, words) in [
        (
            "is_open(&self) -> bool {",
            ["wrong state\n    expected: closed\n      actual: opened", "FAILED"],
        ),
        (
            "is_ajar(&self) -> bool {",
            [
                "SINGLE defect marker `hinge_sticks`\n    set off by step",
                "opened --close--> closed (door.toml:9)",
            ],
        ),
        (
            "bolt_is_out(&self) -> bool {",
            [
                "PAIR defect marker `bolt_stays_out`\n      armed by step",
                "assertion failed: !door.bolt_is_out()",
            ],
        ),
    ] {
        door.write("src/lib.rs", &correct).replace(
            "src/lib.rs",
            function,
            &format!("{function} true ||"),
        );
        let run = door.cargo("test --test door").exits(101).says(words[0]).says(words[1]);
        let rerun = run.out.lines().find_map(|line| line.strip_prefix("    cargo ")).unwrap();
        door.cargo(rerun).exits(101).says("0 passed; 1 failed");
    }
}

#[test]
fn a_shrunk_failure_is_quiet_and_pastes_as_a_regression_test() {
    let door = Folder::door("shrunk");
    door.replace("src/lib.rs", "is_ajar(&self) -> bool {", "is_ajar(&self) -> bool { true ||");
    let run = door.cargo("test --test door").exits(101);
    assert_eq!(
        run.out.lines().filter(|line| line.starts_with("thread ")).count(),
        2 * run.out.matches("[[paths]]").count()
    );
    door.cargo_with(&[("FSMT_SHRINK", "0")], "test --test door").exits(101).never_says("[[paths]]");

    let path = run.out[run.out.find("[[paths]]").unwrap()..].split("\n\n").next().unwrap();
    assert!(path.ends_with("start = \"closed\"\nevents = [\"open\", \"close\"]"), "{path}");
    door.write("door.toml", door.read("door.toml") + "\n" + path);
    door.cargo("test --test door regression")
        .exits(101)
        .says("failed at step 2 of 2")
        .never_says("[[paths]]");
    door.replace("src/lib.rs", " true ||", "")
        .cargo("test --test door regression")
        .exits(0)
        .says("1 passed");
}

#[test]
fn editing_a_model_or_its_diagram_rebuilds_the_tests() {
    let project = Folder::project("rebuilt");
    project
        .write("tests/lamp.rs", lamp("fsmt", ", max = 2"))
        .write("tests/lamp.toml", "diagram = 'Lamp.MMD'");
    project.write(
        "tests/Lamp.MMD",
        "stateDiagram-v2\n[*] --> dark\ndark --> lit: toggle\nlit --> dark: toggle\n",
    );
    project
        .cargo("test --test lamp")
        .exits(0)
        .says("dark_toggle_toggle ... ok")
        .never_says("fsmt_gaps");
    project.write("tests/Lamp.MMD", project.read("tests/Lamp.MMD") + "broken --> dark: toggle\n");
    project
        .cargo("test --test lamp")
        .exits(0)
        .says("fsmt_gaps ... ignored, 1 gap: transition `broken.toggle`: unreachable");
    project
        .cargo("test --test lamp -- --ignored --nocapture")
        .exits(0)
        .says("The suite does not hold:\n  transition `broken.toggle`");

    project.write("tests/lamp.toml", "diagram = 'Lamp.MMD'\ntest_ends = ['drak']");
    let from_macro =
        project.cargo("test --test lamp").exits(101).says("due to 1 previous error").err;
    for line in project.fsmt_in("tests", "plan lamp.toml").exits(1).err.lines() {
        assert!(from_macro.contains(line.trim()), "no {line:?} in:\n{from_macro}");
    }
}

#[test]
fn a_mistake_in_a_handlers_types_is_reported_at_that_handler() {
    let project = Folder::project("mistyped");
    project.write("lamp.toml", read(LAMP));
    for (old, new, line) in [
        ("is_on: &mut bool) { *is_on = !*is_on }", "_: &mut u8) {}", 4),
        ("is_on: &mut bool) { *is_on = !*is_on }", "_: bool) {}", 4),
        ("&mut bool)", "&mut bool, _: u8)", 4),
        ("-> State { if *is_on { State::Lit } else { State::Dark } }", "-> bool { *is_on }", 5),
        ("\n}", "\n    fn invariant(_: &bool) -> u8 { 0 }\n}", 6),
    ] {
        project.write("tests/lamp.rs", lamp("fsmt", "")).replace("tests/lamp.rs", old, new);
        project
            .cargo("check --tests --message-format short")
            .exits(101)
            .says(&format!("lamp.rs:{line}:"))
            .says("due to 1 previous error");
    }
    project.write("tests/lamp.rs", lamp("fsmt", "").replace("fn state", "fn observe"));
    project.cargo("check --tests").exits(101).says("needs the `insta` feature");
    project
        .write("tests/lamp.rs", "#[fsmt::state_machine_tests(model = \"lamp.toml\")]\nmod other;")
        .write("tests/other.rs", "");
    project.cargo("check --test lamp").exits(101).says("goes on an inline module");
}

#[test]
fn stubs_from_init_compile_and_fail_until_they_are_filled_in() {
    let project = Folder::project("stubbed");
    for (model, options) in [
        ("lamp.toml", ""),
        ("player.toml", "--out tests/suites/player.rs"),
        ("awkward.toml", "--min 2"),
        ("hostile.toml", ""),
        ("lift.mmd", ""),
    ] {
        project
            .write(model, read(format!("tests/models/{model}")))
            .fsmt(&format!("init {model} {options}"))
            .exits(0);
    }
    let run = project
        .cargo("test --tests --no-fail-fast")
        .exits(101)
        .says("not yet implemented")
        .never_says("... ok")
        .never_says("warning: unused");
    assert_eq!(run.out.matches("test result: FAILED").count(), 5, "{}", run.both());
    project.fsmt("--check").exits(0);
    insta::assert_snapshot!(project.read("tests/player.rs"));
    project
        .write("tests/lamp.rs", "// mine")
        .fsmt("init lamp.toml")
        .exits(1)
        .says("exists already");
    assert_eq!(project.read("tests/lamp.rs"), "// mine");
}

#[test]
fn suites_are_found_and_run_wherever_they_stand_in_a_workspace() {
    let project = Folder::project("unused");
    project.write("Cargo.toml", "[workspace]\nmembers = ['old', 'new']\nresolver = '2'\n");
    project.write(
        "old/Cargo.toml",
        manifest("old-member", "2021", &dependency("my-paths", "", ", package = \"fsmt\"")),
    );
    project
        .write("old/src/lib.rs", "#[cfg(test)]\nmod outer;\n")
        .write("old/src/outer.rs", "mod inner { mod deep; }\n");
    project
        .write("old/src/outer/inner/deep.rs", lamp("my_paths", ", out = \"src/suite.rs\""))
        .write("old/src/outer/inner/lamp.toml", read(LAMP));
    project
        .write("new/Cargo.toml", manifest("new-member", "2024", &dependency("fsmt", "", "")))
        .write("new/lamp.toml", read(LAMP));
    project.write(
        "new/src/main.rs",
        "#[cfg(test)]\n#[path = \"../else where/x.rs\"]\nmod moved;\nfn main() {}\n",
    );
    project.write("new/else where/x.rs", lamp("fsmt", ""));

    insta::assert_snapshot!(project.fsmt_in("new/src", "").exits(0).both());
    project.fsmt("-p new-member").exits(0).never_says("old_member");
    project.fsmt("--manifest-path old/Cargo.toml --check").exits(0);
    project.fsmt("-p new-membr").exits(2).says("did you mean `new-member`?");
    project
        .cargo("test")
        .exits(0)
        .says("outer::inner::deep::lamp::dark_toggle_toggle ... ok")
        .says("moved::lamp::dark_toggle_toggle ... ok");

    for (file, command) in [
        ("old/src/outer/inner/deep.rs", "-p old-member --lib"),
        ("new/else where/x.rs", "-p new-member"),
    ] {
        project.replace(file, "!*is_on", "false");
        project
            .cargo(&format!("test {command}"))
            .exits(101)
            .says(&format!("    cargo test {command} -- --exact "));
    }
    project.fsmt("init new/lamp.toml").exits(2).says("-p NAME");
    project.fsmt("init new/lamp.toml -p old-member").exits(0);
    project.cargo("test -p old-member --test lamp").exits(101).says("not yet implemented");
}

#[test]
fn observations_are_snapshots_that_catch_a_change() {
    let project = Folder::project("observed");
    project.write(
        "Cargo.toml",
        manifest("observed", "2024", &dependency("fsmt", "", ", features = [\"insta\"]")),
    );
    let observe = "\n    fn observe(is_on: &bool) -> impl std::fmt::Debug { vec![*is_on; if *is_on { 14 } else { 2 }] }\n}";
    project
        .write("lamp.toml", read(LAMP))
        .write("tests/lamp.rs", lamp("fsmt", "").replace("\n}", observe));
    project.cargo("test --test lamp").exits(101);
    let snapshot = "tests/snapshots/lamp__lamp__dark_toggle_toggle.snap";
    std::fs::rename(project.path(&format!("{snapshot}.new")), project.path(snapshot)).unwrap();
    project.cargo("test --test lamp").exits(0);
    insta::assert_snapshot!(project.read(snapshot).rsplit("---\n").next().unwrap());
    project
        .replace("tests/lamp.rs", "else { 2 }", "else { 1 }")
        .cargo("test --test lamp")
        .exits(101)
        .says("[false]");
}

#[test]
fn expand_prints_rust_that_passes_on_its_own() {
    let door = Folder::door("expanded");
    let code = door.fsmt("expand door").exits(0).out;
    door.fsmt("expand dor").exits(2).says("door::door");
    insta::assert_snapshot!(
        code.lines()
            .filter(|line| !line.contains("door.toml\"") || !line.contains('/'))
            .collect::<Vec<_>>()
            .join("\n")
    );
    door.write("tests/door.rs", code).cargo("test --test door").exits(0).says("... ok");
}
