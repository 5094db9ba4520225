//! Modules that once passed a broken system or hung, each as a test target of a real project.

use crate::project::{dependency, manifest};
use crate::{Folder, Run, read};

const CASES: &str = "cargo-fsmt/tests/cases/handlers";

/// A project with one case as its test target `case`.
fn project(case: &str) -> Folder {
    let project = Folder::project(case);
    let dependencies = dependency("fsmt", "", "")
        + "serial_test = { version = \"3\", default-features = false }\n\
           tokio = { version = \"1\", features = [\"macros\", \"rt\", \"sync\"] }\n\
           [features]\nextra = []\n";
    project.write("Cargo.toml", manifest(case, "2024", &dependencies));
    for model in ["lamp.toml", "button.toml"] {
        project.write(model, read(format!("{CASES}/{model}")));
    }
    project.write("tests/case.rs", read(format!("{CASES}/{case}.rs")));
    project
}

impl Folder {
    fn test(&self, arguments: &str) -> Run {
        self.cargo(&format!("test --test case {arguments}"))
    }

    fn add_options(&self, options: &str) -> &Self {
        self.replace("tests/case.rs", "(model = ", &format!("({options}, model = "))
    }
}

#[test]
fn imported_handlers_and_checks_run() {
    project("check_by_glob").test("").exits(101).says("`check_lit` returned false");
    project("handlers_by_use").test("").exits(0).never_says("0 passed");
}

#[test]
fn a_handler_that_no_glob_supplies_is_named_with_its_stub() {
    let project = project("check_by_glob");
    project.replace("tests/case.rs", "fn on_unplug(_: &mut bool) {}", "");
    project
        .test("")
        .exits(101)
        .says("the module lacks `on_unplug`")
        .says("fn on_unplug(_system: &mut bool) {");
}

#[test]
fn what_is_passed_over_is_said_and_fails_under_strict() {
    let project = project("passed_over");
    let run = project.test("").exits(101);
    let failed: Vec<&str> = run.out.lines().filter(|line| line.ends_with("... FAILED")).collect();
    assert!(
        failed.len() == 2 && failed.iter().all(|line| line.contains("_checks::")),
        "{failed:?}"
    );
    run.says("in `mod unit_handler`, `on_press` can neither return nor see")
        .says("in `mod handler_false`, `on_release` returns a value that nothing compares")
        .says("in `mod spurious_output`, `on_release` returns a value")
        .says("in `mod plural`, `invariants` would never run")
        .says("did you mean `invariant`?");

    project.add_options("strict = true");
    project.test("").exits(101).says("error: in `mod unit_handler`").says("error: in `mod plural`");
    project.replace("tests/case.rs", "fn invariants", "fn invariant");
    project.replace(
        "tests/case.rs",
        "Result<(), String> { press()?; Ok(()) }",
        "Result<&str, String> { press() }",
    );
    project.test("").exits(101).says("0 passed; 6 failed");
}

#[test]
fn cfg_carries_over_to_calls() {
    let project = project("cfg_twins");
    project.test("").exits(0);
    project.test("--features extra").exits(0);
    project.replace(
        "tests/case.rs",
        "fn invariant(_: &u8) {}",
        "fn invariant(_: &u8) { panic!() }",
    );
    project.test("").exits(0);
    project.test("--features extra").exits(101).says("`invariant` panicked");
}

#[test]
fn serial_works_or_gives_the_form_that_does() {
    let project = project("serial");
    project.fsmt("").exits(0).says("`attributes(serial_test::serial)`");
    let run = project.test("-- --test-threads 4 --skip above").exits(0);
    run.says("in `mod above`, `#[serial_test::serial]` above `state_machine_tests`");

    project.replace("tests/case.rs", "#[serial_test::serial]\n#[fsmt", "#[fsmt");
    project.replace("tests/case.rs", ")]\n#[serial_test::serial]", ")]");
    project.add_options("attributes(serial_test::serial)");
    project.test("").exits(101).says("is stale");
    project.fsmt("").exits(0);
    project.test("-- --test-threads 4").exits(0).never_says("does not reach");
}

#[test]
fn ignore_on_a_handler_gives_the_form_that_works() {
    let project = project("stray_ignore");
    project.test("").says("`attributes(ignore = \"needs the real lamp\")`");
    project.replace("tests/case.rs", "#[ignore = \"needs the real lamp\"]", "");
    project
        .add_options("attributes(ignore = \"no lamp\")")
        .test("")
        .exits(0)
        .says("ignored, no lamp");
}

