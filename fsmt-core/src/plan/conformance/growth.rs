//! The growing tests, and the cheapest way to add steps after a class: a test that ends nearby
//! goes on to it by settled arcs, or a new test begins.
//!
//! A test is left open here. The steps that it still needs to be valid are counted, not stored.

use std::collections::VecDeque;

use index_vec::{IndexVec, index_vec};

use super::evidence::{Class, ClassId, Evidence, Origin, basis};
use super::machine::Machine;
use crate::graph::{ArcId, NodeId, Path};
use crate::plan::ways::Ways;

/// Of the tests that end in one class, only the latest are considered.
const MOST_ENDS_TRIED: usize = 8;

/// What every attempt at a suite has in common.
pub(super) struct Setting<'a> {
    pub machine: &'a Machine<'a>,
    pub ways: &'a Ways,
    /// Tests that are in the suite as they are.
    pub fixed: &'a [Path],
    pub extra_states: usize,
    /// No test may be longer.
    pub max: usize,
    /// No test is made longer than this only to save steps.
    pub chained_max: usize,
}

impl Setting<'_> {
    pub fn node_after(&self, test: &Path, steps: usize) -> NodeId {
        let graph = self.machine.graph;
        test.arcs[..steps].last().map_or(graph.starts[test.start], |arc| graph.arcs[*arc].to)
    }

    /// The length of a test once it is finished.
    pub fn whole(&self, test: &Path) -> Option<usize> {
        self.ways.whole(test.arcs.len(), self.node_after(test, test.arcs.len()))
    }
}

pub(super) struct Tests<'a> {
    pub setting: &'a Setting<'a>,
    pub evidence: Evidence<'a>,
    pub paths: Vec<Path>,
    /// Their total length once finished.
    pub steps: usize,
    /// The most steps that finishing a test has needed.
    longest_tail: usize,
    /// For each node that the last search reached, its arc towards the goal.
    onward: IndexVec<NodeId, Option<ArcId>>,
}

/// A way to take some steps after a class.
#[derive(Clone, Copy)]
pub(super) struct Approach {
    /// By how much the suite grows.
    pub cost: isize,
    /// The test to extend and the class where it ends. `None` for a new test.
    source: Option<(usize, ClassId)>,
}

impl<'a> Tests<'a> {
    /// Each of `paths` must have a way to finish.
    pub fn new(setting: &'a Setting<'a>, paths: Vec<Path>) -> Self {
        let mut tests = Self {
            setting,
            evidence: Evidence::new(setting.machine),
            paths: Vec::new(),
            steps: 0,
            longest_tail: 0,
            onward: index_vec![None; setting.machine.depths.len()],
        };
        for path in setting.fixed {
            tests.evidence.record(path);
        }
        for path in paths {
            tests.push(path);
        }
        tests.reach_basis();
        tests
    }

    /// Makes true what the evidence took for granted: that the way to each node is in a test.
    fn reach_basis(&mut self) {
        let Setting { machine, fixed, max, .. } = *self.setting;
        let mut is_reached: IndexVec<NodeId, bool> = index_vec![false; machine.depths.len()];
        for path in fixed.iter().chain(&self.paths) {
            self.mark(path, &mut is_reached);
        }
        for node in machine.depths.indices().rev() {
            if !is_reached[node] {
                let path = self.way_to(basis(node));
                if self.setting.whole(&path).is_some_and(|whole| whole <= max) {
                    self.mark(&path, &mut is_reached);
                    self.push(path);
                }
            }
        }
    }

    fn mark(&self, path: &Path, is_reached: &mut IndexVec<NodeId, bool>) {
        let evidence = &self.evidence;
        let mut class = evidence.at(Origin::Start(path.start));
        let mut arcs = path.arcs.iter();
        while let Some(here) = class.filter(|class| evidence.is_basis(*class)) {
            is_reached[evidence.classes[here].node] = true;
            class = arcs.next().and_then(|arc| evidence.child(here, *arc));
        }
    }

    pub fn push(&mut self, path: Path) {
        let end = self.evidence.record(&path);
        self.paths.push(path);
        self.count(self.paths.len() - 1, end);
    }

