//! What `plan` says in words, and whether its advice fits the model and the module.

use crate::{DOOR, Folder, fsmt, read};

#[test]
fn the_symbols_of_the_paper_need_a_flag() {
    fsmt(&format!("plan {DOOR}")).says("5 of 5 transitions").never_says("avlen");
    fsmt(&format!("plan {DOOR} --metrics")).says("len 6, |P| 2, avlen 3.00");
}

#[test]
fn following_the_advice_leaves_nothing_to_do() {
    let folder = Folder::new();
    let run = folder.write("door.toml", read(DOOR)).fsmt("plan door.toml --max 2");
    let (_, advice) = run.out.split_once("To do:").unwrap();
    let flags: Vec<&str> = advice.split('`').filter(|part| part.starts_with("--")).collect();
    assert_eq!(flags, ["--sees state", "--coverage faults", "--max 4", "--list-faults"]);
    let setting = advice.lines().find_map(|line| line.split_once("of the model: ")).unwrap().1;
    folder.write("door.toml", format!("{setting}\n{}", read(DOOR)));
    folder
        .fsmt(&format!("plan door.toml {}", flags.join(" ")))
        .exits(0)
        .never_says("Misses")
        .never_says("To do");
}

#[test]
fn a_module_is_planned_with_its_own_options_and_its_model_points_to_it() {
    let project = Folder::door("plan_module");
    let by_hand = project.fsmt("plan door.toml --min 2 --max 6 --sees state --format json");
    let by_hand = by_hand.says("`cargo fsmt plan door` shows its suite").json();
    assert_eq!(project.fsmt("plan door --format json").never_says("note").json(), by_hand);
    project.fsmt("plan door --max 3").exits(2).says("gives its own options");
    project.fsmt_in("src", "plan ../door.toml").says("the module `door`");
    project
        .write("other.toml", project.read("door.toml"))
        .fsmt("plan other.toml")
        .never_says("note");

    project.replace("tests/door.rs", "fn state(", "fn unused(").replace(
        "tests/door.rs",
        "max = 6",
        "max = 3",
    );
    project
        .fsmt("plan door")
        .says("write a `state` function")
        .says(r#"`coverage = "faults"`"#)
        .says("`max = 4`");
}

#[test]
fn advice_about_keys_fits_the_format() {
    let folder = Folder::new();
    let machine = r#"{"initial": "a", "states": {
        "a": {"on": {"go": "b", "stop": "c"}}, "b": {}, "c": {"type": "final"}}}"#;
    let diagram = "stateDiagram-v2\n[*] --> a\na --> b: go\na --> c: stop\nc --> [*]\n";
    folder.write("m.json", machine).write("m.mmd", diagram);
    for command in ["plan", "lint"] {
        folder.fsmt(&format!("{command} m.json")).says("run `cargo fsmt import m.json -o m.toml`");
        folder.fsmt(&format!("{command} m.mmd")).says("%% fsmt:").never_says("import");
    }
}

#[test]
fn help_explains_each_criterion_and_strategy() {
    let help = fsmt("plan --help").out;
    let criteria =
        "faults conformance conformance:K transitions states starts switch:N pairs pairs:D";
    for name in criteria.split(' ').chain(["compact", "fsmt", "nsr"]) {
        let explains = |line: &str| line.trim_start().starts_with(&format!("{name}  "));
        assert!(help.lines().any(explains), "{name}");
    }
}

#[test]
fn a_plan_names_an_event_that_a_state_leaves_open() {
    let folder = Folder::new();
    folder
        .write("door.toml", read(DOOR))
        .fsmt("plan door.toml")
        .says("such as `close` in `closed`");
    folder.write("door.toml", format!("unlisted = 'refused'\n{}", read(DOOR)));
    folder.fsmt("plan door.toml").exits(0).never_says("does not list").never_says("unlisted");
    folder.write("lamp.toml", read("tests/models/lamp.toml"));
    folder.fsmt("plan lamp.toml").exits(0).never_says("does not list");
}

#[test]
fn a_dead_end_with_nearly_another_states_name_is_questioned() {
    let folder = Folder::new();
    folder.write("door.toml", read(DOOR).replace("to = \"opened\"", "to = \"openned\""));
    for command in ["plan", "lint"] {
        folder
            .fsmt(&format!("{command} door.toml"))
            .says("is `openned` a misspelling of `opened`?");
    }
    folder.write("door.toml", read(DOOR).replace("to = \"opened\"", "to = \"opened2\""));
    folder.fsmt("lint door.toml").says("no way to an end").never_says("misspelling");
}

#[test]
fn a_quoted_type_is_told_to_drop_its_quotes() {
    let project = Folder::project("quoted_type");
    project.write("tests/m.rs", "#[fsmt::state_machine_tests(model = \"Queue\")]\nmod m {}");
    project.fsmt("").exits(1).says("write `model = Queue` without quotes");
}
