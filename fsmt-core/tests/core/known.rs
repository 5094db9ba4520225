//! Suites around known defects: the verifier rejects a wrong one, and gives each gap its true cause.

use fsmt_core::graph::{Detour, Path};
use fsmt_core::options::{Coverage, Options, Range, Sees};
use fsmt_core::verify::{Avoiding, KnownPath};

use crate::{arrows, load, plan, range};

/// `c` and `d` lie behind the defect, and nothing leads to `lost`.
const ARROWS: [&str; 7] =
    ["a go b", "b back a", "b jump c known = 'x'", "c on d", "d home a", "lost home a", "a stay a"];

/// Each gap's subject and code.
fn gaps(text: &str, options: &Options) -> Vec<String> {
    let (model, _) = load(text);
    let gaps = plan(text, options).unwrap().gaps;
    gaps.iter()
        .map(|gap| format!("{}: {}", gap.subject.describe(&model), gap.reason.code()))
        .collect()
}

#[track_caller]
fn assert_has(gaps: &[String], subject: &str, code: &str) {
    let is_it = |gap: &String| gap.contains(subject) && gap.ends_with(code);
    assert!(gaps.iter().any(is_it), "no {subject}: {code} in {gaps:#?}");
}

#[test]
fn a_gap_is_blamed_on_a_defect_only_if_it_has_no_other_cause() {
    let text = arrows("test_ends = ['a']", &ARROWS);
    let found = gaps(&text, &Options::default());
    assert_has(&found, "`c.on`", "known");
    assert_has(&found, "`lost.home`", "unreachable");
    // With one step, `a.go` would be too far from an end even without the defect.
    let found = gaps(&text, &range(1, 1));
    assert_has(&found, "`a.go`", "length");
    assert_has(&found, "`c.on`", "known");
}

#[test]
fn a_written_path_is_a_gap_only_if_the_defect_cuts_it_short() {
    let paths = "paths = [{ name = 'cut', events = ['go', 'jump', 'on'] }, { name = 'whole', events = ['go'] }]";
    let found = gaps(&arrows(paths, &ARROWS), &Options::default());
    assert_has(&found, "`cut`", "known");
    assert!(!found.concat().contains("`whole`"), "{found:#?}");
}

#[test]
fn a_proof_or_a_fault_that_needs_the_defect_is_a_gap() {
    // Only `jump` shows whether `go` and `skip` lead to the right states.
    let rows = [
        "a go b",
        "a skip c",
        "b jump a output = '1', known = 'x'",
        "c jump a output = '2', known = 'y'",
        "a stay a",
    ];
    let text = arrows("", &rows);
    let covering =
        |coverage| Options { coverage: Some(coverage), sees: Some(Sees::Outputs), ..range(1, 4) };
    let found = gaps(&text, &covering(Coverage::Faults));
    assert_has(&found, "fault that `a.go`", "known");
    assert!(!found.concat().contains("fault that `b.jump`"), "{found:#?}");
    let found = gaps(&text, &covering(Coverage::Conformance(0)));
    assert_has(&found, "conforms to the whole model", "known");
    assert_has(&found, "`a` and `b` differ", "indistinguishable");
}

#[test]
fn the_verifier_rejects_a_wrong_detour_or_a_wrong_test_of_the_defect() {
    let text = arrows("", &ARROWS);
    let (model, graph) = load(&text);
    let defects = model.known_defects();
    let options = range(1, 3);
    let planned = plan(&text, &options).unwrap();
    let verify = |detour: &Detour, test: Option<Path>| {
        let paths: Vec<Path> = planned.paths.iter().map(|path| detour.follow(path)).collect();
        let known = [KnownPath { defect: defects[0], path: test }];
        let suite = Avoiding { detour, paths: &paths, written: &[], known: &known };
        suite.verify(&model, &graph, &options, Range { min: 1, max: 3 }).err().unwrap_or_default()
    };
    let detour = || Detour::new(&model, &graph, &defects).unwrap();
    let test = planned.known[0].path.clone();
    assert_eq!(verify(&detour(), test.clone()), "");

    assert!(verify(&detour(), None).contains("no test of the known"));
    assert!(verify(&detour(), Some(planned.paths[0].clone())).contains("no test of the known"));
    let through_the_defect = Detour::new(&model, &graph, &[]).unwrap();
    assert!(verify(&through_the_defect, test.clone()).contains("does not avoid exactly"));
    let mut without_an_end = detour();
    without_an_end.graph.nodes[1].is_end = false;
    assert!(verify(&without_an_end, test).contains("does not avoid exactly"));
}

#[test]
fn a_gap_that_a_higher_max_closes_is_not_blamed_on_a_defect() {
    let rows = [
        "a go b output = '1'",
        "b go c output = '2'",
        "c go a output = '3'",
        "a jump a known = 'x'",
    ];
    for coverage in [Coverage::Faults, Coverage::Conformance(0)] {
        let options = Options { coverage: Some(coverage), ..range(1, 3) };
        assert_has(&gaps(&arrows("", &rows), &options), "`c", "length");
    }
}

#[test]
fn a_goal_far_behind_a_defect_is_not_blamed_on_the_default_max() {
    let rows = ["a stay a", "a jump b known = 'x'", "b on c", "c on d", "d on a"];
    assert_has(&gaps(&arrows("", &rows), &Options::default()), "`d.on`", "known");
}
