//! Checks `faults` coverage: no valid path may show more of a fault than the suite does.

mod detectable;
mod replay;
mod score;

use std::collections::HashMap;

use super::gap::{Gap, Reason, Subject};
use super::reach::Reach;
use crate::fault::{Catalogue, Detection, Fault, Mutants, Sites};
use crate::graph::Path;
use crate::model::Model;
use crate::options::Options;
use detectable::ShortestPaths;
use replay::Replay;

pub use score::Score;

/// With more gaps than this, each transition keeps only the one that needs the highest `max`.
const MOST_GAPS: usize = 1000;

/// Returns a gap for each fault that only a longer path could show, or an error for the first fault
/// that the suite shows less of than a valid path would.
pub(super) fn check(
    model: &Model,
    reach: &Reach<'_>,
    options: &Options,
    paths: &[Path],
) -> Result<Vec<Gap>, String> {
    let mut beyond_range = Vec::new();
    for Weakness { fault, attained, detectable } in weaknesses(model, reach, options, paths) {
        if detectable.values().any(|total| *total <= reach.range.max) {
            return Err(format!("it passes over the fault that {}", fault.describe(model)));
        }
        // A fault that no path exposes is a gap only if the suite does not even trigger it.
        let wanted = match detectable.get(&Detection::Exposed) {
            None if attained == Detection::Nothing => detectable.values().min(),
            exposed => exposed,
        };
        beyond_range.extend(wanted.map(|&max| Shortfall { fault, max }));
    }
    if beyond_range.len() > MOST_GAPS {
        keep_farthest(&mut beyond_range);
    }
    let gap = |Shortfall { fault, max }| Gap {
        subject: Subject::Fault(fault),
        reason: Reason::Length { min: None, max: Some(max) },
        limiting: Vec::new(),
    };
    Ok(beyond_range.into_iter().map(gap).collect())
}

/// The faults that some valid path shows more of than `paths` do.
pub(super) fn passed_over(
    model: &Model,
    reach: &Reach<'_>,
    options: &Options,
    paths: &[Path],
) -> Vec<Fault> {
    let is_in_range =
        |weakness: &Weakness| weakness.detectable.values().any(|total| *total <= reach.range.max);
    let weaknesses = weaknesses(model, reach, options, paths).into_iter();
    weaknesses.filter(is_in_range).map(|weakness| weakness.fault).collect()
}

/// A fault that a path of some length shows more of than the suite does.
struct Weakness {
    fault: Fault,
    attained: Detection,
    detectable: ShortestPaths,
}

fn weaknesses(
    model: &Model,
    reach: &Reach<'_>,
    options: &Options,
    paths: &[Path],
) -> Vec<Weakness> {
    let graph = reach.graph;
    let sites = Sites::new(model, graph);
    let replay = Replay::new(graph, &sites, paths);
    let mut mutants = Mutants::new(model, graph, options.sees());
    let weakness = |fault: Fault| {
        let site = sites.of(fault);
        let attained = replay.detection(&mut mutants, fault, site);
        if attained == mutants.ceiling(fault) {
            return None;
        }
        let detectable =
            detectable::beyond(reach, &mut mutants, fault, &sites.arcs[site], attained);
        (!detectable.is_empty()).then_some(Weakness { fault, attained, detectable })
    };
    Catalogue::new(model, graph).selected(options).filter_map(weakness).collect()
}

#[derive(Clone, Copy, PartialEq)]
struct Shortfall {
    fault: Fault,
    /// The least `max` that would close the gap.
    max: usize,
}

fn keep_farthest(shortfalls: &mut Vec<Shortfall>) {
    let mut farthest = HashMap::new();
    for one in shortfalls.iter() {
        let known = farthest.entry(one.fault.transition()).or_insert(*one);
        if one.max > known.max {
            *known = *one;
        }
    }
    shortfalls.retain(|one| farthest[&one.fault.transition()] == *one);
}
