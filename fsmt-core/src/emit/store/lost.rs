//! Notices that a checked-in suite has lost a test, as it may in a merge.
//!
//! A suite's header has a checksum of its tests. A suite from before there was one is compared with
//! what its criterion needs.

use std::collections::HashSet;

use crate::diagnostic::Diagnostic;
use crate::emit::parse::test_module::{Earlier, TestModule};
use crate::graph::{Path, Refusals};
use crate::options::{Coverage, Options};
use crate::seeded::hash;
use crate::suite::Test;

/// The comparison takes about as long as planning, which a checked-in suite is meant to spare the
/// build. So a model with more arcs than this is checked only for its transitions.
const MOST_ARCS_FOR_CRITERION: usize = 300;
/// A model with more arcs than this is not checked.
const MOST_ARCS: usize = 10_000;

/// A hash of the file's code, which comment lines and rustfmt do not change.
pub(super) fn checksum(text: &str) -> String {
    let lines = text.lines().filter(|line| !line.trim_start().starts_with("//"));
    let code: String =
        lines.flat_map(str::chars).filter(|c| !c.is_whitespace() && *c != ',').collect();
    format!("{:016x}", hash(&[code]))
}

/// Reports a test that the criterion needs and that is not among `tests`.
pub(super) fn missing_test(module: &TestModule, tests: &[Test]) -> Option<Diagnostic> {
    let TestModule { model, graph, attribute, .. } = module;
    let mut options = attribute.options.clone();
    if graph.arcs.len() > MOST_ARCS {
        return None;
    } else if graph.arcs.len() > MOST_ARCS_FOR_CRITERION && options.coverage().has_transitions() {
        options = Options { coverage: Some(Coverage::Transitions), level: None, ..options };
    }
    let earlier = Earlier { tests, drops_redundant: false };
    let needed = module.plan_with(&options, earlier, &|_| {}).ok()?.tests;
    let stored: HashSet<&Path> = tests.iter().map(|test| &test.path).collect();
    let missing = needed.iter().find(|test| !stored.contains(&test.path))?;

    // The release that wrote the suite knew fewer faults in such a model, and its suite must compile.
    let needs_more_than_it_did = options.coverage().depends_on_sees()
        && (model.is_chart
            || graph.refusals != Refusals::Plain
            || model.states.iter().any(|state| state.entry.code.is_some() || state.is_choice()));
    let message = format!(
        "the suite `{}` lacks a test that its coverage needs, such as `{}`",
        attribute.out.as_deref().unwrap_or_default(),
        missing.name
    );
    let is_error = attribute.strict && !needs_more_than_it_did;
    Some(Diagnostic { is_error, ..Diagnostic::warning(message).help("run `cargo fsmt`") })
}
