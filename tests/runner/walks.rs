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
        let first = [
            "open close open close open close open close tap",
            "open close open close tap open close tap",
        ];
        assert_eq!(CALLS.take()[..2], first);
    }

    #[test]
    fn a_failure_gives_its_seed_and_shrinks() {
        let report = failure("wear", fsmt_random_walks);
        assert_says(&report, "FSMT_SEED=0 FSMT_WALKS=200 cargo test");
        assert_says(&report, r#"events = ["open", "close", "open", "close", "open""#);
    }
}
