//! Runs a suite against one faulty machine at a time.

use index_vec::{IndexVec, index_vec};

use crate::fault::{Detection, Fault, Mutants, SiteId, Sites};
use crate::graph::{ArcId, Graph, Path};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Position {
    path: usize,
    step: usize,
}

pub(super) struct Replay<'a> {
    graph: &'a Graph,
    paths: &'a [Path],
    /// Where the suite passes each site, in order.
    passes: IndexVec<SiteId, Vec<Position>>,
}

impl<'a> Replay<'a> {
    pub fn new(graph: &'a Graph, sites: &Sites<'_>, paths: &'a [Path]) -> Self {
        let mut uses: IndexVec<ArcId, Vec<Position>> = index_vec![Vec::new(); graph.arcs.len()];
        for (path, Path { arcs, .. }) in paths.iter().enumerate() {
            for (step, arc) in arcs.iter().enumerate() {
                uses[*arc].push(Position { path, step });
            }
        }
        let passes_of = |arcs: &Vec<ArcId>| {
            let mut passes: Vec<Position> =
                arcs.iter().flat_map(|arc| &uses[*arc]).copied().collect();
            passes.sort_unstable();
            passes
        };
        Self { graph, paths, passes: sites.arcs.iter().map(passes_of).collect() }
    }

    /// Whether a step exposes `fault` in the same step that triggers it.
    pub fn exposes_at_once(&self, mutants: &mut Mutants<'_>, fault: Fault, site: SiteId) -> bool {
        self.passes[site].iter().any(|pass| {
            let arc = self.paths[pass.path].arcs[pass.step];
            let at = mutants.at(self.graph.arcs[arc].from);
            mutants.step(fault, at, arc).detection == Detection::Exposed
        })
    }

    /// The most that any step of the suite shows of `fault`, which lies at `site`.
    pub fn detection(&self, mutants: &mut Mutants<'_>, fault: Fault, site: SiteId) -> Detection {
        if mutants.starts_wrongly(fault) {
            let each = self.paths.iter().map(|path| detection_from_start(mutants, fault, path));
            return each.max().unwrap_or(Detection::Nothing);
        }
        let mut best = Detection::Nothing;
        let ceiling = mutants.ceiling(fault);
        let mut done = None;
        for &pass in &self.passes[site] {
            if Some(pass) <= done {
                continue;
            }
            let arcs = &self.paths[pass.path].arcs;
            let mut at = mutants.at(self.graph.arcs[arcs[pass.step]].from);
            done = Some(Position { step: arcs.len(), ..pass });
            for (step, &arc) in arcs.iter().enumerate().skip(pass.step) {
                let outcome = mutants.step(fault, at, arc);
                best = best.max(outcome.detection);
                if best == ceiling {
                    return best;
                }
                let Some(next) = outcome.next else { break };
                // Back in step with the model, so nothing happens until the next pass.
                if next == mutants.at(self.graph.arcs[arc].to) {
                    done = Some(Position { step, ..pass });
                    break;
                }
                at = next;
            }
        }
        best
    }
}

fn detection_from_start(mutants: &mut Mutants<'_>, fault: Fault, path: &Path) -> Detection {
    let mut outcome = mutants.start(fault, path.start);
    let mut best = outcome.detection;
    for &arc in &path.arcs {
        let Some(at) = outcome.next else { break };
        outcome = mutants.step(fault, at, arc);
        best = best.max(outcome.detection);
    }
    best
}
