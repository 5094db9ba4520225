//! Decides where the states, arrows and labels of a picture go.
//!
//! | The model | Its states are placed by | Its arrows are drawn by |
//! |---|---|---|
//! | has states that were dragged | `placed` | `routes` |
//! | is flat, with too many labels to draw | `grid` | `routes` |
//! | any other | `layered` | `layered` |

mod grid;
mod layered;
mod placed;
mod routes;

use std::collections::BTreeMap;

use anyhow::{Result, bail};
use fsmt_core::model::{Model, StateId, TransitionId};
use index_vec::{IndexVec, index_vec};
use unicode_width::UnicodeWidthStr;

use super::geometry::{Area, Point};
use super::label::{captions, line, marker_lines};
use super::places::Places;
use super::style::Roles;

/// A picture with more states or arrows than this is unreadable, and takes minutes to lay out.
const MOST_STATES: usize = 150;
const MOST_ARROWS: usize = 400;
/// With more arrows than this, labels would take most of the room, so they are left to tooltips.
const MOST_LABELLED: usize = 90;
/// With labels of more square pixels than this, a picture is many windows wide.
const MOST_LABEL_AREA: f64 = 300_000.0;
const MOST_ROWS: usize = 5;
pub const LINE_HEIGHT: f64 = 15.0;
/// The space between a label and its line.
const LABEL_GAP: f64 = 6.0;

/// Where a picture is shown.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Medium {
    File,
    /// The report or the studio, where choosing a state shows the labels that were left out.
    Page,
}

pub type Boxes = IndexVec<StateId, Area>;

/// All the transitions from one state to another, drawn as one. An arrow with no transitions leads
/// from a parent state to its initial child.
pub struct Arrow {
    pub from: StateId,
    pub to: StateId,
    pub transitions: Vec<TransitionId>,
    /// Each row of the label, with the transition that it stands for.
    pub rows: Vec<(TransitionId, String)>,
    /// The defect markers, which are written below the rows.
    pub markers: Vec<String>,
    pub label: Area,
    /// Whether the label is to the left of its line, so that its rows end together.
    pub is_label_left: bool,
    pub points: Vec<Point>,
}

impl Arrow {
    fn new(from: StateId, to: StateId) -> Self {
        Self {
            from,
            to,
            transitions: Vec::new(),
            rows: Vec::new(),
            markers: Vec::new(),
            label: Area::default(),
            is_label_left: false,
            points: Vec::new(),
        }
    }

    /// Draws a self-transition as a small loop on the right of the state.
    fn make_loop(&mut self, state: Area) {
        let x = state.far_corner().0;
        let y = state.centre.1;
        self.points = vec![
            (x, y - 8.0),
            (x + 16.0, y - 13.0),
            (x + 26.0, y),
            (x + 16.0, y + 13.0),
            (x, y + 8.0),
        ];
        self.label.centre = (x + 26.0 + LABEL_GAP + self.label.width / 2.0, y);
    }
}

pub struct Layout {
    /// Each state's box. The box of a parent state holds only its title.
    pub states: Boxes,
    /// Each parent's frame.
    pub frames: BTreeMap<StateId, Area>,
    pub arrows: Vec<Arrow>,
}

impl Layout {
    pub fn new(model: &Model, roles: &Roles, places: &Places, medium: Medium) -> Result<Self> {
        let mut arrows = arrows(model, true);
        let label_area: f64 =
            arrows.iter().map(|arrow| arrow.label.width * arrow.label.height).sum();
        let is_crowded = arrows.len() > MOST_LABELLED
            || (medium == Medium::Page && label_area > MOST_LABEL_AREA);
        if is_crowded {
            arrows = self::arrows(model, false);
        }
        if model.states.len() > MOST_STATES || arrows.len() > MOST_ARROWS {
            bail!(
                "the model is too large to draw: it has {} states and {} arrows, and the limits are \
                 {MOST_STATES} and {MOST_ARROWS}; `graph --format dot` has none",
                model.states.len(),
                arrows.len(),
            );
        }
        let boxes = boxes(model, roles);
        let is_flat = !model.states.iter().any(|state| state.is_parent());
        let (states, frames) = match placed::arrange(model, &boxes, places) {
            Some(arranged) => arranged,
            None if is_flat && is_crowded => {
                (grid::arrange(model, boxes, &arrows), BTreeMap::new())
            }
            None => return layered::arrange(model, &boxes, arrows),
        };
        Ok(routes::draw(model, Self { states, frames, arrows }))
    }

