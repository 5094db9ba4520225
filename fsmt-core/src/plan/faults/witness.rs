//! Finds a shortest valid path that shows as much of one fault as any does.
//!
//! The search is A* (Hart, Nilsson and Raphael, 1968) over pairs of a node and a configuration of
//! the faulty machine. A pair's key is the length of the shortest finished path through it, which
//! never falls along a step, so the first path to show something is a shortest one that does.
//!
//! For example, let the fault send `open.turn` to `shut`. The search starts just after that arc, at
//! the pair (`open`, `shut`). If `push` gives the same output in both states, it leads on to
//! another pair. If `turn` gives different outputs, the witness is the shortest way to `open`
//! followed by `turn turn`.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

use crate::fault::{ConfigurationId, Detection, Fault, Mutants, Outcome};
use crate::graph::{ArcId, Graph, NodeId, Path};
use crate::model::StartId;
use crate::plan::path_lengths::PathLengths;

/// How much a path can show of a fault, and the fewest steps of one that does.
#[derive(Clone, Copy)]
pub(super) struct Witness {
    pub detection: Detection,
    pub steps: usize,
    last: Option<usize>,
}

#[derive(Clone, Copy)]
enum Origin {
    Start(StartId),
    /// The shortest way from a start that has at least `floor` steps, followed by `arc`.
    Head {
        floor: usize,
        arc: ArcId,
    },
    Step {
        previous: usize,
        arc: ArcId,
    },
}

#[derive(Clone, Copy)]
struct Visit {
    origin: Origin,
    steps: usize,
    node: NodeId,
    detection: Detection,
    at: Option<ConfigurationId>,
}

/// Visits with equal keys are taken in the order that they were made.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Queued {
    total: usize,
    visit: usize,
}

/// A search whose tables are reused from one fault to the next.
pub(super) struct WitnessSearch<'a> {
    graph: &'a Graph,
    lengths: &'a PathLengths,
    max: usize,
    visits: Vec<Visit>,
    queue: BinaryHeap<Reverse<Queued>>,
    /// The fewest steps to each pair, for each number of steps up to `min`.
    fewest: HashMap<(NodeId, ConfigurationId, usize), usize>,
}

impl<'a> WitnessSearch<'a> {
    pub fn new(graph: &'a Graph, lengths: &'a PathLengths, max: usize) -> Self {
        Self {
            graph,
            lengths,
            max,
            visits: Vec::new(),
            queue: BinaryHeap::new(),
            fewest: HashMap::new(),
        }
    }

    /// Finds the best witness of `fault`. `site` holds the arcs where the fault can first show.
    pub fn find(&mut self, mutants: &mut Mutants<'_>, fault: Fault, site: &[ArcId]) -> Witness {
        if mutants.starts_wrongly(fault) {
            return self.find_from_starts(mutants, fault);
        }
        // The first search starts at the site and assumes that the mutant is still in step there.
        // That is only an estimate, since the way to the site may pass the site already. If
        // replaying the result disagrees, a second search runs from the starts.
        self.clear();
        for &arc in site {
            let from = self.graph.arcs[arc].from;
            for floor in 0..self.lengths.min() {
                if let Some(steps) = self.lengths.head_steps(floor, from) {
                    self.take(mutants, fault, mutants.at(from), steps, Origin::Head { floor, arc });
                }
            }
        }
        let estimate = self.run(mutants, fault, false);
        let is_exact = site.len() == 1 && self.lengths.min() == 1;
        if is_exact
            || self
                .unfinished(estimate)
                .is_none_or(|path| shown(mutants, self.graph, fault, &path) == estimate.detection)
        {
            return estimate;
        }
        self.find_from_starts(mutants, fault)
    }

    fn find_from_starts(&mut self, mutants: &mut Mutants<'_>, fault: Fault) -> Witness {
        self.clear();
        for (start, &node) in self.graph.starts.iter_enumerated() {
            let origin = Origin::Start(start);
            let Outcome { detection, next } = mutants.start(fault, start);
            self.offer(Visit { origin, steps: 0, node, detection, at: next });
        }
        self.run(mutants, fault, true)
    }

