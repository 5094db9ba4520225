//! The parts of a report that are about a model file: its lines, its markers, the suspects, and
//! the path to paste into it.

mod describe;
mod suspects;
pub(super) mod text;
