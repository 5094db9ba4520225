//! A model with choices as a [`Specification`]: an observation is allowed if some configuration fits it.

use std::borrow::Cow;
use std::time::Duration;

use super::belief::Belief;
use super::rows::{ArcId, By, Choices};
use super::trace::{ChoiceTrace, Kind};
use crate::model::call::Call;
use crate::model::cause::Cause;
use crate::model::observation::{Answer, Output};
use crate::model::specification::{Specification, StartId, Trace};
use crate::model::step::Step;
use crate::model::table::judge::judge;
use crate::model::table::rows::NodeId;
use crate::module::{HandlerId, Module, Presence};

/// What a test can do next.
#[derive(Clone, Copy, PartialEq)]
pub enum Act {
    /// Sends the arc's event. On the last try, it is a failure if the system turns the arc down.
    Send { arc: ArcId, handler: HandlerId, is_last_try: bool },
    /// Calls `next_output`.
    Poll,
    /// Calls `pass_time`.
    Wait(Duration),
}

impl Act {
    /// The arc whose event is sent.
    pub(crate) fn arc(self) -> Option<ArcId> {
        if let Self::Send { arc, .. } = self { Some(arc) } else { None }
    }
}

/// The step for an event's handler, or the time for `pass_time`.
#[derive(Clone)]
pub struct Request {
    pub step: Step,
    pub time: Duration,
}

impl Choices {
    /// The arcs that the system may take if the event of `sent` is sent now.
    fn all_replies(&self, belief: &Belief, sent: ArcId) -> Vec<ArcId> {
        belief.nodes().into_iter().flat_map(|node| self.replies(node, sent)).collect()
    }

    /// Sends the event of `arc`. A `refuse` function is called only where the refusal is certain.
    pub(crate) fn sending(&self, belief: &Belief, arc: ArcId, is_last_try: bool) -> Act {
        let listed = self.all_replies(belief, arc).into_iter().find(|id| !self[*id].is_refusal);
        let handler = self.table.module.or_fallback(self[listed.unwrap_or(arc)].handler);
        Act::Send { arc, handler, is_last_try }
    }

    /// The replies that fit an answer.
    fn fitting(&self, replies: &[ArcId], answer: &Answer) -> Result<Vec<ArcId>, Cause> {
        let is_refusal = matches!(answer, Answer::Refusal(_));
        let (judged, refusals): (Vec<ArcId>, Vec<ArcId>) =
            replies.iter().partition(|id| self[**id].is_refusal == is_refusal);
        let mut fitting = Vec::new();
        let mut causes = Vec::new();
        let mut was_compared = false;
        for id in judged {
            match judge(self.table, &self[id], answer) {
                Ok(is_compared) => {
                    was_compared |= is_compared;
                    fitting.push(id);
                }
                Err(cause) => causes.push(cause),
            }
        }
        // The model does not say what an event's own handler returns on a refusal.
        if !was_compared {
            fitting.extend(refusals);
        }
        let unchecked = causes.iter().find(|cause| matches!(cause, Cause::Unchecked(_)));
        match (unchecked, describe(answer)) {
            // The answer has no text to tell the replies apart, or else fits only an unchecked one.
            (Some(cause), text) if text.is_none() || fitting.is_empty() => Err(cause.clone()),
            _ if !fitting.is_empty() => Ok(fitting),
            _ if is_refusal => Err(causes.swap_remove(0)),
            (_, text) => {
                let actual = text.unwrap_or_else(|| "no output".to_owned());
                Err(Cause::NotAmong { actual, allowed: self.expectations(replies) })
            }
        }
    }

    /// Each arc's answer, with the state that gives it and the model's line.
    fn expectations(&self, arcs: &[ArcId]) -> Vec<String> {
        let mut lines = Vec::new();
        for arc in arcs.iter().map(|id| &self[*id]) {
            let answer = match (arc.output, arc.error) {
                (Some(output), _) => format!("{output:?}"),
                (None, Some("")) => "any `Err`".to_owned(),
                (None, Some(error)) => format!("an `Err` that begins with {error:?}"),
                (None, None) => "no output".to_owned(),
            };
            let state = self.table[self.table[arc.from].state].name;
            let line = format!("{answer}, in {state} ({}:{})", self.table[arc.file], arc.line);
            if !lines.contains(&line) {
                lines.push(line);
            }
        }
        lines
    }

