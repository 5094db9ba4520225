//! Compares what a handler returned with what the model expects of the step.
#![allow(missing_docs, reason = "public only for generated code")]

use crate::cause::{Cause, Error};
use crate::machine::{Arc, Machine, Presence};
use crate::probes::Content;
use crate::stderr;
use crate::trial::Trial;

/// What an event's handler returned, as it bears on the model's `output`.
pub enum Reply {
    /// `()`, which is not compared.
    Unit,
    /// `None`, which no output equals.
    Absent,
    Text(String),
}

/// Fails under `strict`, and warns otherwise.
pub(crate) fn pass_over(machine: &Machine, is_quiet: bool, what: String) -> Result<(), Cause> {
    if machine.is_strict {
        return Err(Cause::PassedOver(what));
    }
    if !is_quiet {
        stderr::warn(&format!("in `{}`, {what}", machine.origin.module));
    }
    Ok(())
}

impl Trial {
    fn arc(&self) -> &'static Arc {
        self.path.arcs[self.position - 1]
    }

    /// Passes over a result of the present call.
    pub(crate) fn pass_over(&self, what: &str) -> Result<(), Cause> {
        let is_quiet = self.handler().is_some_and(|handler| self.machine[handler].is_quiet);
        if is_quiet && !self.machine.is_strict {
            return Ok(());
        }
        pass_over(self.machine, is_quiet, format!("`{}` {what}", self.callee()))
    }

    /// The order of `actual` is of no account.
    pub(crate) fn judge_states(&self, actual: &[&'static str]) -> Result<(), Cause> {
        let is_it = |leaves: &[&str]| {
            leaves.len() == actual.len() && leaves.iter().all(|one| actual.contains(one))
        };
        if is_it(self.machine[self.expected_state()].leaves) {
            return Ok(());
        }
        let known = self.machine.states.iter().find(|state| is_it(state.leaves));
        Err(Cause::WrongState {
            actual: known.map_or_else(|| actual.join(", "), |state| state.name.to_owned()),
        })
    }

    /// An event's handler returned `Err`. Where the step has an output too, that is its whole text.
    pub(crate) fn judge_error(&mut self, error: Error) -> Result<(), Cause> {
        let Arc { error: Some(expected), output, .. } = *self.arc() else {
            return Err(error.into());
        };
        if !error.0.iter().any(|text| text.starts_with(expected)) {
            return Err(Cause::WrongError { actual: Some(error.into_text()) });
        }
        if output.is_some_and(|output| error.0.iter().all(|text| text != output)) {
            return Err(Cause::WrongOutput { actual: Some(error.into_text()) });
        }
        Ok(())
    }

    /// An event's handler returned a value, which may have an `inner` error.
    pub(crate) fn judge_value(
        &mut self,
        inner: Option<Error>,
        content: Content,
        reply: Reply,
    ) -> Result<(), Cause> {
        let arc = self.arc();
        match (arc.error, arc.output, inner) {
            (Some(_), _, None) => Err(Cause::WrongError { actual: None }),
            (Some(_), _, Some(error)) | (None, None, Some(error)) => self.judge_error(error),
            // An inner error may be the very output that is expected.
            (None, Some(expected), _) => self.judge_output(expected, reply),
            (None, None, None) => match content {
                Content::Nothing => Ok(()),
                Content::False => self.pass_over(
                    "returned `false` at a step with no `output`; assert it, or add the output",
                ),
                Content::Value => self.pass_over(
                    "returned a value at a step with no `output`; drop it, or add the output",
                ),
            },
        }
    }

    fn judge_output(&mut self, expected: &str, reply: Reply) -> Result<(), Cause> {
        let sees_step = |id| self.machine.presence(id) == Presence::Present { takes_step: true };
        match reply {
            Reply::Unit if self.handler().is_some_and(sees_step) => Ok(()),
            Reply::Unit => self.pass_over(
                "can neither return nor see the step's `output`; return it, or take `&fsmt::Step`",
            ),
            Reply::Text(text) if text == expected => {
                self.compared.push(self.position);
                Ok(())
            }
            Reply::Text(text) => Err(Cause::WrongOutput { actual: Some(text) }),
            Reply::Absent => Err(Cause::WrongOutput { actual: None }),
        }
    }
}
