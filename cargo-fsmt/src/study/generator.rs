//! Random models with exactly the properties that were asked for.
//!
//! A model is built in three stages, so that its cycles never have to be counted:
//!
//! 1. A tree makes every state reachable: `s0 -> s1 -> s2 -> s3`.
//! 2. Each cycle is one transition back to an ancestor, over tree edges that no other cycle uses:
//!    `s2 -> s1`.
//! 3. The states of a cycle share a rank, and each remaining transition leads to a higher rank, so
//!    it closes no cycle: `s1 -> s3`.

use std::collections::HashSet;

use fsmt_core::diagnostic::Diagnostics;
use fsmt_core::model::Model;
use fsmt_core::read;
use fsmt_core::seeded::Random;

const MOST_TRANSITIONS: usize = 500_000;
const LONGEST_CYCLE: usize = 5;

#[derive(Clone, Copy)]
pub struct Shape {
    pub states: usize,
    pub transitions: usize,
    /// Simple cycles. No two share a transition.
    pub cycles: usize,
    /// States that no transition leaves.
    pub finals: usize,
    /// Test starts, the initial state among them.
    pub starts: usize,
    /// Test ends, the final states among them.
    pub ends: usize,
    /// States that are both a test start and a test end.
    pub overlap: usize,
}

impl Shape {
    /// Fails with the reason if no model can have this shape.
    pub fn check(&self) -> Result<(), String> {
        let Self { states, transitions, cycles, finals, starts, ends, overlap } = *self;
        if [states, transitions, cycles, finals, starts, ends, overlap]
            .iter()
            .any(|n| *n > MOST_TRANSITIONS)
        {
            return Err(format!("no number may be above {MOST_TRANSITIONS}"));
        }
        let fewest = (states + cycles).saturating_sub(1);
        let rules = [
            (
                [states, transitions, starts, ends].contains(&0),
                "a model has at least one state, transition, start and end".to_owned(),
            ),
            (
                transitions < fewest,
                format!(
                    "{states} reachable states and {cycles} separate cycles need {fewest} transitions"
                ),
            ),
            (
                states == 1 && transitions != cycles,
                "with one state, every transition is a cycle".to_owned(),
            ),
            (
                finals >= states,
                "the initial state cannot be final, so `--finals` must be below `--states`"
                    .to_owned(),
            ),
            (finals == 0 && cycles == 0, "a model with no cycle has a final state".to_owned()),
            (
                ends < finals,
                "every final state is a test end, so `--ends` must be at least `--finals`"
                    .to_owned(),
            ),
            (
                overlap > starts.min(ends),
                "`--overlap` cannot exceed `--starts` or `--ends`".to_owned(),
            ),
            (
                starts + ends > states + overlap,
                format!(
                    "{starts} starts and {ends} ends with {overlap} in common need more than {states} states"
                ),
            ),
            (
                overlap == starts && ends == finals,
                "the initial state would be an end but is not final, so raise `--ends`".to_owned(),
            ),
        ];
        rules.into_iter().find(|(is_broken, _)| *is_broken).map_or(Ok(()), |(_, why)| Err(why))
    }

    /// A model of a shape that has passed [`Self::check`].
    pub fn generate(&self, name: &str, random: &mut Random) -> Result<Model, Diagnostics> {
        let (mut edges, finals) = self.edges(random);
        edges.sort_unstable();
        let is_final: HashSet<usize> = finals.iter().copied().collect();
        let mut order: Vec<usize> =
            (1..self.states).filter(|state| !is_final.contains(state)).collect();
        random.shuffle(&mut order);
        order.extend(&finals);
        // The last states in this order are the test ends. The initial state is among them only if
        // every start must be an end.
        let first_end = self.states - self.ends;
        order.insert(if self.overlap == self.starts { first_end } else { 0 }, 0);
        let (others, ends) = order.split_at(first_end);
        let starts = others[..self.starts - self.overlap].iter().chain(&ends[..self.overlap]);

        let list = |states: &mut dyn Iterator<Item = &usize>| {
            states.map(|state| format!("\"s{state}\",")).collect::<String>()
        };
        let rows = edges.iter().zip(0..).map(|((from, to), n)| {
            format!("{{ from = \"s{from}\", event = \"e{n}\", to = \"s{to}\" }},\n")
        });
        let text = format!(
            "name = \"{name}\"\ninitial = \"s0\"\nfinals = [{}]\ntest_starts = [{}]\ntest_ends = [{}]\ntransitions = [{}]",
            list(&mut finals.iter()),
            list(&mut starts.into_iter()),
            list(&mut ends.iter().filter(|state| !is_final.contains(state))),
            rows.collect::<String>(),
        );
        read::bytes("random.toml", text.as_bytes())
    }

