//! Shrinks a failure of a system that chooses, by leaving out goals.
//!
//! A trial is not a fixed path. Its goals are some of the events that were sent, and a follower adds
//! the steps and the waits that lead to each.

use std::time::{Duration, Instant};

use super::Shrinker;
use crate::model::choices::judge::Act;
use crate::model::choices::rows::Choices;
use crate::model::choices::trace::ChoiceTrace;
use crate::model::specification::Path;
use crate::run::attempt::Failure;
use crate::run::source::Source;
use crate::search::follow::follower::Follower;

/// Trials may wait on a real clock, so their limit is one of time.
const TIME_LIMIT: Duration = Duration::from_secs(10);

pub(crate) struct ChoiceShrinker {
    choices: &'static Choices,
    timeout: Option<Duration>,
    /// The goals of the best trial, and of the last one.
    kept: Vec<Act>,
    tried: Option<Vec<Act>>,
    /// The next trial leaves out `run` goals from `position` on.
    position: usize,
    run: usize,
    began: Option<Instant>,
}

impl ChoiceShrinker {
    pub fn new(choices: &'static Choices, timeout: Option<Duration>) -> Self {
        Self { choices, timeout, kept: Vec::new(), tried: None, position: 0, run: 0, began: None }
    }
}

/// The events among the steps, without repeated tries.
fn events(steps: &[Act]) -> Vec<Act> {
    let mut events: Vec<Act> =
        steps.iter().copied().filter(|act| matches!(act, Act::Send { .. })).collect();
    events.dedup_by_key(|act| act.arc());
    events
}

impl Shrinker<&'static Choices> for ChoiceShrinker {
    const KEEPS_TRIALS: bool = false;
    const REPEATS: usize = 8;

    fn propose(&mut self, best: &Path<Act>, is_new: bool) -> Option<Path<Act>> {
        self.began.get_or_insert_with(Instant::now);
        match self.tried.take() {
            None => {
                self.kept = events(&best.steps);
                self.run = self.kept.len().saturating_sub(1);
            }
            Some(tried) if is_new => self.kept = tried,
            Some(_) => self.position += self.run,
        }
        while self.run > 0 && self.position + self.run > self.kept.len() {
            self.run /= 2;
            self.position = 0;
        }
        if self.run == 0 || self.has_reached_limit() {
            return None;
        }
        let mut steps = self.kept.clone();
        steps.drain(self.position..self.position + self.run);
        self.tried = Some(steps.clone());
        Some(Path { start: best.start, steps })
    }

    fn source(&self, path: Path<Act>) -> impl Source<&'static Choices> + use<> {
        let goals = events(&path.steps).iter().filter_map(|act| act.arc()).collect();
        Follower::new(self.choices, path.start, goals, self.timeout).lingering()
    }

    fn has_reached_limit(&self) -> bool {
        self.began.is_some_and(|began| began.elapsed() > TIME_LIMIT)
    }

    fn is_same_failure(original: &Failure<ChoiceTrace>, other: &Failure<ChoiceTrace>) -> bool {
        original.attempt.callee() == other.attempt.callee() && original.cause.is_like(&other.cause)
    }
}
