//! A model in each notation.

use crate::follower;

follower!(mermaid: model = "models/lift.mmd", gaps = "deny");
follower!(with_details: model = "models/lift.toml", tags = ["safety"], gaps = "deny");
follower!(plantuml: model = "models/kettle.puml", gaps = "deny");
follower!(markdown_second: model = "models/page.md#2", gaps = "deny");

#[paths::state_machine_tests(model = "models/turnstile.dot", gaps = "deny")]
mod dot {
    use workshop::{says, works};

    fn start() {}

    fn on_coin((): &mut ()) -> &'static str {
        says(works("dot"), "green")
    }

    fn on_push(_: &mut ()) -> &'static str {
        "red"
    }
}

#[paths::state_machine_tests(model = "models/page.md", gaps = "deny")]
mod markdown {
    fn start() -> State {
        State::Draft
    }

    fn on_draft_to_sent(at: &mut State) {
        *at = State::Sent;
    }

    fn state(at: &State) -> State {
        *at
    }
}
