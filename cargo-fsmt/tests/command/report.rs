//! `report` for a module, and with a run's results.

use serde_json::Value;

use crate::{DOOR, Folder, fsmt, read};

/// What the page's script is given.
fn suite(html: &str) -> Value {
    let data =
        html.split_once("type=\"application/json\">").unwrap().1.split_once("</script>").unwrap().0;
    serde_json::from_str::<Value>(data).unwrap()["suite"].take()
}

fn names(holder: &Value) -> Vec<String> {
    holder["paths"]
        .as_array()
        .unwrap()
        .iter()
        .map(|path| path["name"].as_str().unwrap().to_owned())
        .collect()
}

fn marked(html: &str, kind: &str) -> Vec<u64> {
    let marks = suite(html)["marks"].take();
    marks
        .as_array()
        .unwrap()
        .iter()
        .filter(|mark| mark["kind"] == kind)
        .map(|mark| mark["transition"].as_u64().unwrap())
        .collect()
}

fn junit(cases: &[(&str, &str, &str)]) -> String {
    let case = |(binary, name, inside): &(&str, &str, &str)| {
        format!("<testcase name=\"{name}\" classname=\"{binary}\">{inside}</testcase>")
    };
    format!(
        "<testsuites><testsuite>{}</testsuite></testsuites>",
        cases.iter().map(case).collect::<String>()
    )
}

#[test]
fn a_module_gives_its_options_and_its_checked_in_tests() {
    let project = Folder::door("report_module");
    let planned = names(&project.fsmt("plan door.toml --min 2 --max 6 --format json").json());
    assert_eq!(names(&suite(&project.fsmt("report door::door").exits(0).out)), planned);
    project.fsmt("report door --max 3").exits(2).says("gives its own options");
    project.fsmt("report dor").exits(2).says("no annotated module `dor`");

    project.replace("tests/door.rs", "max = 6", "max = 6, out = \"tests/suites/door.rs\"");
    project.fsmt("report door").exits(1).says("stale");
    project.fsmt("").exits(0);
    project.replace("tests/suites/door.rs", &planned[0], "kept_name");
    assert!(
        names(&suite(&project.fsmt("report door").exits(0).out)).contains(&"kept_name".to_owned())
    );
}

#[test]
fn failing_tests_point_at_the_arrow_that_they_share() {
    let folder = Folder::new();
    let paths = [
        ("one", "'lock', 'unlock', 'open', 'close'"),
        ("two", "'open', 'close', 'lock', 'unlock', 'scrap'"),
        ("three", "'lock'"),
        ("four", "'open', 'close'"),
    ];
    let paths: String = paths
        .map(|(name, events)| format!("[[paths]]\nname = '{name}'\nevents = [{events}]\n"))
        .concat();
    let failure = "<failure type=\"test failure\">path `x` failed at step 4 of 5</failure>";
    let cases = [
        ("app::door", "door::one", "<failure/>"),
        ("app::door", "door::file::two", failure),
        ("app::door", "door::memory::two", ""),
        ("app::door", "door::three", ""),
        ("app::door", "door::four", ""),
        ("app::door", "door::fsmt_random_walks", "<error/>"),
        ("app::other", "other::unrelated", "<failure/>"),
    ];
    folder.write("m.toml", read(DOOR) + &paths).write("junit.xml", junit(&cases));
    let run =
        folder.fsmt("report m.toml --junit junit.xml").exits(0).says("has no result for 1 path");
    // `scrap` comes after the failure, so no test has taken it.
    assert_eq!(
        (marked(&run.out, "suspect"), marked(&run.out, "involved")),
        (vec![3], vec![0, 1, 2])
    );
    assert_eq!(suite(&run.out)["paths"][1]["failedAt"], 4);
    run.says("2 failed, 2 passed, 1 not run.")
        .says("Also failed: fsmt_random_walks.")
        .never_says("unrelated");

    let at_start =
        junit(&[("app::door", "door::one", "<failure>path `one` failed at its start</failure>")]);
    folder
        .write("junit.xml", at_start)
        .fsmt("report m.toml --junit junit.xml")
        .exits(0)
        .never_says("The failures point at");
    folder
        .write("junit.xml", junit(&cases[6..]))
        .fsmt("report m.toml --junit junit.xml")
        .exits(1)
        .says("none of this suite's tests");
    folder
        .write("junit.xml", "<testsuites>\n<a>")
        .fsmt("report m.toml --junit junit.xml")
        .exits(1)
        .says("junit.xml:");
}

#[test]
fn a_module_takes_only_its_own_results() {
    let project = Folder::door("report_results");
    let name = format!("door::{}", names(&suite(&project.fsmt("report door").out))[0]);
    let cases = [
        ("app::door", &*name, ""),
        ("app::twin", &*name, "<failure/>"),
        ("app::door", &*format!("back_{name}"), "<failure/>"),
    ];
    project
        .write("junit.xml", junit(&cases))
        .fsmt("report door --junit junit.xml")
        .exits(0)
        .says("<b>1 passed,");
}

#[test]
fn long_names_say_where_their_paths_differ() {
    let arrows = [
        "a first_of_some_very_long_events b",
        "b second_of_some_very_long_events c",
        "c third_of_some_long_events d",
        "d left e",
        "d right f",
    ];
    let folder = Folder::new();
    let line = |arrow: &str| match arrow.split(' ').collect::<Vec<_>>()[..] {
        [from, event, to] => format!("{from} --> {to}: {event}\n"),
        _ => unreachable!(),
    };
    folder.write("m.mmd", format!("stateDiagram\n[*] --> a\n{}", arrows.map(line).concat()));
    folder.fsmt("report m.mmd").exits(0).says("from step 4: left<").says("from step 4: right<");
    fsmt(&format!("report {DOOR}")).exits(0).never_says("from step");
}
