//! Models in which the system chooses its answers and moves by itself.

#[expect(dead_code, reason = "the system and the judge run in the generated project")]
mod plain;

use crate::{Folder, fsmt};

const WORKER: &str = "examples/worker/worker.toml";

fn model(seed: u64) -> String {
    let mut text = "initial = 's0'\n".to_owned();
    for one in plain::machine(seed) {
        text += &format!("[[transitions]]\nfrom = 's{}'\nto = 's{}'\n", one.from, one.to);
        text.extend(one.event.map(|event| format!("event = 'e{event}'\n")));
        text.extend(one.output.map(|output| format!("output = 'o{output}'\n")));
        text.extend(one.is_by_system.then_some("by = 'system'\n"));
        text.extend(one.within.map(|time| format!("within = '{time:?}'\n")));
    }
    text
}

fn module(seed: u64) -> String {
    let coverage = ["faults", "transitions"][seed as usize % 2];
    format!(
        r#"#[fsmt::state_machine_tests(model = "m{seed}.toml", coverage = "{coverage}", effort = "quick",
            max = 6, walks = 2, attempts = 30, shrink = false, gaps = "allow")]
        mod m{seed} {{
            use crate::plain::{{System, compare}};
            fn start() -> System {{ System::new({seed}) }}
            fn apply(system: &mut System, step: &fsmt::Step) -> String {{ system.send(step.event) }}
            fn next_output(system: &mut System) -> Option<String> {{ system.next_output() }}
            fn pass_time(system: &mut System, time: std::time::Duration) {{ system.pass_time(time) }}
            #[test]
            fn agrees() {{ compare({seed}, fsmt_random_walks) }}
        }}
        "#
    )
}

#[test]
fn the_runner_rejects_exactly_the_traces_that_a_plain_judge_rejects() {
    let project = Folder::project("choices");
    let mut modules = "#![allow(dead_code)]\nmod plain;\n".to_owned();
    for seed in 0..24 {
        project.write(&format!("m{seed}.toml"), model(seed));
        modules += &module(seed);
    }
    project
        .write("tests/all/plain.rs", include_str!("plain.rs"))
        .write("tests/all/main.rs", modules);
    let run = project.cargo("test --test all -- --show-output").exits(0);
    let rejected = run.out.lines().filter(|line| *line == "rejected").count();
    assert!((30..240).contains(&rejected), "{rejected} of 240 faulty systems were rejected");
}

#[test]
fn the_summary_separates_what_tests_can_force() {
    fsmt(&format!("plan {WORKER} --coverage faults"))
        .exits(0)
        .says("tests can force 3 transitions; whether they take the other 6 is up to the system")
        .never_says("exposes all");
}

#[test]
fn conformance_is_refused() {
    fsmt(&format!("plan {WORKER} --coverage conformance"))
        .exits(1)
        .says("cannot be proved of a system that chooses");
}

#[test]
fn each_export_shows_the_choices() {
    let plan = |format| fsmt(&format!("plan {WORKER} --format {format}")).exits(0);
    plan("json").says(r#""by":"system","within":"300ms""#);
    plan("csv").says("The system leaves queued within 300ms.");
    plan("xml").says("The system may choose otherwise.");
    fsmt(&format!("graph {WORKER}")).exits(0).says("(system, within 300ms)");
    fsmt(&format!("walk {WORKER} submit (running) (retrying)"))
        .exits(0)
        .says("the system may answer --submit / busy--> idle")
        .says("  --(retrying) / retrying--> queued  {retried = true}");
}

#[test]
fn a_diagram_keeps_the_choices() {
    let folder = Folder::new();
    folder.write("worker.toml", crate::read(WORKER));
    let plan = |file: &str| {
        crate::without_places(folder.fsmt(&format!("plan {file} --format json")).json())
    };
    for (format, file) in [("dot", "worker.dot"), ("mermaid", "worker.mmd")] {
        folder.write(file, fsmt(&format!("graph {WORKER} --format {format}")).exits(0).out);
        assert_eq!(plan(file), plan("worker.toml"));
    }
}

#[test]
fn lint_names_an_event_that_a_race_keeps_from_being_tested() {
    let folder = Folder::new();
    folder.write("worker.toml", crate::read(WORKER)).replace(
        "worker.toml",
        "{ from = \"running\", event",
        "# ",
    );
    folder.fsmt("lint worker.toml --format json").says(r#""code":"race""#).says("queued.cancel");
}

#[test]
fn keys_that_do_not_fit_are_errors() {
    for (keys, words) in [
        ("event = 'e', within = '1s'", "only a move"),
        ("by = 'test'", "`by` can only be"),
        ("by = 'system', within = '0s'", "not a usable time"),
        ("by = 'system', known = 'why'", "cannot have known defects"),
        ("by = 'system', error = true", "no `error` or `with`"),
    ] {
        let text = format!("initial = 'a'\ntransitions = [{{ from = 'a', to = 'b', {keys} }}]");
        Folder::new()
            .write("m.toml", text)
            .fsmt("plan m.toml")
            .exits(1)
            .says(words)
            .says("m.toml:2");
    }
}

#[test]
fn a_step_that_the_system_keeps_out_of_reach_is_named() {
    let model = r#"
        initial = "idle"
        transitions = [
          { from = "idle", event = "ask", to = "idle", output = "no" },
          { from = "idle", event = "ask", to = "open", output = "yes", by = "system" },
          { from = "open", event = "shut", to = "idle" },
        ]
    "#;
    let module = r#"
        #[fsmt::state_machine_tests(model = "m.toml", coverage = "transitions")]
        mod m {
            fn start() -> bool { false }
            fn on_ask(has_opened: &mut bool) -> &'static str {
                let opens = std::env::var("OPENS").is_ok() && !std::mem::replace(has_opened, true);
                if opens { "yes" } else { "no" }
            }
            fn on_shut(_: &mut bool) {}
        }
    "#;
    let project = Folder::project("out_of_reach");
    project.write("m.toml", model).write("tests/m.rs", module);
    project.cargo("test").exits(0).says("not reached").says("open --shut--> idle (m.toml:6)");
    project.cargo_with(&[("OPENS", "1")], "test").exits(0).never_says("not reached");
}
