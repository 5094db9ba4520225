//! The table as a [`Specification`]: compares what handlers return with what its arcs expect.

use std::borrow::Cow;

use super::markers::{Activation, Armed};
use super::rows::{Arc, NodeId, Table};
use super::trace::TableTrace;
use crate::model::call::Call;
use crate::model::cause::Cause;
use crate::model::observation::{Answer, Content, Error, Observation, Output};
use crate::model::specification::{Path, Specification, StartId};
use crate::model::step::Step;
use crate::module::{HandlerId, Module};

impl Specification for &'static Table {
    type State = NodeId;
    type Action = &'static Arc;
    type Input = Step;
    type View = Step;
    type Answer = Answer;
    type Trace = TableTrace;

    fn module(self) -> &'static Module {
        self.module
    }

    fn start(self, start: StartId) -> NodeId {
        self[start].node
    }

    fn actions(self, node: &NodeId) -> Vec<&'static Arc> {
        self.arcs_from(*node).iter().collect()
    }

    fn predict(self, _: &NodeId, arc: &&'static Arc) -> NodeId {
        arc.to
    }

    fn new_trace(self, start: StartId, planned: &[&'static Arc]) -> TableTrace {
        TableTrace {
            table: self,
            path: Path { start, steps: planned.to_vec() },
            position: 0,
            compared: Vec::new(),
            armed: Armed::new(self),
            node: self[start].node,
        }
    }

    fn begin_step(self, trace: &mut TableTrace, arc: &&'static Arc) -> HandlerId {
        if trace.position == trace.path.steps.len() {
            trace.path.steps.push(arc);
        }
        trace.position += 1;
        trace.node = arc.to;
        self.module.or_fallback(arc.handler)
    }

    fn input<'a>(self, trace: &TableTrace, _: &'a &'static Arc) -> Cow<'a, Step> {
        Cow::Owned(trace.step())
    }

    fn follow(
        self,
        trace: &mut TableTrace,
        _: &NodeId,
        arc: &&'static Arc,
        answer: &Answer,
    ) -> Result<NodeId, Cause> {
        if judge(self, arc, answer)? {
            trace.compared.push(trace.position);
        }
        Ok(arc.to)
    }

    fn list_checks(self, trace: &mut TableTrace, checks: &mut Vec<Call>) {
        if !self.markers.is_empty()
            && let Some(arc) = trace.arc()
        {
            for Activation { marker, armed_at } in trace.armed.step(self, arc, trace.position) {
                checks.push(Call::Marker {
                    handler: self.markers[marker].handler,
                    marker,
                    armed_at,
                });
            }
        }
        let module = self.module;
        let mut add = |check: Option<HandlerId>| match check {
            Some(check) if module.has(check) => checks.push(Call::Check(check)),
            _ => {}
        };
        add(module.state);
        for &check in self[trace.expected_state()].checks {
            add(Some(check));
        }
        add(module.invariant);
        add(module.observe);
    }

    fn view<'a>(self, trace: &TableTrace, _: &'a NodeId) -> Cow<'a, Step> {
        Cow::Owned(trace.step())
    }

    fn confirm(self, node: &mut NodeId, reported: &[&'static str]) -> Result<(), Cause> {
        let is_reported = |leaves: &[&str]| {
            leaves.len() == reported.len() && leaves.iter().all(|leaf| reported.contains(leaf))
        };
        let expected = &self[self[*node].state];
        if is_reported(expected.leaves) {
            return Ok(());
        }
        let actual = match self.states.iter().find(|state| is_reported(state.leaves)) {
            Some(state) => state.name.to_owned(),
            None => reported.join(", "),
        };
        Err(Cause::WrongState { expected: expected.name, actual })
    }
}

/// Judges whether an answer fits an arc, and returns whether an output was compared.
pub(crate) fn judge(table: &Table, arc: &Arc, answer: &Answer) -> Result<bool, Cause> {
    let judged = match answer {
        Answer::Error(error) => judge_error(arc, error),
        Answer::Value { inner_error, content, output } => {
            match (arc.error, arc.output, inner_error) {
                (Some(expected), _, None) => Err(Cause::WrongError { expected, actual: None }),
                (Some(_), _, Some(error)) | (None, None, Some(error)) => judge_error(arc, error),
                // An inner error may be the very output that is expected, if it has a text.
                (None, Some(_), Some(error)) if matches!(output, Output::Unit) => {
                    Err(error.clone().into())
                }
                (None, Some(expected), _) => return judge_output(table, arc, expected, output),
                (None, None, None) if table.is_learned => {
                    let Output::Text(text) = output else { return Ok(true) };
                    Err(Cause::WrongOutput { expected: None, actual: Some(text.clone()) })
                }
                (None, None, None) => judge_silence(table.module, *content, output),
            }
        }
        Answer::Refusal(Observation::Verdict(false)) => Err(Cause::ReturnedFalse),
        Answer::Refusal(Observation::Unreadable(why)) => Err(Cause::Unchecked((*why).to_owned())),
        Answer::Refusal(_) => Ok(()),
    };
    judged.map(|()| false)
}

/// Judges an `Err`. If the arc has an output as well as an error, the output is the whole text.
fn judge_error(arc: &Arc, error: &Error) -> Result<(), Cause> {
    let Some(expected) = arc.error else { return Err(error.clone().into()) };
    if !error.begins_with(expected) {
        return Err(Cause::WrongError { expected, actual: Some(error.clone()) });
    }
    match arc.output {
        Some(expected) if error.0.iter().all(|text| text != expected) => {
            Err(Cause::WrongOutput { expected: arc.output, actual: Some(error.text()) })
        }
        _ => Ok(()),
    }
}

fn judge_output(
    table: &Table,
    arc: &Arc,
    expected: &'static str,
    output: &Output,
) -> Result<bool, Cause> {
    let wrong = |actual| Err(Cause::WrongOutput { expected: Some(expected), actual });
    match output {
        Output::Text(text) if text == expected => Ok(true),
        Output::Text(text) => wrong(Some(text.clone())),
        Output::Absent => wrong(None),
        Output::Unit if table.may_read_output(arc) => Ok(false),
        Output::Unit => Err(Cause::Unchecked(
            "returns no output and does not read `step.output`, so nothing compares the output that \
             the model expects; return the output, or compare `step.output`"
                .to_owned(),
        )),
    }
}

/// Judges the value of a step that has no output. Before there was `strict`, any value passed.
fn judge_silence(module: &Module, content: Content, output: &Output) -> Result<(), Cause> {
    match (content, output) {
        (Content::Nothing, _) => Ok(()),
        (_, Output::Text(text)) if module.is_strict => {
            Err(Cause::WrongOutput { expected: None, actual: Some(text.clone()) })
        }
        (_, Output::Text(text)) => Err(Cause::Unchecked(format!(
            "gave the output {text:?} at a step where the model has none; under `strict = true` \
             that fails the test"
        ))),
        _ => Err(Cause::Unchecked(
            "returned a value at a step with no `output`; drop it, or add the output".to_owned(),
        )),
    }
}