    /// The transitions and the final states.
    fn edges(&self, random: &mut Random) -> (Vec<(usize, usize)>, Vec<usize>) {
        let states = self.states;
        let last = self.states - 1;
        let spare = self.transitions - last - self.cycles;
        // The tree consists of chains that branch off inner states. It has `extra` leaves that are
        // not final, and each of those gets an outgoing transition below.
        let extra = if self.finals == 0 { 0 } else { (spare / 2).min((last - self.finals) / 3) };
        let mut leaves: Vec<usize> = (1..last).collect();
        random.shuffle(&mut leaves);
        leaves.truncate(self.finals.max(1) - 1 + extra);
        leaves.insert(0, last);
        let is_leaf: HashSet<usize> = leaves.iter().copied().collect();
        let finals = leaves[..self.finals].to_vec();
        let mut parent = vec![0; states];
        let mut inner = vec![0];
        for (state, parent) in parent.iter_mut().enumerate().skip(1) {
            *parent = if is_leaf.contains(&(state - 1)) { random.pick(&inner) } else { state - 1 };
            inner.extend((!is_leaf.contains(&state)).then_some(state));
        }
        let mut edges: Vec<(usize, usize)> =
            (1..states).map(|state| (parent[state], state)).collect();

        let mut is_on_cycle = vec![false; states];
        for cycle in 0..self.cycles {
            let is_free = |state: usize| {
                state > 0 && !is_on_cycle[state] && (self.finals > 0 || parent[state] > 0)
            };
            let tries: Vec<usize> = (0..4).map(|_| random.pick(&inner)).collect();
            let from = tries.iter().copied().find(|state| is_free(*state)).unwrap_or(tries[0]);
            let from = if self.finals == 0 && cycle == 0 { last } else { from };
            let way = std::iter::successors(Some(from), |state| Some(parent[*state]));
            let way: Vec<usize> = way
                .take(1 + random.below(LONGEST_CYCLE - 1))
                .take_while(|state| is_free(*state))
                .collect();
            way.iter().for_each(|state| is_on_cycle[*state] = true);
            edges.push((from, way.last().map_or(from, |top| parent[*top])));
        }
        // States that reach each other share a rank, and every other transition must raise it.
        let mut rank: Vec<usize> = (0..states).collect();
        (1..states)
            .filter(|state| is_on_cycle[*state])
            .for_each(|state| rank[state] = rank[parent[state]]);
        let mut taken: HashSet<(usize, usize)> = edges.iter().copied().collect();
        for index in 0..spare {
            let leaf = leaves.get(self.finals + index).copied().filter(|_| index < extra);
            let mut pairs = (0..40)
                .map(|_| (leaf.unwrap_or_else(|| random.pick(&inner)), random.below(states)));
            let found =
                pairs.find(|(from, to)| rank[*from] < rank[*to] && taken.insert((*from, *to)));
            edges.push(found.unwrap_or_else(|| {
                (leaf.unwrap_or(0), if leaf.is_some() { last } else { 1 + random.below(last) })
            }));
            // The fallback may have picked a state on a cycle through the root, which would add a
            // cycle.
            if let Some((from, to)) = edges.last_mut()
                && rank[*from] >= rank[*to]
            {
                *to = last;
            }
        }
        (edges, finals)
    }
}
