//! The delay-queue example, with a runtime inside the system, since proptest-state-machine is not async.
#![cfg(feature = "delay_queue")]

use delay_queue::model::{Action, Output, Timers};
use delay_queue::system;
use real_bugs::{System, avoids};
use tokio::runtime::{Builder, Runtime};

fn is_avoided(model: &Timers, action: &Action) -> bool {
    *action == Action::Clear && model.is_waiting && avoids("delay_clear_wake")
}

real_bugs::avoiding!(Timers, is_avoided);

struct Real(system::System, Runtime);

impl System for Real {
    type Model = Avoiding;

    fn start() -> Self {
        let runtime =
            Builder::new_current_thread().enable_time().start_paused(true).build().unwrap();
        Self(runtime.block_on(async { system::System::default() }), runtime)
    }

    fn apply(&mut self, action: &Action) -> Output {
        self.1.block_on(self.0.apply(action))
    }

    fn check(&self, model: &Avoiding) {
        let _clock = self.1.enter();
        self.0.check_length_and_waking(&model.0);
        if !avoids("delay_peek") {
            self.0.check_peek(&model.0);
        }
    }
}

real_bugs::tests!(Real);
