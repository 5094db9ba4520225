//! Runs one model and one system under fsmt and under proptest-state-machine, and counts the steps.
//!
//! Each test prints `steps: N`, where N counts the steps up to the first failure if there is one.

pub mod with_proptest;

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{LazyLock, OnceLock};

use fsmt::Model;

/// A system under test.
pub trait System {
    type Model: Model + 'static;
    fn start() -> Self;
    fn apply(&mut self, action: &Action<Self>) -> <Self::Model as Model>::Output;
    fn check(&self, model: &Self::Model);
}

pub type Action<S> = <<S as System>::Model as Model>::Action;

static STEPS: AtomicUsize = AtomicUsize::new(0);
static FIRST_FAILURE: OnceLock<usize> = OnceLock::new();

pub fn count_step() {
    STEPS.fetch_add(1, Ordering::Relaxed);
}

fn steps() -> usize {
    STEPS.load(Ordering::Relaxed)
}

pub fn note_failure() {
    FIRST_FAILURE.get_or_init(steps);
}

/// Prints the count when a test ends, whether it passes or panics.
pub struct PrintsSteps;

impl Drop for PrintsSteps {
    fn drop(&mut self) {
        println!("steps: {}", FIRST_FAILURE.get_or_init(steps));
    }
}

/// Whether the variable `AVOID` names this bug. A release may have several bugs, and each is measured
/// with the others out of the way.
pub fn avoids(bug: &str) -> bool {
    static AVOID: LazyLock<String> = LazyLock::new(|| std::env::var("AVOID").unwrap_or_default());
    AVOID.contains(bug)
}

/// Declares `Avoiding`, which is a model without the actions for which a function is true.
#[macro_export]
macro_rules! avoiding {
    ($model:ty, $is_avoided:path) => {
        #[derive(Clone, Debug, PartialEq, Eq, Hash)]
        struct Avoiding($model);

        impl fsmt::Model for Avoiding {
            type Action = <$model as fsmt::Model>::Action;
            type Output = <$model as fsmt::Model>::Output;

            fn starts() -> Vec<Self> {
                <$model>::starts().into_iter().map(Self).collect()
            }

            fn actions(&self, size: usize) -> Vec<Self::Action> {
                let mut actions = self.0.actions(size);
                actions.retain(|action| !$is_avoided(&self.0, action));
                actions
            }

            fn apply(&mut self, action: &Self::Action) -> Self::Output {
                self.0.apply(action)
            }
        }
    };
}

/// Declares the tests `with_fsmt` and `with_proptest` for a type that implements [`System`].
#[macro_export]
macro_rules! tests {
    ($system:ident) => {
        type TheModel = <$system as $crate::System>::Model;

        #[fsmt::state_machine_tests(model = TheModel, attributes(ignore))]
        mod explored {
            use $crate::System as _;

            use super::{TheModel, $system};

            fn start() -> $system {
                <$system>::start()
            }

            fn apply(
                system: &mut $system,
                action: &$crate::Action<$system>,
            ) -> <TheModel as fsmt::Model>::Output {
                $crate::count_step();
                system.apply(action)
            }

            fn invariant(system: &$system, model: &TheModel) {
                system.check(model);
            }

            fn finish(_: $system) {}

            fn teardown(_: $system) {
                $crate::note_failure();
            }

            #[test]
            fn with_fsmt() {
                let _steps = $crate::PrintsSteps;
                fsmt_explore();
            }
        }

        #[test]
        fn with_proptest() {
            $crate::with_proptest::run::<$system>();
        }
    };
}
