//! Guards, nested states, a choice, markers, refusals and every kind of check.

#[paths::state_machine_tests(
    model = "models/safe.toml",
    max = 12,
    gaps = "deny",
    out = "tests/suites/safe.rs"
)]
mod stored {
    use paths::{Step, Values};
    use workshop::{outcome, says, works};

    #[derive(Default)]
    struct Safe {
        tries: i64,
        is_open: bool,
        is_scrapped: bool,
        checks: Vec<&'static str>,
    }

    fn tries(values: &Values) -> i64 {
        values.int("tries")
    }

    fn start(at: Start) -> Safe {
        assert_eq!(Start::from_name(at.name()), Some(at));
        let tries = match at {
            Start::Shut => 0,
            Start::LockedOut => 2,
        };
        Safe { tries, ..Safe::default() }
    }

    fn on_wrong_pin(safe: &mut Safe, step: &Step) {
        assert_eq!(tries(&step.before), safe.tries);
        safe.tries += 1;
        assert_eq!(step.branches, [if safe.tries < 2 { "retry" } else { "" }]);
    }

    fn on_right_pin(safe: &mut Safe, step: &Step) -> &'static str {
        assert!(step.after.bool("known"));
        (safe.tries, safe.is_open) = (0, true);
        "click"
    }

    fn apply(safe: &mut Safe, step: &Step) -> Result<(), String> {
        match step.event {
            "close" => safe.is_open = false,
            "reset" => safe.tries = 0,
            "scrap" => safe.is_scrapped = true,
            other => return Err(format!("`{other}` has its own handler")),
        }
        outcome(works("apply"))
    }

    fn refuse_close(safe: &mut Safe) -> bool {
        !safe.is_open && works("refuse one")
    }

    fn refuse(_: &mut Safe, step: &Step) -> Result<(), String> {
        outcome(step.event != "close" && step.from == step.to && works("refuse"))
    }

    fn defect_bolt_sticks(safe: &Safe) -> bool {
        !safe.is_open && works("single")
    }

    fn defect_miss_is_remembered(safe: &Safe, step: &Step) {
        assert_eq!((safe.tries, step.event), (0, says(works("pair"), "right PIN")));
    }

    fn state(safe: &Safe) -> State {
        match safe {
            Safe { is_scrapped: true, .. } => State::Scrapped,
            Safe { is_open: true, .. } if works("state") => State::Open,
            Safe { tries: 2, .. } => State::LockedOut,
            _ => State::Idle,
        }
    }

    fn check_shut(safe: &mut Safe) -> bool {
        safe.checks.push("shut");
        works("parent check")
    }

    fn check_locked_out(safe: &mut Safe) -> Result<(), String> {
        outcome(safe.checks == ["shut"] && works("child check"))
    }

    fn invariant(safe: &mut Safe, step: &Step) {
        safe.checks.clear();
        assert_eq!(step.position == 0, step.event.is_empty());
        assert_eq!(tries(&step.after), safe.tries);
        assert!(works("invariant"));
    }

    fn finish(safe: Safe) -> bool {
        safe.checks.is_empty() && works("finish")
    }

    #[test]
    fn the_enums_know_the_models_names() {
        assert_eq!(State::LockedOut.name(), "Locked-Out");
        assert_eq!(format!("{:?}", State::from_name("Locked-Out")), "Some(LockedOut)");
        assert_eq!(State::from_name("judge"), None);
    }
}
