//! The model as SVG, for `graph` and for the report.

use std::collections::HashSet;

use anyhow::Result;
use fsmt_core::model::{Depth, Kind, Model, TransitionId};

use super::label::caption;
use super::layout::{Area, Arrow, LINE_HEIGHT, Layout, Point, layout, line};
use super::style::{Highlight, Role};
use crate::markup::escape;

const STYLE: &str = include_str!("diagram.css");
const MARGIN: f64 = 16.0;
const LEGEND_WIDTH: f64 = 330.0;
const LEGEND_HEIGHT: f64 = 44.0;

pub fn render(model: &Model, highlight: &Highlight) -> Result<String> {
    let roles = Role::of_states(model);
    let layout = layout(model, &roles)?;
    let ((left, top), (right, bottom)) = bounds(&layout);
    let width = (right - left).max(LEGEND_WIDTH) + 2.0 * MARGIN;
    let x = (left + right - width) / 2.0;
    let y = top - MARGIN;
    let height = bottom - top + 2.0 * MARGIN + LEGEND_HEIGHT;
    let class = if highlight.is_empty() { "fsmt" } else { "fsmt focused" };
    let mut text = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" class=\"{class}\" viewBox=\"{x:.0} {y:.0} {width:.0} {height:.0}\" \
         width=\"{width:.0}\" height=\"{height:.0}\" role=\"img\" aria-label=\"State diagram of {}\">\n<style>\n{STYLE}</style>\n\
         <rect class=\"paper\" x=\"{x:.0}\" y=\"{y:.0}\" width=\"{width:.0}\" height=\"{height:.0}\" rx=\"8\"/>\n",
        escape(&model.name),
    );
    let mut frames: Vec<_> = layout.frames.iter().collect();
    frames.sort_by_key(|(state, _)| model.lineage(**state).count());
    for (&state, area) in frames {
        let is_region = model.is_in_parallel(state);
        text += &format!(
            "{}\n",
            rectangle(if is_region { "frame region" } else { "frame" }, area, 0.0)
        );
    }

    let mut visited = HashSet::new();
    for transition in highlight.keys().map(|index| &model.transitions[*index]) {
        let ends =
            model.lineage(transition.from).chain(model.lineage(model.entered(transition.to)));
        visited.extend(ends);
    }
    // Lines first and labels last, so that nothing hides a label.
    let (lines, labels): (String, String) =
        layout.arrows.iter().map(|one| arrow(model, &layout, one, highlight)).unzip();
    text += &lines;
    for (index, area) in layout.states.iter_enumerated() {
        let state = &model.states[index];
        let on = if visited.contains(&index) { " on" } else { "" };
        let (x, y) = area.centre;
        let shape = match () {
            () if state.is_choice() => {
                format!("<path class=\"box\" d=\"M{x:.1} {:.1}l15 15l-15 15l-15-15z\"/>", y - 15.0)
            }
            () if state.is_history() => {
                let sign = if state.kind == Kind::History(Depth::Deep) { "H*" } else { "H" };
                format!(
                    "<circle class=\"box\" cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"15\"/><text x=\"{x:.1}\" y=\"{:.1}\">{sign}</text>",
                    y + 5.0
                )
            }
            () if state.is_parent() => format!(
                "{}<text x=\"{x:.1}\" y=\"{:.1}\">{}</text>",
                rectangle("tab", area, 0.0),
                y + 5.0,
                escape(&line(&state.name))
            ),
            () => badge(area, roles[index], &line(&state.name)),
        };
        let tip = state
            .description
            .iter()
            .fold(state.name.clone(), |name, description| format!("{name}\n{description}"));
        text += &format!(
            "<g class=\"state {}{on}\" data-state=\"{index}\"><title>{}</title>{shape}</g>\n",
            roles[index].style().class,
            escape(&tip)
        );
    }
    text += &labels;
    for (at, (role, name)) in
        [(Role::Start, "test start"), (Role::End, "test end"), (Role::Both, "both")]
            .into_iter()
            .enumerate()
    {
        let centre =
            ((left + right) / 2.0 + 108.0 * (at as f64 - 1.0), bottom + LEGEND_HEIGHT - 10.0);
        text += &format!(
            "<g class=\"legend {}\">{}</g>\n",
            role.style().class,
            badge(&Area { centre, width: 98.0, height: 26.0 }, role, name)
        );
    }
    Ok(text + "</svg>\n")
}

