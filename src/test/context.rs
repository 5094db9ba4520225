//! Makes the attempts of one test, and decides what a failed attempt means for the test.

use std::sync::Arc;

use super::listener::Console;
use super::settings::{self, Settings};
use crate::model::specification::{Specification, Trace};
use crate::report::describe::Describe;
use crate::report::subject::Subject;
use crate::report::{failure, stderr};
use crate::run::runner::{Ended, NewSystem, Runner};
use crate::run::source::Source;
use crate::search::shrink::{Shrinker, is_worthwhile, shrink};
use crate::system::executor::boxed;

/// The snapshot of a test that passed, if its module has `observe`, or else the report of a failure.
pub(super) type Verdict = Result<Option<String>, Report>;

/// What a test that failed says.
pub(super) enum Report {
    Full(String),
    /// Another test has failed in the same way, and has the full report.
    Brief(String),
}

impl From<String> for Report {
    fn from(text: String) -> Self {
        Self::Full(text)
    }
}

/// What a test knows when it begins.
#[derive(Clone, Copy)]
pub(super) struct Context {
    pub subject: Subject,
    pub settings: Settings,
}

impl Context {
    /// Takes the steps of `source` on a fresh system, and shrinks them if they fail.
    pub async fn take<M: Specification<Trace: Describe>>(
        &self,
        model: M,
        new_system: NewSystem<M>,
        source: &mut dyn Source<M>,
        shrinker: impl Shrinker<M>,
    ) -> Verdict {
        let console = Arc::new(Console::new(self.subject, self.settings.traces));
        let runner = Runner {
            model,
            new_system,
            variant: self.subject.variant,
            timeout: self.settings.timeout,
            listener: console.clone(),
            original: None,
        };
        let ended = boxed(|| runner.attempt(source)).await;
        match (&ended.result, console.first_test.get()) {
            (Ok(attempt), _) if !attempt.trace.must_fail() => Ok(failure::snapshot(attempt)),
            (Err(failed), Some(first)) => {
                Err(Report::Brief(failure::repeat(&self.subject, failed, first)))
            }
            _ => Ok(boxed(|| self.judge_failure(&runner, ended, shrinker)).await?),
        }
    }

    /// The verdict on an attempt that failed, or that should have failed.
    async fn judge_failure<M: Specification<Trace: Describe>>(
        &self,
        runner: &Runner<M>,
        ended: Ended<M>,
        shrinker: impl Shrinker<M>,
    ) -> Result<Option<String>, String> {
        let subject = &self.subject;
        match ended.result {
            Ok(attempt) => Err(failure::defect_did_not_show(subject, &attempt)),
            Err(failed) if failed.is_known_defect() => {
                if let Some(text) = failure::cleanup(&failed) {
                    stderr::warn(&format!("in `{}`:", subject.name), text.trim_start());
                }
                Ok(None)
            }
            Err(failed) if failed.attempt.trace.must_fail() && failed.attempt.is_at_end() => {
                Err(failure::defect_did_not_show(subject, &failed.attempt))
            }
            Err(failed)
                if self.settings.shrinks
                    && settings::allows_shrinking()
                    && is_worthwhile(&failed) =>
            {
                let shrunk = shrink(runner, shrinker, ended.path, &failed).await;
                Err(failure::report(subject, &failed, Some(&shrunk)))
            }
            Err(failed) => Err(failure::report(subject, &failed, None)),
        }
    }
}
