//! `cargo fsmt report`: one self-contained HTML file.

pub mod junit;
pub mod page;
mod tables;

use std::io::IsTerminal;

use anyhow::{Context, Result};
use serde_json::json;

use crate::args::Report;
use crate::draw::Places;
use crate::export::json::to_text;
use crate::load::{self, Planned};
use crate::markup::escape;
use crate::workspace::modules;
use crate::{browser, output};
use junit::Results;

pub fn run(args: &Report) -> Result<()> {
    let planned = load::suite(&args.model, &args.planning, &args.scope)?;
    modules::point_to_usages("report", &args.model, &args.scope);
    let results = args.junit.as_deref().map(|file| Results::read(file, &planned)).transpose()?;
    let file = output::files(&planned.model).next().filter(|_| planned.module.is_some());
    let html = html(&planned, &Places::of(file.unwrap_or(&args.model)), results.as_ref());
    let inputs = output::files(&planned.model).chain(args.junit.as_deref());
    let is_for_a_person = args.open || std::io::stdout().is_terminal();
    let path = match &args.destination.output {
        None if is_for_a_person => {
            let (_, path) =
                tempfile::Builder::new().prefix("fsmt-").suffix(".html").tempfile()?.keep()?;
            crate::file::write(&path, &html).map(|()| path)?
        }
        Some(path) if args.open => args.destination.write(&html, inputs).map(|()| path.clone())?,
        _ => return args.destination.write(&html, inputs),
    };
    if !args.open {
        return output::print(&format!(
            "wrote {}\n`--open` shows the report in a browser, and `-o FILE` chooses its place\n",
            path.display()
        ));
    }
    output::note(&format!("opening {}", path.display()));
    browser::open(std::path::absolute(&path)?)
        .with_context(|| format!("cannot start a browser for `{}`; set `BROWSER`", path.display()))
}

pub fn html(planned: &Planned, places: &Places, results: Option<&Results>) -> String {
    let model = &planned.model;
    let data = json!({ "machine": page::machine(model), "suite": page::suite(planned, results) });
    let mut slots = page::panels(planned, &planned.full_score(), results);
    slots.extend([
        ("title", escape(&model.name)),
        (
            "policy",
            "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'".to_owned(),
        ),
        ("diagram", page::diagram(model, places)),
        // Inside a script element, a `<` could close the element or open a comment.
        ("data", to_text(&data).replace('<', "\\u003c")),
        ("script", include_str!("report.js").to_owned()),
    ]);
    page::fill(slots)
}
