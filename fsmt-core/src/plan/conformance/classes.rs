//! Groups the prefixes of the paths into classes that reach the same state in any system that
//! passes the suite.
//!
//! The prefixes form a tree, and prefixes that are known to converge share a *class*. Each node of
//! the model has one *basis* class. A *link* is an arc or a start, and is *open* while it is not
//! known to lead to the basis. Every other class lies in a tree below an open link. *Settling* the
//! link merges that tree into the basis. Two classes are *apart* if the same events follow both and
//! give different answers.
//!
//! For example, suppose that `a` and `b b` both reach node `s`, and `a` is in the basis. Once the
//! second `b` is settled, the path `b b c` also counts as a check of `a c`, so no path needs to
//! take `a c` itself. The idea is from the SPY method of Simão, Petrenko and Yevtushenko.

use std::collections::VecDeque;

use index_vec::{IndexVec, define_index_type, index_vec};

use super::machine::{Access, Machine};
use crate::graph::{ArcId, NodeId, Path};
use crate::model::StartId;

define_index_type! {
    /// The basis classes have the first ids, in the order of their nodes.
    pub(super) struct ClassId = u32;
}

define_index_type! {
    /// Numbers the graph's arcs first, and then its starts.
    pub(super) struct LinkId = usize;
}

/// Stands for a step that no path takes.
const UNSEEN: ClassId = ClassId::from_raw_unchecked(u32::MAX);

pub(super) fn basis(node: NodeId) -> ClassId {
    ClassId::new(node.index())
}

#[derive(Clone, Copy)]
pub(super) enum Origin {
    Start(StartId),
    Step { from: ClassId, arc: ArcId },
}

pub(super) struct Class {
    pub node: NodeId,
    pub origin: Origin,
    /// The indices of the paths that end in this class and may be extended.
    pub ends: Vec<usize>,
    /// The class is known to be apart from the basis classes of the nodes below this index, other
    /// than its own.
    pub cleared: usize,
    first_slot: usize,
}

pub(super) struct Classes<'a> {
    pub machine: &'a Machine<'a>,
    pub list: IndexVec<ClassId, Class>,
    /// For each node, the settled arcs that enter it from elsewhere.
    pub entering: IndexVec<NodeId, Vec<ArcId>>,
    /// Whether the basis classes are known to be apart from each other.
    pub has_basis: bool,
    /// Open links whose trees have grown.
    pub touched: Vec<LinkId>,
    /// For each arc, how often its tree has been touched while the arc was open.
    pub visits: IndexVec<ArcId, u32>,
    /// The work done so far. Budgets count work and not time, so that plans are reproducible.
    pub work: usize,
    /// The successor table: a slot for each link, then one for each arc out of each non-basis
    /// class.
    slots: Vec<ClassId>,
    pairs: VecDeque<(ClassId, ClassId)>,
}

impl<'a> Classes<'a> {
    /// Creates the basis classes alone. The caller must see to it that some path reaches each of
    /// them.
    pub fn new(machine: &'a Machine<'a>) -> Self {
        let graph = machine.graph;
        let mut classes = Self {
            machine,
            list: IndexVec::new(),
            entering: index_vec![Vec::new(); graph.nodes.len()],
            has_basis: false,
            touched: Vec::new(),
            visits: index_vec![0; graph.arcs.len()],
            work: graph.arcs.len(),
            slots: vec![UNSEEN; graph.arcs.len() + graph.starts.len()],
            pairs: VecDeque::new(),
        };
        for (node, access) in machine.access.iter_enumerated() {
            let origin = match *access {
                Access::Start(start) => Origin::Start(start),
                Access::Arc(arc) => {
                    classes.entering[node].push(arc);
                    Origin::Step { from: basis(graph.arcs[arc].from), arc }
                }
            };
            let first_slot = machine.first_arcs[node];
            classes.list.push(Class { node, origin, ends: Vec::new(), cleared: 0, first_slot });
            let slot = classes.slot(origin);
            classes.slots[slot] = basis(node);
        }
        classes
    }

    pub fn links(&self) -> impl Iterator<Item = LinkId> + use<> {
        (0..self.machine.graph.arcs.len() + self.machine.graph.starts.len()).map(LinkId::new)
    }

    pub fn origin(&self, link: LinkId) -> Origin {
        let arcs = &self.machine.graph.arcs;
        let arc = ArcId::new(link.index());
        match arcs.get(arc) {
            Some(step) => Origin::Step { from: basis(step.from), arc },
            None => Origin::Start(StartId::new(link.index() - arcs.len())),
        }
    }

    pub fn is_basis(&self, class: ClassId) -> bool {
        class.index() < self.entering.len()
    }

    pub fn is_settled(&self, link: LinkId) -> bool {
        self.is_basis(self.slots[link.index()])
    }

