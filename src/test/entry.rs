//! What a generated test function calls.

use std::pin::Pin;

use super::context::{Context, Report, Verdict};
use super::explore::Explore;
use super::follow::follow;
use super::outcome::Outcome;
use super::replay::Replay;
use super::serve::Inputs;
use super::settings::Settings;
use super::supervisor::{Supervisor, supervise};
use super::walks::Walks;
use crate::model::choices::rows::Choices;
use crate::model::specification::{Path, StartId};
use crate::model::table::rows::Table;
use crate::model::typed::Typed;
use crate::model::typed::model::Model;
use crate::module::Module;
use crate::report::subject::Subject;
use crate::run::runner::NewSystem;
use crate::search::shrink::table::TableShrinker;
use crate::system::executor::{self, boxed};
use crate::system::runtime;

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
        let subject = Subject { module, name, variant, walk: None, is_named_by_thread: false };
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
            Some(mut path) => {
                boxed(|| context.take(table, new_system, &mut path, TableShrinker::new(table)))
                    .await
            }
            None => Err(no_such_path(name)),
        })
    }

    /// The test of one path, on a system that may leave the path.
    pub fn of_path_with_choices(
        choices: &'static Choices,
        new_system: NewSystem<&'static Choices>,
        variant: usize,
        name: &'static str,
        start: &str,
        steps: &[&str],
    ) -> Self {
        let path = choices.table.path(start, steps);
        Self::new(choices.table.module, variant, name, async move |context| {
            follow(context, choices, new_system, &path.ok_or_else(|| no_such_path(name))?).await
        })
    }

    pub fn of_walks(
        table: &'static Table,
        new_system: NewSystem<&'static Table>,
        variant: usize,
        walks: &'static Walks,
    ) -> Self {
        Self::new(table.module, variant, "fsmt_random_walks", move |context| {
            walks.take(context, table, async move |context, table, walk| {
                context.take(table, new_system, walk, TableShrinker::new(table)).await
            })
        })
    }

    /// Each walk is drawn in advance, and is then followed as a planned path is.
    pub fn of_walks_with_choices(
        choices: &'static Choices,
        new_system: NewSystem<&'static Choices>,
        variant: usize,
        walks: &'static Walks,
    ) -> Self {
        Self::new(choices.table.module, variant, "fsmt_random_walks", move |context| {
            walks.take(context, choices.table, async move |context, table, walk| {
                let mut path = Path { start: walk.start(), steps: Vec::new() };
                while let Some(arc) = walk.next(&table.last_node(&path), path.steps.len()) {
                    path.steps.push(arc);
                }
                follow(context, choices, new_system, &path).await
            })
        })
    }

    pub fn of_learning(
        inputs: &'static Inputs,
        new_system: NewSystem<&'static Table>,
        variant: usize,
    ) -> Self {
        Self::new(inputs.module, variant, "fsmt_learn", move |_| inputs.serve(new_system, variant))
    }

    pub fn of_exploration<M: Model + 'static>(
        module: &'static Module,
        new_system: NewSystem<Typed<M>>,
        variant: usize,
        explore: &'static Explore,
    ) -> Self {
        Self::new(module, variant, "fsmt_explore", move |context| explore.take(context, new_system))
    }

    /// The test that a call of the module's `replay` is.
    pub fn of_replay<M: Model + 'static>(
        module: &'static Module,
        new_system: NewSystem<Typed<M>>,
        variant: usize,
        explore: &'static Explore,
        start: usize,
        actions: &[&str],
    ) -> Self {
        let actions = actions.iter().map(ToString::to_string).collect();
        let replay = Replay { start: StartId(start), actions, error: None };
        let mut test = Self::new(module, variant, "replay", move |context| {
            replay.take(context, explore, new_system)
        });
        test.subject.is_named_by_thread = true;
        test
    }

    /// Runs the whole test on the one runtime that its attribute brings.
    pub async fn run(self) -> Outcome {
        let Self { subject, job } = self;
        let verdict = match Settings::of(subject.module) {
            Ok(settings) => job(Context { subject, settings }).await,
            Err(error) => Err(error.into()),
        };
        if let (Err(Report::Full(report) | Report::Brief(report)), Some(supervisor)) =
            (&verdict, Supervisor::current())
        {
            supervisor.failed(report);
        }
        Outcome::new(subject.name, verdict)
    }

    /// Runs a plain `#[test]`.
    pub fn block_on(self) -> Outcome {
        self.run_on(None)
    }

    /// Runs each attempt in a new runtime, which `runtime` starts.
    pub fn in_runtimes(self, runtime: fn()) -> Outcome {
        self.run_on(Some(runtime))
    }

    fn run_on(self, runtime: Option<fn()>) -> Outcome {
        let Self { subject, job } = self;
        let verdict = Settings::of(subject.module).map_err(Report::Full).and_then(|settings| {
            let work = move || {
                let test = job(Context { subject, settings });
                match runtime {
                    Some(runtime) => runtime::block_on(runtime, test),
                    None => executor::block_on(test),
                }
            };
            if settings.timeout.is_none() || Supervisor::current().is_some() {
                return work();
            }
            supervise(work).unwrap_or_else(|verdict| Ok(verdict.map(|()| None)?))
        });
        Outcome::new(subject.name, verdict)
    }
}

fn no_such_path(name: &str) -> Report {
    format!("`{name}` is not a path of the model; run `cargo fsmt`").into()
}
