//! `cargo fsmt learn`, on modules and on programs.

use crate::{Folder, Run};

const SAFE: &str = r#"
#![deny(warnings)]
#[fsmt::state_machine_tests(model = "safe.toml", coverage = "faults", strict = true, timeout = "1s")]
mod safe {
    #[derive(Default)]
    struct Safe { turns: u8, is_open: bool }

    fn bug(name: &str) -> bool { std::env::var("BUG").is_ok_and(|bug| bug == name) }

    fn start() -> Safe { Safe::default() }
    async fn on_turn(safe: &mut Safe) {
        print!("noise with no line break");
        safe.turns = (safe.turns + 1) % 3;
    }
    fn on_pull(safe: &mut Safe) -> Result<&'static str, String> {
        assert!(!safe.is_open, "pulled twice");
        safe.is_open = safe.turns == 2;
        if safe.is_open { Ok("a \"creak\"\n\u{1b}") } else { Err("locked".to_owned()) }
    }
    fn on_push(safe: &mut Safe) -> bool {
        while safe.is_open && safe.turns == 0 { std::thread::park() }
        safe.turns = u8::from(safe.is_open && bug("target"));
        std::mem::take(&mut safe.is_open) || bug("output")
    }
}

#[fsmt::state_machine_tests(model = "lamp.toml")]
mod lamp {
    fn start() -> bool { false }
    fn on_flip(is_lit: &mut bool) -> bool { *is_lit ^= true; *is_lit }
}
"#;

#[test]
fn a_module_with_only_handlers_gets_a_suite_that_pins_its_behaviour() {
    let project = Folder::project("learned");
    project.write("tests/all.rs", SAFE);
    project
        .learn("safe")
        .exits(0)
        .says("Learned 6 states")
        .says("at the end of `turn, turn, pull, pull`, `on_pull` panicked: pulled twice")
        .says("at the end of `turn, turn, pull, turn, push`, it hangs");
    insta::assert_snapshot!(project.read("safe.toml"));
    project.learn("safe -o again.toml --seed 7").exits(0);
    assert_eq!(project.read("again.toml"), project.read("safe.toml"));
    project.learn("lamp").exits(0);

    project.cargo("test").exits(0).never_says("`mod safe`");
    for bug in ["target", "output"] {
        project.cargo_with(&[("BUG", bug)], "test").exits(101);
    }
    project.learn("safe").exits(0).says("Found 0 departures");
}

const RING: &str = r#"
    #[fsmt::state_machine_tests(model = "ring.toml")]
    mod ring {
        fn has(bug: &str) -> bool { std::env::var("BUG").is_ok_and(|name| name == bug) }
        fn start() -> Vec<u8> { Vec::new() }
        fn on_push(ring: &mut Vec<u8>) { ring.truncate(2); ring.push(1) }
        fn on_pop(ring: &mut Vec<u8>) -> Option<u8> { ring.pop().or(has("stray").then_some(1)) }
        fn on_clear(ring: &mut Vec<u8>) { ring.truncate(usize::from(has("target") && ring.len() == 3)) }
    }
"#;

fn learned_ring(name: &str) -> Folder {
    let project = Folder::project(name);
    project.write("tests/ring.rs", RING).learn("ring").exits(0).never_says("checks little");
    project
}

#[test]
fn a_learned_model_needs_no_options_to_catch_a_change() {
    let project = learned_ring("learned_defaults");
    project.cargo("test").exits(0).never_says("warning");
    for bug in ["target", "stray"] {
        project.cargo_with(&[("BUG", bug)], "test").exits(101);
    }
    project.fsmt("plan ring").says("The criterion is `faults`").says("exposes all");

    project.replace("tests/ring.rs", "toml\")", "toml\", coverage = \"starts\")");
    project.fsmt("plan ring").says("The criterion is `starts`");
}

#[test]
fn an_output_where_the_model_has_none_is_a_departure_or_a_warning() {
    let project = learned_ring("learned_stray");
    project.replace("tests/ring.rs", "has(\"stray\")", "true");
    project
        .learn("ring")
        .exits(1)
        .says("pop\n    expected: no output")
        .says("run `cargo fsmt learn ring -o ring.toml`");
    project.replace("ring.toml", "learned = true", "");
    project.learn("ring").exits(0).says("warning: `pop` gave \"1\", where the model has no output");
}

