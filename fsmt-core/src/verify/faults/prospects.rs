//! What any path at all could show of a fault: a search of the model and the faulty machine side
//! by side.

use std::collections::{BTreeMap, HashMap, VecDeque};

use crate::fault::{ConfigurationId, Detection, Fault, Mutants};
use crate::graph::ArcId;
use crate::verify::reach::{Reach, Visit};

/// For each detection, the shortest whole path of `min` steps or more that has it.
pub(super) type Prospects = BTreeMap<Detection, usize>;

/// The prospects of `fault` that are better than `attained`. `site` has its first arcs.
pub(super) fn beyond(
    reach: &Reach<'_>,
    mutants: &mut Mutants<'_>,
    fault: Fault,
    site: &[ArcId],
    attained: Detection,
) -> Prospects {
    let graph = reach.graph;
    let mut search = Search::new(reach, mutants, fault, attained);
    let passes =
        site.iter().flat_map(|arc| reach.at(graph.arcs[*arc].from).map(|visit| (visit, *arc)));
    for (visit, arc) in passes {
        search.take(visit, search.mutants.at(visit.node), arc);
    }
    let hopes = search.run();
    // That search took the faulty machine to be right up to the site. It is, if the best way
    // there is the shortest, and that cannot pass the site already.
    let is_exact = matches!(site, [only]
        if reach.at(graph.arcs[*only].from).all(|visit| visit.steps + 1 >= reach.range.min));
    if hopes.is_empty() || is_exact {
        return hopes;
    }
    let mut search = Search::new(reach, mutants, fault, attained);
    search.follows_agreement = true;
    let starts = reach.at_starts().into_iter();
    search.queue.extend(starts.map(|visit| (visit, search.mutants.at(visit.node))));
    search.run()
}

struct Search<'a, 'm> {
    reach: &'a Reach<'a>,
    mutants: &'a mut Mutants<'m>,
    fault: Fault,
    attained: Detection,
    /// Whether to go on from where the two machines are in step.
    follows_agreement: bool,
    queue: VecDeque<(Visit, ConfigurationId)>,
    /// The fewest steps to each spot with each place of the faulty machine.
    fewest: HashMap<(usize, ConfigurationId), usize>,
    found: Prospects,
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
            found: Prospects::new(),
        }
    }

    fn take(&mut self, visit: Visit, at: ConfigurationId, arc: ArcId) {
        let visit = visit.then(self.reach.graph.arcs[arc].to);
        let Some(whole) = self.reach.whole(visit) else { return };
        // A path as long as one that shows all there is to show cannot be needed.
        if self.found.get(&self.mutants.ceiling(self.fault)).is_some_and(|best| *best <= whole) {
            return;
        }
        let outcome = self.mutants.step(self.fault, at, arc);
        if outcome.detection > self.attained {
            let shortest = self.found.entry(outcome.detection).or_insert(whole);
            *shortest = whole.min(*shortest);
        }
        let is_wanted =
            |next: &ConfigurationId| self.follows_agreement || *next != self.mutants.at(visit.node);
        if let Some(next) = outcome.next.filter(is_wanted) {
            let fewest = self.fewest.entry((self.reach.spot(visit), next)).or_insert(usize::MAX);
            if visit.steps < *fewest {
                *fewest = visit.steps;
                self.queue.push_back((visit, next));
            }
        }
    }

    fn run(mut self) -> Prospects {
        while let Some((visit, at)) = self.queue.pop_front() {
            for arc in self.reach.graph.arcs_from(visit.node) {
                self.take(visit, at, arc);
            }
        }
        self.found
    }
}
