//! Runs one `#[test]`.
#![allow(missing_docs, reason = "public only for generated code")]

use std::pin::Pin;
use std::sync::Arc;

use crate::case::Case;
use crate::catch::block_on;
use crate::machine::{Machine, Path};
use crate::run::Run;
use crate::settings::{self, Settings};
use crate::shrink::{is_worthwhile, shrink};
use crate::supervisor::{Link, supervise};
use crate::trial::Trial;
use crate::walks::Walks;
use crate::{report, stderr, watchdog};

/// What a test function asks for.
pub struct Test {
    machine: &'static Machine,
    variant: usize,
    name: &'static str,
    job: Job,
}

enum Job {
    /// `None` if the model has no such path.
    Path(Option<Path>),
    Walks(&'static Walks),
}

/// What `observe` returned if the module has it, or else the report of a failure.
type Verdict = Result<Option<String>, String>;

impl Test {
    pub fn of_path(
        machine: &'static Machine,
        variant: usize,
        name: &'static str,
        start: &str,
        steps: &[&str],
    ) -> Self {
        Self { machine, variant, name, job: Job::Path(machine.path(start, steps)) }
    }

    pub fn of_walks(machine: &'static Machine, variant: usize, walks: &'static Walks) -> Self {
        Self { machine, variant, name: "fsmt_random_walks", job: Job::Walks(walks) }
    }

    /// For a test whose attribute brings a runtime.
    pub async fn run(self, drive: impl AsyncFn(&Run)) -> Outcome {
        let name = self.name;
        let verdict = match Settings::of(self.machine) {
            Ok(settings) => self.verdict(settings, &drive).await,
            Err(error) => Err(error),
        };
        if let (Err(report), Some(supervisor)) = (&verdict, Link::current()) {
            supervisor.failed(report);
        }
        Outcome { name, verdict, recorder: None }
    }

    /// For a plain `#[test]`.
    pub fn block_on(self, drive: impl AsyncFn(&Run) + Send + 'static) -> Outcome {
        let name = self.name;
        let verdict = Settings::of(self.machine).and_then(|settings| {
            let work = move || block_on(self.verdict(settings, &drive));
            if settings.timeout.is_none() {
                return work();
            }
            supervise(work).unwrap_or_else(|verdict| verdict.map(|()| None))
        });
        Outcome { name, verdict, recorder: None }
    }

    async fn verdict(self, settings: Settings, drive: &impl AsyncFn(&Run)) -> Verdict {
        let Self { machine, variant, name, job } = self;
        let case = Case { machine, name, variant, settings, walk: None };
        match job {
            Job::Path(None) => {
                Err(format!("`{name}` is not a path of the model; run `cargo fsmt`"))
            }
            Job::Path(Some(path)) => boxed(|| take(&case, path, drive)).await,
            Job::Walks(walks) => boxed(|| take_walks(&case, walks, drive)).await,
        }
    }
}

/// Keeps a future out of its caller's frame. Unoptimised frames hold several copies of each, and
/// the fresh stack pages that those take were a fifth of a passing test's time.
fn boxed<F: Future>(make: impl FnOnce() -> F) -> Pin<Box<F>> {
    Box::pin(make())
}

async fn take_walks(case: &Case, walks: &'static Walks, drive: &impl AsyncFn(&Run)) -> Verdict {
    let (machine, paths) = walks.draw(case.machine)?;
    for (walk, path) in paths {
        take(&Case { machine, walk: Some(walk), ..*case }, path, drive).await?;
    }
    Ok(None)
}

/// Takes a path on a fresh system.
async fn take(case: &Case, path: Path, drive: &impl AsyncFn(&Run)) -> Verdict {
    let run = watched(case, path);
    run.attempt(drive).await;
    boxed(|| conclude(&run, drive)).await
}

fn watched(case: &Case, path: Path) -> Arc<Run> {
    let run = Arc::new(Run::new(*case, Trial::new(case.machine, path)));
    watchdog::watch(&run);
    run
}

/// Judges a path that has been taken, and shrinks it if it failed.
async fn conclude(run: &Run, drive: &impl AsyncFn(&Run)) -> Verdict {
    let case = &run.case;
    let must_fail = case.must_fail(&run.progress().trial.path);
    let failure = run.progress().failure.take();
    match failure {
        Some(failure) if case.expects(&failure) => {
            if let Some(text) = report::aftermath(&failure) {
                stderr::warn(&format!("in `{}`: {}", case.name, text.trim_start()));
            }
            Ok(None)
        }
        Some(failure) if !(must_fail && failure.trial.is_at_end()) => {
            let shrinks = settings::shrinks(case.machine) && is_worthwhile(&failure);
            let shrunk = if shrinks { Some(shrink(run, &failure, drive).await) } else { None };
            Err(report::failure(case, &failure, shrunk.as_ref()))
        }
        _ if must_fail => Err(report::mended(case, &run.progress().trial)),
        _ => Ok(report::observations(&run.progress().trial)),
    }
}

/// How a test went.
#[must_use]
pub struct Outcome {
    name: &'static str,
    verdict: Verdict,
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
        match (self.verdict, self.recorder) {
            (Err(report), _) => panic!("{report}"),
            (Ok(Some(observations)), Some(recorder)) => recorder(self.name, &observations),
            (Ok(_), _) => {}
        }
    }
}

/// Stands in for the recorder where an imported `observe` is found but insta is not enabled.
pub fn cannot_record(is_strict: bool) {
    let what = "nothing compares what `observe` returns; turn on fsmt's `insta` feature";
    assert!(!is_strict, "{what}");
    stderr::warn(what);
}

/// The body of the ignored test that stands for a suite's gaps.
pub fn list_gaps(gaps: &[&str]) {
    println!("The suite does not hold:");
    gaps.iter().for_each(|gap| println!("  {gap}"));
}
