//! Pricing by dynamic programming, for label goals on models of any size.
//!
//! Unrolled in time, the graph has a layer of nodes for each length and no cycles, so the
//! highest-priced way to each node follows from the layer before. A path is credited each time that
//! it passes a goal, which overprices it and so can only weaken a bound. Vehicle routing knows this
//! as the q-route relaxation (Christofides, Mingozzi and Toth, 1981).
//!
//! The loops over the bundles are hot in the unoptimised macro, hence `while` and raw node indices.
//!
//! For example, if an arc with price 3 leads from `a` to `b`, and the best way to `a` in layer 2
//! has price 4, then `b` has at least 7 in layer 3.

use super::bundles::Bundles;
use super::pricing::{Column, NO_PATH, Pricer};
use crate::plan::ids::NodeId;
use crate::plan::lists::Lists;
use crate::plan::problem::Problem;
use crate::plan::rooted::SOURCE;
use crate::plan::rooted_path::RootedPath;

/// A bundle, as the passes over the layers see it.
struct Edge {
    from: usize,
    to: usize,
    weight: f64,
}

pub(super) struct Layers<'p> {
    problem: &'p Problem,
    /// No path of more arcs is looked at.
    pub horizon: usize,
    bundles: Bundles,
    edges: Box<[Edge]>,
    bundles_into: Lists<usize, usize>,
    rows_of: Lists<usize, usize>,
    ends: Box<[usize]>,
    /// The highest price of a way to each node, layer by layer. Empty before the first scan.
    best_prices: Box<[f64]>,
}

impl<'p> Layers<'p> {
    pub fn new(problem: &'p Problem, horizon: usize) -> Self {
        let graph = &problem.graph;
        let bundles = Bundles::new(problem, horizon);
        let edges: Box<[Edge]> = (bundles.members.iter().map(|arcs| graph[arcs[0]]))
            .map(|arc| Edge { from: arc.from.index(), to: arc.to.index(), weight: 0.0 })
            .collect();
        let incidences = bundles.incidences.iter().map(|meets| (meets.bundle, meets.row));
        Self {
            bundles_into: Lists::group(
                graph.node_count(),
                edges.iter().map(|edge| edge.to).zip(0..),
            ),
            rows_of: Lists::group(edges.len(), incidences),
            ends: graph.ends().map(NodeId::index).collect(),
            best_prices: Box::default(),
            problem,
            horizon,
            bundles,
            edges,
        }
    }

    /// How often each row is met if every valid path is taken as often as the product of its
    /// rows' `factors`, and of `step_factor` for each of its steps.
    pub fn load(&mut self, factors: &[f64], step_factor: f64) -> Box<[f64]> {
        for edge in &mut self.edges {
            edge.weight = if edge.from == SOURCE.index() { 1.0 } else { step_factor };
        }
        for meets in &self.bundles.incidences {
            self.edges[meets.bundle].weight *= factors[meets.row];
        }
        let uses = self.uses(&self.head_weights());
        let mut load: Box<[f64]> = vec![0.0; factors.len()].into();
        for meets in &self.bundles.incidences {
            load[meets.row] += uses[meets.bundle];
        }
        load
    }

    /// The forward pass: the total weight of the ways to each node, layer by layer.
    fn head_weights(&self) -> Box<[f64]> {
        let nodes = self.problem.graph.node_count();
        let edges = &*self.edges;
        let mut heads: Box<[f64]> = vec![0.0; self.horizon * nodes].into();
        heads[SOURCE.index()] = 1.0;
        for length in 1..self.horizon {
            let (before, after) = heads[(length - 1) * nodes..].split_at_mut(nodes);
            let mut at = 0;
            let count = edges.len();
            while at < count {
                let edge = &edges[at];
                after[edge.to] += before[edge.from] * edge.weight;
                at += 1;
            }
        }
        heads
    }

    /// The backward pass: the total weight of the valid paths over each bundle.
    fn uses(&self, heads: &[f64]) -> Box<[f64]> {
        let Problem { graph, lengths, .. } = self.problem;
        let nodes = graph.node_count();
        let edges = &*self.edges;
        let stops: Box<[f64]> = graph.is_end.iter().map(|&is_end| f64::from(is_end)).collect();
        let mut uses: Box<[f64]> = vec![0.0; edges.len()].into();
        let mut tails = stops.clone();
        for length in (0..self.horizon).rev() {
            let may_stop = length >= lengths.min;
            let mut longer = if may_stop { stops.clone() } else { vec![0.0; nodes].into() };
            let before = &heads[length * nodes..];
            let mut at = 0;
            let count = edges.len();
            while at < count {
                let edge = &edges[at];
                let onward = edge.weight * tails[edge.to];
                longer[edge.from] += onward;
                uses[at] += before[edge.from] * onward;
                at += 1;
            }
            tails = longer;
        }
        uses
    }

