//! The verifier rejects each way in which a suite can be wrong, and explains each kind of gap.

use fsmt_core::graph::Path;
use fsmt_core::options::{Coverage, Options, Strategy};
use fsmt_core::seeded::Random;
use fsmt_core::verify::{self, Metrics, Range, Subject};
use proptest::prelude::*;

use crate::brute_force::check_cases;
use crate::{arrows, load, plan, range};

const LOOPS: [&str; 4] = ["a go b", "b back a", "b spin b tags = ['t']", "b on c tags = ['t']"];

/// Verifies paths given as a start and events, such as `a go back`.
fn check(text: &str, options: &Options, paths: &[&str]) -> Result<usize, String> {
    let (model, graph) = load(text);
    let path = |words: &&str| {
        let mut words = words.split(' ');
        let name = words.next().unwrap();
        let start = model
            .starts
            .position(|start| model.states[start.state].name == name)
            .unwrap_or(99.into());
        let mut node = graph.starts.get(start).copied().unwrap_or(0.into());
        let arc = |event: &str| {
            let mut near_first = graph.arcs_from(node).chain(graph.arcs.indices());
            let arc = near_first.find(|arc| graph.action(*arc).name(&model) == event).unwrap();
            node = graph.arcs[arc].to;
            arc
        };
        Path { start, arcs: words.map(arc).collect() }
    };
    let range = Range { min: options.min(), max: options.max.unwrap() };
    verify::verify(&model, &graph, options, range, &paths.iter().map(path).collect::<Vec<_>>())
        .map(|gaps| gaps.len())
}

fn covering(coverage: Coverage, min: usize, max: usize) -> Options {
    Options { coverage: Some(coverage), ..range(min, max) }
}

#[track_caller]
fn assert_rejected(result: Result<usize, String>, why: &str) {
    assert!(result.as_ref().is_err_and(|fault| fault.contains(why)), "{result:?}");
}

#[test]
fn an_invalid_path_is_rejected() {
    let text = arrows("test_ends = ['a', 'c']", &LOOPS);
    let options = covering(Coverage::Starts, 3, 4);
    assert_eq!(check(&text, &options, &["a go spin back", "a go spin spin on"]), Ok(0));
    assert_rejected(check(&text, &options, &["a go back"]), "too short");
    assert_rejected(check(&text, &options, &["a go spin spin spin on"]), "too long");
    assert_rejected(check(&text, &options, &["a go spin spin"]), "end state");
    assert_rejected(check(&text, &options, &["a go back back"]), "does not follow");
    assert_rejected(check(&text, &options, &["b spin spin on"]), "no start");
    let written = text + "[[paths]]\nname = 'w'\nevents = ['go']";
    assert_eq!(check(&written, &options, &["a go"]), Ok(0));
    assert_rejected(check(&written, &options, &["a back"]), "does not follow");
    assert_rejected(check(&written, &options, &["a go", "a go"]), "too short");
}

#[test]
fn a_missing_start_state_transition_or_refusal_is_rejected() {
    let text = arrows("test_starts = ['b']", &LOOPS);
    assert_rejected(check(&text, &covering(Coverage::Starts, 1, 3), &["a go"]), "start `b`");
    assert_rejected(
        check(&text, &covering(Coverage::States, 1, 3), &["a go", "b spin"]),
        "state `c`",
    );
    assert_eq!(check(&text, &covering(Coverage::States, 1, 3), &["a go", "b on"]), Ok(0));
    assert_rejected(check(&text, &range(1, 3), &["a go on", "b back"]), "`b.spin`");
    let tagged = Options { tags: vec!["t".into()], ..range(1, 3) };
    assert_eq!(check(&text, &tagged, &["a go on", "b spin"]), Ok(0));
    assert_rejected(check(&text, &tagged, &["a go", "b spin"]), "`b.on`");
    let refusing = arrows("unlisted = 'refused'", &["a go b tags = ['t']"]);
    assert_rejected(check(&refusing, &range(1, 2), &["a go"]), "refusal of `go` in `b`");
    assert_eq!(check(&refusing, &range(1, 2), &["a go go"]), Ok(0));
    assert_eq!(check(&refusing, &tagged, &["a go"]), Ok(0));
}

