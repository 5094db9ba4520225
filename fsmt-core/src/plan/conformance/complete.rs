//! Adds steps to a suite until the suite proves where every link leads.
//!
//! A *link* is an arc or a start. A link is *settled* once the paths show that it leads to the
//! basis class of its target node (`classes.rs` defines these terms). The work has two stages:
//!
//! 1. Make the basis classes apart from each other.
//! 2. Pick an open link, and add steps until the class behind the link is *identified*, which means
//!    apart from every basis class but its own. With K extra states, the classes up to K steps
//!    after the link and after the basis class must be identified too. Classes along one such word
//!    must also be apart from each other where the model's states differ.
//!
//! For example, take a turnstile where `push` answers "blocked" in `shut` and "turned" in `open`,
//! and `coin` leads to `open`. The paths `push` and `coin push` make the two basis classes apart.
//! The link `open.coin` is then settled by `coin coin push`, because "turned" rules out `shut`.
//! `docs/internals/planner.md` has the argument for why this is enough.

use std::collections::VecDeque;

use index_vec::IndexVec;

use super::classes::{ClassId, LinkId, Origin, basis};
use super::partial_suite::{Context, PartialSuite};
use super::separate::Weights;
use crate::graph::{NodeId, Path};

/// Sweeps over all open links may take about one part in this many of the work.
const SWEEP_SHARE: usize = 2;

/// Which open link is worked on next.
#[derive(Clone, Copy)]
pub(super) enum Order<'a> {
    /// The link with the lowest cost: the steps that bring a path there, plus its weighted depth,
    /// less its weighted visits. Often-visited links go first, because settling one merges all the
    /// steps behind it into the basis.
    Nearest { depth_weight: f32, visit_weight: f32 },
    /// The first open link of this list, which must hold all the links.
    Listed(&'a [LinkId]),
}

/// A completed suite, which the search compares with the best so far.
pub(super) struct Candidate {
    pub paths: Vec<Path>,
    pub steps: usize,
    /// The links in the order that they were settled.
    pub settled: Vec<LinkId>,
    /// Whether the range allowed every step that was needed.
    pub fits: bool,
}

pub(super) struct Completion<'a> {
    suite: PartialSuite<'a>,
    weights: Weights,
    open: Vec<LinkId>,
    settled: Vec<LinkId>,
    fits: bool,
    /// The work at which the next sweep is due.
    next_sweep: usize,
}

/// Whether a check may add the steps that it lacks.
#[derive(Clone, Copy, PartialEq)]
enum Mode {
    ReadOnly,
    Add,
}

impl<'a> Completion<'a> {
    pub fn new(context: &'a Context<'a>, paths: Vec<Path>, weights: Weights) -> Self {
        let suite = PartialSuite::new(context, paths);
        Self { suite, weights, open: Vec::new(), settled: Vec::new(), fits: true, next_sweep: 0 }
    }

    /// Completes the suite, or returns `None` once it exceeds `most_steps`. Adds the work done to
    /// `work`.
    pub fn run(
        mut self,
        order: Order<'_>,
        most_steps: usize,
        work: &mut usize,
    ) -> Option<Candidate> {
        self.open = match order {
            Order::Listed(links) => links.to_vec(),
            Order::Nearest { .. } => self.suite.classes.links().collect(),
        };
        self.separate_basis(most_steps);
        while self.suite.steps <= most_steps {
            self.deduce();
            let Some(position) = self.next(order) else { break };
            let link = self.open.remove(position);
            self.fits &= self.check(link, Mode::Add);
            // If the length range left no room for the check, settle the link anyway, so that the
            // other links still get planned. The verifier reports the gap.
            if self.suite.classes.at(self.suite.classes.origin(link)).is_some() {
                self.suite.classes.settle(link);
            }
            self.settled.push(link);
        }
        let Self { suite: PartialSuite { paths, steps, classes, .. }, settled, fits, .. } = self;
        *work += classes.work;
        (steps <= most_steps).then_some(Candidate { paths, steps, settled, fits })
    }

    fn separate_basis(&mut self, most_steps: usize) {
        let nodes = self.suite.context.machine.depths.len();
        for class in (0..nodes).rev().map(ClassId::new) {
            if self.suite.steps <= most_steps {
                let rivals = (0..class.index()).map(ClassId::new).collect();
                self.fits &= self.suite.separate(class, rivals, self.weights);
            }
        }
        self.suite.classes.has_basis = true;
        self.suite.classes.touched.clear();
    }

    /// Settles the links that need no more steps.
    fn deduce(&mut self) {
        let began = self.suite.classes.work;
        let is_sweep = began >= self.next_sweep;
        loop {
            let mut links = std::mem::take(&mut self.suite.classes.touched);
            if is_sweep {
                links.clone_from(&self.open);
            } else {
                links.sort_unstable();
                links.dedup();
            }
            let before = self.settled.len();
            for link in links {
                if !self.suite.classes.is_settled(link) && self.check(link, Mode::ReadOnly) {
                    self.suite.classes.settle(link);
                    self.settled.push(link);
                }
            }
            let classes = &mut self.suite.classes;
            classes.work += self.open.len() / 4;
            self.open.retain(|link| !classes.is_settled(*link));
            if self.settled.len() == before {
                break;
            }
        }
        if is_sweep {
            let work = self.suite.classes.work;
            // A sweep that settles many links pays for itself. So the wait until the next sweep is
            // capped by the cost of one pass over the links that remain open.
            self.next_sweep = work + (work - began).min(8 * self.open.len()) * SWEEP_SHARE;
        }
    }

