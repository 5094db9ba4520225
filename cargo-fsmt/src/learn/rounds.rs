//! Alternates between making a hypothesis and trying to refute it, until the last check passes.

use super::learner::{Learner, Limit};
use super::machine::{INITIAL, Machine};
use super::proof;
use super::system::Stop;
use super::teacher::Teacher;
use super::tester::Tester;
use super::tree::ROOT;

/// Before the last check, walks take this many steps for each pair of steps of the hypothesis, or as
/// many as learning has taken so far if that is more.
const STEPS_PER_PAIR: usize = 10;
/// A small hypothesis may hide most of a system, and its complete suite proves little.
const LEAST_STEPS: usize = 5000;
/// With many inputs, the pairs are left to the last check.
const MOST_FOR_PAIRS: usize = 100_000;

#[derive(Clone, Copy)]
pub struct Settings {
    pub inputs: usize,
    pub seed: u64,
    pub extra: usize,
    pub limit: Limit,
}

pub struct Learned {
    pub machine: Machine,
    /// The extra states for which the machine passed a complete suite, if one could be planned; or why
    /// learning ended early.
    pub end: Result<Option<usize>, Stop>,
}

/// Learns a machine. `announce` hears of each hypothesis.
pub fn learn(
    teacher: &mut Teacher<'_>,
    settings: Settings,
    announce: &mut dyn FnMut(&Teacher<'_>, &Machine) -> Result<(), Stop>,
) -> Learned {
    let mut learner = Learner::new(settings.inputs, settings.limit);
    let mut tester = Tester::new(settings.seed);
    let mut rounds = || loop {
        let machine = learner.hypothesis(teacher)?;
        announce(teacher, &machine)?;
        let pairs = machine.rows.len() * settings.inputs.pow(2);
        let effort =
            (STEPS_PER_PAIR * pairs).clamp(LEAST_STEPS, MOST_FOR_PAIRS).max(teacher.cost.total());
        if tester.refutes(teacher, &machine, effort)? {
            continue;
        }
        let proof = proof::plan_for(&machine, settings.extra)?;
        // The shortest ways are sent too, since the states are named after them.
        let ways = machine.ways_from(INITIAL).into_iter().map(|(_, way)| way);
        for word in ways.chain(proof.iter().flat_map(|proof| proof.words.iter().cloned())) {
            let node = teacher.run(ROOT, &word)?;
            if !machine.predicts(&teacher.tree, node) {
                break;
            }
        }
        if machine.contradiction(&teacher.tree).is_none() {
            return Ok(proof.map(|proof| proof.extra));
        }
    };
    let end = rounds();
    Learned { machine: learner.guess(&teacher.tree), end }
}

#[cfg(test)]
mod tests {
    use fsmt_core::seeded::Random;

    use super::super::system::{Answer, Input, Seen, System};
    use super::*;

    /// For each state and input, the next state and the output.
    struct Table {
        rows: Vec<Vec<(usize, usize)>>,
        state: usize,
        word: Vec<Input>,
        /// Every sequence that has been sent between two resets.
        asked: Vec<Vec<Input>>,
    }

    impl System for Table {
        fn reset(&mut self) -> Result<Seen, Stop> {
            self.state = 0;
            self.asked.push(std::mem::take(&mut self.word));
            Ok(Answer::Output(None).into())
        }

        fn send(&mut self, input: Input) -> Result<Seen, Stop> {
            let (next, output) = self.rows[self.state][input.index()];
            self.state = next;
            self.word.push(input);
            Ok(Answer::Output(Some(output.to_string())).into())
        }

        fn close(&mut self) -> Result<(), Stop> {
            Ok(())
        }
    }

    #[test]
    fn random_machines_are_learned_exactly_and_no_question_is_asked_twice() {
        let mut largest = 0;
        for seed in 0..50 {
            let mut random = Random(seed);
            let states = 1 + random.below(12);
            let inputs = 1 + random.below(4);
            // Most outputs are 0, so that states are hard to tell apart.
            let mut transition = |_| (random.below(states), usize::from(random.below(4) == 0));
            let rows: Vec<Vec<_>> =
                (0..states).map(|_| (0..inputs).map(&mut transition).collect()).collect();
            let mut table =
                Table { rows: rows.clone(), state: 0, word: Vec::new(), asked: Vec::new() };
            let mut teacher = Teacher::new(&mut table, usize::MAX);
            let settings =
                Settings { inputs, seed, extra: 2, limit: Limit { states: 99, depth: 99 } };
            let Learned { machine, end } = learn(&mut teacher, settings, &mut |_, _| Ok(()));
            assert_eq!(end.unwrap(), Some(2), "seed {seed}");

            let mut pairs = vec![(0, INITIAL)];
            let mut seen = std::collections::HashSet::new();
            while let Some((state, guess)) = pairs.pop() {
                for (&(next, output), guessed) in rows[state].iter().zip(&machine.rows[guess]) {
                    let expected = Answer::Output(Some(output.to_string()));
                    assert_eq!(teacher.tree.replies[guessed.reply].answer, expected, "seed {seed}");
                    pairs.extend(seen.insert((next, guessed.to)).then_some((next, guessed.to)));
                }
            }
            largest = largest.max(machine.rows.len());

            let mut known = std::collections::HashSet::new();
            for word in &table.asked {
                assert!(!known.contains(&word[..]), "seed {seed}: {word:?}");
                known.extend((1..=word.len()).map(|end| &word[..end]));
            }
        }
        assert!(largest >= 10);
    }
}
