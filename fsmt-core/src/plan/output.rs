//! What planning returns.

use crate::graph::Path;
use crate::verify::{Gap, KnownPath, Metrics, Range, Reason};

/// Verified paths and what they leave out.
#[derive(Clone, Debug)]
pub struct Plan {
    /// The model's written paths in their order, then the planned ones.
    pub paths: Vec<Path>,
    /// The range that planned paths lie in.
    pub range: Range,
    /// What the paths do not hold.
    pub gaps: Vec<Gap>,
    /// The paper's measures of the paths.
    pub metrics: Metrics,
    /// A proven bound on the steps of any suite for the same goals.
    pub lower_bound: Option<usize>,
    /// For `conformance` only: whether the verifier proved the guarantee.
    pub is_complete: Option<bool>,
    /// A path into each known defect. `paths` avoid the defects, and `metrics` counts only `paths`.
    pub known: Vec<KnownPath>,
}

impl Plan {
    /// The gaps that `gaps = "deny"` refuses: all but those that known defects and unsent
    /// arguments leave.
    pub fn denied_gaps(&self) -> Vec<Gap> {
        let is_denied = |gap: &&Gap| !matches!(gap.reason, Reason::Known | Reason::Unsent);
        self.gaps.iter().filter(is_denied).cloned().collect()
    }
}
