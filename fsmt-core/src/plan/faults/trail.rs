//! A path under way, with the faulty machines that it has set going.

use index_vec::{IndexVec, index_vec};

use super::goals::{GoalId, Goals};
use crate::fault::{ConfigurationId, SiteId};
use crate::graph::{ArcId, NodeId, Path};
use crate::model::StartId;

/// The goals worth following, by site.
pub(super) type BySite = IndexVec<SiteId, Vec<GoalId>>;

pub(super) fn by_site(goals: &Goals<'_>, which: impl Iterator<Item = GoalId>) -> BySite {
    let mut lists = index_vec![Vec::new(); goals.sites.arcs.len()];
    for goal in which {
        lists[goals.list[goal].site].push(goal);
    }
    lists
}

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
    pub path: Path,
    pub node: NodeId,
    /// The sites passed so far. Each has set its goals going, once.
    pub passed: Vec<SiteId>,
    astray: Vec<(GoalId, ConfigurationId)>,
    in_step: Vec<GoalId>,
}

impl Trail {
    pub fn new(goals: &Goals<'_>, start: StartId) -> Self {
        let (passed, astray, in_step) = Default::default();
        let node = goals.graph.starts[start];
        Self { path: Path { start, arcs: Vec::new() }, node, passed, astray, in_step }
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
        let (here, there) =
            (ConfigurationId::from(self.node), ConfigurationId::from(graph.arcs[arc].to));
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
                let woken = self.in_step.iter().filter(|goal| list[**goal].site == site);
                woken.for_each(|&goal| step(goal, here));
            } else {
                open[site].iter().for_each(|&goal| step(goal, here));
            }
        }
    }

    /// The trail one step on. The goals that the step meets are added to `met`.
    pub fn then(
        &self,
        goals: &mut Goals<'_>,
        open: &BySite,
        arc: ArcId,
        met: &mut Vec<GoalId>,
    ) -> Self {
        let (mut astray, mut in_step, mut passed) =
            (Vec::new(), self.in_step.clone(), self.passed.clone());
        for &site in goals.sites_on[arc].iter().filter(|site| !open[**site].is_empty()) {
            if passed.contains(&site) {
                in_step.retain(|goal| goals.list[*goal].site != site);
            } else {
                passed.push(site);
            }
        }
        self.preview(goals, open, arc, |goal, progress| match progress {
            Progress::Met => met.push(goal),
            Progress::Astray(at) => astray.push((goal, at)),
            Progress::InStep => in_step.push(goal),
        });
        let path = Path { start: self.path.start, arcs: [&self.path.arcs[..], &[arc]].concat() };
        Self { path, node: goals.graph.arcs[arc].to, passed, astray, in_step }
    }

    /// The trail of a whole path, and the `open` goals that it meets.
    pub fn along(goals: &mut Goals<'_>, open: &BySite, path: &Path) -> (Self, Vec<GoalId>) {
        let (mut trail, mut met) = (Self::new(goals, path.start), Vec::new());
        for &arc in &path.arcs {
            // Copying the path at each step would make a long one quadratic.
            trail.path.arcs.clear();
            trail = trail.then(goals, open, arc, &mut met);
        }
        (Self { path: path.clone(), ..trail }, met)
    }
}
