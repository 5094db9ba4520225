//! Finds out how much any path could show of a fault, by a breadth-first search of the product of
//! the model and the faulty machine.
//!
//! For example, the result `{Triggered: 2, Exposed: 4}` says that a path of two steps triggers the
//! fault and one of four exposes it. With `max = 3` the suite must then trigger the fault, and has
//! a gap that asks for `max = 4`.

use std::collections::{BTreeMap, HashMap, VecDeque};

use crate::fault::{ConfigurationId, Detection, Fault, Mutants, Outcome};
use crate::graph::ArcId;
use crate::verify::reach::{Reach, Visit};

/// For each detection, the length of the shortest finished path of `min` steps or more that
/// achieves it.
pub(super) type ShortestPaths = BTreeMap<Detection, usize>;

/// The detections of `fault` that are better than `attained` and that some path achieves. `site`
/// holds the arcs where the fault can first show.
pub(super) fn beyond(
    reach: &Reach<'_>,
    mutants: &mut Mutants<'_>,
    fault: Fault,
    site: &[ArcId],
    attained: Detection,
) -> ShortestPaths {
    let graph = reach.graph;
    if mutants.starts_wrongly(fault) {
        return Search::new(reach, mutants, fault, attained).run_from_starts();
    }
    let mut search = Search::new(reach, mutants, fault, attained);
    let passes =
        site.iter().flat_map(|arc| reach.at(graph.arcs[*arc].from).map(|visit| (visit, *arc)));
    for (visit, arc) in passes {
        search.take(visit, search.mutants.at(visit.node), arc);
    }
    let estimate = search.run();
    // That search assumed that the faulty machine is in step up to the site. The assumption holds
    // if the site is one arc and needs no padding before it, because a shortest way to an arc does
    // not pass that arc. Otherwise search again from the starts.
    let is_exact = matches!(site, [only]
        if reach.at(graph.arcs[*only].from).all(|visit| visit.steps + 1 >= reach.range.min));
    if estimate.is_empty() || is_exact {
        return estimate;
    }
    Search::new(reach, mutants, fault, attained).run_from_starts()
}

struct Search<'a, 'm> {
    reach: &'a Reach<'a>,
    mutants: &'a mut Mutants<'m>,
    fault: Fault,
    attained: Detection,
    /// Whether to go on from where the two machines are in step.
    follows_agreement: bool,
    queue: VecDeque<(Visit, ConfigurationId)>,
    /// The fewest steps to each pair of a cell of `reach` and a configuration of the faulty
    /// machine.
    fewest: HashMap<(usize, ConfigurationId), usize>,
    found: ShortestPaths,
}

impl<'a, 'm> Search<'a, 'm> {
    fn new(
        reach: &'a Reach<'a>,
        mutants: &'a mut Mutants<'m>,
        fault: Fault,
        attained: Detection,
    ) -> Self {
        Self {
            reach,
            mutants,
            fault,
            attained,
            follows_agreement: false,
            queue: VecDeque::new(),
            fewest: HashMap::new(),
            found: ShortestPaths::new(),
        }
    }

    fn take(&mut self, visit: Visit, at: ConfigurationId, arc: ArcId) {
        let visit = visit.then(self.reach.graph.arcs[arc].to);
        let Some(total) = self.reach.finished_length(visit) else { return };
        // Prune paths that are no shorter than one that already shows the fault fully.
        if self.found.get(&self.mutants.ceiling(self.fault)).is_some_and(|best| *best <= total) {
            return;
        }
        let outcome = self.mutants.step(self.fault, at, arc);
        self.arrive(visit, total, outcome);
    }

    /// `total` is the length of the shortest finished path through `visit`.
    fn arrive(&mut self, visit: Visit, total: usize, outcome: Outcome) {
        if outcome.detection > self.attained {
            let shortest = self.found.entry(outcome.detection).or_insert(total);
            *shortest = total.min(*shortest);
        }
        let is_wanted =
            |next: &ConfigurationId| self.follows_agreement || *next != self.mutants.at(visit.node);
        if let Some(next) = outcome.next.filter(is_wanted) {
            let fewest = self.fewest.entry((self.reach.cell(visit), next)).or_insert(usize::MAX);
            if visit.steps < *fewest {
                *fewest = visit.steps;
                self.queue.push_back((visit, next));
            }
        }
    }

    fn run_from_starts(mut self) -> ShortestPaths {
        self.follows_agreement = true;
        for (start, &node) in self.reach.graph.starts.iter_enumerated() {
            let visit = Visit::start(node);
            if let Some(total) = self.reach.finished_length(visit) {
                let outcome = self.mutants.start(self.fault, start);
                self.arrive(visit, total, outcome);
            }
        }
        self.run()
    }

    fn run(mut self) -> ShortestPaths {
        while let Some((visit, at)) = self.queue.pop_front() {
            for arc in self.reach.graph.arcs_from(visit.node) {
                self.take(visit, at, arc);
            }
        }
        self.found
    }
}