#[test]
fn a_goal_at_the_very_edge_of_the_range_is_still_demanded() {
    let text = arrows("test_ends = ['a', 'c']", &LOOPS);
    assert_rejected(check(&text, &range(2, 3), &["a go back", "a go on"]), "`b.spin`");
    assert_eq!(check(&text, &range(2, 2), &["a go back", "a go on"]), Ok(1));
    assert_rejected(check(&text, &range(4, 4), &["a go back go on"]), "`b.spin`");
}

#[test]
fn a_missing_marker_is_rejected_only_from_compact() {
    let text = arrows("", &LOOPS)
        + "[[defects]]\nname = 'p'\npair = ['back', 'spin']\n[[defects]]\nname = 's'\nsingle = 'on'";
    let options = covering(Coverage::Starts, 1, 4);
    let paper = Options { strategy: Some(Strategy::Fsmt), ..covering(Coverage::Starts, 1, 4) };
    assert_rejected(check(&text, &options, &["a go spin back", "a go on"]), "marker `p`");
    assert_rejected(check(&text, &options, &["a go back go spin"]), "marker `s`");
    assert_eq!(check(&text, &options, &["a go back go spin", "a go on"]), Ok(0));
    assert_eq!(check(&text, &covering(Coverage::Starts, 1, 3), &["a go on"]), Ok(1));
    assert_eq!(check(&text, &paper, &["a go"]), Ok(2));
    assert_rejected(check(&text, &paper, &[]), "start `a`");
}

#[test]
fn without_any_one_of_its_paths_a_sequence_suite_is_rejected() {
    let flat = arrows("test_ends = ['a', 'c']", &LOOPS);
    let longer = arrows(
        "test_starts = ['c']",
        &["a p b", "b q c", "c r d", "d s a", "a t c", "b u b", "d v e"],
    );
    let criteria = [
        Coverage::Switch(1),
        Coverage::Switch(2),
        Coverage::Pairs(None),
        Coverage::Pairs(Some(0)),
        Coverage::Pairs(Some(1)),
    ];
    for (text, tags) in [
        (&flat, &[][..]),
        (&flat, &["t".to_owned()]),
        (&longer, &[]),
        (&crate::fixture("player.toml"), &[]),
    ] {
        let (model, graph) = load(text);
        for (coverage, (min, max)) in criteria
            .into_iter()
            .flat_map(|c| [(1, 3), (1, 6), (4, 5), (5, 5)].map(|range| (c, range)))
        {
            let options = Options { tags: tags.to_vec(), ..covering(coverage, min, max) };
            let plan = plan(text, &options).unwrap();
            for index in 0..plan.paths.len() {
                let rest = [&plan.paths[..index], &plan.paths[index + 1..]].concat();
                assert!(
                    verify::verify(&model, &graph, &options, plan.range, &rest).is_err(),
                    "{coverage} {min}..{max} {index}"
                );
            }
        }
    }
}

#[test]
fn a_pair_counts_only_in_order_and_within_its_distance() {
    let text = arrows("", &["a p b", "b q c", "b slow d", "d on b"]);
    let rest = ["a p slow on q", "a p slow on slow"];
    assert_rejected(
        check(&text, &covering(Coverage::Pairs(Some(1)), 1, 4), &rest),
        "pair a.p, b.q",
    );
    assert_eq!(check(&text, &covering(Coverage::Pairs(Some(2)), 1, 4), &rest), Ok(0));
    assert_rejected(
        check(&text, &covering(Coverage::Pairs(None), 1, 4), &rest[..1]),
        "misses the pair",
    );
}

