//! How far each node is from another, worked out when first asked.

use std::collections::{HashMap, VecDeque};
use std::rc::Rc;

use index_vec::{IndexVec, index_vec};

use crate::graph::{Graph, NodeId};

/// The most distances that are remembered.
const MOST_REMEMBERED: usize = 20_000_000;

/// Each node's steps to one target. `u8::MAX` stands for that many or more.
pub(super) type Steps = Rc<IndexVec<NodeId, u8>>;

pub(super) struct Distances {
    sources: IndexVec<NodeId, Vec<NodeId>>,
    known: HashMap<NodeId, Steps>,
}

impl Distances {
    pub fn new(graph: &Graph) -> Self {
        let mut sources: IndexVec<NodeId, Vec<NodeId>> = index_vec![Vec::new(); graph.nodes.len()];
        for arc in &graph.arcs {
            if sources[arc.to].last() != Some(&arc.from) {
                sources[arc.to].push(arc.from);
            }
        }
        Self { sources, known: HashMap::new() }
    }

    /// The distances to `target`. If they are not cached, the cost of the search is added to
    /// `work`.
    pub fn to(&mut self, target: NodeId, work: &mut usize) -> Steps {
        if self.known.len() * self.sources.len() > MOST_REMEMBERED {
            self.known.clear();
        }
        Rc::clone(self.known.entry(target).or_insert_with(|| {
            let mut steps = index_vec![u8::MAX; self.sources.len()];
            let mut queue = VecDeque::from([(target, 0)]);
            while let Some((node, distance)) = queue.pop_front() {
                *work += 1;
                if distance < steps[node] {
                    steps[node] = distance;
                    queue.extend(self.sources[node].iter().map(|source| (*source, distance + 1)));
                }
            }
            Rc::new(steps)
        }))
    }
}
