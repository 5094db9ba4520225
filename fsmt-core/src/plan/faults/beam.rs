//! Grows one test by beam search (Lowerre, 1976): of all the ways to extend the best few trails by
//! a step, the best few go on.
//!
//! Every trail can still be finished in range. Trails are ranked by the weight of the goals that
//! they have met, and by hope: for the machines that they have led astray, and for the open sites
//! that lie near. The test is the trail that met most weight for each step of its whole path.

use std::collections::{HashMap, VecDeque};
use std::rc::Rc;

use index_vec::{IndexVec, index_vec};

use super::goals::{GoalId, Goals};
use super::trail::{BySite, Progress, Trail};
use crate::fault::SiteId;
use crate::graph::{ArcId, Graph, NodeId, Path};
use crate::seeded::Random;

/// The most open sites that attract a trail.
const MOST_BEACONS: usize = 16;
/// The most steps that a search adds to its first trails, which keeps tests easy to read.
const HORIZON: usize = 64;
/// The most distances that are remembered.
const MOST_DISTANCES: usize = 20_000_000;

/// The goals that no test meets, and what each is worth.
pub(super) struct Open {
    pub by_site: BySite,
    pub weights: IndexVec<GoalId, f64>,
    /// The sites that have any.
    pub sites: Vec<SiteId>,
}

/// An open site, and each node's steps to it.
struct Beacon {
    site: SiteId,
    weight: f64,
    distances: Rc<IndexVec<NodeId, u8>>,
}

struct Ranked {
    trail: Trail,
    gain: f64,
}

struct Extension {
    parent: usize,
    arc: ArcId,
    gain: f64,
    rank: f64,
}

pub(super) struct Beam {
    sources: IndexVec<NodeId, Vec<NodeId>>,
    distances: HashMap<SiteId, Rc<IndexVec<NodeId, u8>>>,
    pull: Vec<f64>,
    pub width: usize,
}

impl Beam {
    pub fn new(graph: &Graph, width: usize) -> Self {
        let mut sources: IndexVec<NodeId, Vec<NodeId>> = index_vec![Vec::new(); graph.nodes.len()];
        for arc in &graph.arcs {
            if sources[arc.to].last() != Some(&arc.from) {
                sources[arc.to].push(arc.from);
            }
        }
        let pull = std::iter::successors(Some(0.5), |pull| Some(pull * 0.7)).take(256).collect();
        Self { sources, distances: HashMap::new(), pull, width }
    }

    /// The best extension of one of `seeds`, still without its tail. `None` if it meets no goal.
    pub fn grow(
        &mut self,
        goals: &mut Goals<'_>,
        open: &Open,
        seeds: &[Path],
        most: usize,
        random: &mut Random,
    ) -> Option<Path> {
        let beacons = self.beacons(goals, open, random);
        let total: f64 =
            open.sites.iter().flat_map(|s| &open.by_site[*s]).map(|g| open.weights[*g]).sum();
        let max = goals.max.min(most);
        let price = 30.0 * random.unit();
        let merit = |gain: f64, whole: usize| gain / (whole as f64 + price);
        let (mut best, mut best_merit, mut beam) = (None, 0.0, Vec::new());
        for seed in seeds {
            let (trail, met) = Trail::along(goals, &open.by_site, seed);
            let gain = met.iter().map(|goal| open.weights[*goal]).sum();
            let whole = goals.ways.whole(seed.arcs.len(), trail.node).unwrap_or(usize::MAX);
            if merit(gain, whole) > best_merit {
                (best, best_merit) = (Some(seed.clone()), merit(gain, whole));
            }
            beam.push(Ranked { trail, gain });
        }
        let (hope_share, noise) = (0.6, 0.05);
        let mut extensions = Vec::new();
        for _ in 0..HORIZON {
            extensions.clear();
            for (parent, Ranked { trail, gain }) in beam.iter().enumerate() {
                let steps = trail.path.arcs.len() + 1;
                if merit(total, steps) <= best_merit {
                    continue;
                }
                let ahead: Vec<&Beacon> =
                    beacons.iter().filter(|b| !trail.passed.contains(&b.site)).collect();
                for arc in goals.graph.arcs_from(trail.node) {
                    let to = goals.graph.arcs[arc].to;
                    let Some(whole) = goals.ways.whole(steps, to).filter(|whole| *whole <= max)
                    else {
                        continue;
                    };
                    let (mut gain, mut hope) = (*gain, 0.0);
                    trail.preview(goals, &open.by_site, arc, |goal, progress| match progress {
                        Progress::Met => gain += open.weights[goal],
                        Progress::Astray(_) => hope += open.weights[goal],
                        Progress::InStep => {}
                    });
                    if merit(gain, whole) > best_merit {
                        let arcs = [&trail.path.arcs[..], &[arc]].concat();
                        (best, best_merit) =
                            (Some(Path { arcs, ..trail.path }), merit(gain, whole));
                    }
                    let mut pull = 0.0;
                    for beacon in &ahead {
                        let distance = usize::from(beacon.distances[to]);
                        if steps + distance < max && !goals.sites_on[arc].contains(&beacon.site) {
                            pull += beacon.weight * self.pull[distance];
                        }
                    }
                    goals.mutants.work += 2 + ahead.len() / 4;
                    if hope + pull > 0.0 || open.sites.len() > beacons.len() {
                        let rank = gain + hope_share * hope + pull + noise * random.unit();
                        extensions.push(Extension { parent, arc, gain, rank });
                    }
                }
            }
            extensions.sort_unstable_by(|a, b| b.rank.total_cmp(&a.rank));
            let mut next: Vec<Ranked> = Vec::new();
            for one in &extensions {
                let to = goals.graph.arcs[one.arc].to;
                if next.iter().filter(|other| other.trail.node == to).count() >= 2 {
                    continue;
                }
                let trail =
                    beam[one.parent].trail.then(goals, &open.by_site, one.arc, &mut Vec::new());
                goals.mutants.work += 10;
                next.push(Ranked { trail, gain: one.gain });
                if next.len() == self.width {
                    break;
                }
            }
            beam = next;
            if beam.is_empty() {
                break;
            }
        }
        best
    }

    fn beacons(&mut self, goals: &mut Goals<'_>, open: &Open, random: &mut Random) -> Vec<Beacon> {
        let mut sites = open.sites.clone();
        random.shuffle(&mut sites);
        sites.truncate(MOST_BEACONS);
        let beacon = |site: SiteId| Beacon {
            site,
            weight: open.by_site[site].iter().map(|goal| open.weights[*goal]).sum(),
            distances: self.distances(goals, site),
        };
        sites.into_iter().map(beacon).collect()
    }

    fn distances(&mut self, goals: &mut Goals<'_>, site: SiteId) -> Rc<IndexVec<NodeId, u8>> {
        let graph = goals.graph;
        if self.distances.len() * graph.nodes.len() > MOST_DISTANCES {
            self.distances.clear();
        }
        Rc::clone(self.distances.entry(site).or_insert_with(|| {
            let mut distances = index_vec![u8::MAX; graph.nodes.len()];
            let near = goals.sites.arcs[site].iter().map(|arc| (graph.arcs[*arc].from, 0));
            let mut queue: VecDeque<(NodeId, u8)> = near.collect();
            while let Some((node, distance)) = queue.pop_front() {
                goals.mutants.work += 1;
                if distance < distances[node] {
                    distances[node] = distance;
                    queue.extend(self.sources[node].iter().map(|source| (*source, distance + 1)));
                }
            }
            Rc::new(distances)
        }))
    }
}
