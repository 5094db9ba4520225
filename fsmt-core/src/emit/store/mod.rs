//! Writes and reads checked-in suites.

pub mod fingerprint;
pub mod suite_file;
