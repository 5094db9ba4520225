//! The requests that the page can make, and their answers.

use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, PoisonError};

use anyhow::Result;
use fsmt_core::diagnostic::{Diagnostic, Diagnostics};
use serde::Deserialize;
use serde_json::Value;

use super::document::{Document, Snapshot};
use super::edit::Edit;
use super::suite::{self, Format};
use super::{play, view};
use crate::draw::Places;

/// A request from the page. `revision` is the revision of the model that the page shows, and
/// `flags` are planning options.
#[derive(Deserialize)]
#[serde(tag = "ask", rename_all = "snake_case")]
pub enum Query {
    /// The answer is null if the page is up to date.
    Model {
        revision: u64,
    },
    Edit {
        revision: u64,
        edits: Vec<Edit>,
    },
    Place {
        revision: u64,
        places: Places,
    },
    Undo {
        revision: u64,
    },
    Redo {
        revision: u64,
    },
    Suite {
        revision: u64,
        flags: Vec<String>,
    },
    Export {
        revision: u64,
        flags: Vec<String>,
        format: Format,
    },
    Play {
        revision: u64,
        start: Option<String>,
        steps: Vec<String>,
    },
}

pub fn answer(
    document: &Mutex<Document>,
    query: Query,
    is_abandoned: &AtomicBool,
) -> Result<Value> {
    // Drawing and planning work on a snapshot, so that they hold up no other request.
    let lock = || document.lock().unwrap_or_else(PoisonError::into_inner);
    let snapshot: Arc<Snapshot> = match &query {
        Query::Model { .. } => lock().refresh(),
        Query::Edit { revision, edits } => lock().edit(*revision, edits)?,
        Query::Place { revision, places } => lock().place(*revision, places)?,
        Query::Undo { revision } => lock().undo(*revision)?,
        Query::Redo { revision } => lock().redo(*revision)?,
        Query::Suite { revision, .. }
        | Query::Export { revision, .. }
        | Query::Play { revision, .. } => lock().at(*revision)?,
    };
    match query {
        Query::Model { revision } if revision == snapshot.revision => Ok(Value::Null),
        Query::Model { .. }
        | Query::Edit { .. }
        | Query::Place { .. }
        | Query::Undo { .. }
        | Query::Redo { .. } => Ok(view::of(&snapshot)),
        Query::Suite { flags, .. } => suite::analyse(&snapshot, &flags, is_abandoned),
        Query::Export { flags, format, .. } => {
            suite::export(&snapshot, &flags, format, is_abandoned).map(Value::from)
        }
        Query::Play { start, steps, .. } => play::follow(&snapshot, start.as_deref(), &steps),
    }
}

/// An error as a few lines of text. Source positions are left out, because they may refer to the
/// text of a refused edit, which was never saved.
pub fn explain(error: &anyhow::Error) -> String {
    let Some(found) = error.downcast_ref::<Diagnostics>() else { return format!("{error:#}") };
    let line = |one: &Diagnostic| {
        one.help.iter().fold(one.message.clone(), |message, help| format!("{message}: {help}"))
    };
    found.0.iter().filter(|one| one.is_error).take(3).map(line).collect::<Vec<_>>().join("\n")
}
