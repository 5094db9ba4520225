//! Walks: paths that are chosen a step at a time while the test runs.
//!
//! No one kind of walk finds every bug. A [`tour`] comes first, and takes every step from every
//! state as far as half of the budget allows. Walks of [`mixed`] styles then look for what depends on
//! the history, such as state that the model lacks.

pub mod mixed;
pub mod rules;
mod state_ids;
pub mod table;
pub mod tour;
pub mod typed;