    fn follow_poll(&self, belief: &Belief, answer: &Answer) -> Result<Belief, Cause> {
        match answer {
            Answer::Error(error) | Answer::Value { inner_error: Some(error), .. } => {
                Err(error.clone().into())
            }
            Answer::Value { output: Output::Text(text), .. } => {
                let next = belief.after_output(text);
                if !next.nodes().is_empty() {
                    return Ok(next);
                }
                let nodes = belief.nodes_with_nothing_unread();
                let mut moves: Vec<ArcId> =
                    nodes.iter().flat_map(|node| self.moves_from(*node)).collect();
                moves.extend(belief.unread());
                // A move with this very output would have had to follow another output.
                moves.retain(|id| self[*id].output.is_some_and(|output| output != text));
                let mut allowed = self.expectations(&moves);
                allowed.push("no output".to_owned());
                Err(Cause::NotAmong { actual: format!("{text:?}"), allowed })
            }
            _ => {
                let next = belief.after_no_output();
                if next.nodes().is_empty() { Err(self.overdue(belief)) } else { Ok(next) }
            }
        }
    }

    /// The failure of a system none of whose possible outputs came in time.
    fn overdue(&self, belief: &Belief) -> Cause {
        let mut moves = belief.unread();
        let last = moves[0];
        let from = self[last].from;
        let ended = self.rule(last).ends_timers;
        let timers =
            self.timers(from).map(|(_, timer)| timer).filter(|one| ended.contains(&one.id));
        let timer = timers.min_by_key(|timer| timer.within);
        moves.extend(self.moves_from(from).filter(|id| self[*id].output.is_some()));
        Cause::Overdue {
            deadline: timer.map(|timer| (timer.state, timer.within)),
            allowed: self.expectations(&moves),
        }
    }

    /// Whether a function may be called while the system may be in any of these nodes. A step
    /// describes one node, so a function that takes the step needs that node to be certain.
    fn may_call(&self, handler: HandlerId, nodes: &[NodeId]) -> bool {
        match self.table.module.presence(handler) {
            Presence::Present { takes_step } => !takes_step || nodes.len() == 1,
            _ => false,
        }
    }
}

/// An answer in words, if it has an output or an error.
fn describe(answer: &Answer) -> Option<String> {
    match answer {
        Answer::Value { output: Output::Text(text), .. } => Some(format!("{text:?}")),
        Answer::Error(error) | Answer::Value { inner_error: Some(error), .. } => {
            Some(format!("Err({:?})", error.text()))
        }
        _ => None,
    }
}

