//! Random walks.

#[fsmt::state_machine_tests(
    model = "tests/models/valve.toml",
    min = 3,
    max = 9,
    walks = 200,
    level = 2
)]
mod valve {
    use crate::{CALLS, assert_says, failure, has, log};

    fn start() -> Vec<&'static str> {
        Vec::new()
    }

    fn apply(events: &mut Vec<&'static str>, step: &fsmt::Step) {
        events.push(step.event);
        assert!(step.from != "wide" || step.event != "tap", "drip");
        let opens = events.iter().filter(|event| **event == "open").count();
        assert!(!has("wear") || opens < 3, "worn");
    }

    fn finish(events: Vec<&'static str>) {
        log(events.join(" "));
    }

    #[test]
    fn walks_are_valid_and_follow_the_weights() {
        fsmt_random_walks();
        let walks = CALLS.take();
        assert_eq!(walks.len(), 200);
        let count = |word| walks.iter().map(|walk| walk.matches(word).count()).sum::<usize>();
        assert_eq!((count("open"), count("kick")), (count("close"), 0));
        assert!(count("open") > count("tap") && count("tap") > 100);
        let lengths: std::collections::BTreeSet<_> =
            walks.iter().map(|walk| walk.split(' ').count()).collect();
        assert_eq!(Vec::from_iter(lengths), [3, 4, 5, 6, 7, 8, 9]);
    }

    #[test]
    fn a_seed_gives_the_same_walks_everywhere() {
        fsmt_random_walks();
        let first = ["tap open close", "open close open close open close"];
        assert_eq!(CALLS.take()[..2], first);
    }

    #[test]
    fn a_failure_gives_its_seed_and_shrinks() {
        let report = failure("wear", fsmt_random_walks);
        assert_says(&report, "fsmt_random_walks FSMT_SEED=0 FSMT_WALKS=200");
        assert_says(&report, r#"events = ["open", "close", "open", "close", "open""#);
    }
}

/// The planned tests hold only a part of this model, and walks must go beyond it.
#[fsmt::state_machine_tests(model = "tests/models/odometer.toml", coverage = "starts", walks = 20)]
mod beyond_the_plan {
    use crate::{assert_says, failure, has};

    fn start() -> i64 {
        0
    }

    fn apply(trips: &mut i64, step: &fsmt::Step) {
        *trips += i64::from(step.event == "stop" && !(has("sticks") && *trips == 5));
    }

    fn invariant(trips: &i64, step: &fsmt::Step) {
        assert_eq!(*trips, step.after.int("trips"));
    }

    #[test]
    fn a_walk_finds_what_no_planned_test_reaches() {
        assert_says(&failure("sticks", fsmt_random_walks), "trips = 6");
    }
}

#[fsmt::state_machine_tests(
    model = "tests/models/vault.toml",
    coverage = "starts",
    max = 12,
    walks = 30
)]
mod tour {
    use std::collections::BTreeSet;

    use crate::{CALLS, log};

    fn start(_: Start) {
        log("start");
    }

    fn apply(_: &mut (), step: &fsmt::Step) -> Option<&'static str> {
        log(format!("{} {:?} {}", step.from, step.before, step.event));
        step.output
    }

    fn defect_hinge(_: &()) {}

    fn defect_glare(_: &()) {}

    fn defect_echo(_: &()) {}

    #[test]
    fn the_first_walks_take_every_step_from_every_configuration() {
        fsmt_random_walks();
        let calls = CALLS.take();
        let walks: Vec<_> = calls.split(|call| call == "start").skip(1).collect();
        assert_eq!(walks.len(), 30);
        let steps: BTreeSet<_> = walks[..6].iter().copied().flatten().collect();
        assert_eq!(steps.len(), __FSMT_TABLE.arcs.len());
    }
}
