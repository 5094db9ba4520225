//! The planner's ids. Its nodes and arcs are those of the rooted graph, not of [`crate::graph`].

use index_vec::define_index_type;

define_index_type! {
    pub(super) struct NodeId = usize;
}

define_index_type! {
    pub(super) struct ArcId = usize;
}

define_index_type! {
    /// Something that passing an arc can show: a start, a transition, a state, a side of a marker.
    pub(super) struct LabelId = usize;
}

define_index_type! {
    /// Goals are numbered with the labels first, then the pairs of labels.
    pub(super) struct GoalId = usize;
}

impl LabelId {
    /// The goal of passing this label.
    pub(super) fn goal(self) -> GoalId {
        GoalId::from_raw_unchecked(self.raw())
    }
}