impl Specification for &'static Choices {
    type State = Belief;
    type Action = Act;
    type Input = Request;
    type View = Step;
    type Answer = Answer;
    type Trace = ChoiceTrace;

    fn module(self) -> &'static Module {
        self.table.module
    }

    fn start(self, start: StartId) -> Belief {
        Belief::at_start(self, self.table[start].node)
    }

    fn actions(self, belief: &Belief) -> Vec<Act> {
        let arcs = belief.nodes().into_iter().flat_map(|node| self.arcs_from(node));
        let sendable = arcs.filter(|arc| !self.is_move(*arc) && belief.can_send(*arc));
        sendable.map(|arc| self.sending(belief, arc, false)).collect()
    }

    fn predict(self, belief: &Belief, act: &Act) -> Belief {
        match *act {
            Act::Send { arc, .. } => belief.after_answer(self.all_replies(belief, arc)),
            Act::Poll => belief.after_no_output(),
            Act::Wait(time) => belief.after_wait(time),
        }
    }

    fn new_trace(self, start: StartId, _: &[Act]) -> ChoiceTrace {
        let mut trace = ChoiceTrace {
            choices: self,
            start,
            entries: Vec::new(),
            needs_no_checks: false,
            activated: Vec::new(),
            checked: 0,
        };
        trace.push(Kind::Start);
        trace.last().nodes = self.start(start).nodes();
        trace
    }

    fn begin_step(self, trace: &mut ChoiceTrace, act: &Act) -> HandlerId {
        match (*act, &mut trace.last().kind) {
            (Act::Send { arc, handler, .. }, _) => {
                trace.push(Kind::Sent { arc, answer: None });
                trace.activated.clear();
                trace.checked = 0;
                return handler;
            }
            (Act::Poll, _) => return self.next_output.expect("only a module that has it polls"),
            (Act::Wait(time), Kind::Waited(so_far)) => *so_far += time,
            (Act::Wait(time), _) => trace.push(Kind::Waited(time)),
        }
        self.pass_time
    }

    fn input<'a>(self, trace: &ChoiceTrace, act: &'a Act) -> Cow<'a, Request> {
        let step = match *act {
            Act::Send { arc, .. } => self.table.step_by(&self[arc], trace.position()),
            _ => self.table.step_at_start(self.table[trace.start].node),
        };
        let time = if let Act::Wait(time) = *act { time } else { Duration::ZERO };
        Cow::Owned(Request { step, time })
    }

    fn follow(
        self,
        trace: &mut ChoiceTrace,
        belief: &Belief,
        act: &Act,
        answer: &Answer,
    ) -> Result<Belief, Cause> {
        let seen = describe(answer);
        trace.needs_no_checks = *act == Act::Poll && seen.is_none();
        let mut unchecked = None;
        let next = match *act {
            Act::Send { arc, is_last_try, .. } => {
                trace.last().kind = Kind::Sent { arc, answer: seen };
                let next = match self.fitting(&self.all_replies(belief, arc), answer) {
                    Err(cause @ Cause::Unchecked(_)) => {
                        unchecked = Some(cause);
                        self.predict(belief, act)
                    }
                    fitting => belief.after_answer(fitting?),
                };
                if is_last_try && next.fitting.iter().all(|id| self.rule(*id).by == By::Answer) {
                    let expected = self.expectations(&[arc]).concat();
                    return Err(Cause::TurnedDown { expected, attempts: self.attempts });
                }
                next
            }
            Act::Poll => {
                seen.into_iter().for_each(|text| trace.push(Kind::Read(text)));
                self.follow_poll(belief, answer)?
            }
            Act::Wait(_) => self.predict(belief, act),
        };
        trace.last().nodes = next.nodes();
        trace.last().fitting.extend(&next.fitting);
        for marker in 0..self.table.markers.len() {
            if next.has_activated(marker) && !trace.activated.contains(&marker) {
                trace.activated.push(marker);
            }
        }
        unchecked.map_or(Ok(next), Err)
    }

    fn list_checks(self, trace: &mut ChoiceTrace, checks: &mut Vec<Call>) {
        if trace.needs_no_checks {
            return;
        }
        let table = self.table;
        let nodes = trace.last().nodes.clone();
        for &marker in &trace.activated[trace.checked..] {
            let handler = table.markers[marker].handler;
            checks.push(Call::Marker { handler, marker, armed_at: None });
        }
        trace.checked = trace.activated.len();
        let module = table.module;
        checks.extend(module.state.filter(|state| module.has(*state)).map(Call::Check));
        let checks_in = |node: &NodeId| table[table[*node].state].checks;
        let is_certain =
            |check: &HandlerId| nodes.iter().all(|node| checks_in(node).contains(check));
        let certain = checks_in(&nodes[0]).iter().copied().filter(is_certain);
        let callable =
            certain.chain(module.invariant).filter(|check| self.may_call(*check, &nodes));
        checks.extend(callable.map(Call::Check));
    }

    fn view<'a>(self, trace: &ChoiceTrace, belief: &'a Belief) -> Cow<'a, Step> {
        let position = trace.position();
        let nodes = belief.nodes();
        let mut fitting = trace.entries[position].fitting.iter().map(|id| &self[*id]);
        Cow::Owned(match fitting.find(|arc| nodes.contains(&arc.to)) {
            Some(arc) => self.table.step_by(arc, position),
            None => {
                let node = nodes.first().copied().unwrap_or(self.table[trace.start].node);
                Step { position, ..self.table.step_at_start(node) }
            }
        })
    }

    fn confirm(self, belief: &mut Belief, reported: &[&'static str]) -> Result<(), Cause> {
        let nodes = belief.nodes();
        let is_reported = |node: &&NodeId| self.table.confirm(&mut { **node }, reported).is_ok();
        let fitting: Vec<NodeId> = nodes.iter().filter(is_reported).copied().collect();
        if fitting.is_empty() {
            let name = |node: &NodeId| self.table[self.table[*node].state].name.to_owned();
            let mut allowed: Vec<String> = nodes.iter().map(name).collect();
            allowed.sort_unstable();
            allowed.dedup();
            return Err(Cause::NotAmong { actual: reported.join(", "), allowed });
        }
        *belief = belief.after_state(fitting);
        Ok(())
    }

    fn may_finish(self, belief: &Belief, finish: HandlerId) -> bool {
        let nodes = belief.nodes();
        nodes.iter().all(|node| self.ends[node.0]) && self.may_call(finish, &nodes)
    }
}
