//! Chooses each step of a test from where the system may be.
//!
//! The steps of the planned path are goals, taken in order. Before each decision the follower reads
//! all waiting outputs. It then takes the first step of the cheapest way to the present goal: it
//! sends that step's event, or waits if the step is a move. A step that the system keeps turning away
//! from is avoided from then on, and a goal with no way left is given up.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::time::Duration;

use super::routes::Routes;
use super::waits::Waits;
use crate::model::choices::belief::Belief;
use crate::model::choices::judge::Act;
use crate::model::choices::rows::{ArcId, By, Choices};
use crate::model::specification::StartId;
use crate::model::table::rows::NodeId;
use crate::run::source::Source;

/// A system that never stops giving outputs is read this often between other steps.
const MOST_POLLS_IN_A_ROW: usize = 1000;

pub(crate) struct Follower {
    choices: &'static Choices,
    start: StartId,
    waits: Waits,
    lingers: bool,
    goals: VecDeque<ArcId>,
    /// The goals that a right system can be asked for, and that no attempt has certainly taken.
    unreached: Vec<ArcId>,
    tries: BTreeMap<ArcId, Tries>,
    avoided: BTreeSet<ArcId>,
    /// The ways to the present goal, once they are needed.
    routes: Option<Routes>,
    /// The steps and fresh starts that have been spent on the present goal.
    effort: usize,
    restarts: usize,
    /// The step that the last event or wait was meant to bring about.
    wanted: Option<ArcId>,
    last: Option<Act>,
    polls: usize,
    /// The time since the test last sent an event or changed its aim, and the least that it must reach.
    waited: Duration,
    pause: Duration,
    /// The steps after which the test has watched for a cancelled move.
    watched: BTreeSet<ArcId>,
}

#[derive(Clone, Copy, Default)]
struct Tries {
    /// The tries in a row that did not take the step.
    misses: usize,
    /// The misses in which the system gave an answer of its own choice.
    turned_down: usize,
    has_succeeded: bool,
}

impl Follower {
    pub fn new(
        choices: &'static Choices,
        start: StartId,
        goals: Vec<ArcId>,
        timeout: Option<Duration>,
    ) -> Self {
        let mut unreached: Vec<ArcId> =
            goals.iter().copied().filter(|arc| is_wanted(choices, *arc)).collect();
        unreached.sort_by_key(|arc| choices[*arc].action.0);
        unreached.dedup_by_key(|arc| choices[*arc].action);
        Self {
            choices,
            start,
            waits: Waits::new(choices, timeout),
            lingers: choices.lingers,
            goals: goals.into(),
            unreached,
            tries: BTreeMap::new(),
            avoided: BTreeSet::new(),
            routes: None,
            effort: 0,
            restarts: 0,
            wanted: None,
            last: None,
            polls: 0,
            waited: Duration::ZERO,
            pause: Duration::ZERO,
            watched: BTreeSet::new(),
        }
    }

    /// The same follower, which waits for deadlines and cancelled moves whatever the criterion.
    pub fn lingering(self) -> Self {
        Self { lingers: true, ..self }
    }

    /// Whether goals are left that only a fresh system can reach.
    pub fn needs_fresh_system(&self) -> bool {
        !self.goals.is_empty()
    }

    pub fn unreached(&self) -> &[ArcId] {
        &self.unreached
    }

    /// Notes what the last step did to the step that was wanted.
    fn take_stock(&mut self, belief: &Belief) {
        let choices = self.choices;
        self.unreached.retain(|arc| !belief.has_taken(*arc));
        let Some(wanted) = self.wanted else { return };
        let was_sent = matches!(self.last, Some(Act::Send { .. }));
        let is_enabled = |node: &NodeId| {
            choices.arcs_from(*node).any(|arc| choices[arc].action == choices[wanted].action)
        };
        let is_over = was_sent || !belief.nodes_with_nothing_unread().iter().any(is_enabled);
        // Nothing shows a silent move, so waiting for it again would show no more.
        let is_taken = match choices.is_silent_move(wanted) {
            true => is_over || belief.has_taken(wanted),
            false => {
                belief.fitting.iter().any(|arc| choices[*arc].action == choices[wanted].action)
            }
        };
        if !is_taken && !is_over {
            return;
        }
        self.change_aim();
        self.effort += 1;
        let tries = self.tries.entry(wanted).or_default();
        let is_goal = self.goals.front() == Some(&wanted);
        if is_taken {
            *tries = Tries { has_succeeded: true, ..Tries::default() };
            if is_goal {
                self.next_goal();
            }
            return self.watch_for_cancelled_move(belief, wanted);
        }
        tries.misses += 1;
        if was_sent && belief.fitting.iter().all(|arc| choices.rule(*arc).by == By::Answer) {
            tries.turned_down += 1;
            // The system may be turning the event down until some time has passed.
            if tries.turned_down >= choices.attempts / 2 && !choices.is_optional(wanted) {
                self.pause = 2 * self.waits.for_optional_move / choices.attempts as u32;
            }
        }
        if tries.misses >= choices.attempts {
            self.avoid(wanted);
        } else if is_goal && !is_wanted(choices, wanted) {
            self.next_goal();
        }
    }

