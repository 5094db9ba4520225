//! There is no `state` function and no check: only what calls return shows where a step led.

#[fsmt::state_machine_tests(model = "breaker.toml", coverage = "faults", gaps = "deny")]
mod faults {
    use breaker::{Breaker, Bug};
    use failsafe::Error;

    fn start() -> Breaker {
        Breaker::new(Bug::from_env())
    }

    fn on_ok(breaker: &mut Breaker) -> &'static str {
        output(breaker.call(Ok(())))
    }

    fn on_fail(breaker: &mut Breaker) -> &'static str {
        output(breaker.call(Err(())))
    }

    fn on_wait(breaker: &mut Breaker) {
        breaker.wait();
    }

    fn output(outcome: Result<(), Error<()>>) -> &'static str {
        match outcome {
            Ok(()) => "ran",
            Err(Error::Inner(())) => "failed",
            Err(Error::Rejected) => "rejected",
        }
    }
}

/// Runs the suite above again with each bug.
mod seeded {
    use std::process::Command;

    /// The suite must fail, and each report must first blame a step that took `transition`.
    #[track_caller]
    fn assert_caught(bug: &str, transition: &str, outcome: &str) {
        let mut suite = Command::new(std::env::current_exe().unwrap());
        let run = suite.args(["faults::", "--nocapture", "--test-threads=1"]).env("BUG", bug);
        let printed =
            String::from_utf8(run.env_remove("FSMT_SHRINK").output().unwrap().stderr).unwrap();
        let reports: Vec<&str> = printed.split("\npath `").skip(1).collect();
        assert!(!reports.is_empty(), "`{bug}` went unnoticed:\n{printed}");
        for report in reports {
            let rows = report.lines().filter_map(|line| line.strip_prefix("  suspect"));
            let mut steps = rows
                .filter(|row| row.contains(transition))
                .flat_map(|row| row.split_whitespace().next());
            let is_named = |step| report.contains(&format!("step {step} probably {outcome}"));
            assert!(steps.any(is_named), "{report}");
        }
    }

    #[test]
    fn a_failed_probe_that_closes_it_is_caught() {
        assert_caught("failed-probe-closes", "half_open --fail-->", "led to `closed`, not `open`");
    }

    #[test]
    fn a_good_probe_that_opens_it_is_caught() {
        assert_caught("good-probe-opens", "half_open --ok-->", "led to `open`, not `closed`");
    }

    #[test]
    fn a_success_that_opens_it_is_caught() {
        assert_caught("success-opens", "closed --ok-->", "led to `open`, not `closed`");
    }

    #[test]
    fn staying_half_open_is_caught() {
        assert_caught("stays-half-open", "half_open --ok-->", "led to `half_open`, not `closed`");
    }
}
