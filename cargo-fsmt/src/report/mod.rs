//! `cargo fsmt report`: one HTML file that needs nothing else.

mod tables;

use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result};
use fsmt_core::graph::{ArcId, Node};
use fsmt_core::text::counted;
use serde_json::{Value, json};

use crate::args::Report;
use crate::draw::{Highlight, svg};
use crate::export::json::{positions, to_text};
use crate::export::text::summary;
use crate::load::{self, Planned};
use crate::markup::escape;
use crate::output;

pub fn run(args: &Report) -> Result<()> {
    let options = args.planning.options()?;
    let planned = Planned::new(load::model(&args.model)?, options)?;
    let page = page(&planned);
    if !args.open {
        return args.destination.write(&page, output::files(&planned.model));
    }
    let path = match &args.destination.output {
        Some(path) => {
            args.destination.write(&page, output::files(&planned.model)).map(|()| path.clone())?
        }
        None => {
            let (_, path) =
                tempfile::Builder::new().prefix("fsmt-").suffix(".html").tempfile()?.keep()?;
            output::write_file(&path, &page).map(|()| path)?
        }
    };
    output::note(&format!("opening {}", path.display()));
    open(&std::path::absolute(&path)?)
        .with_context(|| format!("cannot start a browser for `{}`; set `BROWSER`", path.display()))
}

/// Starts the browser that `BROWSER` names, as `cargo doc --open` does, or else the system's.
fn open(path: &Path) -> std::io::Result<()> {
    let system = match std::env::consts::OS {
        "macos" => "open",
        "windows" => "explorer",
        _ => "xdg-open",
    };
    let program = std::env::var_os("BROWSER")
        .filter(|name| !name.is_empty())
        .unwrap_or_else(|| system.into());
    Command::new(program)
        .arg(path)
        .stdin(Stdio::null())
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()
        .map(drop)
}

fn page(planned: &Planned) -> String {
    let Planned { model, options, plan, .. } = planned;
    let diagram = svg::render(model, &Highlight::new()).unwrap_or_else(|error| {
        format!("<p class=\"empty\">No diagram: {}.</p>", escape(&error.to_string()))
    });
    let score = planned.full_score();
    let subtitle = format!(
        "{} · {} · coverage {}, {} to {} steps a path",
        summary(plan, &score),
        counted(plan.gaps.len(), "gap"),
        options.coverage(),
        plan.range.min,
        plan.range.max,
    );
    let slot = |name: &str| match name {
        "title" => escape(&model.name),
        "subtitle" => escape(&subtitle),
        "style" => include_str!("report.css").to_owned(),
        "script" => include_str!("report.js").to_owned(),
        "diagram" => diagram.clone(),
        // No `<` may reach a script element, where it could close it or open a comment.
        "data" => to_text(&data(planned)).replace('<', "\\u003c"),
        "paths" => tables::paths(planned),
        "transitions" => tables::transitions(planned),
        "faults" => tables::faults(planned, &score),
        "known" => tables::known(planned),
        "gaps" => tables::gaps(planned),
        "markers" => tables::markers(planned),
        "metrics" => tables::metrics(planned),
        other => unreachable!("the page has no slot `{other}`"),
    };
    // One pass over the template, so that model text is never searched for slots.
    let parts = include_str!("report.html").split("%%").enumerate();
    parts.map(|(at, part)| if at % 2 == 0 { part.to_owned() } else { slot(part) }).collect()
}

/// What the script needs: states with their parents, transitions, and each path's steps.
fn data(planned: &Planned) -> Value {
    let (Planned { model, graph, .. }, tests) = (planned, planned.all_tests());
    let states = |node: &Node| node.states().iter().map(|state| state.index()).collect::<Value>();
    let step = |arc: &ArcId| {
        let (action, to) = (graph.action(*arc), &graph.nodes[graph.arcs[*arc].to]);
        json!([
            action.label(model),
            states(to),
            positions(&action.transitions),
            model.show_values(&to.configuration.values)
        ])
    };
    let path = |test: &fsmt_core::suite::Test| {
        let start = states(&graph.nodes[graph.starts[test.path.start]]);
        let markers: Vec<usize> = test.markers.iter().map(|marker| marker.index()).collect();
        json!({ "name": test.name, "start": start, "markers": markers, "steps": test.path.arcs.iter().map(step).collect::<Value>() })
    };
    json!({
        "states": model.states.iter().map(|state| json!([state.name, state.parent.map(|parent| parent.index())])).collect::<Value>(),
        "transitions": model.transitions.iter().map(|t| json!([t.from.index(), t.event, t.to.index()])).collect::<Value>(),
        "markers": model.markers.iter().map(|marker| json!(marker.name.text)).collect::<Value>(),
        "paths": tests.iter().map(path).collect::<Value>(),
    })
}
