//! The tests that expect a known defect.

use std::collections::HashSet;

use super::names::snake;
use super::{LONGEST_NAME, Test, with_hash};
use crate::graph::Graph;
use crate::model::Model;
use crate::plan::Plan;
use crate::verify::KnownPath;

/// For each of the plan's known defects, its test `known_NAME`, or `None` if no path reaches the
/// defect.
pub fn known_tests(
    model: &Model,
    graph: &Graph,
    plan: &Plan,
    reserved: &[String],
) -> Vec<Option<Test>> {
    let mut taken: HashSet<String> = reserved.iter().cloned().collect();
    let test = |KnownPath { defect, path }: &KnownPath| {
        let path = path.clone()?;
        let own = defect.name(model);
        let mut name = format!("known_{}", snake(&own));
        if name.len() > LONGEST_NAME || !taken.insert(name.clone()) {
            name = with_hash(&name, vec![&own], &mut taken);
        }
        let markers = graph.activated(model, &path);
        let reason = &defect.reason(model).text;
        Some(Test { name, path, markers, known: Some(reason.clone()) })
    };
    plan.known.iter().map(test).collect()
}
