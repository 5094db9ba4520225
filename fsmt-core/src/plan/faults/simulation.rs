//! Runs the mutants of the open goals along a path, one step at a time.
//!
//! A mutant is simulated only from the step where the path first passes its site. Until then it
//! cannot differ from the model, unless its fault acts while the system starts.

use index_vec::IndexVec;

use super::goals::{GoalId, Goals};
use crate::fault::{ConfigurationId, SiteId};
use crate::graph::{ArcId, NodeId, Path};
use crate::model::StartId;

/// The goals worth following, by site.
pub(super) type BySite = IndexVec<SiteId, Vec<GoalId>>;

/// The state of a goal's mutant after a step.
#[derive(Clone, Copy)]
pub(super) enum MutantState {
    Met,
    /// The mutant is in another configuration than the model.
    Diverged(ConfigurationId),
    /// The mutant is in the model's configuration, and stays in step until the path passes its site
    /// again.
    InStep,
}

#[derive(Clone)]
pub(super) struct Simulation {
    pub node: NodeId,
    /// The sites passed so far. The first pass of a site starts the mutants of its goals.
    passed: Vec<SiteId>,
    diverged: Vec<(GoalId, ConfigurationId)>,
    in_step: Vec<(GoalId, SiteId)>,
}

impl Simulation {
    pub fn at(node: NodeId) -> Self {
        Self { node, passed: Vec::new(), diverged: Vec::new(), in_step: Vec::new() }
    }

    /// The simulation before the first step from `start`. Adds the goals that are met there to `met`.
    fn starting(
        goals: &mut Goals<'_>,
        open: &BySite,
        start: StartId,
        met: &mut Vec<GoalId>,
    ) -> Self {
        let mut simulation = Self::at(goals.graph.starts[start]);
        let here = goals.mutants.at(simulation.node);
        for &site in &goals.start_sites {
            simulation.passed.push(site);
            for &id in &open[site] {
                let goal = &goals.list[id];
                let outcome = goals.mutants.start(goal.fault, start);
                match outcome.next {
                    _ if outcome.detection >= goal.wanted => met.push(id),
                    Some(next) if next == here => simulation.in_step.push((id, site)),
                    Some(next) => simulation.diverged.push((id, next)),
                    None => {}
                }
            }
        }
        simulation
    }

    /// The simulation after `path`, and the goals that the path meets.
    pub fn along(goals: &mut Goals<'_>, open: &BySite, path: &Path) -> (Self, Vec<GoalId>) {
        let mut met = Vec::new();
        let mut simulation = Self::starting(goals, open, path.start, &mut met);
        simulation.follow(goals, open, &path.arcs, &mut met);
        (simulation, met)
    }

    pub fn has_diverged(&self) -> bool {
        !self.diverged.is_empty()
    }

    /// Tells `seen` what taking `arc` would do to each machine that it could affect.
    pub fn preview(
        &self,
        goals: &mut Goals<'_>,
        open: &BySite,
        arc: ArcId,
        mut seen: impl FnMut(GoalId, MutantState),
    ) {
        let Goals { graph, mutants, list, sites_on, .. } = goals;
        let here = mutants.at(self.node);
        let there = mutants.at(graph.arcs[arc].to);
        let mut step = |id: GoalId, at: ConfigurationId| {
            let goal = &list[id];
            let outcome = mutants.step(goal.fault, at, arc);
            match outcome.next {
                _ if outcome.detection >= goal.wanted => seen(id, MutantState::Met),
                Some(next) if next == there => seen(id, MutantState::InStep),
                Some(next) => seen(id, MutantState::Diverged(next)),
                None => {}
            }
        };
        for &(goal, at) in &self.diverged {
            step(goal, at);
        }
        for &site in &sites_on[arc] {
            if open[site].is_empty() {
                continue;
            }
            if self.passed.contains(&site) {
                let resumed = self.in_step.iter().filter(|(_, own)| *own == site);
                resumed.for_each(|&(goal, _)| step(goal, here));
            } else {
                open[site].iter().for_each(|&goal| step(goal, here));
            }
        }
    }

    /// Takes `arcs`, and adds the goals that they meet to `met`.
    pub fn follow(
        &mut self,
        goals: &mut Goals<'_>,
        open: &BySite,
        arcs: &[ArcId],
        met: &mut Vec<GoalId>,
    ) {
        let mut diverged = Vec::new();
        let mut back = Vec::new();
        for &arc in arcs {
            self.preview(goals, open, arc, |goal, progress| match progress {
                MutantState::Met => met.push(goal),
                MutantState::Diverged(at) => diverged.push((goal, at)),
                MutantState::InStep => back.push(goal),
            });
            for &site in goals.sites_on[arc].iter().filter(|site| !open[**site].is_empty()) {
                if self.passed.contains(&site) {
                    self.in_step.retain(|(_, own)| *own != site);
                } else {
                    self.passed.push(site);
                }
            }
            self.in_step.extend(back.drain(..).map(|goal| (goal, goals.list[goal].site)));
            std::mem::swap(&mut self.diverged, &mut diverged);
            diverged.clear();
            self.node = goals.graph.arcs[arc].to;
            goals.mutants.work += 2;
        }
    }
}
