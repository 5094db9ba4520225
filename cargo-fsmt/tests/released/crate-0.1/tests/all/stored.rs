//! Checked-in suites and snapshots.

#[paths::state_machine_tests(
    model = "models/door.toml",
    min = 2,
    max = 6,
    coverage = "switch:1",
    gaps = "deny",
    out = "tests/suites/plain.rs"
)]
mod plain {
    use paths::Step;

    type Events = Vec<&'static str>;

    fn start(_: Start) -> Events {
        Events::new()
    }

    fn apply(events: &mut Events, step: &Step) {
        events.push(workshop::says(workshop::works("stored snapshot"), step.event));
    }

    fn observe(events: &Events, step: &Step) -> impl std::fmt::Debug {
        (step.to, events.clone())
    }
}

#[paths::state_machine_tests(
    model = "models/lift.mmd",
    test = tokio::test(flavor = "current_thread"),
    gaps = "deny",
    out = "tests/suites/on_tokio.rs"
)]
mod on_tokio {
    use tokio::task::JoinError;
    use workshop::{says, works};

    async fn start() -> usize {
        0
    }

    async fn apply(steps: &mut usize) -> Result<&'static str, JoinError> {
        *steps += 1;
        tokio::spawn(async { says(works("stored tokio"), "hum") }).await
    }

    async fn observe(steps: &usize) -> Result<usize, JoinError> {
        Ok(*steps)
    }
}

#[paths::state_machine_tests(model = "models/door.toml", max = 1, out = "tests/suites/gaps.rs")]
mod with_gaps {
    fn start(_: Start) {}

    fn apply(_: &mut (), _: &paths::Step) {}
}

#[paths::state_machine_tests(model = "models/lamp.toml", gaps = "deny")]
mod planned {
    use workshop::{Lamp, works};

    fn start() -> Lamp {
        Lamp::default()
    }

    fn on_toggle(lamp: &mut Lamp) {
        lamp.toggle();
    }

    /// Long enough to be wrapped over several lines.
    fn observe(lamp: &Lamp) -> Vec<bool> {
        vec![lamp.is_on && works("planned snapshot"); if lamp.is_on { 20 } else { 2 }]
    }
}
