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

use super::classes::{Class, ClassId, Classes, Origin, basis};
use super::machine::Machine;
use crate::graph::{ArcId, NodeId, Path};
use crate::plan::path_lengths::PathLengths;

/// Of the paths that end in one class, only the latest are considered.
const MOST_ENDS_TRIED: usize = 8;

/// The inputs that all candidate suites share.
pub(super) struct Context<'a> {
    pub machine: &'a Machine<'a>,
    pub lengths: &'a PathLengths,
    /// Paths that count towards the proof but must not be changed.
    pub fixed: &'a [Path],
    pub extra_states: usize,
    /// No path may be longer.
    pub max: usize,
    /// No path is made longer than this only to save steps.
    pub chained_max: usize,
}

impl Context<'_> {
    pub fn node_after(&self, path: &Path, steps: usize) -> NodeId {
        let graph = self.machine.graph;
        path.arcs[..steps].last().map_or(graph.starts[path.start], |arc| graph.arcs[*arc].to)
    }

    /// The length of a path once it is finished.
    pub fn finished_length(&self, path: &Path) -> Option<usize> {
        self.lengths.finished_length(path.arcs.len(), self.node_after(path, path.arcs.len()))
    }
}

pub(super) struct PartialSuite<'a> {
    pub context: &'a Context<'a>,
    pub classes: Classes<'a>,
    pub paths: Vec<Path>,
    /// The total length of `paths` once they are finished.
    pub steps: usize,
    /// The most steps that finishing a path has needed.
    longest_tail: usize,
    /// For each node that the last call of `approach` reached, the next arc towards the class.
    onward: IndexVec<NodeId, Option<ArcId>>,
}

/// A way to take some steps after a class.
#[derive(Clone, Copy)]
pub(super) struct Approach {
    /// By how much the suite grows.
    pub cost: isize,
    /// The path to extend and the class where it ends. `None` for a new path.
    source: Option<(usize, ClassId)>,
}

impl<'a> PartialSuite<'a> {
    /// Each of `paths` must have a way to finish.
    pub fn new(context: &'a Context<'a>, paths: Vec<Path>) -> Self {
        let mut suite = Self {
            context,
            classes: Classes::new(context.machine),
            paths: Vec::new(),
            steps: 0,
            longest_tail: 0,
            onward: index_vec![None; context.machine.depths.len()],
        };
        for path in context.fixed {
            suite.classes.record(path);
        }
        for path in paths {
            suite.push(path);
        }
        suite.reach_basis();
        suite
    }

    /// Adds a path to each basis class that no path reaches yet, as `Classes::new` requires.
    fn reach_basis(&mut self) {
        let Context { machine, fixed, max, .. } = *self.context;
        let mut is_reached: IndexVec<NodeId, bool> = index_vec![false; machine.depths.len()];
        for path in fixed.iter().chain(&self.paths) {
            self.mark(path, &mut is_reached);
        }
        for node in machine.depths.indices().rev() {
            if !is_reached[node] {
                let path = self.way_to(basis(node));
                if self.context.finished_length(&path).is_some_and(|total| total <= max) {
                    self.mark(&path, &mut is_reached);
                    self.push(path);
                }
            }
        }
    }

    fn mark(&self, path: &Path, is_reached: &mut IndexVec<NodeId, bool>) {
        let classes = &self.classes;
        let mut class = classes.at(Origin::Start(path.start));
        let mut arcs = path.arcs.iter();
        while let Some(here) = class.filter(|class| classes.is_basis(*class)) {
            is_reached[classes.list[here].node] = true;
            class = arcs.next().and_then(|arc| classes.child(here, *arc));
        }
    }

    pub fn push(&mut self, path: Path) {
        let end = self.classes.record(&path);
        self.paths.push(path);
        self.count(self.paths.len() - 1, end);
    }

