//! Folders are layers: each imports only those below it, so there is no import circle.

use std::fs;
use std::path::{Path, PathBuf};

fn files(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| files(&entry.unwrap().path())).collect(),
        Err(_) => vec![path.with_extension("rs")],
    }
}

/// `layers` are listed from the top, and `prefix` is the path of their parent module.
fn assert_layered(folder: &str, prefix: &str, layers: &[&str]) {
    for (depth, layer) in layers.iter().enumerate() {
        for file in files(&Path::new(folder).join(layer)) {
            let text = fs::read_to_string(&file).unwrap();
            let code: String = text.lines().filter(|line| !line.trim().starts_with("//")).collect();
            for above in &layers[..depth] {
                let import = format!("{prefix}::{above}::");
                assert!(!code.contains(&import), "{} imports `{import}`", file.display());
            }
        }
    }
}

#[test]
fn the_runner_is_layered() {
    let layers = ["test", "report", "search", "run", "system", "model", "module"];
    assert_layered("src", "crate", &layers);
}

#[test]
fn emit_is_layered() {
    let layers = ["expand", "generate", "store", "code", "check", "parse", "error"];
    assert_layered("fsmt-core/src/emit", "crate::emit", &layers);
}