    fn slot(&self, origin: Origin) -> usize {
        match origin {
            Origin::Start(start) => self.machine.graph.arcs.len() + start.index(),
            Origin::Step { from, arc } => {
                let class = &self.list[from];
                class.first_slot + arc.index() - self.machine.first_arcs[class.node]
            }
        }
    }

    pub fn at(&self, origin: Origin) -> Option<ClassId> {
        Some(self.slots[self.slot(origin)]).filter(|class| *class != UNSEEN)
    }

    pub fn child(&self, from: ClassId, arc: ArcId) -> Option<ClassId> {
        self.at(Origin::Step { from, arc })
    }

    /// Records that a path takes this step, or has this start.
    pub fn pass(&mut self, origin: Origin) -> ClassId {
        let slot = self.slot(origin);
        let graph = self.machine.graph;
        self.work += 2;
        if self.slots[slot] == UNSEEN {
            let node = match origin {
                Origin::Start(start) => graph.starts[start],
                Origin::Step { arc, .. } => graph.arcs[arc].to,
            };
            let first_slot = self.slots.len();
            self.slots.resize(first_slot + graph.arcs_from(node).len(), UNSEEN);
            let class = Class { node, origin, ends: Vec::new(), cleared: 0, first_slot };
            self.slots[slot] = self.list.push(class);
        }
        self.touch(slot);
        self.slots[slot]
    }

    /// Records that a path takes `arcs` after `class`, and returns the class where the path ends.
    pub fn follow(&mut self, class: ClassId, arcs: &[ArcId]) -> ClassId {
        arcs.iter().fold(class, |from, &arc| self.pass(Origin::Step { from, arc }))
    }

    pub fn record(&mut self, path: &Path) -> ClassId {
        let start = self.pass(Origin::Start(path.start));
        self.follow(start, &path.arcs)
    }

    fn touch(&mut self, slot: usize) {
        if slot < self.machine.moves.len() && !self.is_basis(self.slots[slot]) {
            self.touched.push(LinkId::new(slot));
            self.visits[slot] += 1;
        }
    }

    /// Whether the paths show that two classes are different states of the system.
    pub fn are_apart(&mut self, first: ClassId, second: ClassId) -> bool {
        let machine = self.machine;
        self.pairs.clear();
        self.pairs.push_back((first, second));
        while let Some((first, second)) = self.pairs.pop_front() {
            let own = &self.list[first];
            let other = self.list[second].node;
            let Some(distance) = machine.distance(own.node, other) else { continue };
            if distance == 0 || self.has_basis && self.is_basis(first) && self.is_basis(second) {
                return true;
            }
            let moves = machine.moves_from(own.node);
            self.work += 2 + moves.len() / 4;
            for (step, &next) in moves.iter().zip(&self.slots[own.first_slot..]) {
                if next != UNSEEN
                    && let Some(reply) = machine.reply(other, step)
                    && let Some(other_next) = self.child(second, reply.arc)
                {
                    if step.contradicts(reply) {
                        return true;
                    }
                    self.pairs.push_back((next, other_next));
                }
            }
        }
        false
    }

    /// True if the model tells two classes apart, but the paths do not yet.
    pub fn need_separating(&mut self, first: ClassId, second: ClassId) -> bool {
        self.machine.distance(self.list[first].node, self.list[second].node).is_some()
            && !self.are_apart(first, second)
    }

    /// Whether `class` is apart from each basis class but its own.
    pub fn is_identified(&mut self, class: ClassId) -> bool {
        while !self.is_basis(class) && self.list[class].cleared < self.entering.len() {
            if self.need_separating(class, ClassId::new(self.list[class].cleared)) {
                return false;
            }
            self.list[class].cleared += 1;
        }
        true
    }

    /// Records that an open link leads to the basis, and merges the link's tree into the basis.
    pub fn settle(&mut self, link: LinkId) {
        let machine = self.machine;
        let root = self.slots[link.index()];
        let node = self.list[root].node;
        self.slots[link.index()] = basis(node);
        if let Origin::Step { from, arc } = self.origin(link)
            && from != basis(node)
        {
            self.entering[node].push(arc);
        }
        let mut stack = vec![(root, basis(node))];
        while let Some((gone, kept)) = stack.pop() {
            let mut ends = std::mem::take(&mut self.list[gone].ends);
            self.list[kept].ends.append(&mut ends);
            self.list[kept].cleared = self.list[kept].cleared.max(self.list[gone].cleared);
            let moves = machine.moves_from(self.list[gone].node);
            self.work += 2 + moves.len() / 4;
            for (offset, step) in moves.iter().enumerate() {
                let child = self.slots[self.list[gone].first_slot + offset];
                if child == UNSEEN {
                    continue;
                }
                let slot = self.list[kept].first_slot + offset;
                if self.slots[slot] == UNSEEN {
                    self.slots[slot] = child;
                    self.list[child].origin = Origin::Step { from: kept, arc: step.arc };
                } else {
                    stack.push((child, self.slots[slot]));
                }
                self.touch(slot);
            }
        }
    }
}
