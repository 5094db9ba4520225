//! Paths in the rooted graph, and the measure by which suites of them are compared.

use super::ids::ArcId;

/// The most steps in a suite.
pub(super) const MOST_STEPS: usize = 10_000_000;

/// A path in the rooted graph. The first arc stands for the start, so there is one arc more than
/// there are steps. A path is *valid* if its length is in range and it stops at an end.
pub(super) type RootedPath = Vec<ArcId>;

/// Ordered by steps, then by paths.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Size {
    pub steps: usize,
    pub paths: usize,
}

impl Size {
    pub fn of(paths: &[RootedPath]) -> Self {
        Self { steps: paths.iter().map(|path| path.len() - 1).sum(), paths: paths.len() }
    }
}
