//! One test binary, so that the crate is quick to build.

#![deny(warnings)]

mod collisions;
mod diagrams;
mod futures;
mod options;
mod returns;
mod safe;
mod stored;

/// Stands for a crate that only re-exports fsmt.
mod support {
    pub use paths as model_tests;
}

/// A suite whose system is the name of its state, and which returns each output.
macro_rules! follower {
    ($name:ident: $($options:tt)*) => {
        #[paths::state_machine_tests($($options)*)]
        mod $name {
            fn start(at: Start) -> &'static str {
                at.name()
            }

            fn apply(at: &mut &'static str, step: &paths::Step) -> Option<&'static str> {
                assert_eq!(std::mem::replace(at, step.to), step.from);
                step.output
            }

            fn state(at: &&str) -> State {
                State::from_name(at).unwrap()
            }
        }
    };
}
use follower;
