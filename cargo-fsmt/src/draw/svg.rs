//! The model as SVG, for `graph` and for the report.

use std::collections::{BTreeMap, HashSet};

use anyhow::Result;
use fsmt_core::model::{Depth, Kind, Model, TransitionId};

use super::geometry::{Area, Point, distance, unit};
use super::label::{caption, line, short_names};
use super::layout::{Arrow, LINE_HEIGHT, Layout, Medium};
use super::legend::Legend;
use super::places::Places;
use super::style::{Highlight, Role};
use crate::markup::escape;

const STYLE: &str = include_str!("diagram.css");
const MARGIN: f64 = 16.0;
const LEGEND_HEIGHT: f64 = 28.0;

pub fn render(
    model: &Model,
    places: &Places,
    highlight: &Highlight,
    medium: Medium,
) -> Result<String> {
    let roles = Role::of_states(model);
    let layout = Layout::new(model, &roles, places, medium)?;
    let legend = Legend::new(&layout, &roles);
    let bounds = layout.bounds();
    let width = bounds.width.max(legend.width()) + 2.0 * MARGIN;
    let height = bounds.height + 2.0 * MARGIN + LEGEND_HEIGHT;
    let x = bounds.centre.0 - width / 2.0;
    let y = bounds.corner().1 - MARGIN;
    let focused = if highlight.is_empty() { "" } else { " focused" };
    let crowded = if layout.has_labels() { "" } else { " crowded" };
    let mut text = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" class=\"fsmt{focused}{crowded}\" viewBox=\"{x:.0} {y:.0} {width:.0} {height:.0}\" \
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
    let names = short_names(model);
    let numbered = |(id, numbers): (&TransitionId, &Vec<usize>)| {
        let numbers: Vec<String> = numbers.iter().map(usize::to_string).collect();
        (*id, format!("{}. {}", numbers.join(", "), line(&names[*id])))
    };
    let steps: BTreeMap<TransitionId, String> = highlight.iter().map(numbered).collect();
    // Lines first and labels last, so that nothing hides a label.
    let (lines, labels): (String, String) =
        layout.arrows.iter().map(|one| arrow(model, one, &steps)).unzip();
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
            "<g class=\"state {}{on}\" data-state=\"{index}\" data-x=\"{x:.1}\" data-y=\"{y:.1}\"><title>{}</title>{shape}</g>\n",
            roles[index].style().class,
            escape(&tip)
        );
    }
    text += &labels;
    text += &legend.render((bounds.centre.0 - legend.width() / 2.0, y + height - MARGIN));
    Ok(text + "</svg>\n")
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

/// An arrow's line and its label. `steps` has the text for each transition of the chosen path.
fn arrow(model: &Model, arrow: &Arrow, steps: &BTreeMap<TransitionId, String>) -> (String, String) {
    let shape = curve(&arrow.points);
    if arrow.transitions.is_empty() {
        return (format!("<g class=\"edge initial\">{shape}</g>\n"), String::new());
    }
    let step = |id: &TransitionId| Some((*id, steps.get(id)?.clone()));
    let steps: Vec<(TransitionId, String)> = arrow.transitions.iter().filter_map(step).collect();
    let (on, rows) = if steps.is_empty() { ("", &arrow.rows) } else { (" on", &steps) };
    let numbers =
        arrow.transitions.iter().map(TransitionId::to_string).collect::<Vec<_>>().join(" ");
    let tip: Vec<String> =
        arrow.transitions.iter().map(|t| caption(&model.transitions[*t])).collect();
    let tip = format!("<title>{}</title>", escape(&tip.join("\n")));

    // The rows begin or end at the side of the label that is next to the line.
    let (side, x) = match arrow.is_label_left {
        true => (" left", arrow.label.far_corner().0),
        false => ("", arrow.label.corner().0),
    };
    let markers_top = arrow.label.corner().1 + arrow.rows.len() as f64 * LINE_HEIGHT;
    let rows_top = markers_top - rows.len() as f64 * LINE_HEIGHT;
    let text = |attribute: &str, top: f64, at: usize, line: &str| {
        let y = top + 11.5 + at as f64 * LINE_HEIGHT;
        format!("<text{attribute} x=\"{x:.1}\" y=\"{y:.1}\">{}</text>", escape(line))
    };
    let row = |(at, (id, line)): (usize, &(TransitionId, String))| {
        text(&format!(" data-transition=\"{id}\""), rows_top, at, line)
    };
    let rows: String = rows.iter().enumerate().map(row).collect();
    let mut label = format!(
        "<g class=\"label{side}{on}\" data-transitions=\"{numbers}\" data-x=\"{x:.1}\" data-y=\"{markers_top:.1}\">{tip}{rows}</g>\n"
    );
    if !arrow.markers.is_empty() {
        let lines = arrow.markers.iter().enumerate();
        let lines: String = lines.map(|(at, line)| text("", markers_top, at, line)).collect();
        label += &format!("<g class=\"marker{side}\">{lines}</g>\n");
    }
    (format!("<g class=\"edge{on}\" data-transitions=\"{numbers}\">{tip}{shape}</g>\n"), label)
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
        // A line that runs straight down, as beside a label, stays straight.
        let vertical = [into, out].into_iter().find(|(x, y)| x.abs() < 0.001 && *y != 0.0);
        let (x, y) = vertical.unwrap_or_else(|| unit((0.0, 0.0), (into.0 + out.0, into.1 + out.1)));
        format!("{:.1} {:.1}", points[at].0 + x * reach, points[at].1 + y * reach)
    };
    for (at, two) in points.windows(2).enumerate() {
        let reach = (distance(two[0], two[1]) / 3.0).min(24.0);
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
