//! Runs a step to completion, and notices one that never ends.

use std::collections::VecDeque;

use super::configuration::{Configuration, Position};
use super::{Deviation, Interpreter, Listener, Move, Status, Stimulus};
use crate::diagnostic::Diagnostic;
use crate::model::expr::Scope;
use crate::model::{Model, StateId, Transition, TransitionId, Trigger, Values};
use crate::source::Word;
use crate::text::listed;

/// The most choices that one step may pass through.
const MOST_CHOICES: usize = 100;
const MOST_MICROSTEPS: usize = 10_000;
/// A step is watched for loops from this microstep on.
const FIRST_WATCHED: usize = 16;

/// Transitions that are taken together.
pub(super) type Selection = Vec<TransitionId>;

/// One way through a step, so far.
#[derive(Clone)]
pub(super) struct Run {
    pub now: Position,
    pub chain: Vec<TransitionId>,
    pub returned: Option<String>,
    choices: usize,
    microsteps: usize,
    /// For Brent's cycle detection: the position when `microsteps` was last a power of two, and the
    /// transitions since.
    landmark: Option<(Box<Position>, Vec<TransitionId>)>,
}

impl Run {
    pub fn at(model: &Model, Configuration { states, values, history }: &Configuration) -> Self {
        let mut active: Vec<StateId> =
            states.iter().flat_map(|leaf| model.lineage(*leaf)).collect();
        if active.len() > 1 {
            active.sort_unstable_by_key(|state| model.states[*state].span.start);
            active.dedup();
        }
        let now = Position {
            active,
            before: Vec::new(),
            values: values.clone(),
            history: history.clone(),
            raised: VecDeque::new(),
        };
        Self { now, chain: Vec::new(), returned: None, choices: 0, microsteps: 0, landmark: None }
    }
}

/// A step under way.
pub(super) struct Step<'a> {
    pub model: &'a Model,
    pub interpreter: &'a Interpreter<'a>,
    pub stimulus: Option<Stimulus<'a>>,
    pub deviation: Deviation<'a>,
    pub listener: &'a mut dyn Listener,
    /// The ways that are still to be followed, the next last.
    open: Vec<(Run, Selection)>,
}

impl<'a> Step<'a> {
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

    pub fn transition(&self, id: TransitionId) -> &'a Transition {
        match self.deviation.replaced {
            Some((replaced, other)) if replaced == id => other,
            _ => &self.model.transitions[id],
        }
    }

    pub fn scope<'s>(&'s self, now: &'s Position) -> Scope<'s> {
        let args = self.stimulus.map_or(&[][..], |stimulus| stimulus.args);
        Scope { values: &now.values, args, active: &now.active }
    }

    pub fn start(mut self, mut run: Run, state: StateId) -> Result<(), Diagnostic> {
        if self.enter_start(&mut run.now, state)? {
            self.go_on(run, &[])?;
        }
        self.finish()
    }

    pub fn take(mut self, run: Run, trigger: Trigger) -> Result<(), Diagnostic> {
        let ways = self.select(&run.now, trigger)?;
        self.branch(run, ways);
        self.finish()
    }

    fn finish(mut self) -> Result<(), Diagnostic> {
        while let Some((mut run, selection)) = self.open.pop() {
            if self.microstep(&mut run, &selection)? {
                self.watch(&mut run, &selection)?;
                self.go_on(run, &selection)?;
            }
        }
        Ok(())
    }

    fn branch(&mut self, run: Run, ways: Vec<Selection>) {
        self.open.extend(std::iter::repeat_n(run, ways.len()).zip(ways.into_iter().rev()));
    }

    /// Finds what follows the microstep that took `last`, or else reports the move.
    fn go_on(&mut self, mut run: Run, last: &[TransitionId]) -> Result<(), Diagnostic> {
        let model = self.model;
        if let Some(&choice) = run.now.active.iter().find(|id| model.states[**id].is_choice()) {
            run.choices += 1;
            if run.choices > MOST_CHOICES {
                let name = &model.states[choice].name;
                let message = format!("a step passes through more than {MOST_CHOICES} choices");
                let help = format!("if `{name}` is on a loop of choices, make one of them a state");
                return Err(Diagnostic::error(message)
                    .at(&model.transitions[last[0]].place)
                    .help(help));
            }
            last.iter().for_each(|id| self.listener.note(*id, Status::Stuck));
            let branches = self.enabled(&run.now, choice, Trigger::Branch)?;
            self.branch(run, branches.into_iter().map(|branch| vec![branch]).collect());
            return Ok(());
        }
        let mut trigger = model.is_chart.then_some(Trigger::Always);
        while let Some(next) = trigger {
            let ways = self.select(&run.now, next)?;
            if !ways.is_empty() {
                self.branch(run, ways);
                return Ok(());
            }
            trigger = run.now.raised.pop_front().map(Trigger::Event);
        }
        let Position { mut active, values, mut history, .. } = run.now;
        self.interpreter.history.forget(&mut history, &active);
        active.retain(|state| !model.states[*state].is_parent());
        let to = Configuration { states: active, values, history };
        self.listener.moves(Move { chain: run.chain, to, returned: run.returned })
    }

    fn watch(&self, run: &mut Run, taken: &[TransitionId]) -> Result<(), Diagnostic> {
        run.microsteps += 1;
        if let Some((position, since)) = &mut run.landmark {
            let new: Vec<&TransitionId> = taken.iter().filter(|id| !since.contains(id)).collect();
            since.extend(new);
            let is_endless = **position == run.now || run.microsteps > MOST_MICROSTEPS;
            // A loop of choices alone has an error of its own.
            if is_endless && since.iter().any(|id| self.transition(*id).trigger != Trigger::Branch)
            {
                return Err(self.endless(since));
            }
        }
        if run.microsteps >= FIRST_WATCHED && run.microsteps.is_power_of_two() {
            run.landmark = Some((Box::new(run.now.clone()), Vec::new()));
        }
        Ok(())
    }

    fn endless(&self, looping: &mut [TransitionId]) -> Diagnostic {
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

    pub fn arithmetic(&self, code: Option<&Word>, slip: &str, values: &Values) -> Diagnostic {
        let mut message = format!("this {slip}");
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
