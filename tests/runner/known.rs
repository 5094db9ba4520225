//! The test of a known defect.

#[fsmt::state_machine_tests(model = "tests/models/valve.toml", strict = true, level = 2)]
mod valve {
    use crate::{assert_says, failure, has};

    fn start() -> bool {
        assert!(!has("start"));
        false
    }

    fn apply(is_open: &mut bool, step: &fsmt::Step) {
        assert!(!has("earlier") || step.event != "open", "seized");
        assert!(has("mended") || has("mended, but") || !*is_open || step.event != "tap", "drip");
        *is_open = step.to == "wide";
    }

    fn teardown(_: bool) -> bool {
        !has("mended, but")
    }

    #[test]
    fn it_fails_once_the_defect_is_mended() {
        assert_says(&failure("mended", known_drip), "`known`");
        assert_says(&failure("mended, but", known_drip), "`known`");
    }

    #[test]
    fn it_does_not_excuse_a_failure_on_the_way() {
        assert_says(&failure("earlier", known_drip), "seized");
        assert_says(&failure("start", known_drip), "`start` panicked");
    }
}

/// A known PAIR marker gives the walks a graph of their own, whose nodes have other numbers.
#[fsmt::state_machine_tests(model = "tests/models/fuse.toml", strict = true, level = 2, walks = 30)]
mod fuse {
    use crate::{assert_says, failure, has};

    struct Fuse {
        state: &'static str,
        sound: &'static str,
    }

    fn start(at: Start) -> Fuse {
        Fuse { state: at.name(), sound: "" }
    }

    fn apply(fuse: &mut Fuse, step: &fsmt::Step) {
        assert_eq!(fuse.state, step.from);
        fuse.state = step.to;
        fuse.sound = if has("silent") { "" } else { "hum" };
    }

    // Under `strict`, some function must compare the output, and this one does.
    fn invariant(fuse: &Fuse, step: &fsmt::Step) -> bool {
        step.output.is_none_or(|output| output == fuse.sound)
    }

    fn defect_blows(_: &Fuse) -> bool {
        has("mended")
    }

    fn defect_sparks(_: &Fuse) {}

    #[test]
    fn the_test_of_a_known_pair_fails_once_the_pair_is_mended() {
        assert_says(&failure("mended", known_blows), "`known`");
    }

    #[test]
    fn a_check_may_compare_the_output() {
        assert_says(&failure("silent", fsmt_random_walks), "`invariant` returned false");
    }
}
