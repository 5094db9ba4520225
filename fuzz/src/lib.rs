//! What every fuzz target does with the result of reading.

use fsmt_core::diagnostic::Diagnostics;
use fsmt_core::graph::{lower, written_paths};
use fsmt_core::model::Model;
use fsmt_core::read::decode::decode;
use fsmt_core::suite::names::Names;

/// Reads a file that only the command takes.
pub fn import(name: &str, bytes: &[u8]) -> Result<Model, Diagnostics> {
    let mut found = Diagnostics::default();
    let source = decode(bytes, name, None, &mut found)?;
    cargo_fsmt::parse_foreign(&[source], found)
}

/// Renders the messages, and takes a model as far as its graph.
pub fn exercise(read: Result<Model, Diagnostics>) {
    let found = match read {
        Err(found) => {
            assert!(found.has_errors());
            found
        }
        Ok(model) => {
            Names::of(&model);
            match lower(&model) {
                Ok(graph) => written_paths(&model, &graph).err().unwrap_or(model.warnings),
                Err(error) => error.into(),
            }
        }
    };
    assert!(!found.to_string().contains('\u{1b}'));
}
