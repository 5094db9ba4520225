//! Places states and arrows with dagre, which arranges a graph in rows from top to bottom.
//!
//! dagre has no arrows to or from a group of nodes. So a parent state becomes two nodes: a frame
//! that groups its children, and a title inside that frame, where the parent's arrows attach.
//!
//! dagre also needs a graph without cycles. States are numbered breadth first from the initial
//! state, and an arrow to a lower number is reversed for the layout and turned back afterwards. In
//! `a -> b -> c -> a`, dagre sees `a -> c` in place of the last arrow, so `a` stays at the top.

use std::collections::BTreeMap;
use std::sync::Mutex;

use anyhow::{Result, anyhow};
use dagre::graph::{Graph, GraphOptions};
use dagre::layout::types::{LabelPos, RankDir};
use dagre::{EdgeLabel, LayoutOptions, NodeLabel};
use fsmt_core::model::{Model, StateId};

use super::{Arrow, Boxes, LABEL_GAP, Layout, discovery_order};
use crate::draw::geometry::{Area, distance};

pub fn arrange(model: &Model, boxes: &Boxes, arrows: Vec<Arrow>) -> Result<Layout> {
    // dagre may panic on an unusual graph, which the user should see as an error message. The panic
    // hook is global, so only one thread at a time may replace it.
    static HOOK: Mutex<()> = Mutex::new(());
    let _one_thread = HOOK.lock();
    let hook = std::panic::take_hook();
    std::panic::set_hook(Box::new(|_| {}));
    let placed = std::panic::catch_unwind(|| place(model, boxes, arrows));
    std::panic::set_hook(hook);
    placed
        .ok()
        .flatten()
        .ok_or_else(|| anyhow!("the model could not be laid out; try `graph --format dot`"))
}

