//! The parts of a report that depend on the kind of model.

use super::subject::Subject;
use crate::model::specification::Trace;
use crate::run::attempt::Failure;
use crate::search::shrink::Shrunk;

/// How many steps before the failing one a report shows of a long path.
pub(super) const SHOWN_BEFORE: usize = 40;

/// A trace that a report can put into words.
pub(crate) trait Describe: Trace {
    /// Whether a report shows the shortest failing path in place of the one that failed first.
    const SHOWS_SHORTEST: bool = false;

    /// The number of steps, including planned ones that were not reached.
    fn length(&self) -> usize;

    /// The kind of the present step, without its arguments. It is empty at the start.
    fn event(&self) -> String;

    /// One line for the step to `position`, or for the start.
    fn step(&self, position: usize) -> String;

    /// The step to `position` with the place in the model that it comes from.
    fn step_with_place(&self, position: usize) -> String {
        format!("step {position}: {}", self.step(position))
    }

    fn analyse(failure: &Failure<Self>, shrunk: Option<&Shrunk<Self>>) -> Analysis;

    /// Whether the steps that this trace has taken are all the steps of `other`.
    fn is_whole_of(&self, _other: &Self) -> bool {
        false
    }

    /// A sentence and the text to paste, which keep the steps so far as a regression test.
    fn regression_test(&self, subject: &Subject) -> String;
}

/// What the model can add to the bare facts of a failure.
#[derive(Default)]
pub(crate) struct Analysis {
    /// The steps that passed, but in which a fault would explain the failure.
    pub suspects: Vec<usize>,
    /// The steps that passed, though nothing confirmed where they led.
    pub unconfirmed: Vec<usize>,
    /// The paragraphs that follow the cause.
    pub text: String,
    /// The likeliest faulty step of the shortest failing path.
    pub suspect_in_shortest: Option<usize>,
}
