//! The algorithm L# of Vaandrager, Garhewal, Rot and Wißmann.
//!
//! The *basis* is a set of nodes of the tree that are all apart, one for each state found. Their other
//! children are the *frontier*. A frontier node's *candidates* are the states that it is not apart
//! from. A node with no candidate joins the basis, and once each has one candidate there is a
//! hypothesis.

use index_vec::{IndexVec, index_vec};

use super::machine::{INITIAL, Machine, State, Transition};
use super::separate::next_inputs;
use super::system::{Input, Stop};
use super::teacher::Teacher;
use super::tree::{NOTHING, NodeId, ROOT, Tree};

/// The size at which a system is taken to grow without end.
#[derive(Clone, Copy)]
pub struct Limit {
    pub states: usize,
    /// The steps from the start to a state.
    pub depth: usize,
}

pub struct Learner {
    basis: IndexVec<State, NodeId>,
    /// For each state and input, the states that the transition may lead to.
    candidates: IndexVec<State, IndexVec<Input, Vec<State>>>,
    limit: Limit,
}

impl Learner {
    pub fn new(inputs: usize, limit: Limit) -> Self {
        let candidates = index_vec![index_vec![vec![INITIAL]; inputs]];
        Self { basis: index_vec![ROOT], candidates, limit }
    }

    /// Asks until there is a hypothesis that agrees with the whole tree.
    pub fn hypothesis(&mut self, teacher: &mut Teacher<'_>) -> Result<Machine, Stop> {
        loop {
            if self.identify_frontier(teacher)? {
                let machine = self.guess(&teacher.tree);
                match machine.contradiction(&teacher.tree) {
                    Some(node) => self.locate_mistake(teacher, &machine, node)?,
                    None => return Ok(machine),
                }
            }
        }
    }

    /// The best machine so far. A transition whose target is not known has the reply [`NOTHING`].
    pub fn guess(&self, tree: &Tree) -> Machine {
        let row = |state: State| {
            let transition = |(input, candidates): (Input, &Vec<State>)| match (
                tree.child(self.basis[state], input),
                candidates.first(),
            ) {
                (Some(child), Some(&to)) => Transition { reply: tree.reply(child), to },
                _ => Transition { reply: NOTHING, to: state },
            };
            self.candidates[state].iter_enumerated().map(transition).collect()
        };
        Machine { rows: self.basis.indices().map(row).collect(), basis: self.basis.clone() }
    }

    /// Narrows each transition to one candidate. Returns false if a new state was found, since the
    /// transitions before it then have a new candidate.
    fn identify_frontier(&mut self, teacher: &mut Teacher<'_>) -> Result<bool, Stop> {
        let count = self.basis.len();
        // New states come first, since each later question can then rule them out as well.
        let mut open: Vec<State> = self.basis.indices().collect();
        while let Some(state) = open.pop() {
            for input in self.candidates[state].indices() {
                let node = self.identify(teacher, state, input)?;
                if self.candidates[state][input].is_empty() {
                    open.push(self.promote(&teacher.tree, node, state, input)?);
                }
            }
        }
        Ok(self.basis.len() == count)
    }

    /// Asks until the transition has at most one candidate, and returns the transition's node.
    fn identify(
        &mut self,
        teacher: &mut Teacher<'_>,
        state: State,
        input: Input,
    ) -> Result<NodeId, Stop> {
        let node = teacher.step(self.basis[state], input)?;
        let candidates = &mut self.candidates[state][input];
        loop {
            let tree = &teacher.tree;
            candidates.retain(|one| {
                self.basis[*one] == node || tree.witness(node, self.basis[*one]).is_none()
            });
            if candidates.len() < 2 {
                return Ok(node);
            }
            let mut others: Vec<NodeId> = candidates.iter().map(|one| self.basis[*one]).collect();
            let mut here = node;
            while let Some(word) = next_inputs(&teacher.tree, &others) {
                for input in word {
                    here = teacher.step(here, input)?;
                    let tree = &teacher.tree;
                    others = others.iter().filter_map(|other| tree.child(*other, input)).collect();
                    others.retain(|other| tree.reply(*other) == tree.reply(here));
                    if others.len() < 2 {
                        break;
                    }
                }
            }
        }
    }

    fn promote(
        &mut self,
        tree: &Tree,
        node: NodeId,
        from: State,
        input: Input,
    ) -> Result<State, Stop> {
        if self.basis.len() == self.limit.states || tree.word(node).len() > self.limit.depth {
            let latest = &self.basis.raw[self.basis.len() / 2..];
            return Err(Stop::Growing(
                latest.iter().filter_map(|node| tree.word(*node).pop()).collect(),
            ));
        }
        let new = self.basis.push(node);
        self.candidates.iter_mut().flatten().for_each(|candidates| candidates.push(new));
        self.candidates[from][input] = vec![new];
        let all: Vec<State> = self.basis.indices().collect();
        Ok(self.candidates.push(index_vec![all; self.candidates[from].len()]))
    }

    /// Shortens a counterexample by halves, until a frontier node is apart from its candidate.
    fn locate_mistake(
        &self,
        teacher: &mut Teacher<'_>,
        machine: &Machine,
        counterexample: NodeId,
    ) -> Result<(), Stop> {
        let mut word = teacher.tree.word(counterexample);
        word.pop();
        loop {
            // The node of `word` is apart from the state that the machine takes it for.
            let tree = &teacher.tree;
            let node_of = |word: &[Input]| tree.follow(ROOT, word).expect("the word has been sent");
            let conflict =
                |word: &[Input]| tree.witness(node_of(word), self.basis[machine.after(word)]);
            let first = (1..=word.len()).find(|length| conflict(&word[..*length]).is_some());
            let length = first.expect("the word is a counterexample");
            let in_basis =
                (1..length).take_while(|end| self.basis.contains(&node_of(&word[..*end]))).count();
            if length == in_basis + 1 {
                return Ok(());
            }
            word.truncate(length);
            let witness = conflict(&word).expect("the length was chosen so");
            let (head, tail) = word.split_at((in_basis + 1 + length) / 2);
            let short_cut = teacher.run(self.basis[machine.after(head)], tail)?;
            teacher.run(short_cut, &witness)?;
            let tree = &teacher.tree;
            let node = tree.follow(ROOT, head).expect("the word has been sent");
            word = match tree.witness(node, self.basis[machine.after(head)]) {
                Some(_) => head.to_vec(),
                None => tree.word(short_cut),
            };
        }
    }
}
