//! Regions, history and raised events.

#[fsmt::state_machine_tests(
    model = "tests/models/washer.toml",
    coverage = "faults",
    strict = true,
    walks = 20
)]
mod washer {
    use crate::{assert_says, failure, has};

    #[derive(Default)]
    struct Washer {
        /// Whether it rinses and whether the water is warm, once it has started.
        run: Option<(bool, bool)>,
        is_paused: bool,
    }

    fn start() -> Washer {
        Washer::default()
    }

    fn on_start(washer: &mut Washer) {
        washer.run = Some((false, false));
    }

    fn on_quick(washer: &mut Washer) {
        washer.run = Some((true, true));
    }

    fn on_next(washer: &mut Washer) {
        washer.run = (washer.run == Some((false, false))).then_some((true, !has("no heat")));
    }

    fn on_pause(washer: &mut Washer) {
        washer.is_paused = true;
    }

    fn on_resume(washer: &mut Washer) {
        washer.is_paused = false;
        washer.run = washer.run.filter(|_| !has("forgets")).or(Some((false, false)));
    }

    fn states(washer: &Washer) -> Vec<State> {
        match washer.run {
            None => vec![State::Idle],
            Some(_) if washer.is_paused => vec![State::Paused],
            Some((false, _)) if has("one region") => vec![State::Washing],
            Some((rinses, is_warm)) => vec![
                if is_warm { State::Warm } else { State::Cold },
                if rinses { State::Rinsing } else { State::Washing },
            ],
        }
    }

    fn check_water(_: &Washer, step: &fsmt::Step) -> bool {
        step.after.bool("is_locked") && step.states.len() == 2 && !has("leak")
    }

    #[test]
    fn every_region_is_compared_and_checked() {
        assert_says(&failure("no heat", fsmt_random_walks), "rinsing, warm");
        assert_says(&failure("one region", fsmt_random_walks), "washing, cold");
        assert_says(&failure("forgets", fsmt_random_walks), "resume");
        assert_says(&failure("leak", fsmt_random_walks), "check_water");
    }
}
