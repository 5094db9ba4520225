//! What a model and some options lead to: the suite, its score, lint's findings and the exports.

use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Result, anyhow};
use clap::Parser;
use fsmt_core::diagnostic::{Diagnostic, Diagnostics};
use fsmt_core::options::Options;
use fsmt_core::plan::{Request, plan};
use fsmt_core::text::printable;
use serde::Deserialize;
use serde_json::{Value, json};

use super::document::Snapshot;
use super::view::MOST_PROBLEMS;
use crate::args::Planning;
use crate::draw::{Highlight, Medium, notation, svg};
use crate::export::{json, manual};
use crate::load::Planned;
use crate::report::{self, page};
use crate::workspace::init::relative;
use crate::{lint, model_toml};

/// An export format. Each variant is named after its file extension.
#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Format {
    Toml,
    Svg,
    Mmd,
    Dot,
    Html,
    Json,
    Csv,
    Xml,
}

#[derive(Parser)]
#[command(no_binary_name = true, disable_help_flag = true)]
struct Flags {
    #[command(flatten)]
    planning: Planning,
}

fn options(flags: &[String]) -> Result<Options> {
    let first_line = |error: clap::Error| {
        anyhow!(
            "{}",
            error.to_string().lines().next().unwrap_or_default().trim_start_matches("error: ")
        )
    };
    Ok(Flags::try_parse_from(flags).map_err(first_line)?.planning.options()?)
}

fn planned(snapshot: &Snapshot, options: Options, is_abandoned: &AtomicBool) -> Result<Planned> {
    let (model, graph) = snapshot.unfolded()?;
    // Planners cannot be cancelled, so the progress callback unwinds out of the planner once the
    // page has stopped waiting.
    let progress = &|_| {
        if is_abandoned.load(Ordering::Relaxed) {
            std::panic::resume_unwind(Box::new("abandoned"));
        }
    };
    let plan = plan(Request { progress, ..Request::new(model, graph, &options) })?;
    progress(1.0);
    Planned::from_plan(model.clone(), graph.clone(), options, plan)
}

/// The suite and the findings, as the type `Analysis` of `session.js`. A model that cannot be
/// planned still has findings.
pub fn analyse(snapshot: &Snapshot, flags: &[String], is_abandoned: &AtomicBool) -> Result<Value> {
    let model = snapshot.model()?;
    let options = options(flags)?;
    let mut found = lint::diagnostics(model, &options);
    found
        .extend(snapshot.places.clone().err().map(|error| Diagnostic { is_error: false, ..error }));
    // The attribute does not read another tool's format.
    let import = model.import_command();
    let attribute = import.unwrap_or_else(|| attribute(&snapshot.path, &options));
    let (panels, suite) = match planned(snapshot, options, is_abandoned) {
        Ok(planned) => {
            (page::panels(&planned, &planned.full_score(), None), page::suite(&planned, None))
        }
        Err(error) => {
            let errors = error.downcast::<Diagnostics>()?.0.into_iter();
            let new: Vec<Diagnostic> = errors
                .filter(|error| found.iter().all(|one| one.message != error.message))
                .collect();
            found.extend(new);
            (
                page::Slots::from([("subtitle", "no suite".to_owned())]),
                json!({ "paths": [], "marks": [] }),
            )
        }
    };
    found.sort_by_key(|one| !one.is_error);
    let problem = |one: &Diagnostic| {
        let marks = one
            .place
            .as_ref()
            .map(|place| page::warning_marks(model, place, &one.message))
            .unwrap_or_default();
        json!({ "isError": one.is_error, "message": printable(&one.message), "help": one.help, "marks": marks })
    };
    let problems: Value = found.iter().take(MOST_PROBLEMS).map(problem).collect();
    Ok(json!({ "panels": panels, "suite": suite, "problems": problems, "attribute": attribute }))
}

/// The attribute for the user to paste, with the model's path relative to its package.
fn attribute(path: &Path, options: &Options) -> String {
    let absolute = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let root = absolute.ancestors().find(|folder| folder.join("Cargo.toml").is_file());
    let model = root
        .and_then(|root| relative(path, root).ok())
        .unwrap_or_else(|| path.display().to_string());
    let arguments = [vec![format!("model = {model:?}")], options.arguments()].concat();
    format!("#[fsmt::state_machine_tests({})]", arguments.join(", "))
}

pub fn export(
    snapshot: &Snapshot,
    flags: &[String],
    format: Format,
    is_abandoned: &AtomicBool,
) -> Result<String> {
    let model = snapshot.model()?;
    let plain = Highlight::new();
    let planned = || planned(snapshot, options(flags)?, is_abandoned);
    match format {
        Format::Toml => Ok(model_toml::render(model)),
        Format::Svg => svg::render(model, &snapshot.drawn_places(), &plain, Medium::File),
        Format::Mmd => Ok(notation::mermaid(model, &plain)),
        Format::Dot => Ok(notation::dot(model, &plain)),
        Format::Html => Ok(report::html(&planned()?, &snapshot.drawn_places(), None)),
        Format::Json => planned().map(|planned| json::render(&planned, &planned.score(), false)),
        Format::Csv => manual::csv(&planned()?),
        Format::Xml => Ok(manual::xml(&planned()?)),
    }
}
