//! Gives a plan's paths the names that they have as tests.
//! Names the tests of a plan.
//!
//! A test is named after its start and its events, as in `closed_open_close`. A name that is too
//! long or not unique gets a hash of the path, so that it does not depend on the order of the
//! paths.

mod known;
pub mod names;

use std::cell::LazyCell;
use std::collections::{HashMap, HashSet};

use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::graph::{Graph, Path};
use crate::model::{MarkerId, Model, Type};
use crate::plan::Plan;
use crate::text::counted;
use crate::verify::Gap;
use names::{Names, short_hash, snake, standalone};

pub use known::known_tests;

/// The name of the ignored test that lists the gaps.
pub const GAPS_TEST: &str = "fsmt_gaps";
/// A longer name is cut at a word and gets a hash.
const LONGEST_NAME: usize = 80;

#[derive(Clone, Debug)]
pub struct Test {
    /// A Rust identifier that no other test of the suite has.
    pub name: String,
    pub path: Path,
    /// The markers that it activates.
    pub markers: Vec<MarkerId>,
    /// Why its last step must fail, if it is the test of a known defect.
    pub known: Option<String>,
}

/// Makes a test of each path: the written paths first, then the others sorted by name. A path that
/// is also in `earlier` keeps the name that it had, and no test takes a name in `reserved`.
pub fn name(
    model: &Model,
    graph: &Graph,
    plan: &Plan,
    earlier: &[Test],
    reserved: &[String],
) -> Vec<Test> {
    let names = Names::of(model);
    let mut taken: HashSet<String> = names.handlers().into_iter().collect();
    taken.extend(reserved.iter().cloned().chain([GAPS_TEST.to_owned()]));
    let known = known_tests(model, graph, plan, reserved);
    taken.extend(known.into_iter().flatten().map(|test| test.name));
    // Reversed, so that if two earlier tests have the same path, the first one's name is kept.
    let earlier: HashMap<&Path, &String> =
        earlier.iter().rev().map(|t| (&t.path, &t.name)).collect();
    let idents: HashMap<&str, &str> = names.events.iter().map(|e| (&*e.event, &*e.ident)).collect();

    let mut proposals = Vec::new();
    for (index, path) in plan.paths.iter().enumerate() {
        let given = match model.paths.get(index) {
            Some(written) => Some(standalone(snake(&written.name.text))),
            None => earlier.get(path).map(|name| (*name).clone()),
        };
        proposals.push(match given {
            Some(name) => {
                let is_reserved = name.len() <= 2 * LONGEST_NAME && taken.insert(name.clone());
                ProposedName { name, is_reserved }
            }
            None => {
                let start = &names.states[model.starts[path.start].state];
                ProposedName {
                    name: name_from_events(start, &idents, model, graph, path),
                    is_reserved: false,
                }
            }
        });
    }
    let mut uses: HashMap<&str, usize> = HashMap::new();
    for proposal in &proposals {
        *uses.entry(&proposal.name).or_default() += 1;
    }

    let keys = LazyCell::new(|| graph.keys(model));
    let mut tests = Vec::new();
    for (path, ProposedName { name, is_reserved }) in plan.paths.iter().zip(&proposals) {
        let is_unique = name.len() <= LONGEST_NAME && uses[name.as_str()] == 1;
        let name = if *is_reserved || (is_unique && taken.insert(name.clone())) {
            name.clone()
        } else {
            let mut parts = vec![model.start_name(path.start)];
            parts.extend(path.arcs.iter().map(|arc| keys[*arc].as_str()));
            with_hash(name, parts, &mut taken)
        };
        let markers = graph.activated(model, path);
        tests.push(Test { name, path: path.clone(), markers, known: None });
    }
    tests[model.paths.len()..].sort_by(|a, b| a.name.cmp(&b.name));
    tests
}

/// A test's name before collisions are resolved.
struct ProposedName {
    name: String,
    /// True if the name is already secured. Names from the model and from an earlier suite are
    /// reserved before any name is generated.
    is_reserved: bool,
}

fn name_from_events(
    start: &str,
    idents: &HashMap<&str, &str>,
    model: &Model,
    graph: &Graph,
    path: &Path,
) -> String {
    let mut name = start.to_owned();
    for action in path.arcs.iter().take(LONGEST_NAME).map(|arc| graph.action(*arc)) {
        name += if action.refused_in.is_some() { "_no_" } else { "_" };
        match idents.get(action.name(model)) {
            Some(ident) => name += ident,
            // A move has no handler, and so no identifier.
            None => name += &snake(action.name(model)),
        }
        for (parameter, value) in model.events[action.event].parameters.iter().zip(&action.args) {
            name += &format!(
                "_{}",
                snake(&parameter.show(*value).replacen(
                    '-',
                    "minus ",
                    usize::from(parameter.kind == Type::Int)
                ))
            );
        }
    }
    standalone(name)
}

/// Takes the first free name that ends in a hash of `parts`.
fn with_hash(name: &str, mut parts: Vec<&str>, taken: &mut HashSet<String>) -> String {
    loop {
        let name = format!("{}_{}", cut(name), short_hash(&parts));
        if taken.insert(name.clone()) {
            return name;
        }
        parts.push("");
    }
}

fn cut(name: &str) -> &str {
    let room = LONGEST_NAME - 5;
    let kept = match name.get(..=room) {
        Some(long) => &long[..long.rfind('_').filter(|at| *at > 0).unwrap_or(room)],
        None => name,
    };
    kept.trim_end_matches('_')
}

/// The gaps as errors or warnings, each at its place in the model.
pub fn gap_diagnostics(model: &Model, gaps: &[Gap], is_error: bool) -> Diagnostics {
    let diagnostic = |gap: &Gap| {
        let message = format!("the suite does not hold {}", gap.subject.describe(model));
        let error =
            Diagnostic::error(message).at(gap.subject.place(model)).help(gap.explain(model));
        Diagnostic { is_error, ..error }
    };
    Diagnostics(gaps.iter().map(diagnostic).collect())
}

/// The suite's length compared with the lower bound: `271 steps, at most 1.9% above the minimum`.
/// An excess of over 50% is not shown, because it mostly means that the bound is weak.
pub fn describe_length(plan: &Plan) -> String {
    let len = plan.metrics.len;
    let steps = counted(plan.metrics.len, "step");
    match plan.lower_bound {
        Some(bound) if bound == len => format!("{steps}, the minimum"),
        Some(bound @ 1..) if len <= bound + bound / 2 => {
            // Rounded up, so that "at most" stays true.
            let tenths = (len.saturating_sub(bound) as u64 * 1000).div_ceil(bound as u64);
            format!("{steps}, at most {}.{}% above the minimum", tenths / 10, tenths % 10)
        }
        _ => steps,
    }
}
