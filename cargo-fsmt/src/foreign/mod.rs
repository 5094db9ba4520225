//! Readers for the formats that only the command takes. They are here and not in fsmt-core so
//! that no JSON or XML parser is in the macro's build.

mod chart;
mod graphwalker;
mod json;
mod script;
mod scxml;
pub mod xml;
mod xstate;

use std::path::Path;
use std::sync::Arc;

use fsmt_core::diagnostic::{Diagnostic, Diagnostics};
use fsmt_core::model::{Model, resolve};
use fsmt_core::read::{self, decode};
use fsmt_core::source::Source;
use json::Json;

/// True if the file's format is one that only the command reads, and the attribute does not.
fn is_foreign(name: &str) -> bool {
    matches!(read::extension(name).as_str(), "json" | "graphml" | "scxml")
}

/// Reads a model in any format that fsmt knows.
pub fn read(path: &Path) -> Result<Model, Diagnostics> {
    let name = path.to_string_lossy();
    if is_foreign(&name) { join(&[path]) } else { read::file(path, &name) }
}

/// Reads one foreign file, or several GraphWalker files as one model.
pub fn join(paths: &[impl AsRef<Path>]) -> Result<Model, Diagnostics> {
    let mut found = Diagnostics::default();
    let open = |path: &Path| decode::open(path, &path.to_string_lossy(), &mut found);
    let sources = paths.iter().map(AsRef::as_ref).map(open).collect::<Result<Vec<_>, _>>()?;
    parse(&sources, found)
}

/// Parses one foreign source, or several GraphWalker sources as one model. The extension of each
/// source's name gives its format.
pub fn parse(sources: &[Arc<Source>], mut found: Diagnostics) -> Result<Model, Diagnostics> {
    let mut walker = graphwalker::File::default();
    for source in sources {
        let extension = read::extension(&source.name);
        let text = (extension == "json").then(|| json::without_comments(&source.text));
        let top = text.as_ref().map(|text| Json::parse(source, text)?.object()).transpose()?;
        match (extension.as_str(), top) {
            ("graphml", _) => walker.add_yed(source, &mut found)?,
            (_, Some(top)) if top.get("models").is_some() => walker.add_json(&top, &mut found)?,
            _ if sources.len() > 1 => {
                let error =
                    Diagnostic::error(format!("`{}` is not a GraphWalker model", source.name));
                return Err(error
                    .help("only those can be joined; import other files one by one")
                    .into());
            }
            (_, Some(top)) => return resolve(&xstate::read(source, &top, &mut found)?, found),
            (_, None) => {
                let model = resolve(&scxml::read(source, &mut found)?, found)?;
                return Ok(script::warn_of_guesses(script::fit_ranges(model)));
            }
        }
    }
    resolve(&walker.into_draft(sources, &mut found)?, found).map(script::warn_of_guesses)
}
