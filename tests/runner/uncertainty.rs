//! Checks on a system whose state a test cannot always know, since the system moves silently.

use std::time::Duration;

use crate::{has, log, starts};

#[derive(Default)]
struct Oven {
    /// For how long it has been on.
    heated: Option<Duration>,
    is_fused: bool,
    takes: usize,
}

impl Oven {
    fn new() -> Self {
        log("start");
        Self::default()
    }

    fn state(&self) -> &'static str {
        match self.heated {
            _ if self.is_fused => "fused",
            None => "cold",
            Some(time) if time < Duration::from_secs(8) => "warming",
            Some(_) => "ready",
        }
    }

    fn send(&mut self, event: &str) -> Result<&'static str, &'static str> {
        match (self.state(), event) {
            (_, "start") => {
                // A test must start a second oven to get anywhere.
                self.is_fused = starts() == 1;
                self.heated = Some(Duration::ZERO);
                Ok(if self.is_fused { "bang" } else { "on" })
            }
            ("ready", _) => {
                self.heated = self.heated.filter(|_| has("stays on"));
                if has("burns") { Err("burnt") } else { Ok("bread") }
            }
            ("warming", _) => Err("raw"),
            _ => {
                self.takes += 1;
                if self.takes == 5 { Ok("crumbs") } else { Err("empty") }
            }
        }
    }
}

macro_rules! suite {
    ($name:ident, $($items:item)*) => {
        #[fsmt::state_machine_tests(model = "tests/models/oven.toml", coverage = "faults", strict = true)]
        mod $name {
            use super::Oven;
            use crate::{assert_says, failure, has};

            fn start() -> Oven {
                Oven::new()
            }

            fn apply(oven: &mut Oven, step: &fsmt::Step) -> Result<&'static str, &'static str> {
                oven.send(step.event)
            }

            fn pass_time(oven: &mut Oven, time: std::time::Duration) {
                oven.heated = oven.heated.map(|heated| heated + time);
            }

            fn defect_dirty(_: &Oven) -> bool {
                !has("dirty")
            }

            $($items)*
        }
    };
}

suite! {
    with_state,

    fn state(oven: &Oven) -> State {
        State::from_name(oven.state()).unwrap()
    }

    #[test]
    fn a_state_that_fits_no_possibility_fails() {
        assert_says(&failure("stays on", bake), "actual: ready\n    allowed: cold");
    }
}

suite! {
    with_checks,

    // The right oven passes only if this is not called while the state is uncertain.
    fn invariant(oven: &Oven, step: &fsmt::Step) {
        assert_eq!(oven.state(), step.to);
    }

    fn finish(oven: Oven, step: &fsmt::Step) -> bool {
        assert!(["cold", "fused"].contains(&step.to) && oven.state() == step.to);
        !has("leaks")
    }

    #[test]
    fn a_check_that_takes_the_step_runs_once_the_state_is_certain() {
        assert_says(&failure("stays on", bake), "`invariant` panicked");
    }

    #[test]
    fn finish_runs_in_an_end_state() {
        assert_says(&failure("leaks", bake), "`finish` returned false");
    }

    #[test]
    fn an_error_that_no_possibility_allows_fails_on_a_second_system() {
        assert_says(&failure("burns", bake), "actual: Err(\"burnt\")");
    }

    #[test]
    fn a_marker_makes_a_test_retry_for_the_systems_own_answer() {
        assert_says(&failure("dirty", sweep), "defect_dirty");
    }
}

/// After `start`, a test cannot know whether `take` will be refused.
#[fsmt::state_machine_tests(
    model = "tests/models/toaster.toml",
    coverage = "transitions",
    strict = true
)]
mod toaster {
    use crate::{assert_says, failure, has};

    /// How many more times it will refuse `take`, once it is on.
    type Toaster = Option<u8>;

    fn start() -> Toaster {
        None
    }

    fn on_start(toaster: &mut Toaster) {
        toaster.get_or_insert(2);
    }

    fn on_take(toaster: &mut Toaster) -> Option<&'static str> {
        *toaster = toaster.as_ref()?.checked_sub(1);
        toaster.is_none().then_some("toast")
    }

    fn refuse(toaster: &mut Toaster, step: &fsmt::Step) -> bool {
        toaster.is_some() == (step.event == "start")
    }

    fn pass_time(_: &mut Toaster, _: std::time::Duration) {}

    fn check_cold(_: &Toaster, step: &fsmt::Step) -> bool {
        !has("smokes") || step.event != "take"
    }

    // The path `half_way` stops where no test may end.
    fn finish(toaster: Toaster) -> bool {
        toaster.is_none()
    }

    #[test]
    fn an_output_rules_out_the_states_that_refuse_the_event() {
        assert_says(&failure("smokes", breakfast), "`check_cold` returned false");
    }
}

#[fsmt::state_machine_tests(model = "tests/models/trap.toml", coverage = "faults", strict = true)]
mod trap {
    use std::time::Duration;

    use crate::{assert_says, failure, has};

    /// The time until it springs, if it is armed.
    type Trap = Option<Duration>;

    fn start() -> Trap {
        None
    }

    fn on_arm(trap: &mut Trap) {
        *trap = Some(Duration::from_secs(5));
    }

    fn on_disarm(trap: &mut Trap) {
        *trap = trap.filter(|_| has("stays armed"));
    }

    fn on_tap(_: &mut Trap) -> &'static str {
        "thud"
    }

    fn on_peek(trap: &mut Trap) -> &'static str {
        if *trap == Some(Duration::ZERO) { "shut" } else { "open" }
    }

    fn pass_time(trap: &mut Trap, time: Duration) {
        *trap = trap.map(|left| left.saturating_sub(time));
    }

    fn invariant(trap: &Trap) -> bool {
        !has("rattles") || trap.is_none()
    }

    #[test]
    fn a_cancelled_silent_move_is_looked_for_with_an_event_that_shows_it() {
        assert_says(&failure("stays armed", second_thoughts), "actual: \"shut\"");
    }

    #[test]
    fn checks_run_after_a_step_with_no_output() {
        assert_says(&failure("rattles", second_thoughts), "`invariant` returned false");
    }
}
