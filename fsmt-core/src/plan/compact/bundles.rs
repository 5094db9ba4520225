//! Shrinks the covering problem by merging arcs that are interchangeable.
//!
//! Parallel arcs that each have a goal to themselves become one *bundle*, and one row whose demand
//! is their number. Real models have many. Parallel arcs with the same goals are a bundle too.
//!
//! For example, if five events all lead from `a` to `b`, the programme gets one row "pass from `a`
//! to `b` five times" in place of five rows. The five arcs are assigned to the chosen paths
//! afterwards.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use index_vec::{IndexVec, index_vec};

use crate::plan::ids::{ArcId, LabelId, NodeId};
use crate::plan::problem::Problem;
use crate::plan::rooted::Arc;

/// What the arcs of a bundle have in common.
#[derive(PartialEq, Eq, Hash)]
struct BundleKey {
    from: NodeId,
    to: NodeId,
    /// `None` if each arc has one goal, which no other arc carries.
    shared_goals: Option<Vec<LabelId>>,
}

pub(super) struct Row {
    pub demand: usize,
    /// An arc that meets the row.
    pub arc: ArcId,
}

/// Says that a bundle meets a row.
pub(super) struct Incidence {
    pub bundle: usize,
    pub row: usize,
}

#[derive(Default)]
pub(super) struct Bundles {
    /// The arcs of each bundle. If the arcs have the same goals, only the first is listed.
    pub members: Vec<Vec<ArcId>>,
    pub bundle_of: IndexVec<ArcId, usize>,
    pub rows: Vec<Row>,
    pub incidences: Vec<Incidence>,
}

impl Bundles {
    /// Leaves out the arcs that no path of up to `horizon` arcs holds.
    pub fn new(problem: &Problem, horizon: usize) -> Self {
        let graph = &problem.graph;
        let mut bundles = Self { bundle_of: index_vec![0; graph.arc_count()], ..Self::default() };
        let mut known: HashMap<BundleKey, usize> = HashMap::new();
        let mut row_of: IndexVec<LabelId, Option<usize>> = index_vec![None; problem.is_goal.len()];
        // For a bundle of arcs with goals of their own, this is its only row.
        let mut first_new_row = Vec::new();
        for arc in graph.arcs().filter(|&arc| problem.shortest[arc] <= horizon) {
            let Arc { from, to, .. } = graph[arc];
            let goals: Vec<LabelId> = problem.goals_on(arc).collect();
            let has_own_goal = matches!(goals[..], [only] if problem.carriers[only].len() == 1);
            let shared_goals = (!has_own_goal).then(|| goals.clone());
            bundles.bundle_of[arc] = match known.entry(BundleKey { from, to, shared_goals }) {
                Entry::Vacant(entry) => {
                    first_new_row.push(bundles.rows.len());
                    *entry.insert(bundles.add(arc, &goals, &mut row_of))
                }
                Entry::Occupied(entry) => {
                    let bundle = *entry.get();
                    if has_own_goal {
                        bundles.members[bundle].push(arc);
                        bundles.rows[first_new_row[bundle]].demand += 1;
                    }
                    bundle
                }
            };
        }
        bundles
    }

    fn add(
        &mut self,
        arc: ArcId,
        goals: &[LabelId],
        row_of: &mut IndexVec<LabelId, Option<usize>>,
    ) -> usize {
        let bundle = self.members.len();
        self.members.push(vec![arc]);
        for &goal in goals {
            let row = *row_of[goal].get_or_insert_with(|| {
                self.rows.push(Row { demand: 1, arc });
                self.rows.len() - 1
            });
            self.incidences.push(Incidence { bundle, row });
        }
        bundle
    }
}
