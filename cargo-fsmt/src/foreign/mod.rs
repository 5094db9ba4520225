//! Readers for the formats that only the command takes. They are here and not in fsmt-core so
//! that no JSON or XML parser is in the macro's build.

mod chart;
mod graphwalker;
mod json;
mod script;
mod scxml;
mod syntax;
mod value;
pub mod xml;
mod xstate;

use std::path::Path;
use std::sync::Arc;

use fsmt_core::diagnostic::{Diagnostic, Diagnostics};
use fsmt_core::model::draft::Draft;
use fsmt_core::model::{Model, resolve};
use fsmt_core::read::{self, decode};
use fsmt_core::source::Source;

/// Whether a file that is no GraphWalker model holds an XState machine.
pub fn may_be_xstate(path: &Path) -> bool {
    let name = path.to_string_lossy();
    let (name, _) = read::split_fragment(&name);
    read::is_script(name) || read::extension(name) == "json"
}

/// Reads a model in any format that fsmt knows.
pub fn read(path: &Path) -> Result<Model, Diagnostics> {
    let name = path.to_string_lossy();
    match read::split_fragment(&name) {
        (file, number) if read::is_script(file) => {
            let mut found = Diagnostics::default();
            let source = decode::open(&read::without_fragment(path, number), file, &mut found)?;
            chart(xstate::from_script(&source, number, &mut found)?, found)
        }
        _ if read::is_foreign(&name) => join(&[path]),
        _ => read::file(path, &name),
    }
}

fn chart(draft: Draft, found: Diagnostics) -> Result<Model, Diagnostics> {
    Ok(script::warn_of_guesses(script::fit_ranges(resolve(&draft, found)?)))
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
        let value = (extension == "json").then(|| json::parse(source)).transpose()?;
        let top = value.as_ref().map(value::Value::object).transpose()?;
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
            (_, Some(top)) => return chart(xstate::from_json(source, top, &mut found)?, found),
            _ if read::is_script(&source.name) => {
                return chart(xstate::from_script(source, None, &mut found)?, found);
            }
            _ => return chart(scxml::read(source, &mut found)?, found),
        }
    }
    resolve(&walker.into_draft(sources, &mut found)?, found).map(script::warn_of_guesses)
}
