//! The NSR baseline of Rechtberger, Bures, Ahmed and Schvach (arXiv 2207.12172, algorithms 8 to
//! 11).
//!
//! It lists every valid path, depth first, and keeps each one that meets a goal which no path
//! before it does. The list grows exponentially with `max`, so it is counted before it is used.

use super::problem::Problem;
use super::rooted_path::RootedPath;
use crate::diagnostic::Diagnostic;

/// The most steps that listing the paths may take, and that the listed paths may add up to.
const MOST_TRIED: usize = 5_000_000;
const MOST_LISTED: usize = 50_000_000;

pub(super) fn plan(problem: &Problem) -> Result<Vec<RootedPath>, Diagnostic> {
    check_size(problem)?;
    let mut is_open = problem.is_goal.clone();
    let mut paths = Vec::new();
    problem.each_path(problem.max, MOST_TRIED, |path| {
        let mut is_new = false;
        for &label in path.iter().flat_map(|&arc| &problem.labels[arc]) {
            is_new |= std::mem::take(&mut is_open[label]);
        }
        if is_new {
            paths.push(path.to_vec());
        }
    });
    Ok(paths)
}

fn check_size(problem: &Problem) -> Result<(), Diagnostic> {
    let mut listed = 0_usize;
    let is_complete = problem
        .each_path(problem.max, MOST_TRIED, |path| listed = listed.saturating_add(path.len()));
    if is_complete && listed <= MOST_LISTED {
        return Ok(());
    }
    let message = format!(
        "`nsr` lists every path, and here that is past its limit of {MOST_TRIED} steps tried \
         or {MOST_LISTED} listed"
    );
    Err(Diagnostic::error(message).help("lower `max`, or use `compact` or `fsmt`"))
}
