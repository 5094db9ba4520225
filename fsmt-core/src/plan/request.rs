//! What the planners are asked for.

use crate::graph::{Graph, Path};
use crate::model::Model;
use crate::options::{Options, Range};

/// What to plan.
#[derive(Clone, Copy)]
pub struct Request<'a> {
    /// The model to cover.
    pub model: &'a Model,
    /// The model's graph.
    pub graph: &'a Graph,
    /// The criterion, the length range and the strategy.
    pub options: &'a Options,
    /// Paths of an earlier suite, to keep where they are still valid.
    pub earlier: &'a [Path],
    /// Whether to drop the earlier paths that meet no goal of their own.
    pub drops_redundant: bool,
    /// A callback that receives the share of the work that is done, from 0 to 1.
    pub progress: &'a dyn Fn(f64),
}

impl<'a> Request<'a> {
    /// A request for a fresh plan.
    pub fn new(model: &'a Model, graph: &'a Graph, options: &'a Options) -> Self {
        Self { model, graph, options, earlier: &[], drops_redundant: false, progress: &|_| {} }
    }
}

/// The plan so far, which the planners for `faults` and `conformance` add to.
pub(super) struct PartialPlan<'a> {
    pub request: Request<'a>,
    /// The written paths, to which the planner adds those that it keeps and those that it makes.
    pub paths: &'a mut Vec<Path>,
    /// The valid paths of an earlier suite. The planner takes out those that it keeps.
    pub earlier: &'a mut Vec<Path>,
    /// Where no `max` is given, the planner may raise the one here.
    pub range: &'a mut Range,
}
