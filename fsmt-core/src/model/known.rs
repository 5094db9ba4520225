//! The transitions and markers that the model says are known to fail.

use super::{MarkerId, Model, TransitionId};
use crate::source::Word;

/// A transition or a marker that has the key `known`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Defect {
    Transition(TransitionId),
    Marker(MarkerId),
}

impl Model {
    /// The transitions, then the markers, each in the order written.
    pub fn known_defects(&self) -> Vec<Defect> {
        let transitions = self.transitions.indices().map(Defect::Transition);
        let all = transitions.chain(self.markers.indices().map(Defect::Marker));
        all.filter(|defect| defect.key(self).is_some()).collect()
    }
}

impl Defect {
    fn key(self, model: &Model) -> Option<&Word> {
        match self {
            Self::Transition(id) => model.transitions[id].details.known.as_ref(),
            Self::Marker(id) => model.markers[id].known.as_ref(),
        }
    }

    /// The value of `known`.
    pub fn reason(self, model: &Model) -> &Word {
        self.key(model).expect("defects come from `known_defects`")
    }

    /// The name that the defect's test is called after. For a marker this is its name. For a
    /// transition it is the `id` if that is unique, or else `from.event`.
    pub fn name(self, model: &Model) -> String {
        match self {
            Self::Marker(id) => model.markers[id].name.text.clone(),
            Self::Transition(own) => {
                let id = |of: TransitionId| Some(&model.transitions[of].details.id.as_ref()?.text);
                let is_shared =
                    model.transitions.indices().any(|other| other != own && id(other) == id(own));
                id(own).filter(|_| !is_shared).cloned().unwrap_or_else(|| model.reference(own))
            }
        }
    }

    /// The defect as messages name it.
    pub fn describe(self, model: &Model) -> String {
        match self {
            Self::Transition(id) => format!("transition `{}`", model.reference(id)),
            Self::Marker(id) => format!("marker `{}`", model.markers[id].name.text),
        }
    }
}
