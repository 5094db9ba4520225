//! Reads model files. Each format is one reader, and all end in the same checks.

pub mod decode;
mod diagram;
mod dot;
mod excerpt;
mod markdown;
mod mermaid;
mod outline;
mod plantuml;
mod rustdoc;
pub mod toml;

use std::path::Path;
use std::sync::Arc;

use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::model::draft::Draft;
use crate::model::{Model, resolve};
use crate::source::{Place, Source};
use diagram::Notation;
use excerpt::Excerpt;

/// Reads the model at `path`, which messages call `name`. Both may end in a `#2`.
pub fn file(path: &Path, name: &str) -> Result<Model, Diagnostics> {
    let mut found = Diagnostics::default();
    let (name, number) = split_fragment(name);
    let source = decode::open(&without_fragment(path, number), name, &mut found)?;
    model(&source, number, found)
}

/// Reads a model from memory. The extension of `name` says in which format.
pub fn bytes(name: &str, bytes: &[u8]) -> Result<Model, Diagnostics> {
    let mut found = Diagnostics::default();
    let (name, number) = split_fragment(name);
    let source = decode::decode(bytes, name, None, &mut found)?;
    model(&source, number, found)
}

/// Splits `page.md#2` into the file and the number of the diagram in it.
pub fn split_fragment(name: &str) -> (&str, Option<&str>) {
    match name.rsplit_once('#') {
        Some((file, number))
            if (is_diagram(file) || is_script(file)) && !number.contains(['.', '/']) =>
        {
            (file, Some(number))
        }
        _ => (name, None),
    }
}

/// The file's path, without the `#2` if there is one.
pub fn without_fragment(path: &Path, number: Option<&str>) -> std::path::PathBuf {
    match (path.to_str(), number) {
        (Some(text), Some(_)) => split_fragment(text).0.into(),
        _ => path.to_owned(),
    }
}

/// A file's extension in lower case.
pub fn extension(name: &str) -> String {
    Path::new(name).extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

fn notation(name: &str) -> Option<Notation> {
    match extension(name).as_str() {
        "mmd" | "mermaid" => Some(Notation::Mermaid),
        "puml" | "plantuml" | "pu" | "iuml" | "wsd" => Some(Notation::PlantUml),
        "dot" | "gv" => Some(Notation::Dot),
        _ => None,
    }
}

/// Whether a file holds JavaScript or TypeScript.
pub fn is_script(name: &str) -> bool {
    matches!(extension(name).as_str(), "js" | "jsx" | "mjs" | "cjs" | "ts" | "tsx" | "mts" | "cts")
}

/// Whether only the command reads the file's format, and the attribute does not.
pub fn is_foreign(name: &str) -> bool {
    is_script(name) || matches!(extension(name).as_str(), "json" | "graphml" | "scxml")
}

fn is_diagram(name: &str) -> bool {
    notation(name).is_some() || matches!(extension(name).as_str(), "md" | "markdown" | "mdx" | "rs")
}

fn model(
    source: &Arc<Source>,
    number: Option<&str>,
    mut found: Diagnostics,
) -> Result<Model, Diagnostics> {
    let name = &source.name;
    let draft = match extension(name).as_str() {
        _ if is_diagram(name) => drawn(source, number, Draft::default(), None, &mut found),
        _ if is_foreign(name) => Err(Diagnostic::error(format!("`{name}` must be imported first"))
            .help(format!("run `cargo fsmt import {name} -o model.toml`, and use that file"))),
        // A name without an extension is most likely a pipe.
        "toml" | "" => from_toml(source, &mut found),
        other => Err(Diagnostic::error(format!("cannot tell the format of a `.{other}` file"))
            .help("a model is a .toml, .mmd, .md, .rs, .puml or .dot file; `import` also takes .json, .ts, .js, .graphml and .scxml")),
    };
    match draft {
        Ok(draft) => resolve(&draft, found),
        Err(error) => {
            found.push(error);
            Err(found)
        }
    }
}

fn from_toml(source: &Arc<Source>, found: &mut Diagnostics) -> Result<Draft, Diagnostic> {
    let (draft, diagram) = toml::read(source, &source.text, true, found);
    let Some(diagram) = diagram else { return Ok(draft) };
    let (file, number) = split_fragment(&diagram.text);
    if !is_diagram(file) {
        let error = Diagnostic::error(format!("`{file}` is not a diagram")).at(&diagram.place);
        return Err(error.help("name a .mmd, .md, .rs, .puml or .dot file"));
    }
    let beside = |path: &Path| path.parent().unwrap_or(path).join(file);
    let path = beside(source.path.as_deref().unwrap_or(Path::new("")));
    let name = beside(Path::new(&source.name)).to_string_lossy().replace('\\', "/");
    let picture = decode::open(&path, &name, found).map_err(|error| error.at(&diagram.place))?;
    drawn(&picture, number, draft, Some(&diagram.place), found)
}

/// Reads a diagram and adds `extra` to it.
fn drawn(
    source: &Arc<Source>,
    number: Option<&str>,
    mut extra: Draft,
    named_at: Option<&Place>,
    found: &mut Diagnostics,
) -> Result<Draft, Diagnostic> {
    let all = match notation(&source.name) {
        Some(Notation::PlantUml) => plantuml::diagrams(&Excerpt::whole(source)),
        Some(notation) => vec![(notation, Excerpt::whole(source))],
        None if extension(&source.name) == "rs" => rustdoc::diagrams(source),
        None => markdown::diagrams(source, found),
    };
    let index = number.map_or(Some(0), |number| number.parse::<usize>().ok()?.checked_sub(1));
    let Some(&(notation, ref excerpt)) = index.and_then(|index| all.get(index)) else {
        let name = &source.name;
        let has = crate::text::counted(all.len(), "state diagram");
        let error = match number {
            Some(number) => {
                Diagnostic::error(format!("`{name}` has {has}, so `#{number}` names none"))
                    .help("they are counted from 1")
            }
            None => Diagnostic::error(format!("`{name}` has no state diagram"))
                .help("put `stateDiagram-v2` in a ```mermaid fence"),
        };
        return Err(Diagnostic { place: named_at.cloned(), ..error });
    };
    let diagram = match notation {
        Notation::Mermaid => mermaid::read(excerpt, found)?,
        Notation::PlantUml => plantuml::read(excerpt, found)?,
        Notation::Dot => dot::read(excerpt, found)?,
    };
    let (commented, nested) = toml::read(source, &settings(excerpt, notation), false, found);
    if let Some(nested) = nested {
        found.error(&nested.place, "a diagram cannot name another diagram", "remove this key");
    }
    extra.absorb(commented);
    extra.setting_prefix = if named_at.is_some() { "" } else { notation.setting_prefix() };
    diagram.into_draft(extra, found)
}

/// The TOML in a diagram's `fsmt:` comments. It is padded with spaces, so that its offsets match
/// the file.
fn settings(excerpt: &Excerpt, notation: Notation) -> String {
    let comment = notation.setting_prefix().trim_end_matches(" fsmt: ");
    let mut text = String::new();
    for line in excerpt.text.lines() {
        let rest = line.trim_start().strip_prefix(comment).map(str::trim_start);
        if let Some(setting) = rest.and_then(|rest| rest.strip_prefix("fsmt:")) {
            text += &" ".repeat(excerpt.place_of(setting).range.start.saturating_sub(text.len()));
            text += setting;
            text.push('\n');
        }
    }
    text
}
