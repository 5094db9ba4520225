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