fn bounds(layout: &Layout) -> (Point, Point) {
    let areas = layout
        .states
        .iter()
        .chain(layout.frames.values())
        .chain(layout.arrows.iter().map(|arrow| &arrow.label));
    let corners = areas.flat_map(|area| {
        [area.corner(), (area.corner().0 + area.width, area.corner().1 + area.height)]
    });
    let points = corners.chain(layout.arrows.iter().flat_map(|arrow| arrow.points.iter().copied()));
    points.fold(((f64::MAX, f64::MAX), (f64::MIN, f64::MIN)), |(low, high), (x, y)| {
        ((low.0.min(x), low.1.min(y)), (high.0.max(x), high.1.max(y)))
    })
}

fn rectangle(class: &str, area: &Area, inset: f64) -> String {
    let (x, y) = area.corner();
    let width = area.width - 2.0 * inset;
    let height = area.height - 2.0 * inset;
    format!(
        "<rect class=\"{class}\" x=\"{:.1}\" y=\"{:.1}\" width=\"{width:.1}\" height=\"{height:.1}\" rx=\"{}\"/>",
        x + inset,
        y + inset,
        9.0 - inset
    )
}

/// A state's box. Besides their colours, a start has a triangle and an end a double outline.
fn badge(area: &Area, role: Role, name: &str) -> String {
    let mut text = rectangle("box", area, 0.0);
    let (mut x, y) = area.centre;
    if role.is_end() {
        text += &rectangle("box", area, 3.0);
    }
    if role.is_start() {
        text += &format!(
            "<path class=\"cue\" d=\"M{:.1} {:.1}l9 5l-9 5z\"/>",
            area.corner().0 + 11.0,
            y - 5.0
        );
        x += 7.0;
    }
    text + &format!("<text x=\"{x:.1}\" y=\"{:.1}\">{}</text>", y + 4.5, escape(name))
}

/// An arrow's line and its label.
fn arrow(model: &Model, layout: &Layout, arrow: &Arrow, highlight: &Highlight) -> (String, String) {
    let mut points = arrow.points.clone();
    // An arrow to or from a parent state stops at the parent's frame, unless the arrow's label or
    // its other end is inside that frame.
    for state in [arrow.to, arrow.from] {
        if let Some(frame) = layout
            .frames
            .get(&state)
            .filter(|frame| !frame.holds(arrow.label.centre) && !frame.holds(points[0]))
        {
            stop_at(&mut points, frame);
        }
        points.reverse();
    }
    let shape = curve(&points);
    if arrow.transitions.is_empty() {
        return (format!("<g class=\"edge initial\">{shape}</g>\n"), String::new());
    }
    let step = |t: &TransitionId| {
        let numbers: Vec<String> = highlight.get(t)?.iter().map(usize::to_string).collect();
        Some(format!("{}. {}", numbers.join(", "), line(&model.transitions[*t].event)))
    };
    let steps: Vec<String> = arrow.transitions.iter().filter_map(step).collect();
    let (on, lines) = if steps.is_empty() { ("", &arrow.lines) } else { (" on", &steps) };
    let numbers =
        arrow.transitions.iter().map(TransitionId::to_string).collect::<Vec<_>>().join(" ");
    let tip: Vec<String> =
        arrow.transitions.iter().map(|t| caption(&model.transitions[*t])).collect();
    let (x, y) = arrow.label.centre;
    let row = |(at, line): (usize, &String)| {
        let y = y + 4.0 + LINE_HEIGHT * (at as f64 - (lines.len() - 1) as f64 / 2.0);
        format!("<text x=\"{x:.1}\" y=\"{y:.1}\">{}</text>", escape(line))
    };
    let rows: String = lines.iter().enumerate().map(row).collect();
    (
        format!("<g class=\"edge{on}\" data-transitions=\"{numbers}\">{shape}</g>\n"),
        format!(
            "<g class=\"label{on}\" data-transitions=\"{numbers}\" data-x=\"{x:.1}\" data-y=\"{y:.1}\"><title>{}</title>{rows}</g>\n",
            escape(&tip.join("\n"))
        ),
    )
}

