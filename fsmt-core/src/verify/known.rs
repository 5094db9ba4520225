//! Checks a suite that was planned around known defects, and says which gaps are due to them.
//!
//! `met` and `after` restate on purpose when a marker is activated: a PAIR marker fires if an
//! earlier step armed it. The planner's detour is checked against them, so they must not share its
//! code. A test below holds them equal to [`Graph::activated`].

use std::collections::{BTreeSet, HashSet};

use index_vec::{IndexVec, index_vec};

use super::gap::{Gap, Reason, Subject};
use super::reach::Reach;
use super::suite::{obstacles, verify};
use super::validity::last_node;
use super::{conformance, faults};
use crate::graph::{ArcId, Detour, Graph, NodeId, Path};
use crate::model::{Defect, Model, TransitionId};
use crate::options::{Coverage, Options, Range};

/// The test of a known defect.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct KnownPath {
    pub defect: Defect,
    /// A path whose last step meets the defect. `None` if no path gets there without meeting
    /// another defect first.
    pub path: Option<Path>,
}

/// A suite that avoids the known defects.
#[derive(Clone, Copy)]
pub struct Avoiding<'a> {
    pub detour: &'a Detour,
    /// Paths of the detour, the written ones first.
    pub paths: &'a [Path],
    /// The written paths in full.
    pub written: &'a [Path],
    pub known: &'a [KnownPath],
}

impl Avoiding<'_> {
    /// Returns the gaps, or an error that says how the suite is wrong. `graph` is the whole graph,
    /// not the detour's.
    pub fn verify(
        &self,
        model: &Model,
        graph: &Graph,
        options: &Options,
        range: Range,
    ) -> Result<Vec<Gap>, String> {
        let within_reach = check_detour(model, graph, self.detour)?;
        for defect in model.known_defects() {
            let test = self.known.iter().find(|test| test.defect == defect);
            let is_right = match test.and_then(|test| test.path.as_ref()) {
                Some(path) => leads_to(model, graph, path, defect),
                None => !within_reach.contains(&defect),
            };
            if !is_right {
                return Err(format!("it has no test of the known {}", defect.describe(model)));
            }
        }
        let found = verify(model, &self.detour.graph, options, range, self.paths)?;
        if within_reach.is_empty() {
            return Ok(found);
        }
        // A default `max` was chosen to fit the detour. Ignore it here, or goals behind a defect
        // would be reported as too long.
        let range = Range { max: options.max.unwrap_or(usize::MAX), ..range };
        let anyway = obstacles(model, graph, options, range);
        let mut gaps: Vec<Gap> =
            found.into_iter().filter_map(|gap| reclassify(gap, &anyway)).collect();
        let cut = (0..self.written.len())
            .filter(|index| self.paths[*index].arcs.len() < self.written[*index].arcs.len());
        gaps.extend(cut.map(|index| known_gap(Subject::Path(index))));
        let reach = Reach::new(graph, range);
        match options.coverage() {
            Coverage::Faults => self.add_faults(model, &reach, options, &mut gaps),
            Coverage::Conformance(_) => {
                gaps.extend(conformance::obstacles(model, &reach, options.sees()));
                let claim = "that the system conforms to the whole model".to_owned();
                gaps.push(known_gap(Subject::Conformance { state: model.initial(), claim }));
            }
            _ => {}
        }
        Ok(gaps)
    }

    /// Adds a gap for the faults that only a path through a known defect would show more of. Each
    /// transition gets at most one such gap, and none if the transition is a gap itself.
    fn add_faults(&self, model: &Model, reach: &Reach<'_>, options: &Options, gaps: &mut Vec<Gap>) {
        let paths: Vec<Path> = self.paths.iter().map(|path| self.detour.original(path)).collect();
        let left_out = faults::passed_over(model, reach, options, &paths);
        gaps.retain(|gap| !matches!(gap.subject, Subject::Fault(one) if left_out.contains(&one)));
        let transition = |gap: &Gap| match gap.subject {
            Subject::Transition(id) => Some(id),
            _ => None,
        };
        let mut listed: HashSet<TransitionId> = gaps.iter().filter_map(transition).collect();
        let mut is_new = |id: Option<TransitionId>| id.is_some_and(|id| listed.insert(id));
        let unlisted = left_out.into_iter().filter(|fault| is_new(fault.transition()));
        gaps.extend(unlisted.map(|fault| known_gap(Subject::Fault(fault))));
    }
}

fn known_gap(subject: Subject) -> Gap {
    Gap { subject, reason: Reason::Known, limiting: Vec::new() }
}

/// Decides whether a gap of the detour is due to a known defect. `anyway` holds the gaps that the
/// whole graph has too.
fn reclassify(gap: Gap, anyway: &[Gap]) -> Option<Gap> {
    let is_length = |gap: &Gap| matches!(gap.reason, Reason::Length { .. });
    match gap.subject {
        // The caller works out the other obstacles to a proof on the whole graph.
        Subject::Conformance { .. } => return is_length(&gap).then_some(gap),
        Subject::Fault(_) => return Some(gap),
        _ if gap.reason == Reason::NotAimedAt => return Some(gap),
        _ => {}
    }
    Some(match anyway.iter().find(|other| other.subject == gap.subject) {
        Some(other) if !is_length(other) => other.clone(),
        Some(_) if is_length(&gap) => gap,
        _ => known_gap(gap.subject),
    })
}

/// The first transitions of each known PAIR marker that the path has armed so far.
type Armed = BTreeSet<TransitionId>;

