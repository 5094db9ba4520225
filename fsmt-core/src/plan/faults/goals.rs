//! The faults as goals: each must be shown as far as some valid path can show it.

use index_vec::{IndexVec, define_index_type, index_vec};

use super::witness::WitnessSearch;
use crate::diagnostic::Diagnostic;
use crate::fault::{Catalogue, Detection, Fault, Mutants, SiteId, Sites};
use crate::graph::{ArcId, Graph, Path};
use crate::model::Model;
use crate::options::Options;
use crate::plan::path_lengths::PathLengths;
use crate::seeded::Random;

const MOST_FAULTS: u64 = 4_000_000;
/// The limit on the work of finding a witness for every fault.
const MOST_WORK: usize = 400_000_000;
/// After this much work a sample estimates the rest, and may take as much again.
const WORK_BEFORE_ESTIMATE: usize = MOST_WORK / 16;
const SAMPLE: usize = 2000;
/// An estimate may be too high, so it refuses a model only at this many times the limit.
const MARGIN: usize = 3;

/// With no `max`, a path may grow to this length where there are faults across regions. Short paths
/// would spend most of their steps on bringing two regions into position again.
const MAX_ACROSS_REGIONS: usize = 1000;

define_index_type! {
    pub(super) struct GoalId = u32;
}

#[derive(Clone, Copy)]
pub(super) struct Goal {
    pub fault: Fault,
    pub wanted: Detection,
    pub site: SiteId,
    /// The length of the shortest path that meets it.
    pub steps: usize,
}

pub(super) struct Goals<'a> {
    pub graph: &'a Graph,
    pub lengths: &'a PathLengths,
    pub mutants: Mutants<'a>,
    pub sites: Sites<'a>,
    pub list: IndexVec<GoalId, Goal>,
    /// The sites that each arc belongs to.
    pub sites_on: IndexVec<ArcId, Vec<SiteId>>,
    /// The sites with a goal whose mutant may differ from the model before the first step.
    pub start_sites: Vec<SiteId>,
    /// The most steps in a path.
    pub max: usize,
}

impl<'a> Goals<'a> {
    /// If the options give no `max`, this picks the least that lets every fault show fully, but not
    /// less than `floor`.
    pub fn new(
        model: &'a Model,
        graph: &'a Graph,
        lengths: &'a PathLengths,
        options: &Options,
        floor: usize,
    ) -> Result<Self, Diagnostic> {
        let catalogue = Catalogue::new(model, graph);
        let faults = selected(&catalogue, model, options)?;
        let sites = Sites::new(model, graph);
        let mut mutants = Mutants::new(model, graph, options.sees());
        let mut search = WitnessSearch::new(graph, lengths, options.max.unwrap_or(usize::MAX));
        let mut list = IndexVec::new();
        let mut start_sites = Vec::new();
        let mut has_estimated = false;
        for (done, &fault) in faults.iter().enumerate() {
            let site = sites.of(fault);
            let witness = search.find(&mut mutants, fault, &sites.arcs[site]);
            if witness.detection > Detection::Nothing {
                list.push(Goal { fault, wanted: witness.detection, site, steps: witness.steps });
                if !start_sites.contains(&site) && mutants.starts_wrongly(fault) {
                    start_sites.push(site);
                }
            }
            let mut is_hopeless = false;
            if mutants.work > WORK_BEFORE_ESTIMATE && !std::mem::replace(&mut has_estimated, true) {
                let fresh = Mutants::new(model, graph, options.sees());
                is_hopeless = estimated_work(&faults[done..], &sites, &mut search, fresh)
                    > MARGIN * MOST_WORK;
            }
            if is_hopeless || mutants.work > MOST_WORK {
                return Err(too_much_work());
            }
        }
        let mut sites_on = index_vec![Vec::new(); graph.arcs.len()];
        for (site, arcs) in sites.arcs.iter_enumerated() {
            for &arc in arcs {
                sites_on[arc].push(site);
            }
        }
        let spans_regions = list.iter().any(|goal| matches!(goal.fault, Fault::Across { .. }));
        let floor = if spans_regions { floor.max(MAX_ACROSS_REGIONS) } else { floor };
        let needed = list.iter().map(|goal| goal.steps).fold(floor, usize::max);
        Ok(Self {
            graph,
            lengths,
            mutants,
            sites,
            list,
            sites_on,
            start_sites,
            max: options.max.unwrap_or(needed),
        })
    }

    /// True if any suite that takes every transition meets every goal. That is the case when tests
    /// see the state and the model has no variables.
    pub fn are_met_by_any_cover(&mut self) -> bool {
        self.list.iter().all(|goal| {
            if self.mutants.starts_wrongly(goal.fault) {
                let mut starts = self.graph.starts.indices();
                return starts
                    .all(|at| self.mutants.start(goal.fault, at).detection >= goal.wanted);
            }
            let shows = |arc: &ArcId| {
                let from = self.mutants.at(self.graph.arcs[*arc].from);
                self.mutants.step(goal.fault, from, *arc).detection >= goal.wanted
            };
            // A guard's site includes the arcs of competing transitions, which `tags` may leave out
            // of the suite. A cover may take a transition in any one context.
            !matches!(goal.fault, Fault::Guard { .. } | Fault::Across { .. })
                && self.sites.arcs[goal.site].iter().all(shows)
        })
    }

    /// A shortest path that meets `goal`. The path is not yet finished.
    pub fn witness(&mut self, goal: GoalId) -> Path {
        let Goal { fault, site, .. } = self.list[goal];
        let mut search = WitnessSearch::new(self.graph, self.lengths, self.max);
        let witness = search.find(&mut self.mutants, fault, &self.sites.arcs[site]);
        search.unfinished(witness).expect("every goal has a witness")
    }
}

fn selected(
    catalogue: &Catalogue<'_>,
    model: &Model,
    options: &Options,
) -> Result<Vec<Fault>, Diagnostic> {
    let faults: Vec<Fault> = catalogue.selected(options).take(MOST_FAULTS as usize + 1).collect();
    if faults.len() as u64 > MOST_FAULTS {
        let message = format!("`{}` has more than {MOST_FAULTS} single faults", model.name);
        let help = "select fewer transitions with `tags`, split the model, or cover `transitions`";
        return Err(Diagnostic::error(message).help(help));
    }
    Ok(faults)
}

/// The work for all `faults`. The sample has `mutants` of its own, so that it changes no plan.
fn estimated_work(
    faults: &[Fault],
    sites: &Sites,
    search: &mut WitnessSearch<'_>,
    mut mutants: Mutants<'_>,
) -> usize {
    let mut random = Random(1);
    let mut drawn = 0;
    while drawn < SAMPLE && mutants.work < WORK_BEFORE_ESTIMATE {
        let fault = random.pick(faults);
        search.find(&mut mutants, fault, &sites.arcs[sites.of(fault)]);
        drawn += 1;
    }
    (mutants.work / drawn).saturating_mul(faults.len())
}

fn too_much_work() -> Diagnostic {
    let message = "`faults` has too much to search here: many faults are hard or impossible to see";
    let help = "use the coverage `transitions` with `walks`; or narrow the variables' ranges, give more outputs, set `sees` to `state`, or select fewer transitions with `tags`";
    Diagnostic::error(message).help(help)
}
