//! A path under way, with the faulty machines that it has set going.

use index_vec::IndexVec;

use super::goals::{GoalId, Goals};
use crate::fault::{ConfigurationId, SiteId};
use crate::graph::{ArcId, NodeId};

/// The goals worth following, by site.
pub(super) type BySite = IndexVec<SiteId, Vec<GoalId>>;

/// What a step does to a faulty machine that is still being followed.
#[derive(Clone, Copy)]
pub(super) enum Progress {
    Met,
    /// It is somewhere else than the model.
    Astray(ConfigurationId),
    /// It is where the model is, and stays with it until its site comes up again.
    InStep,
}

#[derive(Clone)]
pub(super) struct Trail {
    pub node: NodeId,
    /// The sites passed so far. Each has set its goals going, once.
    passed: Vec<SiteId>,
    astray: Vec<(GoalId, ConfigurationId)>,
    in_step: Vec<(GoalId, SiteId)>,
}

impl Trail {
    pub fn at(node: NodeId) -> Self {
        Self { node, passed: Vec::new(), astray: Vec::new(), in_step: Vec::new() }
    }

    pub fn has_strays(&self) -> bool {
        !self.astray.is_empty()
    }

    /// Tells `seen` what taking `arc` would do to each machine that it could affect.
    pub fn preview(
        &self,
        goals: &mut Goals<'_>,
        open: &BySite,
        arc: ArcId,
        mut seen: impl FnMut(GoalId, Progress),
    ) {
        let Goals { graph, mutants, list, sites_on, .. } = goals;
        let here = mutants.at(self.node);
        let there = mutants.at(graph.arcs[arc].to);
        let mut step = |id: GoalId, at: ConfigurationId| {
            let goal = &list[id];
            let outcome = mutants.step(goal.fault, at, arc);
            match outcome.next {
                _ if outcome.detection >= goal.wanted => seen(id, Progress::Met),
                Some(next) if next == there => seen(id, Progress::InStep),
                Some(next) => seen(id, Progress::Astray(next)),
                None => {}
            }
        };
        for &(goal, at) in &self.astray {
            step(goal, at);
        }
        for &site in &sites_on[arc] {
            if open[site].is_empty() {
                continue;
            }
            if self.passed.contains(&site) {
                let woken = self.in_step.iter().filter(|(_, own)| *own == site);
                woken.for_each(|&(goal, _)| step(goal, here));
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
        let mut astray = Vec::new();
        let mut back = Vec::new();
        for &arc in arcs {
            self.preview(goals, open, arc, |goal, progress| match progress {
                Progress::Met => met.push(goal),
                Progress::Astray(at) => astray.push((goal, at)),
                Progress::InStep => back.push(goal),
            });
            for &site in goals.sites_on[arc].iter().filter(|site| !open[**site].is_empty()) {
                if self.passed.contains(&site) {
                    self.in_step.retain(|(_, own)| *own != site);
                } else {
                    self.passed.push(site);
                }
            }
            self.in_step.extend(back.drain(..).map(|goal| (goal, goals.list[goal].site)));
            std::mem::swap(&mut self.astray, &mut astray);
            astray.clear();
            self.node = goals.graph.arcs[arc].to;
            goals.mutants.work += 2;
        }
    }
}
