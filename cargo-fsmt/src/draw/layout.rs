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

use anyhow::{Result, anyhow, bail};
use dagre::graph::{Graph, GraphOptions};
use dagre::layout::types::{LabelPos, RankDir};
use dagre::{EdgeLabel, LayoutOptions, NodeLabel};
use fsmt_core::model::{Model, StateId, TransitionId};
use fsmt_core::text::printable;
use index_vec::{IndexVec, index_vec};
use unicode_width::UnicodeWidthStr;

use super::label::caption;
use super::style::Roles;

/// A picture with more states or arrows than this is unreadable, and takes minutes to lay out.
const MOST_STATES: usize = 150;
const MOST_ARROWS: usize = 400;
/// With more arrows than this, each label shows only a count.
const MOST_LABELLED: usize = 90;
const MOST_LINES: usize = 5;
const LONGEST_LINE: usize = 44;
pub const LINE_HEIGHT: f64 = 15.0;

pub type Point = (f64, f64);

#[derive(Clone, Copy, Default)]
pub struct Area {
    pub centre: Point,
    pub width: f64,
    pub height: f64,
}

impl Area {
    pub fn corner(&self) -> Point {
        (self.centre.0 - self.width / 2.0, self.centre.1 - self.height / 2.0)
    }

    pub fn holds(&self, (x, y): Point) -> bool {
        (x - self.centre.0).abs() <= self.width / 2.0
            && (y - self.centre.1).abs() <= self.height / 2.0
    }
}

/// All the transitions from one state to another, drawn as one.
pub struct Arrow {
    pub from: StateId,
    pub to: StateId,
    pub transitions: Vec<TransitionId>,
    pub lines: Vec<String>,
    pub label: Area,
    pub points: Vec<Point>,
}

pub struct Layout {
    /// Each state's box. The box of a parent state holds only its title.
    pub states: IndexVec<StateId, Area>,
    /// Each parent's frame.
    pub frames: BTreeMap<StateId, Area>,
    pub arrows: Vec<Arrow>,
}

/// One line of text, cut to a width that can be drawn.
pub fn line(text: &str) -> String {
    let text = printable(text);
    match text.char_indices().nth(LONGEST_LINE) {
        Some((cut, _)) => format!("{}…", &text[..cut]),
        None => text,
    }
}

/// The width of text in a sans-serif font of this size, erring on the wide side.
pub fn text_width(text: &str, size: f64) -> f64 {
    let capitals = text.chars().filter(|c| c.is_uppercase() || matches!(c, 'm' | 'w')).count();
    (text.width() as f64 * 0.58 + capitals as f64 * 0.14) * size
}

fn arrows(model: &Model) -> Vec<Arrow> {
    let mut groups: BTreeMap<(StateId, StateId), Vec<TransitionId>> = BTreeMap::new();
    for (id, transition) in model.transitions.iter_enumerated() {
        transition
            .targets()
            .for_each(|to| groups.entry((transition.from, to)).or_default().push(id));
    }
    // Labels take most of the room in a crowded picture, so each label there shows only the number
    // of its transitions. The arrow's tooltip still has the full text.
    let is_crowded = groups.len() > MOST_LABELLED;
    let arrow = |((from, to), transitions): ((StateId, StateId), Vec<TransitionId>)| {
        let text = |t: &TransitionId| line(&caption(&model.transitions[*t]));
        let lines: Vec<String> = match transitions.len() {
            count if is_crowded => vec![format!("×{count}")],
            ..=MOST_LINES => transitions.iter().map(text).collect(),
            count => {
                let rest = format!("and {} more", count + 1 - MOST_LINES);
                transitions[..MOST_LINES - 1].iter().map(text).chain([rest]).collect()
            }
        };
        // The margin leaves room for the step numbers of a chosen path.
        let width = lines.iter().map(|line| text_width(line, 12.0)).fold(0.0, f64::max)
            + if is_crowded { 0.0 } else { 16.0 };
        let label =
            Area { centre: (0.0, 0.0), width, height: lines.len() as f64 * LINE_HEIGHT + 4.0 };
        Arrow { from, to, transitions, lines, label, points: Vec::new() }
    };
    let mut arrows: Vec<Arrow> = groups.into_iter().map(arrow).collect();
    arrows.sort_by_key(|arrow| arrow.transitions[0]);
    arrows
}

