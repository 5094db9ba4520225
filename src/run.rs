//! Runs one test.

use crate::attempt::attempt;
use crate::cause::Cause;
use crate::machine::{Machine, Path};
use crate::report;
use crate::shrink::shrink;
use crate::trial::Trial;

/// How a test went.
#[must_use]
pub struct Outcome {
    name: &'static str,
    /// The observations, or the report of a failure.
    result: Result<String, String>,
    recorder: Option<fn(&str, &str)>,
}

impl Outcome {
    /// Has `recorder` check the observations of a test that passed.
    pub fn with_snapshot(self, recorder: fn(&str, &str)) -> Self {
        Self { recorder: Some(recorder), ..self }
    }

    /// Fails the test if the path failed.
    #[track_caller]
    pub fn assert(self) {
        match (self.result, self.recorder) {
            (Err(report), _) => panic!("{report}"),
            (Ok(observations), Some(recorder)) => recorder(self.name, &observations),
            (Ok(_), None) => {}
        }
    }
}

/// Runs the test `name`, and shrinks it if it fails.
pub async fn run(
    machine: &'static Machine,
    name: &'static str,
    start: &str,
    steps: &[&str],
    drive: impl AsyncFn(&mut Trial) -> Result<(), Cause>,
) -> Outcome {
    let result = match machine.path(start, steps) {
        None => Err(format!("`{name}` is not a path of the model; run `cargo fsmt`")),
        Some(path) => run_path(machine, name, path, &drive).await,
    };
    Outcome { name, result, recorder: None }
}

async fn run_path(
    machine: &'static Machine,
    name: &str,
    path: Path,
    drive: &impl AsyncFn(&mut Trial) -> Result<(), Cause>,
) -> Result<String, String> {
    let failure = match attempt(machine, path, drive).await {
        Ok(trial) => return Ok(report::observations(machine, &trial)),
        Err(failure) => failure,
    };
    let shrinks =
        machine.shrinks && std::env::var_os("FSMT_SHRINK").is_none_or(|value| value != "0");
    let shrunk = if shrinks { Some(shrink(machine, &failure, drive).await) } else { None };
    Err(report::failure(machine, name, &failure, shrunk.as_ref()))
}

/// The body of the ignored test that stands for a suite's gaps.
pub fn list_gaps(gaps: &[&str]) {
    println!("The suite does not hold:");
    gaps.iter().for_each(|gap| println!("  {gap}"));
}
