//! Every way to return a future, on the built-in executor and on tokio.

#[paths::state_machine_tests(model = "models/futures.toml", gaps = "deny")]
mod built_in {
    use std::pin::Pin;

    use workshop::{outcome, says, works};

    type Later<'a, T> = Pin<Box<dyn Future<Output = T> + 'a>>;

    async fn start() -> Result<usize, String> {
        outcome(works("async start")).map(|()| 0)
    }

    fn on_plain(steps: &mut usize) {
        *steps += 1;
    }

    async fn on_async_unit(steps: &mut usize) {
        *steps += usize::from(works("async unit"));
    }

    async fn on_async_result(_: &mut usize) -> Result<u8, String> {
        outcome(works("async result")).map(|()| 7)
    }

    fn on_impl_future(steps: &mut usize) -> impl Future<Output = &'static str> {
        async move {
            *steps += 1;
            says(works("impl future"), "click")
        }
    }

    fn on_boxed(_: &mut usize) -> Pin<Box<dyn Future<Output = &'static str>>> {
        Box::pin(async { says(works("boxed"), "click") })
    }

    fn on_alias(steps: &mut usize) -> Later<'_, &'static str> {
        Box::pin(async move {
            *steps += 1;
            says(works("alias"), "click")
        })
    }

    fn on_alias_result(_: &mut usize) -> Later<'static, Result<(), String>> {
        Box::pin(async { outcome(works("alias result")) })
    }

    fn on_ready(_: &mut usize) -> std::future::Ready<Option<u8>> {
        std::future::ready(works("ready").then_some(7))
    }

    async fn on_async_step(_: &mut usize, step: &paths::Step) {
        assert_eq!((step.position, step.event), (9, "async_step"));
    }

    fn check_s1(_: &usize) -> Later<'static, bool> {
        Box::pin(async { works("alias check") })
    }

    async fn invariant(_: &usize) -> Result<bool, String> {
        Ok(works("async invariant"))
    }

    async fn finish(steps: usize) -> bool {
        steps == 4
    }
}

#[paths::state_machine_tests(
    model = "models/lamp.toml",
    test = tokio::test(flavor = "current_thread"),
    gaps = "deny"
)]
mod on_tokio {
    use tokio::task::JoinHandle;
    use workshop::{Lamp, outcome, works};

    async fn start(_: Start) -> Lamp {
        tokio::task::yield_now().await;
        Lamp::default()
    }

    fn apply(lamp: &mut Lamp) -> JoinHandle<Result<(), String>> {
        lamp.toggle();
        tokio::spawn(async { outcome(works("join handle")) })
    }

    async fn state(lamp: &Lamp) -> Result<State, String> {
        Ok(if lamp.is_on && works("async state") { State::Lit } else { State::Dark })
    }
}

/// What `start` returns is the system, even if that is a future.
#[paths::state_machine_tests(model = "models/lamp.toml", gaps = "deny")]
mod future_as_system {
    use std::future::{Pending, pending};

    fn start() -> Pending<()> {
        pending()
    }

    fn on_toggle(_: &mut Pending<()>) {}
}

/// A runtime's attribute under a name that does not give it away.
mod renamed_runtime {
    pub use tokio::test as run;

    #[paths::state_machine_tests(model = "models/lamp.toml", test = super::run)]
    mod lamp {
        fn start() {}

        fn on_toggle(_: &mut ()) -> impl Future<Output = Result<(), tokio::task::JoinError>> {
            tokio::spawn(async {})
        }
    }
}