#[test]
fn a_hang_fails_at_its_step() {
    let project = project("hang");
    let variables = [("FSMT_TIMEOUT", "300ms"), ("FSMT_TRACE", "1")];
    let run = project.cargo_with(&variables, "test --test case").exits(101);
    run.says("`on_press` timed out").says("failed at step 2").says(": step 1 of ");
    project
        .cargo_with(&[("FSMT_TIMEOUT", "soon")], "test")
        .exits(101)
        .says("cannot read FSMT_TIMEOUT");

    project.add_options("timeout = \"300ms\", out = \"tests/suites/lamp.rs\"").fsmt("").exits(0);
    project.test("").exits(101).says("failed at step 2").says("2 passed; 1 failed");
    project.replace(
        "tests/case.rs",
        "std::future::pending::<()>().await",
        "loop { std::thread::park() }",
    );
    project.test("").exits(101).says("failed at step 2").says("2 passed; 1 failed");
}

#[test]
fn a_failure_is_printed_before_shrinking_and_teardown_lets_that_end() {
    let project = project("shrink_waits");
    let run = project
        .cargo_with(&[("FSMT_TIMEOUT", "1s")], "test --test case unplug -- --test-threads 1")
        .exits(101);
    assert!(run.err.contains("sparks"), "{}", run.both());
    run.says("`start` timed out");
    project.replace("tests/case.rs", "async fn finish", "async fn teardown");
    project.test("").exits(101).says("[[paths]]");
}

#[test]
fn a_trial_that_dies_in_start_is_reported_so() {
    let run = project("shrink_dies_in_start").test("unplug -- --test-threads 1").exits(101);
    run.says("the rig is still claimed").never_says("did not repeat").never_says("[[paths]]");
}

#[test]
fn a_suite_inside_a_macro_is_written_or_refused_with_a_way_out() {
    let project = project("inside_macro_rules");
    project.test("").exits(101).says("run `cargo fsmt`");
    project.fsmt("").exits(0).says("wrote tests/suites/lamp.rs");
    project.test("").exits(0).says("large::").says("small::");
    project.replace("tests/case.rs", "\"tests/suites/lamp.rs\"", "$out");
    project.fsmt("").exits(1).says("depends on the macro's arguments").says("variants(..)");
}

#[test]
fn the_additions_work_together_checked_in_and_under_tokio() {
    let project = project("handlers_by_use");
    project.write("Cargo.toml", project.read("Cargo.toml").replace("handlers_by_use", "together"));
    project.write("valve.toml", read("tests/models/valve.toml")).write(
        "tests/case.rs",
        r#"#![deny(warnings)]
        #[fsmt::state_machine_tests(
            model = "valve.toml", out = "tests/suites/valve.rs", test = tokio::test, strict = true,
            timeout = "20s", walks = 5, variants(brass, steel), attributes(serial_test::serial), level = 2,
        )]
        mod valve {
            async fn start(variant: Variant) -> Variant { variant }
            async fn apply(variant: Variant, step: &fsmt::Step) -> Variant {
                tokio::task::yield_now().await;
                assert!(step.from != "wide" || step.event != "tap", "drip");
                assert!(variant == Variant::Brass || std::env::var("RUSTY").is_err(), "rust");
                variant
            }
            async fn teardown(_: Variant) {}
        }"#,
    );
    project.fsmt("").exits(0).says("1 known defect");
    project
        .test("")
        .exits(0)
        .says("valve::steel::known_drip ... ok")
        .says("valve::brass::fsmt_random_walks ... ok");
    let run =
        project.cargo_with(&[("RUSTY", "1"), ("FSMT_SEED", "9")], "test --test case").exits(101);
    run.says("4 passed; 4 failed").says("FSMT_SEED=9 FSMT_WALKS=5");
    project.fsmt("expand").exits(0).says("mod steel {");
    if project.cargo("nextest --version").code == Some(0) {
        project.cargo("nextest run").exits(0).says("8 passed");
    }
}

#[test]
fn an_imported_observe_that_nothing_records_is_said_and_fails_under_strict() {
    let project = project("check_by_glob");
    project.write("Cargo.toml", manifest("unrecorded", "2024", &dependency("fsmt", "", ""))).write(
        "tests/case.rs",
        "mod common { pub fn observe(is_lit: &bool) -> bool { *is_lit } }\n\
         #[fsmt::state_machine_tests(model = \"lamp.toml\", level = 2)]\n\
         mod lamp { use super::common::*; fn start() -> bool { false } fn apply(_: &mut bool, _: &fsmt::Step) {} }\n",
    );
    project.test("").exits(0).says("nothing compares what `observe` returns");
    project.add_options("strict = true").test("").exits(101).says("turn on fsmt's `insta` feature");
}
