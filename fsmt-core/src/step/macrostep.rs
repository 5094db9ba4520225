//! Runs a step to completion, which SCXML calls a macrostep, and detects a step that never ends.
//!
//! After each microstep, the first of these that applies comes next: a branch of an active choice,
//! an enabled eventless transition, or the oldest raised event. If none applies, the step is over.
//!
//! ```text
//! idle --go / raise ready--> busy --ready--> done
//! ```
//!
//! Here sending `go` takes two microsteps, and a test sees only `done`. Where several transitions
//! are possible, the partial move is cloned for each, and the clones are finished depth first.

use std::collections::VecDeque;

use super::configuration::{Configuration, Snapshot};
use super::{Deviation, Interpreter, Listener, Move, Status, Stimulus};
use crate::diagnostic::Diagnostic;
use crate::model::expr::Scope;
use crate::model::{Model, StateId, Transition, TransitionId, Trigger, Values};
use crate::source::Word;
use crate::text::listed;

/// The most choices that one step may pass through.
const MOST_CHOICES: usize = 100;
const MOST_MICROSTEPS: usize = 10_000;
/// After this many microsteps, every transition that is taken counts as part of the loop.
const LONG_STEP: usize = 256;
/// Loop detection starts at this microstep, so that ordinary short steps do not pay for it.
const FIRST_CHECKPOINT: usize = 16;

/// Transitions that are taken together.
pub(super) type Selection = Vec<TransitionId>;

/// One outcome of a step while it is being computed. When complete, it becomes a [`Move`].
#[derive(Clone)]
pub(super) struct PartialMove {
    pub now: Snapshot,
    pub chain: Vec<TransitionId>,
    pub returned: Option<String>,
    choices: usize,
    microsteps: usize,
    /// For Brent's cycle detection: the snapshot from when `microsteps` was last a power of two,
    /// and the transitions taken since. Meeting that snapshot again proves a loop.
    checkpoint: Option<(Box<Snapshot>, Vec<TransitionId>)>,
}

impl PartialMove {
    pub fn at(model: &Model, Configuration { states, values, history }: &Configuration) -> Self {
        let mut active: Vec<StateId> =
            states.iter().flat_map(|leaf| model.lineage(*leaf)).collect();
        if active.len() > 1 {
            active.sort_unstable_by_key(|state| model.states[*state].span.start);
            active.dedup();
        }
        let now = Snapshot {
            active,
            before: Vec::new(),
            values: values.clone(),
            history: history.clone(),
            raised: VecDeque::new(),
        };
        Self { now, chain: Vec::new(), returned: None, choices: 0, microsteps: 0, checkpoint: None }
    }

    /// Makes `text` the step's output, or the last part of it if the model joins outputs.
    pub fn say(&mut self, model: &Model, text: &str) {
        match &mut self.returned {
            Some(earlier) if model.joins_outputs => earlier.extend([", ", text]),
            returned => *returned = Some(text.to_owned()),
        }
    }
}

/// The search for all outcomes of one step.
pub(super) struct Macrostep<'a> {
    pub model: &'a Model,
    pub interpreter: &'a Interpreter<'a>,
    pub stimulus: Option<Stimulus<'a>>,
    pub deviation: Deviation<'a>,
    pub listener: &'a mut dyn Listener,
    /// A stack of the unfinished moves, each with the transitions that it takes next.
    open: Vec<(PartialMove, Selection)>,
}

impl<'a> Macrostep<'a> {
    pub fn new(
        interpreter: &'a Interpreter<'a>,
        stimulus: Option<Stimulus<'a>>,
        deviation: Deviation<'a>,
        listener: &'a mut dyn Listener,
    ) -> Self {
        Self {
            model: interpreter.model,
            interpreter,
            stimulus,
            deviation,
            listener,
            open: Vec::new(),
        }
    }

