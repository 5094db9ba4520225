//! Draws arrows between states that have their places already.
//!
//! Each arrow is an arc, bent as little as keeps it clear of other states and arrows. Each label
//! then takes the place beside its arrow where it covers least.

use std::collections::HashSet;

use fsmt_core::model::{Model, StateId};

use super::{Arrow, LABEL_GAP, Layout};
use crate::draw::geometry::{Area, Point, between, distance, unit};

/// How far the middle of an arc may be from the straight line, to the left or the right.
const BENDS: [f64; 11] = [0.0, 18.0, -18.0, 36.0, -36.0, 60.0, -60.0, 90.0, -90.0, 130.0, -130.0];
/// The straight pieces that stand for an arc.
const PIECES: u32 = 8;
/// Where along its arrow a label may stand, the best first.
const SHARES: [f64; 7] = [0.5, 0.4, 0.6, 0.3, 0.7, 0.2, 0.8];

pub fn draw(model: &Model, mut layout: Layout) -> Layout {
    let initials = model.states.iter_enumerated();
    layout.arrows.extend(initials.filter_map(|(id, state)| Some(Arrow::new(id, state.initial?))));
    let ends: HashSet<(StateId, StateId)> =
        layout.arrows.iter().map(|one| (one.from, one.to)).collect();
    let mut middles: Vec<Point> = Vec::new();
    for at in 0..layout.arrows.len() {
        let Arrow { from, to, .. } = layout.arrows[at];
        if from == to {
            let outline = layout.frames.get(&from).copied().unwrap_or(layout.states[from]);
            layout.arrows[at].make_loop(outline);
            continue;
        }
        // An arrow stops at a parent's frame, unless its other end is inside that frame.
        let outline = |state: StateId, other: StateId| {
            let frame =
                layout.frames.get(&state).filter(|frame| !frame.holds(layout.states[other].centre));
            frame.copied().unwrap_or(layout.states[state])
        };
        let has_reverse = ends.contains(&(to, from));
        let cost = |(bend, points): &(f64, Vec<Point>)| {
            let others = layout.states.iter_enumerated().filter(|(id, _)| ![from, to].contains(id));
            let crossed = others.filter(|(_, area)| area.grown(6.0).is_crossed_by(points)).count();
            let close = middles
                .iter()
                .filter(|middle| distance(**middle, along(points, 0.5)) < 20.0)
                .count();
            // Two arrows that both bend to their own left keep apart.
            let meets_reverse = has_reverse && *bend <= 0.0;
            bend.abs()
                + 400.0 * crossed as f64
                + 50.0 * close as f64
                + 100.0 * f64::from(meets_reverse)
        };
        let arcs = BENDS.map(|bend| (bend, arc(outline(from, to), outline(to, from), bend)));
        let (_, points) = cheapest(arcs, cost);
        middles.push(along(&points, 0.5));
        layout.arrows[at].points = points;
    }
    place_labels(&mut layout);
    layout
}

fn cheapest<T, const N: usize>(choices: [T; N], cost: impl Fn(&T) -> f64) -> T {
    let priced = choices.into_iter().map(|choice| (cost(&choice), choice));
    priced.min_by(|a, b| a.0.total_cmp(&b.0)).expect("there is a choice").1
}

/// A parabola from the edge of one box to the edge of another.
fn arc(from: Area, to: Area, bend: f64) -> Vec<Point> {
    let (dx, dy) = unit(from.centre, to.centre);
    let point = |piece: u32| {
        let share = f64::from(piece) / f64::from(PIECES);
        let (x, y) = between(from.centre, to.centre, share);
        let offset = 4.0 * bend * share * (1.0 - share);
        (x + dy * offset, y - dx * offset)
    };
    let mut points: Vec<Point> = (0..=PIECES).map(point).collect();
    for end in [to, from] {
        end.stop(&mut points);
        // A piece shorter than the arrowhead would turn the head.
        if let [_, .., before, last] = points[..]
            && distance(before, last) < 14.0
        {
            points.remove(points.len() - 2);
        }
        points.reverse();
    }
    points
}

/// The point at this share of a line's pieces.
fn along(points: &[Point], share: f64) -> Point {
    let position = share * (points.len() - 1) as f64;
    let at = (position as usize).min(points.len() - 2);
    between(points[at], points[at + 1], position - at as f64)
}

fn place_labels(layout: &mut Layout) {
    let loops = layout.arrows.iter().filter(|arrow| arrow.from == arrow.to);
    let mut taken: Vec<Area> =
        layout.states.iter().copied().chain(loops.map(|arrow| arrow.label)).collect();
    for at in 0..layout.arrows.len() {
        let arrow = &layout.arrows[at];
        if arrow.from == arrow.to {
            continue;
        }
        if arrow.label.height == 0.0 {
            layout.arrows[at].label.centre = along(&arrow.points, 0.5);
            continue;
        }
        let cost = |(share, area): &(f64, Area)| {
            let covered = taken.iter().filter(|other| other.overlaps(area)).count();
            let crossing =
                layout.arrows.iter().filter(|other| area.is_crossed_by(&other.points)).count();
            let is_on_own_line = area.is_crossed_by(&arrow.points);
            (share - 0.5).abs()
                + crossing as f64
                + 3.0 * covered as f64
                + 20.0 * f64::from(is_on_own_line)
        };
        let best_on =
            |side: f64| cheapest(SHARES.map(|share| (share, beside(arrow, share, side))), cost);
        let (share, label) = cheapest([best_on(1.0), best_on(-1.0)], cost);
        taken.push(label);
        let is_label_left = label.centre.0 < along(&arrow.points, share).0;
        layout.arrows[at].is_label_left = is_label_left;
        layout.arrows[at].label = label;
    }
}

/// The arrow's label, just clear of the line at this share of it. `side` is 1 or -1.
fn beside(arrow: &Arrow, share: f64, side: f64) -> Area {
    let (x, y) = along(&arrow.points, share);
    let (dx, dy) = unit(along(&arrow.points, share - 0.05), along(&arrow.points, share + 0.05));
    let Area { width, height, .. } = arrow.label;
    let normal = (dy * side, -dx * side);
    let centre = if normal.0.abs() < 0.2 {
        // Above or below a level line.
        let reach = (normal.0.abs() * width + height) / 2.0 + LABEL_GAP;
        (x, y + reach.copysign(normal.1))
    } else {
        // The label's nearest corner, or the middle of its side, is next to the line.
        let drop = if normal.1.abs() < 0.2 { 0.0 } else { (height / 2.0).copysign(normal.1) };
        (
            x + normal.0 * LABEL_GAP + (width / 2.0).copysign(normal.0),
            y + normal.1 * LABEL_GAP + drop,
        )
    };
    Area { centre, width, height }
}