#[test]
fn learning_again_loses_nothing_and_says_how_to_add_an_event() {
    let project = learned_ring("learned_again");
    project.learn("ring -o ring.toml").exits(0).never_says("old model");
    let with_test = project.read("ring.toml") + "[[paths]]\nname = 'mine'\nevents = ['pop']\n";
    project.write("ring.toml", &with_test).write("ring.old.toml", "# Keep me.");
    project.learn("ring -o ring.toml").exits(0).says("the old model has `paths`");
    assert_eq!(project.read("ring.old.old.toml"), with_test);
    assert_eq!(project.read("ring.old.toml"), "# Keep me.");

    project.replace("tests/ring.rs", "fn start", "fn on_reverse(_: &mut Vec<u8>) {}\nfn start");
    project.learn("ring").exits(1).says("remove `ring.toml` and run `cargo fsmt learn ring`");
}

#[test]
fn a_model_that_is_of_little_use_comes_with_a_caveat() {
    let project = Folder::project("learned_caveats");
    project.write("tests/ring.rs", RING.replace("ring.pop().or", "None.or"));
    project.learn("ring").exits(0).says("the suite checks little");
    project
        .learn("ring --budget 20 -o part.toml")
        .says("may fail although the system is unchanged");
    project.learn("ring --budget 20").says("from the module's model before learning stopped");
}

#[test]
fn each_departure_from_a_model_is_listed_with_its_shortest_sequence() {
    let model = r#"
        initial = "empty"
        unlisted = "refused"
        transitions = [
          { from = "empty", event = "put",  to = "full",  with = { key = [1, 2] }, set = "held = key" },
          { from = "full",  event = "take", to = "empty", returns = "held" },
        ]
        [variables]
        held = { initial = 1, min = 1, max = 2 }
    "#;
    let module = r#"
        #[fsmt::state_machine_tests(model = "slot.toml", test = tokio::test)]
        mod slot {
            fn start() -> Option<i64> { None }
            async fn on_put(slot: &mut Option<i64>, step: &fsmt::Step) {
                tokio::task::yield_now().await;
                *slot = Some(step.args.int("key"));
            }
            fn on_take(slot: &mut Option<i64>) -> Option<i64> { slot.take().map(|key| key.min(1)) }
            fn refuse(slot: &mut Option<i64>) -> bool { slot.is_some() }
            fn state(slot: &Option<i64>) -> State { if slot.is_some() { State::Full } else { State::Empty } }
        }
    "#;
    let project = Folder::project("departures");
    let tokio = "tokio = { version = \"1\", features = [\"macros\", \"rt\", \"test-util\"] }\n";
    project.write("Cargo.toml", project.read("Cargo.toml") + tokio);
    project.write("slot.toml", model).write("src/lib.rs", format!("#[cfg(test)]{module}"));
    project
        .learn("slot")
        .exits(1)
        .says("Found 2 departures")
        .says("take\n    expected: a refusal")
        .says("put(key = 2), take\n    expected: \"2\", then the state `empty` (slot.toml:6)");
    assert_eq!(project.read("slot.toml"), model);
    project.learn("slot -o actual.toml").exits(0);
    project.fsmt("lint actual.toml --deny-warnings").exits(0);
    project.fsmt("walk actual.toml put(2) take").says("--take / 1--> empty");

    project.replace("src/lib.rs", "step.args.int(\"key\")", "step.after.int(\"held\")");
    project.learn("slot").exits(1).says("`on_put` reads `step.after`");
}

/// Learns a shell script. `send` is the script's answer to an event, and `n` is 0 after a reset.
#[cfg(unix)]
fn script(send: &str, flags: &str) -> (Folder, Run) {
    let folder = Folder::new();
    let text = format!(
        "while read -r verb event; do\nif [ $verb = reset ]; then n=0; echo ok; else {send}; fi\ndone\n"
    );
    folder.write("system.sh", text).write("old.toml", "# Keep me.");
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_cargo-fsmt"));
    command.args(["learn", "--exec", ". ./system.sh", "--event=up", "--event=look"]);
    let run = Run::of(command.args(flags.split_whitespace()).current_dir(folder.path("")));
    (folder, run)
}

#[cfg(unix)]
mod programs {
    use super::script;

    const COUNTER: &str = "if [ $event = up ]; then n=$((n + 1)); echo up; else echo $n; fi";

    #[test]
    fn the_summary_counts_what_the_program_was_sent() {
        let send = format!("echo >> tally; n=$((n % 3)); {COUNTER}");
        let (folder, run) = script(&send, "-o m.toml --format json --extra 2 --hypotheses guesses");
        let summary = run.json();
        assert_eq!([&summary["states"], &summary["complete_for"]], [3, 2]);
        assert_eq!(summary["inputs"], folder.read("tally").len());
        assert!(folder.read("m.toml").contains("at most 5 states"));
        assert!(folder.path("guesses").read_dir().unwrap().count() > 0);
    }