    pub fn has_labels(&self) -> bool {
        self.arrows.iter().all(|arrow| arrow.transitions.is_empty() || !arrow.rows.is_empty())
    }

    /// The area that holds the whole picture.
    pub fn bounds(&self) -> Area {
        let labelled = self.arrows.iter().filter(|arrow| !arrow.transitions.is_empty());
        let points = self.arrows.iter().flat_map(|arrow| &arrow.points).copied().map(Area::at);
        let boxes = self.states.iter().chain(self.frames.values()).copied();
        Area::around(boxes.chain(labelled.map(|arrow| arrow.label)).chain(points))
            .unwrap_or_default()
    }
}

/// The width of text in a sans-serif font of this size, erring on the wide side.
pub fn text_width(text: &str, size: f64) -> f64 {
    let capitals = text.chars().filter(|c| c.is_uppercase() || matches!(c, 'm' | 'w')).count();
    (text.width() as f64 * 0.58 + capitals as f64 * 0.14) * size
}

/// Each state's box, with its size but no place yet.
fn boxes(model: &Model, roles: &Roles) -> Boxes {
    let area = |id: StateId| {
        let state = &model.states[id];
        let text = text_width(&line(&state.name), 14.0);
        let (width, height) = match () {
            () if state.is_choice() => (26.0, 26.0),
            () if state.is_history() => (30.0, 30.0),
            () if state.is_parent() => (text + 20.0, 24.0),
            () => (text.max(24.0) + if roles[id].is_start() { 48.0 } else { 32.0 }, 38.0),
        };
        Area { width, height, ..Area::default() }
    };
    model.states.indices().map(area).collect()
}

/// The arrows with their labels, but no places yet.
fn arrows(model: &Model, has_rows: bool) -> Vec<Arrow> {
    let mut groups: BTreeMap<(StateId, StateId), Vec<TransitionId>> = BTreeMap::new();
    for (id, transition) in model.transitions.iter_enumerated() {
        transition
            .targets()
            .for_each(|to| groups.entry((transition.from, to)).or_default().push(id));
    }
    let captions = captions(model);
    let arrow = |((from, to), transitions): ((StateId, StateId), Vec<TransitionId>)| {
        let row = |id: &TransitionId| (*id, captions[*id].clone());
        let rows: Vec<(TransitionId, String)> = match transitions.len() {
            _ if !has_rows => Vec::new(),
            ..=MOST_ROWS => transitions.iter().map(row).collect(),
            _ => {
                let (shown, rest) = transitions.split_at(MOST_ROWS - 1);
                shown
                    .iter()
                    .map(row)
                    .chain([(rest[0], format!("and {} more", rest.len()))])
                    .collect()
            }
        };
        let markers = marker_lines(model, &transitions);
        let lines = rows.iter().map(|(_, text)| text).chain(&markers);
        // The margin leaves room for the step numbers of a chosen path.
        let width = lines.map(|line| text_width(line, 12.0) + 10.0).fold(0.0, f64::max);
        let height = (rows.len() + markers.len()) as f64 * LINE_HEIGHT;
        let label = Area { width, height, ..Area::default() };
        Arrow { transitions, rows, markers, label, ..Arrow::new(from, to) }
    };
    let mut arrows: Vec<Arrow> = groups.into_iter().map(arrow).collect();
    arrows.sort_by_key(|arrow| arrow.transitions[0]);
    arrows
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