/// Cuts a line where it first enters `frame`. Bisection finds the crossing point.
fn stop_at(points: &mut Vec<Point>, frame: &Area) {
    let Some(first) = points.iter().position(|point| frame.holds(*point)).filter(|at| *at > 0)
    else {
        return;
    };
    let mut outside = points[first - 1];
    let mut inside = points[first];
    for _ in 0..16 {
        let middle = ((outside.0 + inside.0) / 2.0, (outside.1 + inside.1) / 2.0);
        *if frame.holds(middle) { &mut inside } else { &mut outside } = middle;
    }
    points.truncate(first);
    points.push(inside);
}

/// The unit vector that points from `a` to `b`.
fn unit(a: Point, b: Point) -> Point {
    let length = (b.0 - a.0).hypot(b.1 - a.1).max(0.01);
    ((b.0 - a.0) / length, (b.1 - a.1) / length)
}

/// A smooth line through the points, with an arrowhead. The head is a path and not an SVG marker,
/// so that it takes the line's colour.
fn curve(points: &[Point]) -> String {
    let tip = points[points.len() - 1];
    let before = points[points.len() - 2];
    let (dx, dy) = unit(before, tip);
    let base = (tip.0 - 9.0 * dx, tip.1 - 9.0 * dy);
    let mut path = format!("M{:.1} {:.1}", points[0].0, points[0].1);
    let points = [&points[..points.len() - 1], &[base]].concat();
    // Each Bézier control point lies along the mean direction of the two segments that meet at the
    // point, and near enough that the curve does not overshoot.
    let handle = |at: usize, reach: f64| {
        let before = points[at.saturating_sub(1)];
        let after = points[(at + 1).min(points.len() - 1)];
        let into = unit(before, points[at]);
        let out = unit(points[at], after);
        let (x, y) = unit((0.0, 0.0), (into.0 + out.0, into.1 + out.1));
        format!("{:.1} {:.1}", points[at].0 + x * reach, points[at].1 + y * reach)
    };
    for (at, two) in points.windows(2).enumerate() {
        let reach = ((two[1].0 - two[0].0).hypot(two[1].1 - two[0].1) / 3.0).min(24.0);
        path += &format!(
            "C{} {} {:.1} {:.1}",
            handle(at, reach),
            handle(at + 1, -reach),
            two[1].0,
            two[1].1
        );
    }
    format!(
        "<path class=\"reach\" d=\"{path}\"/><path class=\"line\" d=\"{path}\"/><path class=\"head\" d=\"M{:.1} {:.1}L{:.1} {:.1}L{:.1} {:.1}z\"/>",
        tip.0,
        tip.1,
        base.0 - 4.0 * dy,
        base.1 + 4.0 * dx,
        base.0 + 4.0 * dy,
        base.1 - 4.0 * dx,
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_stops_at_the_edge_of_a_frame() {
        let mut points = vec![(0.0, 0.0), (10.0, 0.0), (11.0, 0.0)];
        stop_at(&mut points, &Area { centre: (10.0, 0.0), width: 4.0, height: 4.0 });
        assert_eq!(points.len(), 2);
        assert!((points[1].0 - 8.0).abs() < 0.01);
    }
}
