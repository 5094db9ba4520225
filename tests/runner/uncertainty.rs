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