#[test]
fn each_kind_of_gap_has_its_reason() {
    let rows = [
        "a go b",
        "b long c",
        "c longer d",
        "d back a",
        "b home a",
        "a trap z",
        "x in a",
        "a quit q",
        "a never a guard = 'n > 1'",
        "a nor a guard = 'm && !m'",
        "a jump a set = 'n += 2'",
        "a ask k",
        "k yes a guard = 'm'",
        "p home a",
        "a big a guard = 'm'",
        "a high h guard = 'n > 1'",
        "h low a",
        "a sink s",
        "s rise a guard = 'n > 1'",
    ];
    let text = arrows("test_ends = ['a', 'q']\ntest_starts = ['z']", &rows)
        + "[variables]\nn = { initial = 0, min = 0, max = 1 }\nm = false\n[states]\nk = { choice = true }\nb = { parent = 'p' }\n\
           [[defects]]\nname = 'backwards'\npair = ['quit', 'go']\n[[defects]]\nname = 'lost'\npair = ['in', 'go']\n\
           [[defects]]\nname = 'far'\npair = ['b.home', 'b.home']";
    let (model, _) = load(&text);
    let line = |gap: &verify::Gap| {
        format!(
            "{}: {} [{}]\n",
            gap.subject.describe(&model),
            gap.explain(&model),
            gap.reason.code()
        )
    };
    insta::assert_snapshot!(
        plan(&text, &range(2, 2)).unwrap().gaps.iter().map(line).collect::<String>()
    );
}

#[test]
fn metrics_are_the_papers() {
    let text = arrows("", &LOOPS)
        + "[[defects]]\nname = 'p'\npair = ['go', 'go']\n[[defects]]\nname = 's'\nsingle = 'back'\n\
        [[defects]]\nname = 'q'\npair = ['back', 'go']\n[[defects]]\nname = 'not'\npair = ['back', 'back']";
    let (model, graph) = load(&text);
    let metrics = Metrics::of(
        &model,
        &graph,
        &[&[0, 1, 0][..], &[0, 2]].map(|arcs| Path {
            start: 0.into(),
            arcs: arcs.iter().map(|arc| (*arc).into()).collect(),
        }),
    );
    assert_eq!(metrics, Metrics { len: 5, paths: 2, unique: 3, singles: 1, pairs: 2 });
    assert_eq!(
        [metrics.avlen(), metrics.ut(), metrics.singles_per_step(), metrics.pairs_per_step()],
        [2.5, 5.0 / 3.0, 0.2, 0.4]
    );
    assert_eq!(Metrics::default().avlen(), 0.0);
}

#[test]
fn a_pair_is_demanded_if_only_its_nearest_arming_fits_the_range() {
    // The far way to arm it is listed first, and is one step too long.
    let text = "initial = 's'\nfinals = ['e']\ndefects = [{ name = 'm', pair = ['arm', 'fire'] }]\n\
        transitions = [{ from = 's', event = 'go', to = 't' }, \
        { from = ['t', 's'], event = 'x', to = 'u', id = 'arm' }, { from = 'u', event = 'fire', to = 'e' }]";
    let (model, graph) = load(text);
    let out_of_range = verify::obstacles(&model, &graph, &range(1, 2), Range { min: 1, max: 2 });
    let subjects: Vec<_> = out_of_range.iter().map(|gap| gap.subject.describe(&model)).collect();
    assert_eq!(subjects, ["transition `s.go`", "transition `t.x`"]);
}

/// The verifier has its own search for a path that activates a marker.
#[test]
fn a_marker_is_a_gap_exactly_if_the_graph_finds_it_on_no_valid_path() {
    let counts = check_cases(200, any::<u64>(), |seed, counts| {
        let mut random = Random(seed);
        let mut rows = vec!["s0 e0 s1".to_owned()];
        rows.extend((1..6).map(|n| format!("s{} e{n} s{}", random.below(3), random.below(3))));
        let mut text = arrows("", &rows.iter().map(String::as_str).collect::<Vec<_>>());
        let [first, second] = [(); 2].map(|()| random.below(rows.len()));
        text += &format!("[[defects]]\nname = 'm'\npair = ['e{first}', 'e{second}']");
        let (model, graph) = load(&text);
        let max = 2 + random.below(3);

        let mut is_activated = false;
        let mut open = vec![(graph.starts[0], Path { start: 0.into(), arcs: Vec::new() })];
        while let Some((node, path)) = open.pop() {
            is_activated |= graph.nodes[node].is_end && !graph.activated(&model, &path).is_empty();
            for arc in graph.arcs_from(node).filter(|_| path.arcs.len() < max) {
                let arcs = [&path.arcs[..], &[arc]].concat();
                open.push((graph.arcs[arc].to, Path { arcs, ..path }));
            }
        }
        let gaps = verify::obstacles(&model, &graph, &range(1, max), Range { min: 1, max });
        let gap = gaps.iter().find(|gap| matches!(gap.subject, Subject::Marker(_)));
        prop_assert_eq!(gap.is_none(), is_activated, "{}", text);
        counts.add(gap.map_or("activated", |gap| gap.reason.code()), true);
        Ok(())
    });
    counts.assert_at_least(&[("activated", 30), ("order", 15), ("length", 20)]);
}