    fn count(&mut self, test: usize, end: ClassId) {
        let whole = self.whole(test);
        self.steps += whole;
        self.longest_tail = self.longest_tail.max(whole - self.paths[test].arcs.len());
        self.evidence.classes[end].ends.push(test);
    }

    fn whole(&self, test: usize) -> usize {
        self.setting.whole(&self.paths[test]).expect("every test can finish")
    }

    /// A new test up to `class`.
    fn way_to(&self, mut class: ClassId) -> Path {
        let mut arcs = Vec::new();
        loop {
            match self.evidence.classes[class].origin {
                Origin::Step { from, arc } => {
                    arcs.push(arc);
                    class = from;
                }
                Origin::Start(start) => {
                    arcs.reverse();
                    return Path { start, arcs };
                }
            }
        }
    }

    /// The steps of a new test up to `class`.
    pub fn depth(&self, mut class: ClassId) -> usize {
        let mut steps = 0;
        while let Origin::Step { from, .. } = self.evidence.classes[class].origin {
            if self.evidence.is_basis(class) {
                return steps + self.setting.machine.depths[self.evidence.classes[class].node];
            }
            class = from;
            steps = steps + 1;
        }
        steps
    }

    /// The cheapest way in range to take `steps` after `class`, which lead to `end`.
    pub fn approach(&mut self, class: ClassId, steps: usize, end: NodeId) -> Option<Approach> {
        let Setting { machine, ways, max, chained_max, .. } = *self.setting;
        let depth = self.depth(class);
        let anew = ways.whole(depth + steps, end).filter(|whole| *whole <= max)?;
        let mut best = Approach { cost: anew as isize, source: None };
        let mut queue = VecDeque::from([(class, 0)]);
        let mut goal = None;
        self.onward.raw.fill(None);
        while let Some((here, distance)) = queue.pop_front() {
            let Class { node, origin, ends, .. } = &self.evidence.classes[here];
            for &test in ends.iter().rev().take(MOST_ENDS_TRIED) {
                let whole = ways.whole(self.paths[test].arcs.len() + distance + steps, end);
                if let Some(whole) = whole.filter(|whole| *whole <= chained_max) {
                    let cost = whole as isize - self.whole(test) as isize;
                    if cost < best.cost {
                        best = Approach { cost, source: Some((test, here)) };
                    }
                }
            }
            self.evidence.work += 4;
            if (distance + 1 + steps) as isize - self.longest_tail as isize >= best.cost {
                continue;
            }
            if self.evidence.is_basis(here) {
                let goal = *goal.get_or_insert(*node);
                for &arc in &self.evidence.entering[*node] {
                    let from = machine.graph.arcs[arc].from;
                    if from != goal && self.onward[from].is_none() {
                        self.onward[from] = Some(arc);
                        queue.push_back((basis(from), distance + 1));
                    }
                }
                self.evidence.work += self.evidence.entering[*node].len() / 2;
            } else if let Origin::Step { from, .. } = *origin {
                queue.push_back((from, distance + 1));
            }
        }
        Some(best)
    }

    /// Sees to it that some test takes `word` after `class`. False if none in range can.
    pub fn add(&mut self, mut class: ClassId, mut word: &[ArcId]) -> bool {
        while let [arc, rest @ ..] = word
            && let Some(child) = self.evidence.child(class, *arc)
        {
            class = child;
            word = rest;
        }
        let moves = &self.setting.machine.moves;
        let Some(last) = word.last() else { return true };
        let Some(approach) = self.approach(class, word.len(), moves[*last].to) else {
            return false;
        };
        let mut way = self.way_to(class);
        let Some((test, source)) = approach.source else {
            way.arcs.extend(word);
            self.push(way);
            return true;
        };
        // Settled arcs lead to a class on the way of a new test, which goes on from there.
        let mut arcs = Vec::new();
        let mut here = source;
        while self.evidence.is_basis(here)
            && let Some(arc) = self.onward[self.evidence.classes[here].node]
        {
            arcs.push(arc);
            here = basis(moves[arc].to);
        }
        arcs.extend(way.arcs[self.depth(here)..].iter().chain(word));
        self.steps -= self.whole(test);
        self.evidence.classes[source].ends.retain(|other| *other != test);
        let end = self.evidence.follow(source, &arcs);
        self.paths[test].arcs.append(&mut arcs);
        self.count(test, end);
        true
    }
}