    fn count(&mut self, index: usize, end: ClassId) {
        let total = self.finished_length(index);
        self.steps += total;
        self.longest_tail = self.longest_tail.max(total - self.paths[index].arcs.len());
        self.classes.list[end].ends.push(index);
    }

    fn finished_length(&self, index: usize) -> usize {
        self.context.finished_length(&self.paths[index]).expect("every path can finish")
    }

    /// The steps that a new path takes to reach `class`.
    fn way_to(&self, mut class: ClassId) -> Path {
        let mut arcs = Vec::new();
        loop {
            match self.classes.list[class].origin {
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
        while let Origin::Step { from, .. } = self.classes.list[class].origin {
            if self.classes.is_basis(class) {
                return steps + self.context.machine.depths[self.classes.list[class].node];
            }
            class = from;
            steps += 1;
        }
        steps
    }

    /// The cheapest way in range to take `steps` after `class`, which lead to `end`.
    pub fn approach(&mut self, class: ClassId, steps: usize, end: NodeId) -> Option<Approach> {
        let Context { machine, lengths, max, chained_max, .. } = *self.context;
        let depth = self.depth(class);
        let anew = lengths.finished_length(depth + steps, end).filter(|total| *total <= max)?;
        let mut best = Approach { cost: anew as isize, source: None };
        let mut queue = VecDeque::from([(class, 0)]);
        let mut goal = None;
        self.onward.raw.fill(None);
        while let Some((here, distance)) = queue.pop_front() {
            let Class { node, origin, ends, .. } = &self.classes.list[here];
            for &index in ends.iter().rev().take(MOST_ENDS_TRIED) {
                let total =
                    lengths.finished_length(self.paths[index].arcs.len() + distance + steps, end);
                if let Some(total) = total.filter(|total| *total <= chained_max) {
                    let cost = total as isize - self.finished_length(index) as isize;
                    if cost < best.cost {
                        best = Approach { cost, source: Some((index, here)) };
                    }
                }
            }
            self.classes.work += 4;
            if (distance + 1 + steps) as isize - self.longest_tail as isize >= best.cost {
                continue;
            }
            if self.classes.is_basis(here) {
                let goal = *goal.get_or_insert(*node);
                for &arc in &self.classes.entering[*node] {
                    let from = machine.graph.arcs[arc].from;
                    if from != goal && self.onward[from].is_none() {
                        self.onward[from] = Some(arc);
                        queue.push_back((basis(from), distance + 1));
                    }
                }
                self.classes.work += self.classes.entering[*node].len() / 2;
            } else if let Origin::Step { from, .. } = *origin {
                queue.push_back((from, distance + 1));
            }
        }
        Some(best)
    }

    /// Makes sure that some path takes `word` after `class`. Returns false if no path in range can.
    pub fn add(&mut self, mut class: ClassId, mut word: &[ArcId]) -> bool {
        while let [arc, rest @ ..] = word
            && let Some(child) = self.classes.child(class, *arc)
        {
            class = child;
            word = rest;
        }
        let moves = &self.context.machine.moves;
        let Some(last) = word.last() else { return true };
        let Some(approach) = self.approach(class, word.len(), moves[*last].to) else {
            return false;
        };
        let mut way = self.way_to(class);
        let Some((index, source)) = approach.source else {
            way.arcs.extend(word);
            self.push(way);
            return true;
        };
        // Follow settled arcs until they join the route that a new path would take, and then follow
        // that route.
        let mut arcs = Vec::new();
        let mut here = source;
        while self.classes.is_basis(here)
            && let Some(arc) = self.onward[self.classes.list[here].node]
        {
            arcs.push(arc);
            here = basis(moves[arc].to);
        }
        arcs.extend(way.arcs[self.depth(here)..].iter().chain(word));
        self.steps -= self.finished_length(index);
        self.classes.list[source].ends.retain(|other| *other != index);
        let end = self.classes.follow(source, &arcs);
        self.paths[index].arcs.append(&mut arcs);
        self.count(index, end);
        true
    }
}
