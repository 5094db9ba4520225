//! Chooses a word, a sequence of events, that tells one class apart from many others at once.
//!
//! The classes that are not yet apart from the class are its *rivals*. A beam search follows the
//! class and its rivals through the model. The cost of a word is the sum of:
//!
//! - the steps that it adds after the class;
//! - the steps that it adds after the rivals, discounted where later words can reuse them;
//! - an estimate for the rivals that it does not tell apart.
//!
//! For example, let `a` tell the class from rivals 1 and 2, and `ab` from rival 3 as well. Then
//! `ab` usually wins: `a` saves one step, but a path must then come back to the class for rival 3.

use super::classes::ClassId;
use super::machine::Move;
use super::partial_suite::PartialSuite;
use crate::graph::{ArcId, NodeId};

const BEAM_WIDTH: usize = 4;
/// A word may be this much longer than twice the shortest word for the hardest rival.
const SPARE_STEPS: usize = 4;

/// The weights in the cost of a word. The search varies them between candidates.
#[derive(Clone, Copy)]
pub(super) struct Weights {
    /// The cost of a step that is added after a rival in the basis. Any other step costs 1.
    pub rival_cost: f32,
    /// How much the number of rivals left adds to their cost.
    pub rival_count: f32,
    /// The expected cost of coming back to the class, as a share of the class's depth.
    pub return_trip: f32,
    /// The reward for ending at a node from which later words are cheap to reach.
    pub end_saving: f32,
}

#[derive(Clone, Copy)]
struct Rival {
    node: NodeId,
    /// The class that the word has led to, or `None` once no path takes the word.
    class: Option<ClassId>,
    /// What it would cost to add the word after this rival.
    rival_cost: f32,
    /// The cost of each further step after this rival.
    rate: f32,
    /// The steps of a new path up to the rival.
    depth: f32,
    /// The fewest steps that tell this rival from the class, measured before the word.
    distance: u32,
}

/// The size of a set of rivals, and the greatest distance in the set.
#[derive(Clone, Copy, Default)]
struct RivalSummary {
    count: u32,
    farthest: u32,
}

impl RivalSummary {
    fn add(&mut self, distance: u32) {
        *self = Self { count: self.count + 1, farthest: self.farthest.max(distance) };
    }
}

#[derive(Clone, Copy)]
struct WordCost {
    node: NodeId,
    class: Option<ClassId>,
    /// The steps to bring a path to the end of the word.
    reach: f32,
    rival_cost: f32,
    /// The rivals that no extension of the word can tell apart.
    inseparable: RivalSummary,
}

struct Word {
    arcs: Vec<ArcId>,
    tally: WordCost,
    rivals: Vec<Rival>,
}

enum RivalState {
    Apart { rival_cost: f32 },
    Inseparable,
    Pending { rival: Rival, distance: u32 },
}

/// Where a word stands after one more step.
struct Outcome {
    tally: WordCost,
    /// The rivals that a longer word could tell apart, with their distances after the word.
    pending: RivalSummary,
    /// All rivals that are not yet apart, with their distances before the word.
    left: RivalSummary,
}

struct Extension<'a> {
    rank: f32,
    word: &'a Word,
    step: &'a Move,
    tally: WordCost,
}