    #[test]
    fn a_threshold_far_from_the_start_is_found() {
        let send = "if [ $event = look ]; then n=0; elif [ $n != 20 ]; then n=$((n + 1)); fi; echo $((n == 20))";
        assert_eq!(script(send, "-o m.toml --format json").1.json()["states"], 20);
    }

    #[test]
    fn a_budget_leaves_an_unfinished_model() {
        let (folder, run) = script(COUNTER, "-o m.toml --budget 50 --format json");
        let summary = run.json();
        assert_eq!(summary["inputs"].as_u64().unwrap() + summary["resets"].as_u64().unwrap(), 50);
        assert!(summary["complete_for"].is_null());
        assert!(folder.read("m.toml").contains("unfinished"));
        folder.fsmt("plan m.toml").exits(0);
    }

    #[test]
    fn a_counter_is_stopped_and_its_event_is_named() {
        script(COUNTER, "")
            .1
            .exits(1)
            .says("the latest states were added by `up`\n")
            .says("after_up_x100");
    }

    #[test]
    fn two_answers_to_one_sequence_are_both_shown() {
        let send = "all=$((all + 1)); echo $((all > 9))";
        script(send, "")
            .1
            .exits(1)
            .says("in two ways")
            .says("it gave \"0\"")
            .says("another run \"1\"");
    }

    #[test]
    fn a_program_that_exits_does_not_cost_the_old_model() {
        let (folder, run) = script(&format!("[ $n = 2 ] && exit 3; {COUNTER}"), "-o old.toml");
        run.exits(1).says("the program exited (exit status: 3)");
        assert_eq!(folder.read("old.toml"), "# Keep me.");
        assert!(folder.read("old.unfinished.toml").contains("event = \"up\""));
    }

    #[test]
    fn a_line_too_many_is_named_as_the_cause() {
        script("echo one; echo two", "").1.exits(1).says("when no answer was due");
    }

    #[test]
    fn an_interrupt_keeps_the_best_model() {
        let send = format!("[ $n = 3 ] && kill -INT $PPID; {COUNTER}");
        let (folder, run) = script(&send, "-o m.toml");
        run.exits(1).says("learning was interrupted");
        assert!(folder.read("m.toml").contains("initial = \"start\""));
    }
}

#[test]
fn a_learned_models_faults_show_through_errors_and_missing_outputs() {
    let unexposed = |header: &str, in_a: &str, in_b: &str| {
        let model = format!(
            "{header}
            initial = 'a'
            transitions = [
              {{ from = 'a', event = 'go', to = 'b' }},
              {{ from = 'b', event = 'go', to = 'a' }},
              {{ from = 'a', event = 'ask', to = 'a' {in_a} }},
              {{ from = 'b', event = 'ask', to = 'b' {in_b} }},
            ]"
        );
        let folder = Folder::new();
        let plan =
            folder.write("m.toml", model).fsmt("plan m.toml --coverage faults --format json");
        plan.json()["faults"]["triggered"].as_u64().unwrap()
    };
    for (in_a, in_b) in [("", ", output = 'x'"), (", error = 'full'", ", error = 'closed'")] {
        assert_eq!(unexposed("learned = true", in_a, in_b), 0);
        assert_eq!(unexposed("", in_a, in_b), 4);
    }
    // A test that expects the first error accepts the second.
    assert_eq!(unexposed("learned = true", ", error = 'full'", ", error = 'full up'"), 4);
}

#[test]
fn learning_records_errors_passes_the_step_and_tears_each_system_down() {
    let module = r#"
        #[fsmt::state_machine_tests(model = "lock.toml")]
        mod lock {
            use std::sync::atomic::{AtomicBool, Ordering};
            static IS_HELD: AtomicBool = AtomicBool::new(false);

            fn start() -> usize {
                assert!(!IS_HELD.swap(true, Ordering::SeqCst));
                0
            }
            fn on_take(steps: &mut usize, step: &fsmt::Step) -> Result<(), &'static str> {
                *steps += 1;
                assert_eq!((step.event, step.position), ("take", *steps));
                if *steps > 1 { Err("taken") } else { Ok(()) }
            }
            fn teardown(_: usize) { IS_HELD.store(false, Ordering::SeqCst) }
        }
    "#;
    let project = Folder::project("learned_errors");
    project.write("tests/lock.rs", module).learn("lock").exits(0).says("Learned 2 states");
    let model = project.read("lock.toml");
    assert!(model.contains("error = \"taken\"") && !model.contains("known"), "{model}");
}
