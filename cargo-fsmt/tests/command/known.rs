//! Known defects and weights, as the command plans and shows them.

use crate::{Folder, fsmt, read};

const VALVE: &str = "tests/models/valve.toml";

#[test]
fn every_criterion_avoids_a_known_transition_and_one_test_takes_it() {
    for coverage in
        ["starts", "states", "transitions", "switch:1", "pairs", "faults", "conformance"]
    {
        let plan = fsmt(&format!(
            "plan {VALVE} --coverage {coverage} --sees state --gaps deny --format json"
        ))
        .json();
        let steps = plan["paths"]
            .as_array()
            .unwrap()
            .iter()
            .flat_map(|path| path["steps"].as_array().unwrap());
        assert!(steps.into_iter().all(|step| step["transition"] != 4), "{coverage}");
        let test = &plan["known"][0]["test"];
        assert_eq!(
            (&test["name"], &test["steps"][1]["transition"]),
            (&"known_drip".into(), &4.into())
        );
    }
    assert_eq!(fsmt(&format!("plan {VALVE} --format json")).json()["gaps"][0]["code"], "known");
    fsmt(&format!("lint {VALVE}")).exits(0).says("it leaks");
    fsmt(&format!("report {VALVE} -o -")).exits(0).says("it leaks");
}

#[test]
fn a_known_pair_keeps_both_its_transitions_covered_in_the_other_order() {
    let folder = Folder::new();
    let pair =
        "defects = [{ name = \"jam\", pair = [\"shut.kick\", \"shut.open\"], known = \"bent\" }]\n";
    folder.write("m.toml", read(VALVE).replace(", known = \"it leaks\"", "") + pair);
    let plan = folder.fsmt("plan m.toml --format json").json();
    assert_eq!(plan["uncovered"].as_array().unwrap().len(), 0);
    for path in plan["paths"].as_array().unwrap() {
        let events =
            path["steps"].as_array().unwrap().iter().map(|step| step["event"].as_str().unwrap());
        assert!(!events.skip_while(|event| *event != "kick").any(|event| event == "open"));
    }
    assert_eq!(plan["known"][0]["test"]["steps"].as_array().unwrap().len(), 2);
}

#[test]
fn a_known_that_leaves_no_path_and_weights_of_nothing_are_errors_at_their_place() {
    let folder = Folder::new();
    let model = |key| {
        format!(
            "initial = \"a\"\nfinals = [\"b\"]\ntransitions = [{{ from = \"a\", event = \"go\", to = \"b\", {key} }}]\n"
        )
    };
    folder
        .write("m.toml", model("known = \"stuck\""))
        .fsmt("plan m.toml")
        .exits(1)
        .says("leaves no valid path")
        .says("m.toml:3");
    folder
        .write("m.toml", model("weight = 0"))
        .fsmt("plan m.toml")
        .exits(1)
        .says("`weight = 0`")
        .says("m.toml:3");
}

#[test]
fn an_error_is_something_that_tests_see() {
    let plan = fsmt("plan tests/models/queue.toml --coverage faults --format json").json();
    assert_eq!(plan["paths"][0]["steps"][2]["error"], "Full");
    assert_eq!(plan["faults"]["exposed"], plan["faults"]["total"]);
}
