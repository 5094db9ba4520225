//! tokio 1.52.2 fails this test in two ways, and 1.37.0 in a third.

#[fsmt::state_machine_tests(model = channel::model::Channel)]
mod mpsc {
    use channel::system::{apply, invariant, start};
}
