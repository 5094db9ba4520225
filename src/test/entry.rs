//! What a generated test function calls.

use std::pin::Pin;

use super::context::{Context, Verdict};
use super::outcome::Outcome;
use super::settings::Settings;
use super::supervisor::{Supervisor, supervise};
use super::walks::Walks;
use crate::model::table::rows::Table;
use crate::module::Module;
use crate::report::subject::Subject;
use crate::run::runner::NewSystem;
use crate::system::executor::block_on;

/// All that a test does once its settings have been read. The future is made on the thread that
/// runs it, so neither the system nor the model need be `Send`.
type Job = Box<dyn FnOnce(Context) -> Pin<Box<dyn Future<Output = Verdict>>> + Send>;

/// One `#[test]`, ready to run.
pub struct Test {
    subject: Subject,
    job: Job,
}

impl Test {
    fn new<F: Future<Output = Verdict> + 'static>(
        module: &'static Module,
        variant: usize,
        name: &'static str,
        job: impl FnOnce(Context) -> F + Send + 'static,
    ) -> Self {
        let subject = Subject { module, name, variant, walk: None };
        Self { subject, job: Box::new(|context| Box::pin(job(context))) }
    }

    /// The test of one planned or written path.
    pub fn of_path(
        table: &'static Table,
        new_system: NewSystem<&'static Table>,
        variant: usize,
        name: &'static str,
        start: &str,
        steps: &[&str],
    ) -> Self {
        let path = table.path(start, steps);
        Self::new(table.module, variant, name, async move |context| match path {
            Some(mut path) => context.take(table, new_system, &mut path).await,
            None => Err(format!("`{name}` is not a path of the model; run `cargo fsmt`")),
        })
    }

    pub fn of_walks(
        table: &'static Table,
        new_system: NewSystem<&'static Table>,
        variant: usize,
        walks: &'static Walks,
    ) -> Self {
        Self::new(table.module, variant, "fsmt_random_walks", move |context| {
            walks.take(context, table, new_system)
        })
    }

    /// Runs the test on the runtime that its attribute brings.
    pub async fn run(self) -> Outcome {
        let Self { subject, job } = self;
        let verdict = match Settings::of(subject.module) {
            Ok(settings) => job(Context { subject, settings }).await,
            Err(error) => Err(error),
        };
        if let (Err(report), Some(supervisor)) = (&verdict, Supervisor::current()) {
            supervisor.failed(report);
        }
        Outcome::new(subject.name, verdict)
    }

    /// Runs a plain `#[test]`.
    pub fn block_on(self) -> Outcome {
        let Self { subject, job } = self;
        let verdict = Settings::of(subject.module).and_then(|settings| {
            let work = move || block_on(job(Context { subject, settings }));
            if settings.timeout.is_none() {
                return work();
            }
            supervise(work).unwrap_or_else(|verdict| verdict.map(|()| None))
        });
        Outcome::new(subject.name, verdict)
    }
}
