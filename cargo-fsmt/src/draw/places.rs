//! The places that states were dragged to. They are kept in a file of their own, `MODEL.layout`, so
//! that a drag leaves the model untouched and rebuilds no test.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use fsmt_core::diagnostic::{Diagnostic, Diagnostics};
use fsmt_core::read::decode;
use fsmt_core::source::Source;
use serde::Deserialize;
use toml_edit::{Document, Item, Key, Value};

use super::geometry::Point;
use crate::output;

const HEADER: &str = "# Where `cargo fsmt` draws each state. No test depends on this file.\n";
/// No picture is this large, and sums of such coordinates stay finite.
const FARTHEST: f64 = 1e6;

/// The centre of each state, by its name.
#[derive(Clone, Default, PartialEq, Deserialize)]
pub struct Places(pub BTreeMap<String, Point>);

impl Places {
    pub fn file_of(model: &Path) -> PathBuf {
        model.with_added_extension("layout")
    }

    /// The places for a model. A file with a mistake gets a warning, and gives none.
    pub fn of(model: &Path) -> Self {
        let file = Self::file_of(model);
        if !file.is_file() {
            return Self::default();
        }
        let source = decode::open(&file, &file.to_string_lossy(), &mut Diagnostics::default());
        source.and_then(|source| Self::parse(&source)).unwrap_or_else(|error| {
            output::diagnose(&Diagnostic { is_error: false, ..error }.into());
            Self::default()
        })
    }

    pub fn parse(source: &Arc<Source>) -> Result<Self, Diagnostic> {
        let error = |problem: &str, span: Option<Range<usize>>| {
            let place = source.place(span.unwrap_or(0..0));
            let message = format!("line {} of `{}` {problem}", place.line(), source.name);
            Diagnostic::error(message).at(&place).help("mend or delete that file")
        };
        let document = Document::parse(source.text.as_str())
            .map_err(|mistake| error("is not TOML", mistake.span()))?;
        if let Some((key, item)) = document.iter().find(|(key, _)| *key != "states") {
            return Err(error(&format!("has the unknown key `{key}`"), item.span()));
        }
        let Some(states) = document.get("states") else { return Ok(Self::default()) };
        let table = states.as_table_like().ok_or_else(|| error("is no table", states.span()))?;
        let place = |(name, item): (&str, &Item)| match point(item) {
            Some(point) => Ok((name.to_owned(), point)),
            None => Err(error("is not a place such as `[120, 40]`", item.span())),
        };
        table.iter().map(place).collect::<Result<_, _>>().map(Self)
    }

    pub fn render(&self) -> String {
        let line = |(name, (x, y)): (&String, &Point)| {
            let [x, y] = [x, y].map(|value| value.clamp(-FARTHEST, FARTHEST).round() as i64);
            format!("{} = [{x}, {y}]\n", Key::new(name))
        };
        format!("{HEADER}[states]\n{}", self.0.iter().map(line).collect::<String>())
    }
}

fn point(item: &Item) -> Option<Point> {
    let number = |value: &Value| {
        let number = value.as_float().or(value.as_integer().map(|whole| whole as f64));
        number.filter(|number| number.abs() <= FARTHEST)
    };
    match item.as_array()?.iter().map(number).collect::<Option<Vec<f64>>>()?[..] {
        [x, y] => Some((x, y)),
        _ => None,
    }
}
