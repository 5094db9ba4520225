//! The paper's measures of a suite.

use std::collections::HashSet;

use crate::graph::{Graph, Path};
use crate::model::{MarkerId, Model, TransitionId};

/// The counts that the paper's measures are made from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Metrics {
    /// Steps in all paths.
    pub len: usize,
    pub paths: usize,
    /// Distinct transitions taken.
    pub unique: usize,
    /// Distinct SINGLE markers activated.
    pub singles: usize,
    /// Distinct PAIR markers activated.
    pub pairs: usize,
}

impl Metrics {
    /// Measures `paths` against the markers of `model`.
    pub fn of(model: &Model, graph: &Graph, paths: &[Path]) -> Self {
        let arcs = || paths.iter().flat_map(|path| &path.arcs);
        let taken: HashSet<&TransitionId> =
            arcs().flat_map(|arc| &graph.action(*arc).transitions).collect();
        let activated: HashSet<MarkerId> =
            paths.iter().flat_map(|path| graph.activated(model, path)).collect();
        let singles = activated.iter().filter(|id| model.markers[**id].armed_by.is_empty()).count();
        Self {
            len: arcs().count(),
            paths: paths.len(),
            unique: taken.len(),
            singles,
            pairs: activated.len() - singles,
        }
    }

    /// The mean steps per path.
    pub fn avlen(&self) -> f64 {
        ratio(self.len, self.paths)
    }

    /// The steps per distinct transition.
    pub fn ut(&self) -> f64 {
        ratio(self.len, self.unique)
    }

    /// Activated SINGLE markers per step.
    pub fn singles_per_step(&self) -> f64 {
        ratio(self.singles, self.len)
    }

    /// Activated PAIR markers per step.
    pub fn pairs_per_step(&self) -> f64 {
        ratio(self.pairs, self.len)
    }
}

fn ratio(above: usize, below: usize) -> f64 {
    if below == 0 { 0.0 } else { above as f64 / below as f64 }
}
