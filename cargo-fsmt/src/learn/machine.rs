//! A hypothesis: a Mealy machine in which every state has a transition for every input.

use std::collections::VecDeque;

use index_vec::{IndexVec, define_index_type, index_vec};

use super::system::Input;
use super::tree::{NodeId, ROOT, ReplyId, Tree};

define_index_type! {
    pub struct State = u32;
}

pub const INITIAL: State = State::from_raw_unchecked(0);

#[derive(Clone, Copy)]
pub struct Transition {
    pub reply: ReplyId,
    pub to: State,
}

#[derive(Clone)]
pub struct Machine {
    pub rows: IndexVec<State, IndexVec<Input, Transition>>,
    /// For each state, the node of the tree that stands for it.
    pub basis: IndexVec<State, NodeId>,
}

impl Machine {
    pub fn after(&self, word: &[Input]) -> State {
        word.iter().fold(INITIAL, |state, input| self.rows[state][*input].to)
    }

    /// Whether no input leads out of the state, and there are others to be in.
    pub fn is_sink(&self, state: State) -> bool {
        state != INITIAL && self.rows[state].iter().all(|transition| transition.to == state)
    }

    /// The states that `start` leads to, nearest first, each with the first of its shortest ways. The
    /// order depends on the machine's behaviour alone, and not on how its states are numbered.
    pub fn ways_from(&self, start: State) -> Vec<(State, Vec<Input>)> {
        let mut is_found: IndexVec<State, bool> = index_vec![false; self.rows.len()];
        is_found[start] = true;
        let mut ways = vec![(start, Vec::new())];
        let mut next = 0;
        while let Some((state, way)) = ways.get(next).cloned() {
            next += 1;
            for (input, transition) in self.rows[state].iter_enumerated() {
                if !std::mem::replace(&mut is_found[transition.to], true) {
                    ways.push((transition.to, [&way[..], &[input]].concat()));
                }
            }
        }
        ways
    }

    /// Whether the machine gives the replies on the way to `node`.
    pub fn predicts(&self, tree: &Tree, node: NodeId) -> bool {
        let step = |(node, state): (NodeId, State), input: Input| {
            let transition = self.rows[state][input];
            let child =
                tree.child(node, input).filter(|child| tree.reply(*child) == transition.reply)?;
            Some((child, transition.to))
        };
        tree.word(node).into_iter().try_fold((ROOT, INITIAL), step).is_some()
    }

    /// A shortest sequence in the tree whose last reply the machine gets wrong.
    pub fn contradiction(&self, tree: &Tree) -> Option<NodeId> {
        let mut open = VecDeque::from([(ROOT, INITIAL)]);
        while let Some((node, state)) = open.pop_front() {
            for &(input, child) in tree.children(node) {
                let transition = self.rows[state][input];
                if transition.reply != tree.reply(child) {
                    return Some(child);
                }
                open.push_back((child, transition.to));
            }
        }
        None
    }
}
