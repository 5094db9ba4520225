//! What a whole run of failing tests prints, and the runtimes that its attempts get.

use crate::project::{dependency, manifest};
use crate::{Folder, Run};

const MENU: &str = "initial = 'out'\ntransitions = [
    { from = 'out', event = 'enter', to = 'in', output = 'hello' },
    { from = 'in', event = 'a', to = 'done' }, { from = 'in', event = 'b', to = 'done' },
    { from = 'in', event = 'c', to = 'done' }, { from = 'in', event = 'stay', to = 'in' },
]\n";

const TESTS: &str = r#"
#[fsmt::state_machine_tests(model = "menu.toml", coverage = "transitions", walks = 9, attributes(ignore))]
mod menu {
    fn start() {}
    fn on_enter(_: &mut ()) -> &'static str { panic!("locked out") }
    fn apply(_: &mut (), _: &fsmt::Step) {}
}

struct Task;

impl Drop for Task {
    fn drop(&mut self) { ALIVE.set(ALIVE.get() - 1) }
}

thread_local!(static ALIVE: std::cell::Cell<u32> = const { std::cell::Cell::new(0) });

#[fsmt::state_machine_tests(model = "menu.toml", coverage = "transitions", min = 4, walks = 5, test = tokio::test)]
mod tasks {
    async fn start() {
        crate::ALIVE.set(crate::ALIVE.get() + 1);
        let task = crate::Task;
        tokio::spawn(async move { let _task = task; std::future::pending::<()>().await });
    }
    fn on_enter(_: &mut ()) -> &'static str { "hello" }
    fn apply(_: &mut (), step: &fsmt::Step) { assert!(step.event != "c" || std::env::var("BUG").is_err()) }
    fn invariant(_: &()) { assert_eq!(crate::ALIVE.get(), 1) }
}
"#;

fn rerun_line(run: &Run) -> &str {
    run.out.lines().find_map(|line| line.strip_prefix("    cargo ")).unwrap()
}

#[test]
fn one_bug_has_one_report_whose_command_repeats_it_and_no_task_outlives_its_attempt() {
    let project = Folder::project("reports");
    let tokio = "tokio = { version = \"1\", features = [\"macros\", \"rt\", \"sync\"] }\n";
    project.write("Cargo.toml", manifest("reports", "2024", &(dependency("fsmt", "", "") + tokio)));
    project.write("menu.toml", MENU).write("tests/all.rs", TESTS);

    for threads in [1, 4] {
        let run = project
            .cargo(&format!("test --test all -- --ignored --test-threads {threads}"))
            .exits(101);
        let count = |words| run.both().matches(words).count();
        assert_eq!(
            (count("Rerun this test"), count("which has the full report")),
            (1, 4),
            "{}",
            run.both()
        );
        project.cargo(rerun_line(&run)).exits(101).says("Rerun this test").says("1 failed");
    }
    let walk = project.cargo_with(&[("FSMT_SEED", "7")], "test --test all menu::fsmt -- --ignored");
    project.cargo_with(&[("FSMT_SEED", "8")], rerun_line(&walk)).says("walk 1 of 9 (seed 7)");

    project.cargo("test --test all tasks").exits(0).says("tasks::fsmt_random_walks ... ok");
    project
        .cargo_with(&[("BUG", "1")], "test --test all tasks")
        .says("in the same way has 2 steps");
}
