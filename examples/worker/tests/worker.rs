//! The module has no `pass_time`, so the tests sleep while the worker's thread runs.
#![deny(warnings)]

#[fsmt::state_machine_tests(model = "worker.toml", coverage = "faults", strict = true)]
mod suite {
    use worker::Worker;

    fn start() -> Worker {
        Worker::spawn()
    }

    fn on_submit(worker: &mut Worker) -> &'static str {
        worker.submit()
    }

    fn on_cancel(worker: &mut Worker) -> &'static str {
        worker.cancel()
    }

    fn next_output(worker: &mut Worker) -> Option<&'static str> {
        worker.news()
    }
}

mod seeded {
    use std::process::Command;

    fn assert_caught(bug: &str, words: &str) {
        let mut suite = Command::new(std::env::current_exe().unwrap());
        suite.args(["suite::", "--test-threads=8"]).env("BUG", bug).env("FSMT_SHRINK", "0");
        let printed = String::from_utf8(suite.output().unwrap().stdout).unwrap();
        assert!(printed.contains(words), "`{bug}` went unnoticed:\n{printed}");
    }

    #[test]
    fn a_worker_that_is_always_busy_is_caught() {
        assert_caught("always-busy", "turned `on_submit` down in all 50 attempts");
    }

    #[test]
    fn a_cancelled_job_that_runs_is_caught() {
        assert_caught("cancelled-job-runs", "the model does not allow what");
    }

    #[test]
    fn a_job_whose_end_is_never_reported_is_caught() {
        assert_caught("never-reports", "must leave `running` within 300ms");
    }
}
