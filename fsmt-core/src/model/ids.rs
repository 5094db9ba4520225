//! The ids by which the parts of a model refer to each other. Each is a position in its list.

use index_vec::define_index_type;

define_index_type! {
    /// One of [`Model::states`](super::Model::states).
    pub struct StateId = usize;
    DISPLAY_FORMAT = "{}";
}

define_index_type! {
    /// One of [`Model::transitions`](super::Model::transitions). Users see it as `#N`.
    pub struct TransitionId = usize;
    DISPLAY_FORMAT = "{}";
}

define_index_type! {
    /// One of [`Model::variables`](super::Model::variables).
    pub struct VariableId = usize;
}

define_index_type! {
    /// One of [`Model::starts`](super::Model::starts).
    pub struct StartId = usize;
}

define_index_type! {
    /// One of [`Model::markers`](super::Model::markers).
    pub struct MarkerId = usize;
    DISPLAY_FORMAT = "{}";
}

define_index_type! {
    /// One of [`Model::events`](super::Model::events).
    pub struct EventId = usize;
}