    /// The path of the last search's witness, up to the step that shows the fault.
    pub fn unfinished(&self, witness: Witness) -> Option<Path> {
        let mut visit = witness.last?;
        let mut later = Vec::new();
        let mut path = loop {
            match self.visits[visit].origin {
                Origin::Start(start) => break Path { start, arcs: Vec::new() },
                Origin::Head { floor, arc } => {
                    later.push(arc);
                    break self.lengths.head(floor, self.graph.arcs[arc].from);
                }
                Origin::Step { previous, arc } => {
                    later.push(arc);
                    visit = previous;
                }
            }
        };
        path.arcs.extend(later.iter().rev());
        Some(path)
    }

    fn clear(&mut self) {
        self.visits.clear();
        self.queue.clear();
        // Clearing a hash map takes time in proportion to its capacity, so keep the capacity small.
        self.fewest.clear();
        self.fewest.shrink_to(64);
    }

    fn run(&mut self, mutants: &mut Mutants<'_>, fault: Fault, follows_agreement: bool) -> Witness {
        let mut best = Witness { detection: Detection::Nothing, steps: 0, last: None };
        while let Some(Reverse(Queued { total, visit: index })) = self.queue.pop() {
            let Visit { steps, node, detection, at, .. } = self.visits[index];
            if detection > best.detection {
                best = Witness { detection, steps: total, last: Some(index) };
                if detection == mutants.ceiling(fault) {
                    break;
                }
            }
            let Some(at) = at.filter(|at| follows_agreement || *at != mutants.at(node)) else {
                continue;
            };
            let fewest =
                self.fewest.entry((node, at, steps.min(self.lengths.min()))).or_insert(usize::MAX);
            if steps >= *fewest {
                continue;
            }
            *fewest = steps;
            for arc in self.graph.arcs_from(node) {
                // Nothing in the queue is shorter, so a step that shows the fault fully at this
                // length ends the search.
                if self.take(mutants, fault, at, steps, Origin::Step { previous: index, arc })
                    == Some(total)
                {
                    let detection = mutants.ceiling(fault);
                    let last = Some(self.visits.len() - 1);
                    return Witness { detection, steps: total, last };
                }
            }
        }
        best
    }

    /// Takes the arc of `origin` after `steps` steps. If that step shows the fault as fully as the
    /// model allows, returns the length of the finished path.
    fn take(
        &mut self,
        mutants: &mut Mutants<'_>,
        fault: Fault,
        at: ConfigurationId,
        steps: usize,
        origin: Origin,
    ) -> Option<usize> {
        let (Origin::Head { arc, .. } | Origin::Step { arc, .. }) = origin else { return None };
        let outcome = mutants.step(fault, at, arc);
        let node = self.graph.arcs[arc].to;
        let detection = outcome.detection;
        let total =
            self.offer(Visit { origin, steps: steps + 1, node, detection, at: outcome.next });
        total.filter(|_| detection == mutants.ceiling(fault))
    }

    fn offer(&mut self, visit: Visit) -> Option<usize> {
        let total = self
            .lengths
            .finished_length(visit.steps, visit.node)
            .filter(|total| *total <= self.max)?;
        self.queue.push(Reverse(Queued { total, visit: self.visits.len() }));
        self.visits.push(visit);
        Some(total)
    }
}

/// The most that a step of `path` shows of `fault`.
fn shown(mutants: &mut Mutants<'_>, graph: &Graph, fault: Fault, path: &Path) -> Detection {
    let mut at = mutants.at(graph.starts[path.start]);
    let mut most = Detection::Nothing;
    for &arc in &path.arcs {
        let outcome = mutants.step(fault, at, arc);
        most = most.max(outcome.detection);
        let Some(next) = outcome.next else { break };
        at = next;
    }
    most
}
