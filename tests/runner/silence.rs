//! Bugs that a module could hide, and reports that could point at the wrong step.

#[fsmt::state_machine_tests(model = "tests/models/pump.toml", coverage = "faults", strict = true)]
mod pump {
    use crate::{assert_says, failure, has};

    struct Pump {
        state: State,
        is_primed: bool,
        doses: u8,
    }

    fn start() -> Pump {
        Pump { state: State::Idle, is_primed: false, doses: if has("empty") { 0 } else { 3 } }
    }

    type Deep = Option<Result<Option<Result<Result<(), &'static str>, ()>>, ()>>;

    fn on_wait(pump: &mut Pump) -> Result<Deep, ()> {
        pump.state = State::Ready;
        Ok(Some(Ok(Some(Ok(if has("deep") { Err("dry") } else { Ok(()) })))))
    }

    fn on_run(pump: &mut Pump) {
        pump.state = State::Running;
        if has("worker") {
            assert!(std::panic::catch_unwind(|| panic!("caught")).is_err());
            std::panic::resume_unwind(std::thread::spawn(|| panic!("seized")).join().unwrap_err());
        }
    }

    fn apply(pump: &mut Pump, step: &fsmt::Step) -> Option<u8> {
        pump.state = State::from_name(step.to).unwrap();
        match step.event {
            "prime" => pump.is_primed = !has("unprimed"),
            "drain" => pump.is_primed = false,
            _ => return Some(if pump.is_primed { pump.doses } else { 0 }),
        }
        has("stray").then_some(7)
    }

    fn finish(pump: Pump, last: &fsmt::Step) -> bool {
        pump.state.name() == last.to
    }

    fn state(pump: &Pump) -> State {
        pump.state
    }

    #[test]
    fn an_error_fails_at_any_depth() {
        assert_says(&failure("deep", whole), "returned an error:\n    \"dry\"");
    }

    #[test]
    fn a_stray_output_is_a_wrong_output() {
        assert_says(&failure("stray", whole), "expected: no output\n      actual: \"7\"");
    }

    #[test]
    fn a_wrong_value_is_traced_through_states_that_never_have_it() {
        for bug in ["unprimed", "empty"] {
            let report = failure(bug, whole);
            assert_says(&report, "step 1 probably left `is_primed` at false, not true");
            assert_says(
                &report,
                "or `start` did not lead to `idle` with {is_primed = false, doses = 3}",
            );
            assert_says(&report, "  suspect  1  idle --prime");
        }
    }

    #[test]
    fn a_step_is_not_ok_while_its_assignment_is_unconfirmed() {
        assert_says(&failure("deep", whole), "  unsure   1  idle --prime");
    }

    #[test]
    fn a_panic_from_another_thread_does_not_get_the_place_of_a_caught_one() {
        assert_says(&failure("worker", whole), "`on_run` panicked:\n    seized");
    }
}

mod checks {
    pub fn finish(presses: u8) -> bool {
        !crate::has("finish") || presses == 0
    }

    pub fn check_on(_: &String) {}
}

#[fsmt::state_machine_tests(model = "tests/models/button.toml", level = 2, strict = true)]
mod local_variable {
    use super::checks::finish;
    use crate::{assert_says, failure};

    fn start() -> u8 {
        0
    }

    fn apply(presses: &mut u8, step: &fsmt::Step) -> Option<&'static str> {
        let finish = 1;
        *presses += finish;
        step.output
    }

    fn defect_sticks(_: &u8) {}

    #[test]
    fn it_does_not_turn_the_function_off() {
        assert_says(&failure("finish", round), "`finish` returned false");
    }
}

#[fsmt::state_machine_tests(
    model = "tests/models/button.toml",
    level = 2,
    strict = true,
    attributes(ignore = "it must fail")
)]
mod other_type {
    use super::checks::check_on;
    use crate::{assert_says, failure};

    fn start() {}

    fn apply(_: &mut (), step: &fsmt::Step) -> Option<&'static str> {
        step.output
    }

    fn defect_sticks(_: &()) {}

    #[test]
    fn a_check_that_is_imported_by_name_must_take_the_system() {
        assert_says(
            &failure("", round),
            "`check_on` is not called, since it does not take the system",
        );
    }
}
