//! `cargo fsmt graph`: the model as a picture.

mod geometry;
mod label;
mod layout;
mod legend;
pub mod notation;
mod places;
mod style;
pub mod svg;

use std::path::Path;

use anyhow::Result;
use fsmt_core::read;
use fsmt_core::text::suggestion;

use crate::args::{Graph, GraphFormat};
use crate::load::{self, Planned};
use crate::output::{self, WrongCall};
pub use label::{captions, short_names};
pub use layout::Medium;
pub use places::Places;
pub use style::Highlight;

pub fn run(args: &Graph) -> Result<()> {
    let options = args.planning.options()?;
    let file = args.destination.output.as_deref().unwrap_or(Path::new(""));
    let extension = read::extension(&file.to_string_lossy());
    if matches!(extension.as_str(), "png" | "jpg" | "jpeg" | "gif" | "pdf") {
        return Err(WrongCall(format!(
            "cannot write a `.{extension}` file; write `.svg` and convert it"
        ))
        .into());
    }
    let model = load::model(&args.model)?;
    let mut highlight = Highlight::new();
    if let Some(name) = &args.path {
        let planned = Planned::new(model.clone(), options)?;
        let Some(test) = planned.tests.iter().find(|test| test.name == *name) else {
            let names: Vec<&str> = planned.tests.iter().map(|test| test.name.as_str()).collect();
            return Err(WrongCall(format!(
                "no path `{name}` with these options; {}",
                suggestion(name, "paths", &names)
            ))
            .into());
        };
        for (arc, number) in test.path.arcs.iter().zip(1..) {
            planned
                .step(*arc)
                .transitions
                .iter()
                .for_each(|t| highlight.entry(*t).or_default().push(number));
        }
    }
    let text = match args.destination.format(args.format) {
        GraphFormat::Svg => {
            svg::render(&model, &Places::of(&args.model), &highlight, Medium::File)?
        }
        GraphFormat::Dot => notation::dot(&model, &highlight),
        GraphFormat::Mermaid => notation::mermaid(&model, &highlight),
    };
    args.destination.write(&text, output::files(&model))
}
