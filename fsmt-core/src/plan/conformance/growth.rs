//! The suite under construction, and the cheapest way to add steps after a class.
//!
//! There are two ways: extend a path that ends nearby, over settled arcs, or begin a new path. If
//! the class is five steps from the start and some path ends one settled arc before it, then two
//! more steps cost three by extension and seven on a new path.
//!
//! Paths are stored unfinished. The steps that a path still needs to reach `min` and an end state
//! are counted, but not stored.

use std::collections::VecDeque;

use index_vec::{IndexVec, index_vec};

use super::evidence::{Class, ClassId, Evidence, Origin, basis};
use super::machine::Machine;
use crate::graph::{ArcId, NodeId, Path};
use crate::plan::ways::Ways;

/// Of the tests that end in one class, only the latest are considered.
const MOST_ENDS_TRIED: usize = 8;

/// The inputs that all candidate suites share.
pub(super) struct Setting<'a> {
    pub machine: &'a Machine<'a>,
    pub ways: &'a Ways,
    /// Paths that count towards the proof but must not be changed.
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
    /// The total length of `paths` once they are finished.
    pub steps: usize,
    /// The most steps that finishing a test has needed.
    longest_tail: usize,
    /// For each node that the last call of `approach` reached, the next arc towards the class.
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

    /// Adds a path to each basis class that no path reaches yet, as `Evidence::new` requires.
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

    /// The steps that a new path takes to reach `class`.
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

    /// The length of a new path to `class`.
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

    /// Makes sure that some path takes `word` after `class`. Returns false if no path in range can.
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
        // Follow settled arcs until they join the route that a new path would take, and then follow
        // that route.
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
