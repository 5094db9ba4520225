//! Planning at sizes where no brute force can follow, and its limits.

use fsmt_core::options::{Coverage, Effort, Options, Strategy};
use fsmt_core::seeded::Random;
use fsmt_core::suite::describe_length;

use crate::{arrows, plan, range};

/// A random tree with further random transitions, and some PAIR markers.
fn sparse(states: usize, transitions: usize, markers: usize) -> String {
    let mut random = Random(states as u64);
    let mut row = |n: usize| {
        let to = if n + 1 < states { n + 1 } else { random.below(states) };
        format!("s{} e{n} s{to}", random.below((n + 1).min(states)))
    };
    let rows: Vec<String> = (0..transitions).map(&mut row).collect();
    let marker = |n: usize| {
        format!(
            "[[defects]]\nname = 'm{n}'\npair = ['e{}', 'e{}']\n",
            random.below(transitions),
            random.below(transitions)
        )
    };
    arrows("", &rows.iter().map(String::as_str).collect::<Vec<_>>())
        + &(0..markers).map(marker).collect::<String>()
}

#[test]
fn each_size_gets_a_suite_near_its_bound_and_far_below_fsmt() {
    // The simplex, then routing with smoothed prices, then routing in clusters.
    for (states, transitions, slack) in [(30, 90, 1.03), (200, 600, 1.10), (1200, 3000, 1.25)] {
        let text = sparse(states, transitions, 0);
        let compact = plan(&text, &range(4, 14)).unwrap();
        let paper =
            plan(&text, &Options { strategy: Some(Strategy::Fsmt), ..range(4, 14) }).unwrap();
        let len = compact.metrics.len;
        let bound = compact.lower_bound.unwrap();
        assert!(bound <= len && len as f64 <= bound as f64 * slack, "{len} against {bound}");
        assert!(len * 4 < paper.metrics.len * 3, "{len} against {}", paper.metrics.len);
    }
}

#[test]
fn markers_are_woven_into_the_paths_of_a_model_too_large_to_list() {
    let plain = plan(&sparse(40, 160, 0), &range(2, 14)).unwrap();
    let marked = plan(&sparse(40, 160, 12), &range(2, 14)).unwrap();
    assert_eq!(marked.metrics.pairs + marked.gaps.len() - plain.gaps.len(), 12);
    assert!(
        marked.metrics.pairs >= 8
            && marked.metrics.len <= plain.metrics.len + 3 * marked.metrics.pairs
    );
}

#[test]
fn pairs_of_a_model_too_large_to_list_share_paths() {
    let options = Options {
        coverage: Some(Coverage::Pairs(None)),
        effort: Some(Effort::Quick),
        ..range(2, 12)
    };
    let plan = plan(&sparse(8, 40, 0), &options).unwrap();
    assert!(plan.metrics.paths < 40 * 40 / 8, "{}", plan.metrics.paths);
}

#[test]
fn planning_twice_gives_the_same_paths() {
    let text = sparse(60, 200, 4);
    assert_eq!(
        plan(&text, &range(3, 10)).unwrap().paths,
        plan(&text, &range(3, 10)).unwrap().paths
    );
}

#[test]
fn a_written_path_counts_towards_coverage_and_is_free_of_the_range() {
    let text = arrows("test_ends = ['a']", &["a go b", "b back a", "a stay a"])
        + "[[paths]]\nname = 'w'\nevents = ['stay', 'stay', 'stay', 'go']";
    let plan = plan(&text, &range(1, 2)).unwrap();
    assert_eq!(plan.paths.iter().map(|path| path.arcs.len()).collect::<Vec<_>>(), [4, 2]);
    assert_eq!(plan.lower_bound, Some(6));
}

#[test]
fn minimum_is_said_only_when_proved_and_the_excess_is_rounded_up() {
    let mut plan = plan(&arrows("", &["a go b"]), &Options::default()).unwrap();
    assert_eq!(describe_length(&plan), "1 step, the minimum");
    plan.metrics.len = 100_001;
    plan.lower_bound = Some(100_000);
    assert_eq!(describe_length(&plan), "100001 steps, at most 0.1% above the minimum");
    for weak in [None, Some(0), Some(60_000)] {
        plan.lower_bound = weak;
        assert_eq!(describe_length(&plan), "100001 steps");
    }
}

#[test]
fn what_is_too_large_or_cannot_be_honoured_is_refused_with_a_remedy() {
    let dense = sparse(4, 900, 0);
    let line = arrows("finals = ['c']", &["a go b", "b go c"]);
    let with = |coverage: Coverage| Options { coverage: Some(coverage), ..range(1, 10) };
    let errors = [
        plan(&dense, &with(Coverage::Pairs(None))),
        plan(&dense, &with(Coverage::Switch(3))),
        plan(&dense, &Options { strategy: Some(Strategy::Nsr), ..range(1, 10) }),
        plan(&dense, &Options { strategy: Some(Strategy::Fsmt), ..with(Coverage::States) }),
        plan(&dense, &range(usize::MAX, usize::MAX)),
        plan(&line, &Options { tags: vec!["smoke".into()], ..Options::default() }),
        plan(&line, &range(1, 1)),
        plan(&line, &range(3, 9)),
        plan(&arrows("finals = ['z']", &["a go a", "y go z"]), &Options::default()),
    ];
    insta::assert_snapshot!(errors.map(Result::unwrap_err).concat());
}

#[test]
fn a_loose_max_does_not_weaken_the_proof_for_a_pair_marker() {
    for max in [100, 1_000_000] {
        let door = plan(&crate::fixture("../../examples/door/door.toml"), &range(1, max)).unwrap();
        assert_eq!((door.metrics.len, door.lower_bound), (6, Some(6)));
    }
}