impl PartialSuite<'_> {
    /// Adds steps until `class` is apart from all `rivals`. False if the range forbids some.
    pub fn separate(&mut self, class: ClassId, mut rivals: Vec<ClassId>, weights: Weights) -> bool {
        loop {
            rivals.retain(|rival| self.classes.need_separating(class, *rival));
            if rivals.is_empty() {
                return true;
            }
            let word = self.best_word(class, &rivals, weights);
            if !self.apply(class, &rivals, &word) {
                break;
            }
        }
        // The range is tight, so each rival gets the shortest word that there is.
        let mut is_done = true;
        for rival in rivals {
            is_done &= self.classes.are_apart(class, rival) || self.apply_shortest(class, rival);
        }
        is_done
    }

    fn apply_shortest(&mut self, class: ClassId, rival: ClassId) -> bool {
        let machine = self.context.machine;
        let max = self.context.max;
        let [own, other] = [class, rival].map(|class| self.classes.list[class].node);
        let steps = machine.distance(own, other).unwrap_or(0) as usize;
        self.depth(class) + steps <= max
            && self.apply(class, &[rival], &machine.separator(own, other))
    }

    /// Adds `word` after `class` and after each rival that needs it. Returns false if no rival ends
    /// up apart.
    fn apply(&mut self, class: ClassId, rivals: &[ClassId], word: &[ArcId]) -> bool {
        if !self.add(class, word) {
            return false;
        }
        let mut has_helped = false;
        for &rival in rivals {
            has_helped |= self.classes.are_apart(class, rival)
                || self
                    .rival_word(rival, word)
                    .is_some_and(|rival_word| self.add(rival, &rival_word));
        }
        has_helped
    }

    /// The events of `word` as `rival` takes them, up to the first that it answers differently.
    fn rival_word(&self, rival: ClassId, word: &[ArcId]) -> Option<Vec<ArcId>> {
        let machine = self.context.machine;
        let mut node = self.classes.list[rival].node;
        let mut rival_word = Vec::new();
        for step in word.iter().map(|arc| &machine.moves[*arc]) {
            let reply = machine.reply(node, step)?;
            rival_word.push(reply.arc);
            if reply.contradicts(step) {
                return Some(rival_word);
            }
            node = reply.to;
        }
        None
    }

    fn empty_word(&mut self, class: ClassId, rivals: &[ClassId], weights: Weights) -> Word {
        let node = self.classes.list[class].node;
        let reach = self.approach(class, 0, node).map_or(0, |approach| approach.cost) as f32;
        let rival = |&rival: &ClassId| {
            let other = self.classes.list[rival].node;
            Rival {
                node: other,
                class: Some(rival),
                rival_cost: 0.0,
                rate: if self.classes.is_basis(rival) { weights.rival_cost } else { 1.0 },
                depth: self.depth(rival) as f32,
                distance: self.context.machine.distance(node, other).unwrap_or(0),
            }
        };
        let tally = WordCost {
            node,
            class: Some(class),
            reach,
            rival_cost: 0.0,
            inseparable: RivalSummary::default(),
        };
        Word { arcs: Vec::new(), tally, rivals: rivals.iter().map(rival).collect() }
    }

    /// The cheapest word that the beam search finds. Empty if no word tells any rival apart.
    fn best_word(&mut self, class: ClassId, rivals: &[ClassId], weights: Weights) -> Vec<ArcId> {
        let context = self.context;
        let depth = self.depth(class);
        let trip = 1.0 + weights.return_trip * depth as f32;
        let later = |rivals: RivalSummary| match rivals.count {
            0 => 0.0,
            count => {
                (trip + rivals.farthest as f32)
                    * (1.0 + weights.rival_count * (count as f32).sqrt())
            }
        };
        let mut beam = vec![self.empty_word(class, rivals, weights)];
        let farthest = beam[0].rivals.iter().map(|rival| rival.distance).max().unwrap_or(0);
        let mut best = Vec::new();
        let mut least = f32::INFINITY;
        for length in 1..=2 * farthest as usize + SPARE_STEPS {
            let mut extensions = Vec::new();
            for word in &beam {
                for step in context.machine.moves_from(word.tally.node) {
                    let total = context.lengths.finished_length(depth + length, step.to);
                    let Some(total) = total.filter(|total| *total <= context.max) else {
                        continue;
                    };
                    self.classes.work += 4 + word.rivals.len();
                    let Outcome { tally, pending, left } = self.outcome(word, step);
                    let spent =
                        tally.rival_cost + if tally.class.is_some() { 0.0 } else { tally.reach };
                    let ending = (total - depth - length) as f32
                        - weights.end_saving * context.machine.saving[step.to];
                    let cost = spent + later(left) + ending;
                    if left.count < (word.tally.inseparable.count + word.rivals.len() as u32)
                        && cost < least
                    {
                        best = [&word.arcs[..], &[step.arc]].concat();
                        least = cost;
                    }
                    let floor = tally.rival_cost + later(tally.inseparable) + ending;
                    if pending.count > 0 && floor + spent - tally.rival_cost < least {
                        let ahead = pending.farthest as f32
                            + weights.rival_count * (pending.count as f32).sqrt();
                        let rank = floor + tally.reach + ahead;
                        extensions.push(Extension { rank, word, step, tally });
                    }
                }
            }
            extensions.sort_by(|a, b| a.rank.total_cmp(&b.rank));
            beam = extensions.iter().take(BEAM_WIDTH).map(|e| self.extended(e)).collect();
            if beam.is_empty() {
                break;
            }
        }
        best
    }

    fn outcome(&self, word: &Word, step: &Move) -> Outcome {
        let class = word.tally.class.and_then(|class| self.classes.child(class, step.arc));
        let has_end = class.is_some_and(|class| !self.classes.list[class].ends.is_empty());
        let reach = if has_end { 0.0 } else { word.tally.reach + 1.0 };
        let mut tally = WordCost { node: step.to, class, reach, ..word.tally };
        let mut pending = RivalSummary::default();
        let mut left = tally.inseparable;
        for rival in &word.rivals {
            match self.rival_after(rival, step) {
                RivalState::Apart { rival_cost } => {
                    tally.rival_cost += rival_cost;
                    continue;
                }
                RivalState::Inseparable => tally.inseparable.add(rival.distance),
                RivalState::Pending { distance, .. } => pending.add(distance),
            }
            left.add(rival.distance);
        }
        Outcome { tally, pending, left }
    }

    fn rival_after(&self, rival: &Rival, step: &Move) -> RivalState {
        let machine = self.context.machine;
        let Some(reply) = machine.reply(rival.node, step) else { return RivalState::Inseparable };
        let class = rival.class.and_then(|class| self.classes.child(class, reply.arc));
        let rival_cost = match (rival.class, class) {
            (_, Some(_)) => 0.0,
            (Some(last), None) if self.classes.list[last].ends.is_empty() => {
                rival.rate * (rival.depth + 1.0)
            }
            _ => rival.rival_cost + rival.rate,
        };
        if step.contradicts(reply) {
            return RivalState::Apart { rival_cost };
        }
        machine.distance(step.to, reply.to).map_or(RivalState::Inseparable, |distance| {
            RivalState::Pending {
                rival: Rival { node: reply.to, class, rival_cost, ..*rival },
                distance,
            }
        })
    }

    fn extended(&self, &Extension { word, step, tally, .. }: &Extension<'_>) -> Word {
        let rivals = word.rivals.iter().filter_map(|rival| match self.rival_after(rival, step) {
            RivalState::Pending { rival, .. } => Some(rival),
            _ => None,
        });
        Word { arcs: [&word.arcs[..], &[step.arc]].concat(), tally, rivals: rivals.collect() }
    }
}
