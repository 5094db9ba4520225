//! The calls that an attempt is made of.

use crate::module::HandlerId;

/// One call to a handler.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Call {
    Start,
    /// The call that sends a step's event.
    Step(HandlerId),
    /// A check after `start` or after a step.
    Check(HandlerId),
    /// The check of a marker that the step has activated.
    Marker {
        handler: HandlerId,
        /// The marker's position among the model's markers.
        marker: usize,
        /// For a PAIR marker, the step that armed it.
        armed_at: Option<usize>,
    },
    /// `finish`, `teardown` or `drop`.
    Last(&'static str),
}

impl Call {
    /// The handler of a step or a check.
    pub(crate) fn handler(self) -> Option<HandlerId> {
        match self {
            Self::Step(handler) | Self::Check(handler) | Self::Marker { handler, .. } => {
                Some(handler)
            }
            Self::Start | Self::Last(_) => None,
        }
    }
}
