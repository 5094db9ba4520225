//! Chooses a word, a sequence of events, that tells one class apart from many others at once.
//!
//! The classes that are not yet apart from the class are its *rivals*. A beam search follows the
//! class and its rivals through the model. The cost of a word is the sum of:
//!
//! - the steps that it adds after the class;
//! - the steps that it adds after the rivals, discounted where later words can reuse them;
//! - an estimate for the rivals that it does not tell apart.
//!
//! For example, let `a` tell the class from rivals 1 and 2, and `a b` from rival 3 as well. Then `a
//! b` usually wins: `a` saves one step, but a path must then come back to the class for rival 3.

use super::evidence::ClassId;
use super::growth::Tests;
use super::machine::Move;
use crate::graph::{ArcId, NodeId};

const BEAM_WIDTH: usize = 4;
/// A word may be this much longer than twice the shortest word for the hardest rival.
const SPARE_STEPS: usize = 4;

/// The weights in the cost of a word. The search varies them between candidates.
#[derive(Clone, Copy)]
pub(super) struct Taste {
    /// The cost of a step that is added after a rival in the basis. Any other step costs 1.
    pub debt: f32,
    /// How much the number of rivals left adds to their cost.
    pub crowd: f32,
    /// The expected cost of coming back to the class, as a share of the class's depth.
    pub return_trip: f32,
    /// The reward for ending at a node from which later words are cheap to reach.
    pub thrift: f32,
}

#[derive(Clone, Copy)]
struct Rival {
    node: NodeId,
    /// The class that the word has led to, or `None` once no path takes the word.
    class: Option<ClassId>,
    /// What it would cost to add the word after this rival.
    debt: f32,
    /// The cost of each further step after this rival.
    rate: f32,
    /// The steps of a new test up to the rival.
    depth: f32,
    /// The fewest steps that tell this rival from the class, measured before the word.
    distance: u32,
}

/// The size of a set of rivals, and the greatest distance in the set.
#[derive(Clone, Copy, Default)]
struct Crowd {
    count: u32,
    farthest: u32,
}

impl Crowd {
    fn add(&mut self, distance: u32) {
        *self = Self { count: self.count + 1, farthest: self.farthest.max(distance) };
    }
}

#[derive(Clone, Copy)]
struct Tally {
    node: NodeId,
    class: Option<ClassId>,
    /// The steps to bring a test to the end of the word.
    reach: f32,
    debt: f32,
    /// The rivals that no longer word can tell apart.
    lost: Crowd,
}

struct Word {
    arcs: Vec<ArcId>,
    tally: Tally,
    rivals: Vec<Rival>,
}

enum Fate {
    Apart { debt: f32 },
    Lost,
    Alive { rival: Rival, distance: u32 },
}

/// Where a word stands after one more step.
struct Outcome {
    tally: Tally,
    /// The rivals that a longer word could tell apart, with their distances after the word.
    alive: Crowd,
    /// All rivals that are not yet apart, with their distances before the word.
    left: Crowd,
}

struct Extension<'a> {
    rank: f32,
    word: &'a Word,
    step: &'a Move,
    tally: Tally,
}

