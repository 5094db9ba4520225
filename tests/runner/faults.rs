//! `coverage = "faults"` against bugs that only show when a transaction holds rows.

use std::process::Command;

#[fsmt::state_machine_tests(model = "tests/models/transaction.toml", coverage = "faults")]
mod transaction {
    #[derive(Default)]
    struct Table {
        rows: i64,
        pending: i64,
    }

    fn start() -> Table {
        Table::default()
    }

    fn apply(table: &mut Table, step: &fsmt::Step) {
        let commits =
            |event| event == "commit" || std::env::var("COMMITS").is_ok_and(|bug| bug == event);
        match step.event {
            "insert" => table.pending += 1,
            event if commits(event) => table.rows += std::mem::take(&mut table.pending),
            _ => table.pending = 0,
        }
    }

    fn invariant(table: &Table, step: &fsmt::Step) {
        assert_eq!(table.rows + table.pending, step.after.int("rows") + step.after.int("pending"));
    }
}

#[test]
fn a_rollback_or_a_drop_that_commits_is_caught() {
    for event in ["rollback", "drop"] {
        // In a process of its own, since the names of the tests are the planner's to choose.
        let mut suite = Command::new(std::env::current_exe().unwrap());
        let run = suite
            .args(["faults::transaction::", "--nocapture"])
            .env("COMMITS", event)
            .output()
            .unwrap();
        let printed = String::from_utf8(run.stderr).unwrap();
        let is_blamed =
            |line: &str| line.starts_with("  FAILED") && line.contains(&format!("tx --{event}-->"));
        assert!(printed.lines().any(is_blamed), "{printed}");
    }
}
