//! Places SINGLE and PAIR defects at random.

use std::collections::HashSet;
use std::ops::RangeInclusive;

use fsmt_core::graph::{ArcId, Graph, NodeId};
use fsmt_core::model::{Marker, MarkerId, Model, TransitionId};
use fsmt_core::seeded::Random;
use fsmt_core::source::Word;
use index_vec::IndexVec;

use crate::args::Injection;

/// The most arcs that the search for pairs may visit.
const MOST_WORK: usize = 20_000_000;

pub struct Defects {
    pub singles: usize,
    pub pairs: usize,
    /// The fewest transitions between the two of a pair.
    pub distance: RangeInclusive<usize>,
}

impl Defects {
    /// The defects that the flags ask for. `singles` and `pairs` are the defaults.
    pub fn of(flags: &Injection, singles: usize, pairs: usize) -> Self {
        let distance = flags.distance.map_or(0..=4, |distance| distance..=distance);
        Self {
            singles: flags.singles.unwrap_or(singles),
            pairs: flags.pairs.unwrap_or(pairs),
            distance,
        }
    }

    /// Distinct markers on reachable transitions. A small model may get fewer than were asked for.
    pub fn inject(
        &self,
        model: &Model,
        graph: &Graph,
        random: &mut Random,
    ) -> IndexVec<MarkerId, Marker> {
        let transition = |arc: ArcId| graph.action(arc).transitions.first().copied();
        let mut seen = HashSet::new();
        let mut arcs: Vec<ArcId> = graph
            .arcs
            .indices()
            .filter(|arc| transition(*arc).is_some_and(|t| seen.insert(t)))
            .collect();
        let marker =
            |name: String, armed_by: Option<TransitionId>, fired_by: TransitionId| Marker {
                name: Word::new(name, &model.transitions[fired_by].place),
                description: None,
                armed_by: armed_by.into_iter().collect(),
                fired_by: vec![fired_by],
                known: None,
            };
        random.shuffle(&mut arcs);
        let singles = arcs.iter().filter_map(|arc| transition(*arc)).take(self.singles).zip(1..);
        let mut markers: IndexVec<MarkerId, Marker> =
            singles.map(|(t, n)| marker(format!("single_{n}"), None, t)).collect();

        // In each round, every transition starts one more pair. A transition drops out once no
        // second transition is left for it.
        random.shuffle(&mut arcs);
        let mut pairs = HashSet::new();
        let mut work = 0;
        while !arcs.is_empty() {
            arcs.retain(|arc| {
                let Some(first) =
                    transition(*arc).filter(|_| pairs.len() < self.pairs && work < MOST_WORK)
                else {
                    return false;
                };
                let seconds =
                    self.followers(graph, *arc, &mut work).into_iter().filter_map(transition);
                let seconds: Vec<TransitionId> =
                    seconds.filter(|t| *t != first && !pairs.contains(&(first, *t))).collect();
                if !seconds.is_empty() {
                    let second = random.pick(&seconds);
                    pairs.insert((first, second));
                    markers.push(marker(format!("pair_{}", pairs.len()), Some(first), second));
                }
                !seconds.is_empty()
            });
        }
        markers
    }

    /// The arcs that follow `arc` at a distance in `self.distance`, by breadth-first search.
    fn followers(&self, graph: &Graph, arc: ArcId, work: &mut usize) -> Vec<ArcId> {
        let mut front = vec![graph.arcs[arc].to];
        let mut found = Vec::new();
        let mut seen: HashSet<NodeId> = front.iter().copied().collect();
        for distance in 0..=*self.distance.end() {
            let arcs: Vec<ArcId> = front.iter().flat_map(|node| graph.arcs_from(*node)).collect();
            *work += arcs.len() + 1;
            front = arcs
                .iter()
                .map(|arc| graph.arcs[*arc].to)
                .filter(|node| seen.insert(*node))
                .collect();
            found.extend(arcs.into_iter().filter(|_| self.distance.contains(&distance)));
            if front.is_empty() {
                break;
            }
        }
        found
    }
}
