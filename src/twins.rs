//! Holds equal the definitions that stand both here and in `fsmt-core`.
//!
//! The runner cannot depend on that crate, because `cargo check` would then build syn twice.

use fsmt_core::fault::{self, Fault, Mutants};
use fsmt_core::graph::{ArcId, Graph, NodeId, Path, lower};
use fsmt_core::model::{Model, StartId};
use fsmt_core::options::{Options, Sees};
use fsmt_core::{seeded, text};

use crate::model::table::markers::Armed;
use crate::model::table::rows::{self, Table};
use crate::report::text::{counted, printable, quoted};
use crate::search::diagnosis::fault::{Catalogue, Place};
use crate::search::random::Random;

#[crate::state_machine_tests(model = "tests/models/vault.toml", coverage = "starts", crate = crate)]
mod vault {
    pub static TABLE: &super::Table = &__FSMT_TABLE;

    fn start(_: Start) {}

    fn apply(_: &mut (), step: &crate::Step) -> Option<&'static str> {
        step.output
    }

    fn defect_hinge(_: &()) {}

    fn defect_glare(_: &()) {}

    fn defect_echo(_: &()) {}
}

/// The model that `vault::TABLE` was written from. Both number their nodes and arcs alike.
fn vault() -> (Model, Graph) {
    let text = include_bytes!("../tests/models/vault.toml");
    let model = fsmt_core::read::bytes("vault.toml", text).unwrap();
    let graph = lower(&model).unwrap();
    assert_eq!(graph.arcs.len(), vault::TABLE.arcs.len());
    (model, graph)
}

#[test]
fn both_generators_give_the_same_bits() {
    for seed in [0, 1, u64::MAX] {
        let mut ours = Random(seed);
        let mut theirs = seeded::Random(seed);
        assert!((0..100).all(|_| ours.bits() == theirs.bits()));
    }
}

#[test]
fn both_escape_and_count_alike() {
    let all: String = ('\0'..='\u{10100}').collect();
    assert!(printable(&all) == text::printable(&all));
    // TOML reads both escapes as a line break.
    assert!(quoted(&all).replace("\\u000A", "\\n") == text::quoted(&all));
    assert!((0..3).all(|count| counted(count, "step") == text::counted(count, "step")));
}

#[test]
fn both_activate_the_same_markers_at_the_same_steps() {
    let (model, graph) = vault();
    let mut random = seeded::Random(0);
    let mut activations = vec![0; model.markers.len()];
    for _ in 0..100 {
        let mut path = Path { start: StartId::new(0), arcs: Vec::new() };
        let mut node = graph.starts[path.start];
        let mut armed = Armed::new(vault::TABLE);
        let mut ours = vec![Vec::new(); model.markers.len()];
        for index in 0..20 {
            let arc = random.pick(&graph.arcs_from(node).collect::<Vec<_>>());
            path.arcs.push(arc);
            node = graph.arcs[arc].to;
            for found in armed.step(vault::TABLE, &vault::TABLE.arcs[arc.index()], index + 1) {
                ours[found.marker].push(index);
                activations[found.marker] += 1;
            }
        }
        let steps = |marker| graph.activating_steps(marker, &path).collect();
        assert_eq!(ours, model.markers.iter().map(steps).collect::<Vec<Vec<usize>>>());
    }
    assert!(activations.iter().all(|count| *count > 0), "{activations:?}");
}

#[test]
fn diagnosis_can_follow_each_fault_that_the_planner_counts() {
    let (model, graph) = vault();
    let ours = Catalogue::new(vault::TABLE);
    let mut mutants = Mutants::new(&model, &graph, Sees::Outputs);
    let mut kinds = Vec::new();
    for fault in fault::Catalogue::new(&model, &graph).selected(&Options::default()) {
        // A wrong guard takes another arc, which diagnosis treats as a fault of one arc.
        let Some(changed) = fault.transition().filter(|_| !matches!(fault, Fault::Guard { .. }))
        else {
            continue;
        };
        let takes_it = |arc: &ArcId| graph.action(*arc).transitions.contains(&changed);
        for id in graph.arcs.indices().filter(takes_it) {
            let next = mutants.step(fault, mutants.at(graph.arcs[id].from), id).next;
            let is_next = |node: &NodeId| Some(mutants.at(*node)) == next;
            let Some(node) = graph.nodes.indices().find(is_next) else { continue };
            let arc = &vault::TABLE.arcs[id.index()];
            let reached = |change| ours.apply(change, arc.from, arc.to);
            let place = Some(Place::Node(rows::NodeId(node.index())));
            let is_followed = ours.changes(arc).into_iter().any(|change| reached(change) == place);
            assert!(is_followed, "{} at `{}`", fault.describe(&model), arc.key);
            kinds.push(fault.kind());
        }
    }
    assert!(["target", "assignment", "effect"].iter().all(|kind| kinds.contains(kind)));
}
