//! Writes and reads checked-in suites.

pub mod fingerprint;
mod lost;
pub mod suite_file;
