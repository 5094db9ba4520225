//! The channel example.
#![cfg(feature = "mpsc")]

use channel::model::{Action, Channel, Output};
use channel::system;
use real_bugs::{System, avoids};

fn is_avoided(model: &Channel, action: &Action) -> bool {
    match action {
        Action::TryRecv if model.is_closed && model.messages.is_empty() => {
            avoids("mpsc_empty_after_close") || (model.permits > 0 && avoids("mpsc_try_recv"))
        }
        Action::ReleasePermit => model.is_closed && model.is_waiting && avoids("mpsc_release_wake"),
        _ => false,
    }
}

real_bugs::avoiding!(Channel, is_avoided);

struct Real(system::System);

impl System for Real {
    type Model = Avoiding;

    fn start() -> Self {
        Self(system::start())
    }

    fn apply(&mut self, action: &Action) -> Output {
        system::apply(&mut self.0, action)
    }

    fn check(&self, model: &Avoiding) {
        system::invariant(&self.0, &model.0);
    }
}

real_bugs::tests!(Real);
