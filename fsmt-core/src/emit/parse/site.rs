//! Where an annotated module stands, and so where its model is looked for.

use std::path::{Path, PathBuf};

use syn::Attribute;
use syn::parse::Parser;

use crate::diagnostic::Diagnostic;
use crate::read;

/// Where an annotated module stands.
#[derive(Clone, Debug)]
pub struct Site {
    /// The folder of its package's `Cargo.toml`.
    pub package_root: PathBuf,
    /// The file that holds the module. An editor that expands the attribute may not name it.
    pub source_file: Option<PathBuf>,
    /// Where the attribute begins in that file, counted from 1.
    pub line: usize,
}

impl Site {
    /// The attributes on the lines above ours. rustc expands them first, so only the file has them.
    pub(crate) fn attributes_above(&self) -> Vec<Attribute> {
        let text = self.source_file.as_ref().and_then(|file| std::fs::read_to_string(file).ok());
        let text = text.unwrap_or_default();
        let lines: Vec<&str> = text.lines().take(self.line.saturating_sub(1)).collect();
        let parsed =
            lines.iter().rev().map_while(|line| Attribute::parse_outer.parse_str(line).ok());
        parsed.flatten().collect()
    }

    pub(crate) fn find_model(&self, name: &str) -> Result<PathBuf, Diagnostic> {
        let beside = self.source_file.as_deref().and_then(Path::parent);
        let (file, _) = read::split_fragment(name);
        let mut folders = [Some(self.package_root.as_path()), beside].into_iter().flatten();
        if let Some(folder) = folders.clone().find(|folder| folder.join(file).exists()) {
            return Ok(folder.join(name));
        }
        let mut help =
            "it is looked for under the package root, then beside this source file".to_owned();
        if let Some(near) =
            folders.find_map(|folder| read::decode::similar_file(&folder.join(file)))
        {
            help += &format!("; did you mean `{near}`?");
        } else if syn::parse_str::<syn::Path>(file).is_ok() {
            help += &format!("; for a model in Rust, write `model = {file}` without quotes");
        } else if read::extension(file) == "toml" {
            help += "; `cargo fsmt learn` can write it from the module's handlers";
        }
        Err(Diagnostic::error(format!("cannot find the model `{file}`")).help(help))
    }
}

/// A path for `include!`, which would take a relative one from the source file's folder.
pub(crate) fn absolute(path: &Path) -> String {
    std::path::absolute(path).unwrap_or_else(|_| path.to_owned()).to_string_lossy().into_owned()
}
