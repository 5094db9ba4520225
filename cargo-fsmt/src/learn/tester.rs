//! Looks for a counterexample to a hypothesis by random walks, which is most of the cost of learning.
//!
//! A walk heads for a state that few walks have headed for. It then prefers the inputs that it has
//! seldom sent after entering the present state in this way, and avoids steps that leave little of
//! the machine in reach. Now and then it sends a word that tells the present state from another.
//! Once half of the effort is spent, some walks also repeat a word many times.

use std::collections::{BTreeSet, HashMap};

use fsmt_core::seeded::Random;
use index_vec::{IndexVec, index_vec};

use super::machine::{INITIAL, Machine, State, Transition};
use super::system::{Input, Stop};
use super::teacher::Teacher;
use super::tree::{NodeId, ROOT, Tree};

/// The chance that a walk ends after a step, and after a step in a sink.
const ENDING: f64 = 1.0 / 15.0;
const ENDING_IN_SINK: f64 = 0.5;
/// The chance that a separating word comes before a step.
const SEPARATING: f64 = 0.25;
/// The most steps that bring a walk no nearer to the state that it heads for.
const MOST_DETOURS: usize = 4;
/// How often a walk may repeat one word. Each count is just past a likely capacity.
const REPEATS: [usize; 4] = [6, 11, 17, 33];
// Each weight below is relative to 1 for an ordinary choice.
const SINK_AS_TARGET: f64 = 0.05;
const STEP_INTO_SINK: f64 = 0.3;
const DETOUR: f64 = 0.1;
const LOOP_ON_THE_WAY: f64 = 0.02;

type Step = (State, Input);

/// What the walks have tried so far, over all hypotheses.
pub struct Tester {
    random: Random,
    /// How often each step was taken after each step that entered its state.
    pairs: HashMap<(Option<Step>, Step), u32>,
    /// How many walks have headed for each state.
    visits: IndexVec<State, u32>,
}

/// What walks need to know of one state of the hypothesis.
struct Outlook {
    /// The steps to each state that is in reach.
    distances: IndexVec<State, Option<usize>>,
    in_reach: usize,
    /// The words that tell the state from the others.
    separators: Vec<Vec<Input>>,
}

impl Outlook {
    fn new(machine: &Machine, tree: &Tree, state: State) -> Self {
        let ways = machine.ways_from(state);
        let mut distances = index_vec![None; machine.rows.len()];
        for (to, way) in &ways {
            distances[*to] = Some(way.len());
        }
        let own = machine.basis[state];
        let others = machine.basis.iter().filter(|other| **other != own);
        let words: BTreeSet<Vec<Input>> =
            others.filter_map(|other| tree.witness(own, *other)).collect();
        Self { distances, in_reach: ways.len(), separators: words.into_iter().collect() }
    }
}

impl Tester {
    pub fn new(seed: u64) -> Self {
        Self { random: Random(seed), pairs: HashMap::new(), visits: IndexVec::new() }
    }

    /// Walks until the tree contradicts the machine, or until `effort` inputs and resets are spent.
    pub fn refutes(
        &mut self,
        teacher: &mut Teacher<'_>,
        machine: &Machine,
        effort: usize,
    ) -> Result<bool, Stop> {
        self.visits.resize(machine.rows.len(), 0);
        let outlook = |state| Outlook::new(machine, &teacher.tree, state);
        let outlooks: IndexVec<State, Outlook> = machine.rows.indices().map(outlook).collect();
        let end = teacher.cost.total() + effort;
        // A walk that stays within the tree costs nothing, so the walks are counted too.
        for number in 0..effort {
            let is_late = 2 * number > effort || teacher.cost.total() + effort / 2 >= end;
            let mut walk = Walk {
                tester: self,
                teacher,
                machine,
                outlooks: &outlooks,
                node: ROOT,
                state: INITIAL,
                entered_by: None,
                has_refuted: false,
            };
            walk.head_for_a_state()?;
            if is_late && walk.tester.random.below(2) == 0 {
                walk.repeat_a_word()?;
            }
            walk.roam()?;
            if walk.has_refuted {
                return Ok(true);
            }
            if teacher.cost.total() >= end {
                break;
            }
        }
        Ok(false)
    }