    /// If `taken` has left a state before its deadline, waits to see that the state's move does not
    /// happen anyway. Then sends an event that would show the move, had it been silent.
    fn watch_for_cancelled_move(&mut self, belief: &Belief, taken: ArcId) {
        let choices = self.choices;
        let is_running =
            |id: usize| choices.timers(choices[taken].to).any(|(_, timer)| timer.id == id);
        let mut timers = choices.timers(choices[taken].from);
        let cancelled = timers.find(|(arc, timer)| *arc != taken && !is_running(timer.id));
        let Some((cancelled, _)) = cancelled.filter(|_| self.lingers) else { return };
        if !self.watched.insert(taken) {
            return;
        }
        self.pause = self.waits.for_cancelled(cancelled);
        let answer =
            |arc: ArcId| (choices[arc].output, choices[arc].error, choices[arc].is_refusal);
        let would_show_it = |arc: &ArcId| {
            let replies = choices.replies(choices[cancelled].to, *arc);
            choices.rule(*arc).by == By::Test
                && belief.can_send(*arc)
                && !replies.is_empty()
                && replies.iter().all(|reply| answer(*reply) != answer(*arc))
        };
        if choices.is_silent_move(cancelled)
            && let Some(probe) = choices.arcs_from(choices[taken].to).find(would_show_it)
        {
            self.goals.push_front(probe);
            self.routes = None;
        }
    }

    fn change_aim(&mut self) {
        self.wanted = None;
        self.waited = Duration::ZERO;
        self.pause = Duration::ZERO;
    }

    fn next_goal(&mut self) {
        self.goals.pop_front();
        self.routes = None;
        self.effort = 0;
        self.restarts = 0;
    }

    fn avoid(&mut self, arc: ArcId) {
        self.change_aim();
        self.avoided.insert(arc);
        self.routes = None;
    }

    fn wait(&mut self) -> Option<Act> {
        let slice = self.waits.slice(self.waited);
        self.waited += slice;
        Some(Act::Wait(slice))
    }

    /// The next event or wait, or `None` to end the attempt.
    fn decide(&mut self, belief: &Belief) -> Option<Act> {
        let choices = self.choices;
        let nodes = belief.nodes_with_nothing_unread();
        // With no such node, an output is owed. It comes, or the wait fails.
        if nodes.is_empty() || self.waited < self.pause {
            return self.wait();
        }
        loop {
            let Some(wanted) = self.next_step(belief, &nodes) else {
                self.wanted = None;
                let must_wait = self.lingers && self.waited < self.waits.for_deadlines(&nodes);
                return if must_wait && self.goals.is_empty() { self.wait() } else { None };
            };
            self.wanted = Some(wanted);
            if !choices.is_move(wanted) && belief.can_send(wanted) {
                let tries = self.tries.get(&wanted).copied().unwrap_or_default();
                if self.waited < self.waits.before_sending(&nodes, wanted, tries.misses) {
                    return self.wait();
                }
                let is_last_try = !choices.is_optional(wanted)
                    && !tries.has_succeeded
                    && tries.turned_down + 1 == choices.attempts;
                return Some(choices.sending(belief, wanted, is_last_try));
            }
            if self.waited < self.waits.for_move(&belief.nodes()) {
                return self.wait();
            }
            if choices.is_silent_move(wanted) && self.goals.front() == Some(&wanted) {
                self.next_goal();
            } else {
                self.avoid(wanted);
            }
        }
    }

    /// The first step towards the present goal, or after the last goal towards an end.
    fn next_step(&mut self, belief: &Belief, nodes: &[NodeId]) -> Option<ArcId> {
        let choices = self.choices;
        let most_effort = choices.attempts * choices.table.nodes.len();
        while let Some(&goal) = self.goals.front() {
            let routes = self
                .routes
                .get_or_insert_with(|| Routes::to(choices, &[choices[goal].from], &self.avoided));
            let is_open = !self.avoided.contains(&goal) && self.effort <= most_effort;
            let has_passed = choices.is_silent_move(goal) && belief.has_taken(goal);
            match routes.first_step(nodes) {
                _ if !is_open || has_passed => {}
                Some(first) => return Some(first.unwrap_or(goal)),
                None if self.restarts < choices.attempts
                    && is_wanted(choices, goal)
                    && routes.first_step(&[choices.table[self.start].node]).is_some() =>
                {
                    self.restarts += 1;
                    return None;
                }
                None => {}
            }
            self.next_goal();
        }
        let routes = self.routes.get_or_insert_with(|| {
            let ends = (0..choices.ends.len()).filter(|node| choices.ends[*node]).map(NodeId);
            Routes::to(choices, &ends.collect::<Vec<_>>(), &self.avoided)
        });
        let unfinished: Vec<NodeId> =
            nodes.iter().copied().filter(|node| !choices.ends[node.0]).collect();
        routes.first_step(&unfinished).flatten().filter(|_| self.effort <= most_effort)
    }
}

/// Whether a test keeps trying for a step: the system cannot rightly avoid it, or a marker needs it.
fn is_wanted(choices: &Choices, arc: ArcId) -> bool {
    let action = &choices[arc].action;
    let mut markers = choices.table.markers.iter();
    !choices.is_optional(arc)
        || markers.any(|marker| {
            marker.fired_by.contains(action)
                || marker.armed_by.is_some_and(|arming| arming.contains(action))
        })
}

impl Source<&'static Choices> for Follower {
    fn start(&self) -> StartId {
        self.start
    }

    fn next(&mut self, belief: &Belief, taken: usize) -> Option<Act> {
        if taken == 0 {
            self.change_aim();
            self.last = None;
        }
        let was_poll = self.last == Some(Act::Poll);
        self.polls = if was_poll { self.polls + 1 } else { 0 };
        let may_have_output = self.choices.next_output.is_some()
            && !(was_poll && belief.fitting.is_empty())
            && self.polls < MOST_POLLS_IN_A_ROW;
        // After a wait, only the outputs can say whether the wanted move was made.
        if !(may_have_output && matches!(self.last, Some(Act::Wait(_)))) {
            self.take_stock(belief);
        }
        self.last = if may_have_output { Some(Act::Poll) } else { self.decide(belief) };
        self.last
    }
}