fn place(model: &Model, boxes: &Boxes, mut arrows: Vec<Arrow>) -> Option<Layout> {
    let compound = model.states.iter().any(|state| state.is_parent());
    let mut graph = Graph::<NodeLabel, EdgeLabel>::with_options(GraphOptions {
        directed: true,
        multigraph: true,
        compound,
    });
    let node = |state: StateId| format!("s{state}");
    let frame = |state: StateId| format!("f{state}");
    // The initial state goes in first, which puts it at the top.
    let initial = model.entered(model.initial());
    for index in
        [initial].into_iter().chain(model.states.indices().filter(|state| *state != initial))
    {
        let state = &model.states[index];
        let Area { width, height, .. } = boxes[index];
        graph.set_node(node(index), Some(NodeLabel { width, height, ..NodeLabel::default() }));
        if state.is_parent() {
            graph.set_node(frame(index), Some(NodeLabel::default()));
        }
    }
    for (index, state) in model.states.iter_enumerated() {
        if state.is_parent() {
            graph.set_parent(&node(index), Some(&frame(index)));
        }
        if let Some(parent) = state.parent {
            graph.set_parent(
                &if state.is_parent() { frame(index) } else { node(index) },
                Some(&frame(parent)),
            );
        }
    }
    for (index, state) in model.states.iter_enumerated() {
        if let Some(child) = state.initial {
            graph.set_edge(
                node(index),
                node(child),
                Some(EdgeLabel { weight: 4, ..EdgeLabel::default() }),
                Some("initial"),
            );
        }
    }
    // These edges are not drawn. They only put a parallel state's title above its regions.
    for (state, region) in
        model.states.indices().flat_map(|state| model.regions(state).map(move |one| (state, one)))
    {
        graph.set_edge(node(state), node(region), Some(EdgeLabel::default()), Some("region"));
    }
    let order = discovery_order(model);
    // Arrows that lead back are reversed here. Left alone, dagre would break cycles depth first,
    // which makes a tall picture with long arrows.
    let ends = |arrow: &Arrow| {
        let is_back = order[arrow.to] < order[arrow.from];
        if is_back {
            (node(arrow.to), node(arrow.from), Some("back"))
        } else {
            (node(arrow.from), node(arrow.to), None)
        }
    };
    for arrow in &arrows {
        let (from, to, name) = ends(arrow);
        let Area { width, height, .. } = arrow.label;
        let labelpos = LabelPos::Right;
        graph.set_edge(
            from,
            to,
            Some(EdgeLabel { width, height, labelpos, ..EdgeLabel::default() }),
            name,
        );
    }
    let options = LayoutOptions {
        rankdir: RankDir::TB,
        nodesep: 36.0,
        edgesep: 14.0,
        ranksep: 56.0,
        ..LayoutOptions::default()
    };
    dagre::layout(&mut graph, Some(options));

    let area = |name: String| {
        graph
            .node(&name)
            .and_then(|n| Some(Area { centre: (n.x?, n.y?), width: n.width, height: n.height }))
    };
    let states =
        model.states.indices().map(|state| area(node(state))).collect::<Option<Boxes>>()?;
    let parents = model.states.indices().filter(|state| model.states[*state].is_parent());
    let frames: BTreeMap<StateId, Area> =
        parents.map(|state| Some((state, area(frame(state))?))).collect::<Option<_>>()?;
    for arrow in &mut arrows {
        let (from, to, name) = ends(arrow);
        let edge = graph.edge(&from, &to, name)?;
        arrow.points = edge.points.iter().map(|point| (point.x, point.y)).collect();
        if name.is_some() {
            arrow.points.reverse();
        }
        if let (Some(x), Some(y)) = (edge.x, edge.y) {
            arrow.label.centre = (x, y);
        } else {
            let (x, y) = *arrow.points.get(arrow.points.len() / 2)?;
            arrow.label.centre = (x + LABEL_GAP, y);
        }
        if arrow.from == arrow.to {
            arrow.make_loop(states[arrow.from]);
        } else {
            pass_label(arrow);
        }
        stop_at_frames(arrow, &frames);
    }
    for (index, state) in model.states.iter_enumerated() {
        if let Some(child) = state.initial {
            let points = graph
                .edge(&node(index), &node(child), Some("initial"))?
                .points
                .iter()
                .map(|p| (p.x, p.y))
                .collect();
            arrows.push(Arrow { points, ..Arrow::new(index, child) });
        }
    }
    arrows.iter().all(|arrow| arrow.points.len() >= 2).then_some(Layout { states, frames, arrows })
}

/// Makes the line run straight down the left side of its label. dagre gives the line one point
/// there, from which a slanted line would cut through the label.
fn pass_label(arrow: &mut Arrow) {
    let Area { centre, height, .. } = arrow.label;
    let beside = (arrow.label.corner().0 - LABEL_GAP, centre.1);
    let nearness = |at: &usize| distance(arrow.points[*at], beside);
    let inner = 1..arrow.points.len().saturating_sub(1);
    let Some(at) = inner.min_by(|a, b| nearness(a).total_cmp(&nearness(b))) else { return };
    let (x, y) = arrow.points[at];
    let half = (height / 2.0).copysign(arrow.points[at + 1].1 - y);
    if height > 0.0 {
        arrow.points.splice(at..=at, [(x, y - half), (x, y + half)]);
    }
    arrow.label.centre = (x + LABEL_GAP + arrow.label.width / 2.0, y);
}

/// Ends an arrow to or from a parent state at the parent's frame, unless the arrow's label or its
/// other end is inside that frame.
fn stop_at_frames(arrow: &mut Arrow, frames: &BTreeMap<StateId, Area>) {
    for state in [arrow.to, arrow.from] {
        let is_outside =
            |frame: &&Area| !frame.holds(arrow.label.centre) && !frame.holds(arrow.points[0]);
        if let Some(frame) = frames.get(&state).filter(is_outside) {
            frame.stop(&mut arrow.points);
        }
        arrow.points.reverse();
    }
}
