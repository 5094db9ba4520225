//! Finds two transitions for one event that a handler cannot choose between.
//!
//! Where a state has several transitions for one event, the test picks one, and the handler must make
//! the system take it. A handler that cannot see which was picked does the same for both.

use std::collections::{HashMap, HashSet};

use super::handlers::Handlers;
use crate::diagnostic::Diagnostic;
use crate::emit::parse::test_module::TestModule;
use crate::graph::ArcId;
use crate::model::{Chooser, TransitionId};
use crate::options::Sees;

/// The fields of a step that can differ between two such transitions.
const TELLING_FIELDS: [&str; 7] =
    ["to", "states", "output", "error", "branches", "after", "position"];

/// One warning for each event. None is an error, since a system may happen to choose as planned.
pub(crate) fn warnings(module: &TestModule, handlers: &Handlers<'_>) -> Vec<Diagnostic> {
    let TestModule { model, graph, syntax, .. } = module;
    let mut warnings = Vec::new();
    let mut settled = HashSet::new();
    for node in graph.nodes.indices() {
        let mut firsts = HashMap::new();
        for arc in graph.arcs_from(node).filter(|arc| graph.chooser(model, *arc) == Chooser::Test) {
            let action = graph.action(arc);
            let first = *firsts.entry(action.stimulus()).or_insert(arc);
            if first == arc || !look_different(module, first, arc) || !settled.insert(action.event)
            {
                continue;
            }
            let handler = &handlers.by_id[handlers.of_action[graph.arcs[arc].action]];
            if !handler.may_read(syntax, &TELLING_FIELDS) {
                warnings.push(warning(module, &handler.name, [first, arc]));
            }
        }
    }
    warnings
}

fn look_different(
    TestModule { model, graph, attribute, .. }: &TestModule,
    one: ArcId,
    other: ArcId,
) -> bool {
    let view = |arc: ArcId| graph.nodes[graph.arcs[arc].to].view;
    graph.output(model, one).zip(graph.output(model, other)).is_some_and(|(a, b)| a != b)
        || graph.action(one).is_rejected(model) != graph.action(other).is_rejected(model)
        || (attribute.options.sees() == Sees::State && view(one) != view(other))
}

fn warning(module: &TestModule, handler: &str, [one, other]: [ArcId; 2]) -> Diagnostic {
    let TestModule { model, graph, .. } = module;
    let [first, second] = [one, other].map(|arc| &graph.action(arc).transitions);
    // Two steps may begin alike, and part at a choice.
    let shared = first.iter().zip(second).take_while(|(a, b)| a == b).count();
    let [first, second] = [first, second].map(|chain| chain[shared.min(chain.len() - 1)]);
    let describe = |id: TransitionId, arc| {
        let output = graph.output(model, arc).map(|output| format!(", with the output {output:?}"));
        let line = model.transitions[id].place.line();
        format!("`{}` (line {line}{})", model.reference(id), output.unwrap_or_default())
    };
    let message = format!(
        "in `mod {}`, `{handler}` cannot know whether a test expects {} or {}, so a test of one of \
         them will fail",
        module.name(),
        describe(first, one),
        describe(second, other),
    );
    let help = "give the two different events or guards, or have the handler take `step: &fsmt::Step` \
                and steer the system to `step.to` and `step.output`; if the system chooses, \
                give one of the two `by = \"system\"`";
    Diagnostic::warning(message).at(&model.transitions[second].place).help(help)
}
