//! Makes the basis easy to find for a checker that is not told where it is.
//!
//! Such a checker gathers prefixes that are apart from each other, beginning where most tests
//! branch. It can be misled by a busy prefix that is not apart from some of the basis. Then the
//! basis prefix of that node gets more branches, so that it comes first.

use std::cmp::Reverse;

use index_vec::{IndexVec, define_index_type, index_vec};

use super::evidence::basis;
use super::growth::{Setting, Tests};
use super::machine::Machine;
use crate::graph::{ArcId, NodeId, Path};
use crate::seeded::Random;

/// A solver cannot check larger models anyway.
const MOST_NODES: usize = 64;
/// The basis is easy to find if so many of these tries, which break ties at random, find one.
const ENOUGH_FINDS: usize = 2;
const TRIES: usize = 12;

define_index_type! {
    struct PrefixId = usize;
}

struct Prefix {
    node: NodeId,
    branches: Vec<(ArcId, PrefixId)>,
}

struct Tree<'a> {
    machine: &'a Machine<'a>,
    /// The starts come first.
    prefixes: IndexVec<PrefixId, Prefix>,
}

/// The finished tests to add to the fixed ones and `new`.
pub(super) fn plan(setting: &Setting<'_>, new: &[Path]) -> Vec<Path> {
    let (machine, mut added) = (setting.machine, Vec::new());
    let nodes = &machine.graph.nodes;
    let has_twin = |node| nodes.indices().any(|o| o < node && machine.distance(node, o).is_none());
    if new.is_empty() || nodes.len() > MOST_NODES || nodes.indices().any(has_twin) {
        return added;
    }
    let roots = machine.graph.starts.iter().map(|&node| Prefix { node, branches: Vec::new() });
    let mut tree = Tree { machine, prefixes: roots.collect() };
    for path in setting.fixed.iter().chain(new) {
        tree.insert(path);
    }
    let (empty, mut random) = (Tests::new(setting, Vec::new()), Random(1));
    let ways: IndexVec<NodeId, Path> = nodes.indices().map(|n| empty.way_to(basis(n))).collect();
    let landmarks: IndexVec<NodeId, PrefixId> = ways.iter().map(|way| tree.insert(way)).collect();
    for _ in 0..nodes.len() {
        let mut tries = (0..TRIES).map(|_| tree.misleader(&landmarks, &mut random));
        let (mut finds, mut misleader) = (0, None);
        while finds < ENOUGH_FINDS
            && let Some(outcome) = tries.next()
        {
            finds += usize::from(outcome.is_none());
            misleader = outcome.or(misleader);
        }
        let Some(misleader) = misleader.filter(|_| finds < ENOUGH_FINDS) else { break };
        let (node, wanted) = (tree.prefixes[misleader].node, tree.branching(misleader) + 1);
        for arc in machine.graph.arcs_from(node) {
            let path = Path { arcs: [&ways[node].arcs[..], &[arc]].concat(), ..ways[node] };
            if tree.branching(landmarks[node]) < wanted
                && tree.after(landmarks[node], arc).is_none()
                && setting.whole(&path).is_some_and(|whole| whole <= setting.max)
            {
                let test = setting.ways.finished(&path);
                tree.insert(&test);
                added.push(test);
            }
        }
    }
    added
}

impl Tree<'_> {
    fn branching(&self, prefix: PrefixId) -> usize {
        self.prefixes[prefix].branches.len()
    }

    fn after(&self, prefix: PrefixId, arc: ArcId) -> Option<PrefixId> {
        self.prefixes[prefix].branches.iter().find(|(own, _)| *own == arc).map(|(_, next)| *next)
    }

    fn insert(&mut self, path: &Path) -> PrefixId {
        path.arcs.iter().fold(PrefixId::new(path.start.index()), |here, &arc| {
            self.after(here, arc).unwrap_or_else(|| {
                let node = self.machine.moves[arc].to;
                let next = self.prefixes.push(Prefix { node, branches: Vec::new() });
                self.prefixes[here].branches.push((arc, next));
                next
            })
        })
    }

    fn are_apart(&self, first: PrefixId, second: PrefixId) -> bool {
        let (machine, mut pairs) = (self.machine, vec![(first, second)]);
        while let Some((first, second)) = pairs.pop() {
            let (own, other) = (&self.prefixes[first], self.prefixes[second].node);
            match machine.distance(own.node, other) {
                None => continue,
                Some(0) => return true,
                Some(_) => {}
            }
            for &(arc, next) in &own.branches {
                if let Some(reply) = machine.reply(other, &machine.moves[arc])
                    && let Some(other_next) = self.after(second, reply.arc)
                {
                    if reply.contradicts(&machine.moves[arc]) {
                        return true;
                    }
                    pairs.push((next, other_next));
                }
            }
        }
        false
    }

    /// One try of the checker's. If it fails, the prefix that kept a landmark out.
    fn misleader(
        &self,
        landmarks: &IndexVec<NodeId, PrefixId>,
        random: &mut Random,
    ) -> Option<PrefixId> {
        let mut order: Vec<PrefixId> = self.prefixes.indices().collect();
        random.shuffle(&mut order);
        order.sort_by_key(|prefix| Reverse(self.branching(*prefix)));
        let (mut found, mut is_found) = (Vec::new(), index_vec![false; landmarks.len()]);
        for prefix in order {
            let node = self.prefixes[prefix].node;
            if !is_found[node] && found.iter().all(|other| self.are_apart(prefix, *other)) {
                is_found[node] = true;
                found.push(prefix);
            }
        }
        let missing: Vec<NodeId> = landmarks.indices().filter(|node| !is_found[*node]).collect();
        found.retain(|other| missing.iter().any(|node| !self.are_apart(landmarks[*node], *other)));
        (!found.is_empty()).then(|| random.pick(&found))
    }
}