impl Tests<'_> {
    /// Adds steps until `class` is apart from all `rivals`. False if the range forbids some.
    pub fn separate(&mut self, class: ClassId, mut rivals: Vec<ClassId>, taste: Taste) -> bool {
        loop {
            rivals.retain(|rival| self.evidence.are_confused(class, *rival));
            if rivals.is_empty() {
                return true;
            }
            let word = self.best_word(class, &rivals, taste);
            if !self.apply(class, &rivals, &word) {
                break;
            }
        }
        // The range is tight, so each rival gets the shortest word that there is.
        let mut is_done = true;
        for rival in rivals {
            is_done &= self.evidence.are_apart(class, rival) || self.apply_shortest(class, rival);
        }
        is_done
    }

    fn apply_shortest(&mut self, class: ClassId, rival: ClassId) -> bool {
        let machine = self.setting.machine;
        let max = self.setting.max;
        let [own, other] = [class, rival].map(|class| self.evidence.classes[class].node);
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
            has_helped |= self.evidence.are_apart(class, rival)
                || self.echo(rival, word).is_some_and(|echo| self.add(rival, &echo));
        }
        has_helped
    }

    /// The events of `word` as `rival` takes them, up to the first that it answers differently.
    fn echo(&self, rival: ClassId, word: &[ArcId]) -> Option<Vec<ArcId>> {
        let machine = self.setting.machine;
        let mut node = self.evidence.classes[rival].node;
        let mut echo = Vec::new();
        for step in word.iter().map(|arc| &machine.moves[*arc]) {
            let reply = machine.reply(node, step)?;
            echo.push(reply.arc);
            if reply.contradicts(step) {
                return Some(echo);
            }
            node = reply.to;
        }
        None
    }

    fn empty_word(&mut self, class: ClassId, rivals: &[ClassId], taste: Taste) -> Word {
        let node = self.evidence.classes[class].node;
        let reach = self.approach(class, 0, node).map_or(0, |approach| approach.cost) as f32;
        let rival = |&rival: &ClassId| {
            let other = self.evidence.classes[rival].node;
            Rival {
                node: other,
                class: Some(rival),
                debt: 0.0,
                rate: if self.evidence.is_basis(rival) { taste.debt } else { 1.0 },
                depth: self.depth(rival) as f32,
                distance: self.setting.machine.distance(node, other).unwrap_or(0),
            }
        };
        let tally = Tally { node, class: Some(class), reach, debt: 0.0, lost: Crowd::default() };
        Word { arcs: Vec::new(), tally, rivals: rivals.iter().map(rival).collect() }
    }

    /// The cheapest word that the beam search finds. Empty if no word tells any rival apart.
    fn best_word(&mut self, class: ClassId, rivals: &[ClassId], taste: Taste) -> Vec<ArcId> {
        let setting = self.setting;
        let depth = self.depth(class);
        let trip = 1.0 + taste.return_trip * depth as f32;
        let later = |crowd: Crowd| match crowd.count {
            0 => 0.0,
            count => (trip + crowd.farthest as f32) * (1.0 + taste.crowd * (count as f32).sqrt()),
        };
        let mut beam = vec![self.empty_word(class, rivals, taste)];
        let farthest = beam[0].rivals.iter().map(|rival| rival.distance).max().unwrap_or(0);
        let mut best = Vec::new();
        let mut least = f32::INFINITY;
        for length in 1..=2 * farthest as usize + SPARE_STEPS {
            let mut extensions = Vec::new();
            for word in &beam {
                for step in setting.machine.moves_from(word.tally.node) {
                    let whole = setting.ways.whole(depth + length, step.to);
                    let Some(whole) = whole.filter(|whole| *whole <= setting.max) else { continue };
                    self.evidence.work += 4 + word.rivals.len();
                    let Outcome { tally, alive, left } = self.outcome(word, step);
                    let spent = tally.debt + if tally.class.is_some() { 0.0 } else { tally.reach };
                    let ending = (whole - depth - length) as f32
                        - taste.thrift * setting.machine.worth[step.to];
                    let cost = spent + later(left) + ending;
                    if left.count < (word.tally.lost.count + word.rivals.len() as u32)
                        && cost < least
                    {
                        best = [&word.arcs[..], &[step.arc]].concat();
                        least = cost;
                    }
                    let floor = tally.debt + later(tally.lost) + ending;
                    if alive.count > 0 && floor + spent - tally.debt < least {
                        let ahead =
                            alive.farthest as f32 + taste.crowd * (alive.count as f32).sqrt();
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
        let class = word.tally.class.and_then(|class| self.evidence.child(class, step.arc));
        let has_end = class.is_some_and(|class| !self.evidence.classes[class].ends.is_empty());
        let reach = if has_end { 0.0 } else { word.tally.reach + 1.0 };
        let mut tally = Tally { node: step.to, class, reach, ..word.tally };
        let mut alive = Crowd::default();
        let mut left = tally.lost;
        for rival in &word.rivals {
            match self.fate(rival, step) {
                Fate::Apart { debt } => {
                    tally.debt += debt;
                    continue;
                }
                Fate::Lost => tally.lost.add(rival.distance),
                Fate::Alive { distance, .. } => alive.add(distance),
            }
            left.add(rival.distance);
        }
        Outcome { tally, alive, left }
    }

    fn fate(&self, rival: &Rival, step: &Move) -> Fate {
        let machine = self.setting.machine;
        let Some(reply) = machine.reply(rival.node, step) else { return Fate::Lost };
        let class = rival.class.and_then(|class| self.evidence.child(class, reply.arc));
        let debt = match (rival.class, class) {
            (_, Some(_)) => 0.0,
            (Some(last), None) if self.evidence.classes[last].ends.is_empty() => {
                rival.rate * (rival.depth + 1.0)
            }
            _ => rival.debt + rival.rate,
        };
        if step.contradicts(reply) {
            return Fate::Apart { debt };
        }
        machine.distance(step.to, reply.to).map_or(Fate::Lost, |distance| Fate::Alive {
            rival: Rival { node: reply.to, class, debt, ..*rival },
            distance,
        })
    }

    fn extended(&self, &Extension { word, step, tally, .. }: &Extension<'_>) -> Word {
        let rivals = word.rivals.iter().filter_map(|rival| match self.fate(rival, step) {
            Fate::Alive { rival, .. } => Some(rival),
            _ => None,
        });
        Word { arcs: [&word.arcs[..], &[step.arc]].concat(), tally, rivals: rivals.collect() }
    }
}