    fn next(&mut self, order: Order<'_>) -> Option<usize> {
        let Order::Nearest { depth_weight, visit_weight } = order else {
            return (!self.open.is_empty()).then_some(0);
        };
        let distances = self.distances();
        let classes = &self.suite.classes;
        let cost = |link: &LinkId| match classes.origin(*link) {
            Origin::Start(_) => f32::NEG_INFINITY,
            Origin::Step { from, arc } => {
                let node = classes.list[from].node;
                distances[node] as f32 + depth_weight * classes.machine.depths[node] as f32
                    - visit_weight * classes.visits[arc] as f32
            }
        };
        let costs = self.open.iter().map(cost).enumerate();
        costs.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(position, _)| position)
    }

    /// For each node, the fewest steps that bring some path to its basis class.
    fn distances(&mut self) -> IndexVec<NodeId, usize> {
        let PartialSuite { classes, paths, context, .. } = &mut self.suite;
        let mut distances = context.machine.depths.clone();
        let mut queue = VecDeque::new();
        for node in distances.indices() {
            let mut ends = classes.list[basis(node)].ends.iter();
            if ends.any(|index| paths[*index].arcs.len() + 2 < context.chained_max) {
                distances[node] = 0;
                queue.push_back(node);
            }
        }
        while let Some(node) = queue.pop_front() {
            for step in context.machine.moves_from(node) {
                classes.work += 1;
                if distances[node] + 1 < distances[step.to]
                    && classes.is_settled(LinkId::new(step.arc.index()))
                {
                    distances[step.to] = distances[node] + 1;
                    queue.push_back(step.to);
                }
            }
        }
        distances
    }

    /// Whether the paths show where `link` leads.
    fn check(&mut self, link: LinkId, mode: Mode) -> bool {
        let Some(class) = self.class_at(self.suite.classes.origin(link), mode) else {
            return false;
        };
        let basis_class = basis(self.suite.classes.list[class].node);
        self.check_pair(
            [class, basis_class],
            self.suite.context.extra_states,
            &mut Vec::new(),
            mode,
        )
    }

    fn class_at(&mut self, origin: Origin, mode: Mode) -> Option<ClassId> {
        let suite = &mut self.suite;
        suite.classes.work += 1;
        if mode == Mode::Add && suite.classes.at(origin).is_none() {
            match origin {
                Origin::Step { from, arc } => _ = suite.add(from, &[arc]),
                Origin::Start(start) => {
                    let path = Path { start, arcs: Vec::new() };
                    if suite.context.finished_length(&path)? <= suite.context.max {
                        suite.push(path);
                    }
                }
            }
        }
        suite.classes.at(origin)
    }

    /// Checks the two classes that one word reaches, from a link and from the link's basis class.
    /// `above` holds the non-basis classes that the word has passed. The check goes on to all words
    /// that are up to `steps` longer.
    fn check_pair(
        &mut self,
        pair: [ClassId; 2],
        steps: usize,
        above: &mut Vec<ClassId>,
        mode: Mode,
    ) -> bool {
        if pair[0] == pair[1] {
            return true;
        }
        let machine = self.suite.context.machine;
        let passed = above.len();
        above.extend(pair.iter().filter(|class| !self.suite.classes.is_basis(**class)));
        let mut holds = true;
        // Check the longer words first, because their steps may already identify this pair.
        for step in machine.moves_from(self.suite.classes.list[pair[0]].node) {
            if steps == 0 || !holds && mode == Mode::ReadOnly {
                break;
            }
            let mut next = [None; 2];
            for (next, from) in next.iter_mut().zip(pair) {
                *next = self.class_at(Origin::Step { from, arc: step.arc }, mode);
            }
            holds &= match next {
                [Some(own), Some(basis_class)] => {
                    self.check_pair([own, basis_class], steps - 1, above, mode)
                }
                _ => false,
            };
        }
        above.truncate(passed);
        for class in pair {
            if holds || mode == Mode::Add {
                holds &= self.identify(class, above, mode);
            }
        }
        holds
    }

    fn identify(&mut self, class: ClassId, above: &[ClassId], mode: Mode) -> bool {
        let classes = &mut self.suite.classes;
        if classes.is_basis(class) {
            return true;
        }
        let is_identified = classes.is_identified(class);
        if mode == Mode::ReadOnly {
            return is_identified
                && !above.iter().any(|other| classes.need_separating(class, *other));
        }
        let nodes = classes.machine.depths.len();
        let unchecked = (classes.list[class].cleared..nodes).map(ClassId::new);
        let rivals = unchecked.chain(above.iter().copied()).collect();
        let is_done = self.suite.separate(class, rivals, self.weights);
        self.suite.classes.list[class].cleared = nodes;
        is_done
    }
}
