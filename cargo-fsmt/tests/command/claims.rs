//! What plans claim, and what a build says of a module or a suite that cannot keep a claim.

use crate::Folder;
use crate::project::{dependency, manifest};

const SAFE: &str = "initial = 'open'\nunlisted = 'refused'\ntransitions = [
    { from = 'open', event = 'put', to = 'open', with = { slot = [1, 2, 3] }, output = 'ok' },
    { from = 'open', event = 'turn', to = 'shut', output = 'shut' },
    { from = 'shut', event = 'turn', to = 'open', output = 'open' },
]\n";

const FORK: &str = "initial = 'a'\ntransitions = [
    { from = 'a', event = 'left', to = 'b' }, { from = 'a', event = 'right', to = 'c' },
]\n";

fn with_model(text: &str) -> Folder {
    let folder = Folder::new();
    folder.write("m.toml", text);
    folder
}

#[test]
fn a_refusal_is_sent_with_each_argument_only_where_a_claim_needs_that() {
    let folder = with_model(SAFE);
    for coverage in ["faults", "conformance"] {
        folder.fsmt(&format!("plan m.toml --coverage {coverage}")).says("put(slot = 3) (refused)");
    }
    let plain = folder.fsmt("plan m.toml --list-faults").never_says("put(slot = 3) (refused)");
    plain.says("`shut` accepts `put(slot = 3)` (m.toml:5): missed");
    let paths = "[[paths]]\nname = 'both'\nevents = ['turn', 'put', 'put(3)']\n";
    let written = with_model(&format!("{SAFE}{paths}")).fsmt("plan m.toml").exits(0);
    written.says("--put(slot = 1) (refused)--> shut --put(slot = 3) (refused)-->");
}

#[test]
fn each_claim_says_what_it_assumes() {
    with_model(SAFE)
        .fsmt("plan m.toml --coverage conformance:1")
        .says("\n    proved complete for systems of up to 3 states\n")
        .says("\n    exposes all 9 single faults of the model; state that the model lacks is left to the walks\n");
}

#[test]
fn a_wide_range_is_not_proved_and_is_no_error() {
    let folder = with_model(&SAFE.replace("[1, 2, 3]", "{ min = 0, max = 999 }"));
    let line = "plan m.toml --coverage conformance --gaps deny";
    folder
        .fsmt(line)
        .exits(0)
        .says("not proved complete")
        .says("no test sends `put` with `slot` inside its range");
    let plan = folder.fsmt(&format!("{line} --format json")).json();
    assert_eq!((&plan["complete"], &plan["gaps"][0]["code"]), (&false.into(), &"unsent".into()));
}

#[test]
fn five_regions_need_few_more_steps_than_the_least() {
    let mut text = "initial = 'all'\n[states.all]\nparallel = true\n".to_owned();
    for region in 0..5 {
        text += &format!("[states.r{region}]\nparent = 'all'\ninitial = 's{region}_0'\n");
        for state in 0..4 {
            let next = (state + 1) % 4;
            text += &format!(
                "[states.s{region}_{state}]\nparent = 'r{region}'\n[[transitions]]\n\
                 from = 's{region}_{state}'\nevent = 'e{region}'\nto = 's{region}_{next}'\n"
            );
        }
    }
    let plan =
        with_model(&text).fsmt("plan m.toml --coverage faults --sees state --format json").json();
    // Each step takes its transition in four of the 20 * 16 contexts.
    assert!((80..=120).contains(&plan["metrics"]["len"].as_u64().unwrap()), "{}", plan["metrics"]);
    assert_eq!(plan["faults"]["exposed"], 20 * 19 + 20 * 16 * 4);
}

#[test]
fn a_test_that_a_suite_has_lost_is_missed_by_the_build() {
    let project = Folder::project("lost_test");
    project.write("m.toml", FORK).write(
        "included.rs",
        "#[fsmt::state_machine_tests(model = \"m.toml\", strict = true, out = \"tests/suites/m.rs\")]
        mod m {
            fn start() -> State { State::A }
            fn apply(at: &mut State, step: &fsmt::Step) { *at = State::from_name(step.to).unwrap() }
            fn state(at: &State) -> State { *at }
        }",
    );
    project
        .write("tests/m.rs", "include!(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/included.rs\"));");
    project.fsmt("").exits(0).says("wrote tests/suites/m.rs");
    let whole = project.read("tests/suites/m.rs");
    let lost = &whole[..whole.rfind("#[test]").unwrap()];
    let released = |text: &str| -> String {
        text.split_inclusive('\n').filter(|line| !line.contains("checksum")).collect()
    };
    let test = |text: &str| project.write("tests/suites/m.rs", text).cargo("test --test m");

    test(&format!("/* A licence. */\n{}", whole.replace("\n        ", " "))).exits(0);
    test(lost).exits(101).says("may have lost a test").says("run `cargo fsmt`");
    test(&released(lost)).exits(101).says("such as `a_right`").says("run `cargo fsmt`");
    test(&released(&whole)).exits(0).never_says("warning");
    project.fsmt("--check").exits(0);
}

#[test]
fn a_handler_that_cannot_compare_or_choose_is_named() {
    let project = Folder::project("blind_handlers");
    project.write(
        "Cargo.toml",
        manifest("blind_handlers", "2021", &dependency("mbt", "", ", package = \"fsmt\"")),
    );
    project.replace("Cargo.toml", "dev-dependencies", "dev_dependencies");
    project.write(
        "m.toml",
        "initial = 'a'\ntransitions = [
            { from = 'a', event = 'add', to = 'a', with = { n = [1, 2] }, returns = 'n + 1' },
            { from = 'a', event = 'draw', to = 'a', output = 'red' },
            { from = 'a', event = 'draw', to = 'a', output = 'black' },
        ]",
    );
    project.write(
        "tests/m.rs",
        "#[mbt::state_machine_tests(model = \"m.toml\")]
        mod m {
            fn start() {}
            fn on_add(_: &mut (), step: &mbt::Step) { step.args.int(\"n\"); }
            fn on_draw(_: &mut ()) -> &'static str { \"red\" }
        }",
    );
    project
        .cargo("test --test m")
        .exits(101)
        .says("warning: in `mod m`, `on_add` returns no output and does not read `step.output`")
        .says("`on_draw` cannot know whether a test expects")
        .says("(line 4, with the output \"red\") or")
        .says("(line 5, with the output \"black\")");
    project.replace("tests/m.rs", "\"m.toml\"", "\"m.toml\", strict = true");
    project.fsmt("expand").exits(1).says("error: in `mod m`, `on_add` returns no output");

    project.replace(
        "tests/m.rs",
        "()) -> &'static str { \"red\" }",
        "(), step: &mbt::Step) -> Option<&'static str> { step.output }",
    );
    project.replace(
        "tests/m.rs",
        "fn start",
        "fn invariant(_: &(), step: &mbt::Step) { _ = step.output }\nfn start",
    );
    project.cargo("test --test m").exits(0).never_says("in `mod m`");
}
