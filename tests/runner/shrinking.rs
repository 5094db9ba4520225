//! Shrinking, on a path of 70 steps.

#[fsmt::state_machine_tests(model = "tests/models/clock.toml")]
mod asynchronous {
    use std::task::Poll;

    use crate::{assert_says, failure, has, log, starts};

    /// Waits until another thread wakes it.
    async fn pause() {
        let mut is_woken = false;
        std::future::poll_fn(|context| {
            if std::mem::replace(&mut is_woken, true) {
                return Poll::Ready(());
            }
            let waker = context.waker().clone();
            std::thread::spawn(|| waker.wake());
            Poll::Pending
        })
        .await;
    }

    /// `Rc`, since a system need not be `Send`.
    #[derive(Default)]
    struct Clock {
        ticks: usize,
        winds: usize,
        _local: std::rc::Rc<()>,
    }

    async fn start() -> Clock {
        log("start");
        pause().await;
        Clock::default()
    }

    fn on_tick(clock: &mut Clock) {
        clock.ticks += 1;
    }

    async fn on_wind(clock: &mut Clock) -> Result<(), String> {
        if clock.winds == 0 {
            pause().await;
        }
        clock.winds += 1;
        let Clock { ticks, winds, .. } = *clock;
        assert!(!has("overwound") || winds < 7, "overwound after {ticks} ticks");
        assert!(!has("two panics") || winds < 2, "{}", if ticks > 2 { "hot" } else { "cold" });
        assert!(!has("two places") || winds < 2 || ticks < 3, "stuck");
        assert!(!has("two places") || winds < 2, "stuck");
        assert!(!has("worn") || winds + ticks < 60, "worn");
        match winds {
            2 if has("two errors") => {
                Err(format!("{} at {ticks}", if ticks > 2 { "hot" } else { "cold" }))
            }
            1 if has("flaky") && starts() == 1 => Err("once".into()),
            _ => Ok(()),
        }
    }

    async fn finish(clock: Clock) -> bool {
        !has("leak") || clock.ticks < 2
    }

    #[test]
    fn loops_are_cut_and_numbers_in_the_message_may_differ() {
        let report = failure("overwound", long);
        assert_says(&report, "failed at step 17 of 70");
        assert_says(&report, "overwound after 10 ticks");
        assert_says(
            &report,
            &format!(
                "has 7 steps.\nTo keep it as a regression test, paste this at the end of tests/models/clock.toml:\n\n[[paths]]\nname = \"regression_on_wind_wind_wind_wind_wind_wind_wind\"\nstart = \"on\"\nevents = {:?}",
                ["wind"; 7]
            ),
        );
    }

    #[test]
    fn a_shorter_path_that_fails_in_another_way_is_not_taken() {
        for bug in ["two panics", "two places", "two errors"] {
            assert_says(&failure(bug, long), "has 5 steps");
        }
    }

    #[test]
    fn a_failure_in_finish_may_lose_its_last_step() {
        assert_says(&failure("leak", long), "events = [\"tick\", \"tick\"]");
    }

    #[test]
    fn a_failure_that_does_not_repeat_is_called_so() {
        let report = failure("flaky", long);
        assert_says(&report, "did not repeat");
        assert!(starts() == 2 && !report.contains("[[paths]]"));
    }

    #[test]
    fn shrinking_is_bounded_and_a_long_path_is_cut_short_on_screen() {
        let report = failure("worn", long);
        assert_eq!(starts(), 101);
        assert_says(&report, "has 60 steps (shrinking stopped at its limit of 100 runs)");
        assert_says(&report, "  passed   (up to step 19)\n  ok       20  on --wind--> on\n");
        assert_says(&report, "  not run  65  on --tick--> on\n  not run  (from step 66 on)\n");
    }
}

#[fsmt::state_machine_tests(model = "tests/models/clock.toml", shrink = false)]
mod turned_off {
    use crate::{CALLS, failure, has, log};

    fn start() {
        log("start");
    }

    fn apply((): &mut (), step: &fsmt::Step) {
        assert!(!has("bug") || step.event == "tick");
    }

    fn finish((): ()) {
        log("finish");
    }

    #[test]
    fn one_system_is_started_and_none_is_finished() {
        assert!(!failure("bug", long).contains("[[paths]]"));
        assert_eq!(CALLS.take(), ["start"]);
    }
}
