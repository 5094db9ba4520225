//! Reads a PlantUML state diagram, following the observed behaviour of PlantUML 1.2026.
//!
//! Each line is one statement. Some statements that PlantUML refuses are accepted too, such as an
//! arrow that ends in a quoted name.

mod lines;
mod names;
mod statement;

use super::diagram::{Diagram, Notation};
use super::excerpt::Excerpt;
use super::outline;
use crate::diagnostic::{Diagnostic, Diagnostics};
use names::FirstDeclaration;
use statement::Parser;

/// What stands between each `@startuml` and its `@enduml`, or else the whole text.
pub(super) fn diagrams(excerpt: &Excerpt) -> Vec<(Notation, Excerpt)> {
    let mut ranges = Vec::new();
    let mut start = None;
    let mut offset = 0;
    for line in excerpt.text.split_inclusive('\n') {
        if line.trim_start().starts_with("@startuml") {
            start = start.or(Some(offset));
        } else if line.trim_start().starts_with("@enduml") {
            ranges.extend(start.take().map(|start| start..offset));
        }
        offset += line.len();
    }
    if start.is_some() || ranges.is_empty() {
        ranges.push(start.unwrap_or(0)..offset);
    }
    ranges.into_iter().map(|range| (Notation::PlantUml, excerpt.slice(range))).collect()
}

/// Whether the text has syntax that only state diagrams have. PlantUML draws arrows alone as a
/// sequence diagram.
pub(super) fn is_state_diagram(excerpt: &Excerpt) -> bool {
    let joined = lines::joined(excerpt);
    let mut found = Diagnostics::default();
    let mut parser = Parser::new(&joined, &mut found);
    _ = parser.parse();
    parser.has_state_syntax
}

pub(super) fn read(excerpt: &Excerpt, found: &mut Diagnostics) -> Result<Diagram, Diagnostic> {
    let joined = lines::joined(excerpt);
    let mut parser = Parser::new(&joined, found);
    parser.parse()?;
    let Parser { statements, separator, .. } = parser;
    let mut placement = FirstDeclaration::default();
    let mut diagram =
        outline::draw(&joined, Notation::PlantUml, &statements, &mut placement, found)?;
    placement.finish(&mut diagram, separator, found);
    Ok(diagram)
}