    /// The model's transition, or its replacement in a faulty machine.
    pub fn transition(&self, id: TransitionId) -> &'a Transition {
        match self.deviation.replaced {
            Some((replaced, other)) if replaced == id => other,
            _ => &self.model.transitions[id],
        }
    }

    pub fn scope<'s>(&'s self, now: &'s Snapshot) -> Scope<'s> {
        let args = self.stimulus.map_or(&[][..], |stimulus| stimulus.args);
        Scope { values: &now.values, args, active: &now.active }
    }

    pub fn start(mut self, mut partial: PartialMove, state: StateId) -> Result<(), Diagnostic> {
        if self.enter_start(&mut partial, state)? {
            self.continue_after(partial, &[])?;
        }
        self.finish()
    }

    pub fn take(mut self, partial: PartialMove, trigger: Trigger) -> Result<(), Diagnostic> {
        let selections = self.select(&partial.now, trigger)?;
        self.branch(partial, selections);
        self.finish()
    }

    fn finish(mut self) -> Result<(), Diagnostic> {
        while let Some((mut partial, selection)) = self.open.pop() {
            if self.microstep(&mut partial, &selection)? {
                self.check_for_loop(&mut partial, &selection)?;
                self.continue_after(partial, &selection)?;
            }
        }
        Ok(())
    }

    /// Pushes a copy of the move for each selection, so that the first selection is popped first.
    fn branch(&mut self, partial: PartialMove, selections: Vec<Selection>) {
        self.open.extend(
            std::iter::repeat_n(partial, selections.len()).zip(selections.into_iter().rev()),
        );
    }

    /// Schedules the microstep after the one that took `last`. If there is none, reports the move.
    fn continue_after(
        &mut self,
        mut partial: PartialMove,
        last: &[TransitionId],
    ) -> Result<(), Diagnostic> {
        let model = self.model;
        if let Some(&choice) = partial.now.active.iter().find(|id| model.states[**id].is_choice()) {
            partial.choices += 1;
            if partial.choices > MOST_CHOICES {
                let name = &model.states[choice].name;
                let message = format!("a step passes through more than {MOST_CHOICES} choices");
                let help = format!("if `{name}` is on a loop of choices, make one of them a state");
                return Err(Diagnostic::error(message)
                    .at(&model.transitions[last[0]].place)
                    .help(help));
            }
            last.iter().for_each(|id| self.listener.note(*id, Status::Stuck));
            let branches = self.enabled(&partial.now, choice, Trigger::Branch)?;
            self.branch(partial, branches.into_iter().map(|branch| vec![branch]).collect());
            return Ok(());
        }
        let mut trigger = model.is_chart.then_some(Trigger::Always);
        while let Some(next) = trigger {
            let selections = self.select(&partial.now, next)?;
            if !selections.is_empty() {
                self.branch(partial, selections);
                return Ok(());
            }
            trigger = partial.now.raised.pop_front().map(Trigger::Event);
        }
        let Snapshot { mut active, values, mut history, .. } = partial.now;
        self.interpreter.history.forget(&mut history, &active);
        active.retain(|state| !model.states[*state].is_parent());
        let to = Configuration { states: active, values, history };
        self.listener.moves(Move { chain: partial.chain, to, returned: partial.returned })
    }

    fn check_for_loop(
        &self,
        partial: &mut PartialMove,
        taken: &[TransitionId],
    ) -> Result<(), Diagnostic> {
        partial.microsteps += 1;
        if let Some((position, since)) = &mut partial.checkpoint {
            let new: Vec<&TransitionId> = taken.iter().filter(|id| !since.contains(id)).collect();
            since.extend(new);
            let is_endless = **position == partial.now || partial.microsteps > MOST_MICROSTEPS;
            // A loop made only of choices is reported by `continue_after`, with a better message.
            if is_endless && since.iter().any(|id| self.transition(*id).trigger != Trigger::Branch)
            {
                return Err(self.endless_loop_error(since));
            }
        }
        if partial.microsteps >= FIRST_CHECKPOINT && partial.microsteps.is_power_of_two() {
            // While a queue of raised events grows, each transition of the loop has ever longer turns.
            let kept = partial.checkpoint.take().filter(|_| partial.microsteps > LONG_STEP);
            let since = kept.map(|(_, since)| since).unwrap_or_default();
            partial.checkpoint = Some((Box::new(partial.now.clone()), since));
        }
        Ok(())
    }

    fn endless_loop_error(&self, looping: &mut [TransitionId]) -> Diagnostic {
        let first = (0..looping.len()).min_by_key(|at| looping[*at]).unwrap_or(0);
        looping.rotate_left(first);
        let names: Vec<String> = looping.iter().map(|id| self.model.reference(*id)).collect();
        let message = format!(
            "a step never ends: it is in a loop of {}",
            listed(names.iter().map(String::as_str))
        );
        let help = "give one of them an event that tests send, or a guard that stops holding";
        Diagnostic::error(message).at(&self.model.transitions[looping[0]].place).help(help)
    }

    pub fn arithmetic_error(
        &self,
        code: Option<&Word>,
        problem: &str,
        values: &Values,
    ) -> Diagnostic {
        let mut message = format!("this {problem}");
        if !values.is_empty() {
            message += &format!(" when {}", self.model.show_values(values));
        }
        if let Some(Stimulus { event, args: args @ [_, ..] }) = self.stimulus {
            message += &format!(" on `{}`", self.model.events[event].show(args));
        }
        let error = Diagnostic::error(message).help("add a guard that rules this out");
        Diagnostic { place: code.map(|code| code.place.clone()), ..error }
    }
}
