//! `cargo fsmt report`: one self-contained HTML file.

pub mod junit;
pub mod page;
mod tables;

use std::path::Path;

use anyhow::{Context, Result};
use fsmt_core::options::Options;
use serde_json::json;

use crate::args::Report;
use crate::export::json::to_text;
use crate::load::{self, Planned};
use crate::markup::escape;
use crate::output::{self, WrongCall};
use crate::{browser, workspace};
use junit::Results;

pub fn run(args: &Report) -> Result<()> {
    let options = args.planning.options()?;
    let (planned, module) = match module_name(&args.model) {
        None => (Planned::new(load::model(&args.model)?, options)?, None),
        Some(_) if options != Options::default() => {
            let message =
                "a module gives its own options; to plan with others, name the model's file";
            return Err(WrongCall(message.to_owned()).into());
        }
        Some(name) => {
            workspace::suite_of(name, &args.scope).map(|(planned, path)| (planned, Some(path)))?
        }
    };
    let results = args
        .junit
        .as_deref()
        .map(|file| Results::read(file, &planned, module.as_deref()))
        .transpose()?;
    let html = html(&planned, results.as_ref());
    let inputs = output::files(&planned.model).chain(args.junit.as_deref());
    if !args.open {
        return args.destination.write(&html, inputs);
    }
    let path = match &args.destination.output {
        Some(path) => args.destination.write(&html, inputs).map(|()| path.clone())?,
        None => {
            let (_, path) =
                tempfile::Builder::new().prefix("fsmt-").suffix(".html").tempfile()?.keep()?;
            output::write_file(&path, &html).map(|()| path)?
        }
    };
    output::note(&format!("opening {}", path.display()));
    browser::open(std::path::absolute(&path)?)
        .with_context(|| format!("cannot start a browser for `{}`; set `BROWSER`", path.display()))
}

/// The argument, if it is a Rust path and no file has that name.
fn module_name(argument: &Path) -> Option<&str> {
    argument.to_str().filter(|text| {
        (argument.is_dir() || !argument.exists()) && syn::parse_str::<syn::Path>(text).is_ok()
    })
}

pub fn html(planned: &Planned, results: Option<&Results>) -> String {
    let model = &planned.model;
    let data = json!({ "machine": page::machine(model), "suite": page::suite(planned, results) });
    let mut slots = page::panels(planned, &planned.full_score(), results);
    slots.extend([
        ("title", escape(&model.name)),
        (
            "policy",
            "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'".to_owned(),
        ),
        ("diagram", page::diagram(model)),
        // Inside a script element, a `<` could close the element or open a comment.
        ("data", to_text(&data).replace('<', "\\u003c")),
        ("script", include_str!("report.js").to_owned()),
    ]);
    page::fill(&slots)
}