    /// A position, with a chance in proportion to its weight.
    fn choose(&mut self, weights: &[f64]) -> usize {
        let mut left = self.random.unit() * weights.iter().sum::<f64>();
        let chosen = weights.iter().position(|weight| {
            left -= weight;
            left < 0.0
        });
        // Rounding may leave a little over.
        chosen.or_else(|| weights.iter().rposition(|weight| *weight > 0.0)).unwrap_or(0)
    }
}

struct Walk<'w, 's> {
    tester: &'w mut Tester,
    teacher: &'w mut Teacher<'s>,
    machine: &'w Machine,
    outlooks: &'w IndexVec<State, Outlook>,
    node: NodeId,
    state: State,
    entered_by: Option<Step>,
    has_refuted: bool,
}

impl Walk<'_, '_> {
    fn head_for_a_state(&mut self) -> Result<(), Stop> {
        let weight = |(state, visits): (State, &u32)| {
            let kind = if self.machine.is_sink(state) { SINK_AS_TARGET } else { 1.0 };
            kind / f64::from(1 + visits)
        };
        let weights: Vec<f64> = self.tester.visits.iter_enumerated().map(weight).collect();
        let target = State::new(self.tester.choose(&weights));
        self.tester.visits[target] += 1;
        let distance = |state: State| self.outlooks[state].distances[target];
        let mut detours = 0;
        while self.state != target && !self.has_refuted {
            let weight = |transition: &Transition| match distance(transition.to) {
                None => 0.0,
                after if after < distance(self.state) => 1.0,
                _ if detours >= MOST_DETOURS => 0.0,
                _ if transition.to == self.state => LOOP_ON_THE_WAY,
                _ => DETOUR,
            };
            let weights: Vec<f64> = self.machine.rows[self.state].iter().map(weight).collect();
            let before = distance(self.state);
            self.take_one(&weights)?;
            detours += usize::from(distance(self.state) >= before);
        }
        Ok(())
    }

    /// Fills a buffer or reaches a threshold, which a taste for new steps would never do.
    fn repeat_a_word(&mut self) -> Result<(), Stop> {
        let random = &mut self.tester.random;
        let inputs = self.machine.rows[INITIAL].len();
        let word: Vec<Input> =
            (0..random.pick(&[1, 1, 1, 2])).map(|_| Input::new(random.below(inputs))).collect();
        word.repeat(random.pick(&REPEATS)).into_iter().try_for_each(|input| self.take(input))
    }

    fn roam(&mut self) -> Result<(), Stop> {
        while !self.has_refuted {
            if self.tester.random.unit() < SEPARATING {
                self.separate()?;
            }
            let weights: Vec<f64> =
                self.machine.rows[self.state].indices().map(|input| self.appeal(input)).collect();
            self.take_one(&weights)?;
            let ending = if self.machine.is_sink(self.state) { ENDING_IN_SINK } else { ENDING };
            if self.tester.random.unit() < ending {
                break;
            }
        }
        self.separate()
    }

    fn appeal(&self, input: Input) -> f64 {
        let to = self.machine.rows[self.state][input].to;
        let count = self.tester.pairs.get(&(self.entered_by, (self.state, input))).unwrap_or(&0);
        let kept = self.outlooks[to].in_reach as f64 / self.outlooks[self.state].in_reach as f64;
        let kind = if to != self.state && self.machine.is_sink(to) { STEP_INTO_SINK } else { 1.0 };
        kind * kept.sqrt() / f64::from(1 + count).powi(2)
    }

    /// Sends a separating word. Longer ones are preferred, since chance seldom spells them.
    fn separate(&mut self) -> Result<(), Stop> {
        let words = &self.outlooks[self.state].separators;
        let weights: Vec<f64> = words.iter().map(|word| word.len().pow(2) as f64).collect();
        let word = words.get(self.tester.choose(&weights));
        word.into_iter().flatten().try_for_each(|input| self.take(*input))
    }

    fn take_one(&mut self, weights: &[f64]) -> Result<(), Stop> {
        let input = Input::new(self.tester.choose(weights));
        self.take(input)
    }

    fn take(&mut self, input: Input) -> Result<(), Stop> {
        if self.has_refuted {
            return Ok(());
        }
        let step = (self.state, input);
        *self.tester.pairs.entry((self.entered_by, step)).or_default() += 1;
        let transition = self.machine.rows[self.state][input];
        self.node = self.teacher.step(self.node, input)?;
        self.has_refuted = self.teacher.tree.reply(self.node) != transition.reply;
        if transition.to != self.state {
            self.entered_by = Some(step);
        }
        self.state = transition.to;
        Ok(())
    }
}
