//! What the page can ask for.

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

/// A `revision` is that of the model which the page shows, and `flags` are planning options.
#[derive(Deserialize)]
#[serde(tag = "ask", rename_all = "snake_case")]
pub enum Ask {
    /// The answer is null if the page is up to date.
    Model {
        revision: u64,
    },
    Edit {
        revision: u64,
        edits: Vec<Edit>,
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

pub fn answer(document: &Mutex<Document>, ask: Ask, is_abandoned: &AtomicBool) -> Result<Value> {
    // Drawing and planning work on a snapshot, so that they hold up no other request.
    let lock = || document.lock().unwrap_or_else(PoisonError::into_inner);
    let snapshot: Arc<Snapshot> = match &ask {
        Ask::Model { .. } => lock().refresh(),
        Ask::Edit { revision, edits } => lock().edit(*revision, edits)?,
        Ask::Undo { revision } => lock().undo(*revision)?,
        Ask::Redo { revision } => lock().redo(*revision)?,
        Ask::Suite { revision, .. } | Ask::Export { revision, .. } | Ask::Play { revision, .. } => {
            lock().at(*revision)?
        }
    };
    match ask {
        Ask::Model { revision } if revision == snapshot.revision => Ok(Value::Null),
        Ask::Model { .. } | Ask::Edit { .. } | Ask::Undo { .. } | Ask::Redo { .. } => {
            Ok(view::of(&snapshot))
        }
        Ask::Suite { flags, .. } => suite::analyse(&snapshot, &flags, is_abandoned),
        Ask::Export { flags, format, .. } => {
            suite::export(&snapshot, &flags, format, is_abandoned).map(Value::from)
        }
        Ask::Play { start, steps, .. } => play::follow(&snapshot, start.as_deref(), &steps),
    }
}

/// An error in a few lines. It has no places, since they may be in text that was never written.
pub fn explain(error: &anyhow::Error) -> String {
    let Some(found) = error.downcast_ref::<Diagnostics>() else { return format!("{error:#}") };
    let line = |one: &Diagnostic| {
        one.help.iter().fold(one.message.clone(), |message, help| format!("{message}: {help}"))
    };
    found.0.iter().filter(|one| one.is_error).take(3).map(line).collect::<Vec<_>>().join("\n")
}
