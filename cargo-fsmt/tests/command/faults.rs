//! The score, the list of faults, and what `init` covers.

use serde_json::json;

use crate::{DOOR, Folder, fsmt, read};

/// A model with `states` states in a ring. Only one transition has a distinct output, so a wrong
/// target shows only when a path goes on round the ring.
fn ring(states: usize) -> String {
    let row = |at: usize| {
        let to = (at + 1) % states;
        let output = at == 0;
        format!("{{ from = 's{at}', event = 'next', to = 's{to}', output = '{output}' }},\n")
    };
    format!("initial = 's0'\ntransitions = [\n{}]\n", (0..states).map(row).collect::<String>())
}

#[test]
fn the_score_depends_on_what_tests_see() {
    let score = |flags| fsmt(&format!("plan {DOOR} --format json {flags}")).json()["faults"].take();
    let counts = |exposed, triggered, missed| json!({ "total": 16, "exposed": exposed, "triggered": triggered, "missed": missed, "harmless": 0 });
    assert_eq!(score(""), counts(1, 15, 0));
    assert_eq!(score("--sees state"), counts(16, 0, 0));
    // A `max` that fsmt chose itself makes no fault harmless.
    assert_eq!(score("--sees state --coverage starts --strategy fsmt")["harmless"], 0);
    assert_eq!(score("--sees state --max 1")["harmless"], 6);
    fsmt(&format!("plan {DOOR}")).says("exposes 1 of 16 faults").says("add `--sees state`");
    fsmt(&format!("plan {DOOR} --sees state")).says("exposes all 16").never_says("add `");
}

#[test]
fn the_faults_that_are_not_exposed_are_listed_with_their_lines() {
    let folder = Folder::new();
    folder.write("ring.toml", ring(3));
    let last = "`s2.next` leads to one of `s1`, `s2`, not `s0` (ring.toml:5): only triggered";
    folder.fsmt("plan ring.toml --list-faults").exits(0).says(last);
    folder.fsmt("plan ring.toml").never_says("leads to").says("`--coverage faults`, which exposes");
    folder.fsmt("plan ring.toml --coverage faults --list-faults").says("0 faults not exposed");
    folder.fsmt("plan ring.toml --list-faults --format csv").exits(2).says("`text` or `json`");
    folder.fsmt("report ring.toml").exits(0).says(
        "<td>s2.next leads to one of s1, s2, not s0</td><td>only triggered</td><td>ring.toml:5</td>",
    );

    let plan = folder.fsmt("plan ring.toml --list-faults --level 1 --format json").json();
    for class in ["missed", "triggered"] {
        let listed = plan[format!("{class}_faults")].as_array().unwrap();
        assert_eq!(plan["faults"][class], listed.len());
    }
    let missed = json!({
        "fault": "target", "transition": 1, "state": "s0", "file": "ring.toml", "line": 4,
        "description": "`s1.next` leads to `s0`, not `s2`",
    });
    assert_eq!(plan["missed_faults"][1], missed);
}

#[test]
fn a_sample_says_so_and_a_list_scores_in_full() {
    let folder = Folder::new();
    folder.write("ring.toml", ring(120));
    folder.fsmt("plan ring.toml").says("sampled faults");
    folder.fsmt("plan ring.toml --metrics").says(" from 14400;");
    let score = folder.fsmt("plan ring.toml --format json").json()["faults"].take();
    assert_eq!((&score["sampled"], &score["population"]), (&json!(true), &json!(14400)));
    folder.fsmt("plan ring.toml --list-faults").says("of 14400 faults").never_says("sample");
}

#[test]
fn many_fault_gaps_take_few_lines() {
    let folder = Folder::new();
    folder.write("ring.toml", ring(12));
    let call = "plan ring.toml --coverage faults --max 3";
    let run = folder.fsmt(call).exits(0).says(" more faults (ring.toml): ");
    assert_eq!(run.out.matches("the fault that").count(), 10);
    let first = run.out.lines().find(|line| line.contains("the fault that")).unwrap();
    let max = first.rsplit(' ').next().unwrap().trim_end_matches(')');
    folder.fsmt(&format!("plan ring.toml --coverage faults --max {max} --gaps deny")).exits(0);
    folder.fsmt(&format!("{call} --list-faults")).never_says("more faults");
}

#[test]
fn init_covers_faults_unless_told_otherwise_or_the_model_is_too_large() {
    let project = Folder::project("led");
    project.write("door.toml", read(DOOR)).write("ring.toml", ring(230));
    let init = |name: &str, flags: &str, arguments: &str| {
        let run = project.fsmt(&format!("init {name}.toml {flags}")).exits(0);
        let file = format!("tests/{name}.rs");
        let wanted = format!("{name}.toml\", {arguments}, walks = 100, strict = true)]");
        assert!(project.read(&file).contains(&wanted), "{}", project.read(&file));
        project.fsmt("--check").exits(0);
        std::fs::remove_file(project.path(&file)).unwrap();
        run
    };
    init("door", "", r#"coverage = "faults""#)
        .says("exposes all 16 single faults")
        .never_says("slow");
    init(
        "door",
        "--out tests/suites/door.rs",
        r#"coverage = "faults", out = "tests/suites/door.rs""#,
    );
    init("door", "--sees outputs", r#"coverage = "faults", sees = "outputs""#);
    init("door", "--level 1", "level = 1");
    init("door", "--strategy fsmt", r#"strategy = "fsmt""#);
    init("ring", "", r#"coverage = "transitions""#).says("52900 faults are too many");
    project.write("ring.toml", ring(101));
    init("ring", "--effort quick", r#"coverage = "faults", effort = "quick""#)
        .says("slow each build");
}