#[test]
fn a_missing_argument_is_rejected_unless_a_guard_forbids_it() {
    let text = arrows("", &["a put a with = { key = [1, 2] }"]);
    assert_rejected(check(&text, &range(1, 2), &["a put"]), "key = 2");
    let guarded = arrows("", &["a put a with = { key = [1, 2] }, guard = 'key == 1'"]);
    let gaps = plan(&guarded, &range(1, 2)).unwrap().gaps;
    assert!(matches!(&gaps[..], [gap] if gap.reason.code() == "guard"), "{gaps:?}");
}

#[test]
fn a_state_that_steps_pass_through_is_no_gap() {
    let text = "initial = 'a'
        transitions = [{ from = 'a', event = 'go', to = 'b' }, { from = 'b', always = true, to = 'c' }]";
    assert_eq!(check(text, &covering(Coverage::States, 1, 1), &["a go"]), Ok(0));
}

#[test]
fn states_that_look_alike_get_the_remedy_that_fits() {
    let remedies = |text: String| {
        let gaps = plan(&text, &covering(Coverage::Conformance(0), 1, 9)).unwrap().gaps;
        gaps.iter().map(|gap| gap.explain(&load(&text).0)).collect::<String>()
    };
    assert!(remedies(arrows("", &["a go b", "b go a"])).contains("one state for both"));
    let counting = arrows("variables.on = false", &["a go a set = 'on = !on'"]);
    assert!(remedies(counting).contains("shows the values"));
}

#[test]
fn of_very_many_fault_gaps_each_transition_keeps_the_one_that_needs_most() {
    let ring = |size: usize| {
        let row = |n| format!("s{n} go s{} output = '{}'", (n + 1) % size, n == 0);
        let rows: Vec<String> = (0..size).map(row).collect();
        let text = arrows("", &rows.iter().map(String::as_str).collect::<Vec<_>>());
        let gaps = plan(&text, &covering(Coverage::Faults, 1, 2)).unwrap().gaps;
        let needed = |gap: &verify::Gap| match (&gap.subject, gap.reason) {
            (Subject::Fault(_), verify::Reason::Length { max, .. }) => max,
            _ => None,
        };
        gaps.iter().filter_map(needed).collect::<Vec<usize>>()
    };
    let few = ring(10);
    assert!(few.len() > 10, "{few:?}");
    // A wrong target of the last transition shows one step after the ring is closed, or a lap later.
    let many = ring(40);
    assert_eq!(many.len(), 40);
    assert_eq!(many.iter().max().unwrap() - 40, few.iter().max().unwrap() - 10);
}

#[test]
fn where_the_system_chooses_only_a_fault_that_shows_at_once_is_exposed() {
    let rows = ["a go b output = 'x'", "b go a output = 'y'", "b go b output = 'z', by = 'system'"];
    let text = arrows("", &rows);
    let (model, graph) = load(&text);
    let options = covering(Coverage::Faults, 1, 6);
    let suite = plan(&text, &options).unwrap();
    let score = verify::Score::of(&model, &graph, &options, suite.range, &suite.paths);
    // The exposed faults are the wrong outputs of the two transitions that a test can force.
    assert_eq!((score.exposed, score.triggered.len()), (2, 4));
}

#[test]
fn a_fault_of_a_start_that_no_test_uses_is_missed_and_not_harmless() {
    let rest = "test_starts = ['b']\nvariables.on = false\nstates.b.entry = 'on = true'";
    let (model, graph) = load(&arrows(rest, &["a go a", "b go a"]));
    let range = Range { min: 1, max: 2 };
    let score = verify::Score::of(&model, &graph, &Options::default(), range, &[]);
    assert!(score.missed.iter().any(|fault| fault.describe(&model).contains("entry")));
}