pub(super) fn layout(model: &Model, roles: &Roles) -> Result<Layout> {
    let arrows = arrows(model);
    if model.states.len() > MOST_STATES || arrows.len() > MOST_ARROWS {
        bail!(
            "the model is too large to draw: it has {} states and {} arrows, and the limits are {MOST_STATES} and \
             {MOST_ARROWS}; `graph --format dot` has none",
            model.states.len(),
            arrows.len(),
        );
    }
    // dagre may panic on an unusual graph, which the user should see as an error message. The panic
    // hook is global, so only one thread at a time may replace it.
    static HOOK: Mutex<()> = Mutex::new(());
    let _one_thread = HOOK.lock();
    let hook = std::panic::take_hook();
    std::panic::set_hook(Box::new(|_| {}));
    let placed = std::panic::catch_unwind(|| place(model, roles, arrows));
    std::panic::set_hook(hook);
    placed
        .ok()
        .flatten()
        .ok_or_else(|| anyhow!("the model could not be laid out; try `graph --format dot`"))
}

fn place(model: &Model, roles: &Roles, mut arrows: Vec<Arrow>) -> Option<Layout> {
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
        let text = text_width(&line(&state.name), 14.0);
        let (width, height) = match () {
            () if state.is_choice() => (26.0, 26.0),
            () if state.is_history() => (30.0, 30.0),
            () if state.is_parent() => (text + 20.0, 24.0),
            () => (text.max(24.0) + if roles[index].is_start() { 48.0 } else { 32.0 }, 38.0),
        };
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
        let labelpos = if arrow.from == arrow.to { LabelPos::Right } else { LabelPos::Center };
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
        ranksep: 52.0,
        ..LayoutOptions::default()
    };
    dagre::layout(&mut graph, Some(options));

    let area = |name: String| {
        graph
            .node(&name)
            .and_then(|n| Some(Area { centre: (n.x?, n.y?), width: n.width, height: n.height }))
    };
    let states = model
        .states
        .indices()
        .map(|state| area(node(state)))
        .collect::<Option<IndexVec<StateId, Area>>>()?;
    let parents = model.states.indices().filter(|state| model.states[*state].is_parent());
    let frames = parents.map(|state| Some((state, area(frame(state))?))).collect::<Option<_>>()?;
    for arrow in &mut arrows {
        let (from, to, name) = ends(arrow);
        let edge = graph.edge(&from, &to, name)?;
        arrow.points = edge.points.iter().map(|point| (point.x, point.y)).collect();
        if name.is_some() {
            arrow.points.reverse();
        }
        arrow.label.centre = (edge.x?, edge.y?);
        if arrow.from == arrow.to {
            draw_loop(arrow, states[arrow.from]);
        }
    }
    for (index, state) in model.states.iter_enumerated() {
        if let Some(child) = state.initial {
            let points = graph
                .edge(&node(index), &node(child), Some("initial"))?
                .points
                .iter()
                .map(|p| (p.x, p.y))
                .collect();
            arrows.push(Arrow {
                from: index,
                to: child,
                transitions: Vec::new(),
                lines: Vec::new(),
                label: states[index],
                points,
            });
        }
    }
    arrows.iter().all(|arrow| arrow.points.len() >= 2).then_some(Layout { states, frames, arrows })
}

/// Each state's position in a breadth-first search from the initial state.
fn discovery_order(model: &Model) -> IndexVec<StateId, usize> {
    let outgoing = model.outgoing();
    let mut order: IndexVec<StateId, usize> = index_vec![usize::MAX; model.states.len()];
    let mut count = 0;
    for root in model.starts.iter().map(|start| start.state).chain(model.states.indices()) {
        let mut queue = std::collections::VecDeque::from([root]);
        while let Some(state) = queue.pop_front() {
            if order[state] == usize::MAX {
                order[state] = count;
                count += 1;
                queue.extend(
                    model.states[state].initial.into_iter().chain(model.states[state].parent),
                );
                queue.extend(
                    model.regions(state).chain(
                        outgoing[state].iter().flat_map(|t| model.transitions[*t].targets()),
                    ),
                );
            }
        }
    }
    order
}

/// Draws a self-transition as a small loop in the space that dagre leaves on the state's right.
fn draw_loop(arrow: &mut Arrow, state: Area) {
    let x = state.centre.0 + state.width / 2.0;
    let y = state.centre.1;
    arrow.points =
        vec![(x, y - 8.0), (x + 16.0, y - 13.0), (x + 26.0, y), (x + 16.0, y + 13.0), (x, y + 8.0)];
    arrow.label.centre = (x + 28.0 + arrow.label.width / 2.0, y);
}
