//! Answers the learner's questions from the tree, and asks the system only what is new.

use super::system::{Answer, Input, Seen, Stop, System};
use super::tree::{NOTHING, NodeId, ROOT, Tree};

#[derive(Clone, Copy, Default)]
pub struct Cost {
    pub inputs: usize,
    pub resets: usize,
}

impl Cost {
    pub fn total(self) -> usize {
        self.inputs + self.resets
    }
}

pub struct Teacher<'s> {
    pub system: &'s mut dyn System,
    pub tree: Tree,
    pub cost: Cost,
    budget: usize,
    /// Where the system is now.
    position: Option<NodeId>,
}

impl<'s> Teacher<'s> {
    pub fn new(system: &'s mut dyn System, budget: usize) -> Self {
        Self { system, tree: Tree::new(), cost: Cost::default(), budget, position: None }
    }

    pub fn step(&mut self, node: NodeId, input: Input) -> Result<NodeId, Stop> {
        if let Some(child) = self.tree.child(node, input) {
            return Ok(child);
        }
        if self.tree.is_dead(node) {
            return Ok(self.tree.add(node, input, Answer::Nothing.into()));
        }
        // After any stop, the system's position is unknown.
        if self.position.take() != Some(node) {
            self.replay(node)?;
        }
        let seen = self.send(node, input)?;
        let child = self.tree.add(node, input, seen);
        self.position = Some(child);
        Ok(child)
    }

    pub fn run(&mut self, node: NodeId, word: &[Input]) -> Result<NodeId, Stop> {
        word.iter().try_fold(node, |node, input| self.step(node, *input))
    }

    /// Takes a fresh system to `target`, and checks that the system replies as it did before.
    fn replay(&mut self, target: NodeId) -> Result<(), Stop> {
        self.check_budget()?;
        self.cost.resets += 1;
        let seen = self.system.reset()?;
        if self.tree.reply(ROOT) == NOTHING {
            self.tree.record(ROOT, seen);
        }
        let mut node = ROOT;
        for input in self.tree.word(target) {
            let seen = self.send(node, input)?;
            node = self.step(node, input)?;
            let before = &self.tree.replies[self.tree.reply(node)];
            if seen.reply != *before {
                let replies = Box::new([before.clone(), seen.reply]);
                return Err(Stop::Inconsistent { word: self.tree.word(node), replies });
            }
        }
        Ok(())
    }

    fn send(&mut self, node: NodeId, input: Input) -> Result<Seen, Stop> {
        self.check_budget()?;
        self.cost.inputs += 1;
        self.system.send(input).map_err(|mut stop| {
            if let Stop::Broken { word, .. } = &mut stop {
                *word = [self.tree.word(node), vec![input]].concat();
            }
            stop
        })
    }

    fn check_budget(&self) -> Result<(), Stop> {
        if self.cost.total() < self.budget { Ok(()) } else { Err(Stop::Budget) }
    }
}
