//! tokio-util 0.7.19 fails this test in two ways, and 0.7.18 in a third.

use delay_queue::model::{Action, Output, Timers};
use delay_queue::system::System;

// Each walk gets a new runtime, so each begins with a fresh paused clock.
#[fsmt::state_machine_tests(model = Timers, steps = 20_000, test = tokio::test(start_paused = true))]
mod timers {
    use super::*;

    fn start() -> System {
        System::default()
    }

    async fn apply(system: &mut System, action: &Action) -> Output {
        system.apply(action).await
    }

    fn invariant(system: &System, model: &Timers) {
        system.check_length_and_waking(model);
        system.check_peek(model);
    }
}
