//! Saves what a user added to a model, such as regression tests, before learning replaces the model.

use std::path::Path;

use anyhow::Result;
use fsmt_core::text::listed;
use toml_edit::DocumentMut;

use super::from_here;
use crate::{file, output};

const LEARNED_KEYS: [&str; 3] = ["learned", "initial", "transitions"];

/// Copies the model at `path` to a new file, if it has a key that learning does not write.
pub fn keep_additions(path: &Path) -> Result<()> {
    // Reading a device, such as standard output, could block.
    let Some(Ok(bytes)) = path.is_file().then(|| std::fs::read(path)) else { return Ok(()) };
    let Ok(old) = String::from_utf8_lossy(&bytes).parse::<DocumentMut>() else { return Ok(()) };
    let added: Vec<&str> =
        old.iter().map(|(key, _)| key).filter(|key| !LEARNED_KEYS.contains(key)).collect();
    if added.is_empty() {
        return Ok(());
    }
    let mut copy = path.to_owned();
    while copy.exists() {
        copy.set_extension("old.toml");
    }
    file::write(&copy, bytes)?;
    output::note(&format!(
        "note: the old model has {}, which learning does not write; copy what you need from {}",
        listed(added),
        from_here(&copy)
    ));
    Ok(())
}