/// The known defects that `arc` meets after `armed`.
fn met(model: &Model, graph: &Graph, armed: &Armed, arc: ArcId) -> Vec<Defect> {
    let mut defects = Vec::new();
    for id in &graph.action(arc).transitions {
        if model.transitions[*id].details.known.is_some() {
            defects.push(Defect::Transition(*id));
        }
        for (marker_id, marker) in model.markers.iter_enumerated() {
            let is_armed = marker.armed_by.is_empty()
                || marker.armed_by.iter().any(|first| armed.contains(first));
            if marker.known.is_some() && is_armed && marker.fired_by.contains(id) {
                defects.push(Defect::Marker(marker_id));
            }
        }
    }
    defects
}

/// The armed transitions once `arc` is taken.
fn after(model: &Model, graph: &Graph, armed: &Armed, arc: ArcId) -> Armed {
    let known = model.markers.iter().filter(|marker| marker.known.is_some());
    let newly_armed = known.filter(|marker| graph.action(arc).takes_any(&marker.armed_by));
    armed.iter().chain(newly_armed.flat_map(|marker| &marker.armed_by)).copied().collect()
}

/// Whether the last step of `path` meets `defect`, and no earlier one meets any.
fn leads_to(model: &Model, graph: &Graph, path: &Path, defect: Defect) -> bool {
    if last_node(graph, path).is_err() {
        return false;
    }
    let Some((last, before)) = path.arcs.split_last() else { return false };
    let step = |armed: Armed, arc: &ArcId| {
        met(model, graph, &armed, *arc).is_empty().then(|| after(model, graph, &armed, *arc))
    };
    let armed = before.iter().try_fold(Armed::new(), step);
    armed.is_some_and(|armed| met(model, graph, &armed, *last).contains(&defect))
}

/// Checks that the detour has every path that meets no defect, and no other. Returns the defects
/// that such a path can go on to meet.
fn check_detour(model: &Model, graph: &Graph, detour: &Detour) -> Result<HashSet<Defect>, String> {
    let around = &detour.graph;
    let mut seen: IndexVec<NodeId, Vec<(NodeId, Armed)>> =
        index_vec![Vec::new(); around.nodes.len()];
    let starts = std::iter::zip(&around.starts, &graph.starts);
    let mut open: Vec<_> = starts.map(|(twin, node)| (*twin, *node, Armed::new())).collect();
    let mut within_reach = HashSet::new();
    while let Some((twin, node, armed)) = open.pop() {
        if seen[twin].iter().any(|(other, earlier)| *other == node && *earlier == armed) {
            continue;
        }
        let mut allowed = Vec::new();
        for arc in graph.arcs_from(node) {
            let defects = met(model, graph, &armed, arc);
            allowed.extend(defects.is_empty().then_some((arc, graph.arcs[arc].action)));
            within_reach.extend(defects);
        }
        let offered =
            around.arcs_from(twin).map(|arc| (detour.originals[arc], around.arcs[arc].action));
        let ours = &around.nodes[twin];
        let theirs = &graph.nodes[node];
        if !offered.eq(allowed)
            || ours.configuration != theirs.configuration
            || ours.is_end != theirs.is_end
        {
            let state = graph.state_name(node);
            return Err(format!("it does not avoid exactly the known defects in `{state}`"));
        }
        for arc in around.arcs_from(twin) {
            let original = detour.originals[arc];
            let armed = after(model, graph, &armed, original);
            open.push((around.arcs[arc].to, graph.arcs[original].to, armed));
        }
        seen[twin].push((node, armed));
    }
    Ok(within_reach)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::seeded::Random;

    /// `c` passes through a choice, so one step takes both sides of the marker `one_step`.
    const MODEL: &str = "
        initial = 's'
        states = { k = { choice = true } }
        transitions = [
          { from = ['s', 't'], event = 'a', to = 't', id = 'a' },
          { from = ['s', 't'], event = 'b', to = 's', id = 'b' },
          { from = 't', event = 'c', to = 'k', id = 'c' },
          { from = 'k', event = 'd', to = 's', id = 'd' },
        ]
        defects = [
          { name = 'single', single = 'c', known = 'x' },
          { name = 'pair', pair = ['b', 'a'], known = 'x' },
          { name = 'twice', pair = ['a', 'a'], known = 'x' },
          { name = 'one_step', pair = ['c', 'd'], known = 'x' },
        ]";

    #[test]
    fn the_verifier_and_the_graph_agree_on_the_markers_that_a_path_activates() {
        let model = crate::read::bytes("model.toml", MODEL.as_bytes()).unwrap();
        let graph = crate::graph::lower(&model).unwrap();
        let mut random = Random(1);
        let mut activations = index_vec![0; model.markers.len()];
        for _ in 0..200 {
            let mut path = Path { start: 0.into(), arcs: Vec::new() };
            let mut armed = Armed::new();
            let mut defects = HashSet::new();
            for _ in 0..=random.below(10) {
                let node = last_node(&graph, &path).unwrap();
                let arc = random.pick(&graph.arcs_from(node).collect::<Vec<_>>());
                defects.extend(met(&model, &graph, &armed, arc));
                armed = after(&model, &graph, &armed, arc);
                path.arcs.push(arc);
                let activated = graph.activated(&model, &path).into_iter().map(Defect::Marker);
                assert_eq!(defects, activated.collect(), "{path:?}");
            }
            for marker in graph.activated(&model, &path) {
                activations[marker] += 1;
            }
        }
        // Each marker must be activated by some of the paths, and missed by others.
        assert!(activations.iter().all(|count| (10..190).contains(count)), "{activations:?}");
    }
}
