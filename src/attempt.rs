//! Takes one path on a fresh system, as a test does once and shrinking does many times.

use crate::catch::catching;
use crate::cause::Cause;
use crate::machine::{Machine, Path};
use crate::trial::Trial;

/// A trial where it stopped, and why.
pub(crate) struct Failure {
    pub trial: Trial,
    pub cause: Cause,
}

/// `drive` is the generated function that calls the handlers.
pub(crate) async fn attempt(
    machine: &'static Machine,
    path: Path,
    drive: &impl AsyncFn(&mut Trial) -> Result<(), Cause>,
) -> Result<Trial, Failure> {
    let mut trial = Trial::new(machine, path);
    match catching(drive(&mut trial)).await {
        Ok(()) => Ok(trial),
        Err(cause) => Err(Failure { trial, cause }),
    }
}
