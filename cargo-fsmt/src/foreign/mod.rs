//! Readers for the formats that only the command takes. They are here and not in fsmt-core so
//! that no JSON or XML parser is in the macro's build.

mod graphml;
mod graphwalker;
mod json;
mod script;

use std::path::Path;

use fsmt_core::diagnostic::Diagnostics;
use fsmt_core::model::{Model, resolve};
use fsmt_core::read::{self, decode};

/// Reads a model in any format that fsmt knows.
pub fn read(path: &Path) -> Result<Model, Diagnostics> {
    let name = path.to_string_lossy();
    let parse = match read::extension(&name).as_str() {
        "json" => json::parse,
        "graphml" => graphml::parse,
        _ => return read::file(path, &name),
    };
    let mut found = Diagnostics::default();
    let source = decode::open(path, &name, &mut found)?;
    let draft = parse(&source, &mut found)?.into_draft(&source, &mut found)?;
    resolve(&draft, found)
}