    fn weigh_by(&mut self, prices: &[f64]) {
        let edges = &mut *self.edges;
        let incidences = self.bundles.incidences.as_slice();
        for edge in edges.iter_mut() {
            edge.weight = 0.0;
        }
        for meets in incidences {
            edges[meets.bundle].weight += prices[meets.row];
        }
    }

    fn fill_layer(&mut self, length: usize) {
        let nodes = self.problem.graph.node_count();
        let edges = &*self.edges;
        let (before, after) = self.best_prices[(length - 1) * nodes..].split_at_mut(nodes);
        after.fill(NO_PATH);
        let mut at = 0;
        let count = edges.len();
        while at < count {
            let edge = &edges[at];
            let price = before[edge.from] + edge.weight;
            let known = &mut after[edge.to];
            *known = if price > *known { price } else { *known };
            at += 1;
        }
    }

    fn layer(&self, length: usize) -> &[f64] {
        let nodes = self.problem.graph.node_count();
        &self.best_prices[length * nodes..(length + 1) * nodes]
    }

    /// The first of the ends with the highest price in a layer, and that price.
    fn best_end(&self, length: usize) -> (usize, f64) {
        let layer = self.layer(length);
        let mut node = SOURCE.index();
        let mut highest = NO_PATH;
        for &end in &self.ends {
            if layer[end] > highest {
                node = end;
                highest = layer[end];
            }
        }
        (node, highest)
    }
}

impl Pricer for Layers<'_> {
    fn demands(&self) -> Vec<usize> {
        self.bundles.rows.iter().map(|row| row.demand).collect()
    }

    fn first_paths(&self) -> Vec<RootedPath> {
        let Problem { graph, lengths, .. } = self.problem;
        self.bundles.rows.iter().map(|row| lengths.enclose(graph, &[row.arc])).collect()
    }

    fn scan(&mut self, prices: &[f64]) -> Vec<f64> {
        if self.best_prices.is_empty() {
            let cells = (self.horizon + 1) * self.problem.graph.node_count();
            self.best_prices = vec![NO_PATH; cells].into();
            self.best_prices[SOURCE.index()] = 0.0;
        }
        self.weigh_by(prices);
        let mut highest = vec![NO_PATH; self.horizon + 1];
        for (length, highest) in highest.iter_mut().enumerate().skip(1) {
            self.fill_layer(length);
            if length >= self.problem.lengths.min {
                (_, *highest) = self.best_end(length);
            }
        }
        highest
    }

    fn column(&self, length: usize) -> Column {
        let (mut node, _) = self.best_end(length);
        let mut column = Column { path: RootedPath::with_capacity(length), rows: Vec::new() };
        for position in (0..length).rev() {
            let before = self.layer(position);
            let price = self.layer(position + 1)[node];
            let leads_here = |&&bundle: &&usize| {
                before[self.edges[bundle].from] + self.edges[bundle].weight == price
            };
            let &bundle =
                self.bundles_into[node].iter().find(leads_here).expect("the scan came this way");
            column.rows.extend_from_slice(&self.rows_of[bundle]);
            column.path.push(self.bundles.members[bundle][0]);
            node = self.edges[bundle].from;
        }
        column.path.reverse();
        column
    }

    fn scan_work(&self) -> usize {
        let layer = self.edges.len() + self.problem.graph.node_count();
        self.horizon.saturating_mul(layer).saturating_mul(2)
    }

    /// Assigns the arcs of each bundle in rotation, so that every arc is used.
    fn spread(&self, paths: &mut [RootedPath]) {
        let mut dealt = vec![0; self.edges.len()];
        for arc in paths.iter_mut().flatten() {
            let bundle = self.bundles.bundle_of[*arc];
            let members = &self.bundles.members[bundle];
            *arc = members[dealt[bundle] % members.len()];
            dealt[bundle] += 1;
        }
    }
}
