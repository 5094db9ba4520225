//! The model's file: what it holds now, and its history in the studio.

use std::fmt;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use anyhow::{Context, Result, bail, ensure};
use fsmt_core::diagnostic::{Diagnostic, Diagnostics};
use fsmt_core::graph::{Graph, lower};
use fsmt_core::model::Model;
use fsmt_core::read::{self, decode};

use super::edit::{self, Edit};
use super::encoding;
use super::splice::Toml;
use crate::{foreign, output};

/// The page asked about a model that the file no longer holds.
#[derive(Debug)]
pub struct StaleRevision;

impl fmt::Display for StaleRevision {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the file has changed meanwhile, so nothing was written; try again")
    }
}

impl std::error::Error for StaleRevision {}

#[derive(Clone, PartialEq, Eq)]
enum Contents {
    Missing,
    Unreadable,
    Bytes(Vec<u8>),
}

impl Contents {
    /// Reads the file. `path` may end in a fragment such as `#2`, which is ignored.
    fn of(path: &Path) -> Self {
        let path = path.to_str().map_or(path, |text| Path::new(read::split_fragment(text).0));
        match path.metadata() {
            Err(error) if error.kind() == ErrorKind::NotFound => Self::Missing,
            Ok(file) if file.is_file() && file.len() <= decode::LARGEST_MIB << 20 => {
                std::fs::read(path).map_or(Self::Unreadable, Self::Bytes)
            }
            _ => Self::Unreadable,
        }
    }

    fn bytes(&self) -> Option<&[u8]> {
        match self {
            Self::Missing => Some(&[]),
            Self::Unreadable => None,
            Self::Bytes(bytes) => Some(bytes),
        }
    }
}

/// The file at one moment.
pub struct Snapshot {
    /// Starts at 1, and rises with each change to the file.
    pub revision: u64,
    pub path: PathBuf,
    /// `None` for a file that has no states yet.
    pub model: Result<Option<Model>, Diagnostics>,
    /// The file's TOML, unless it does not parse or it takes its machine from a diagram.
    pub toml: Option<Toml>,
    pub can_undo: bool,
    pub can_redo: bool,
    contents: Contents,
    /// The diagram that a TOML file takes its machine from.
    diagram: Option<(PathBuf, Contents)>,
    graph: OnceLock<Result<Graph, Diagnostic>>,
}

impl Snapshot {
    fn new(path: &Path, contents: Contents) -> Self {
        let name = path.to_string_lossy();
        let bytes = contents.bytes().filter(|_| read::extension(&name) == "toml");
        let source = bytes
            .and_then(|bytes| decode::decode(bytes, &name, None, &mut Diagnostics::default()).ok());
        let toml = source.and_then(|source| Toml::parse(source.text.clone()).ok());
        let diagram = toml
            .as_ref()
            .and_then(|toml| toml.text_at(&["diagram"]))
            .map(|file| path.with_file_name(file));
        let diagram = diagram.map(|file| (file.clone(), Contents::of(&file)));
        let toml = toml.filter(|_| diagram.is_none());
        let model = match (&toml, bytes) {
            (Some(toml), _) if edit::is_blank(toml) => Ok(None),
            (Some(_), Some(bytes)) => read::bytes(&name, bytes).map(Some),
            _ => foreign::read(path).map(Some),
        };
        let path = path.to_owned();
        let graph = OnceLock::new();
        Self {
            revision: 1,
            path,
            model,
            toml,
            can_undo: false,
            can_redo: false,
            contents,
            diagram,
            graph,
        }
    }

    fn is_current(&self) -> bool {
        Contents::of(&self.path) == self.contents
            && self.diagram.iter().all(|(file, contents)| Contents::of(file) == *contents)
    }

    pub fn model(&self) -> Result<&Model> {
        self.model.as_ref().map_err(Clone::clone)?.as_ref().context("the model has no states yet")
    }

    pub fn unfolded(&self) -> Result<(&Model, &Graph)> {
        let model = self.model()?;
        Ok((
            model,
            self.graph
                .get_or_init(|| lower(model))
                .as_ref()
                .map_err(|error| Diagnostics::from(error.clone()))?,
        ))
    }
}

pub struct Document {
    current: Arc<Snapshot>,
    earlier: Vec<Contents>,
    later: Vec<Contents>,
}

impl Document {
    pub fn open(path: &Path) -> Result<Self> {
        let contents = Contents::of(path);
        ensure!(
            contents != Contents::Unreadable,
            "`{}` is not a file that can be read as a model",
            path.display()
        );
        let current = Snapshot::new(path, contents);
        if let (Contents::Missing, Err(found)) = (&current.contents, &current.model) {
            output::diagnose(found);
            bail!("a new model must be a `.toml` file");
        }
        Ok(Self { current: Arc::new(current), earlier: Vec::new(), later: Vec::new() })
    }

    /// Reloads the file if another program has changed it. That clears the undo history, because an
    /// undo would overwrite the other program's change.
    pub fn refresh(&mut self) -> Arc<Snapshot> {
        if !self.current.is_current() {
            self.earlier.clear();
            self.later.clear();
            self.advance(Contents::of(&self.current.path));
        }
        Arc::clone(&self.current)
    }

    /// The file, if it is still at this revision.
    pub fn at(&mut self, revision: u64) -> Result<Arc<Snapshot>, StaleRevision> {
        Some(self.refresh()).filter(|now| now.revision == revision).ok_or(StaleRevision)
    }

    /// Applies the edits as one change. If any edit fails, the file stays as it is.
    pub fn edit(&mut self, revision: u64, edits: &[Edit]) -> Result<Arc<Snapshot>> {
        let now = self.at(revision)?;
        let model = now
            .model
            .clone()
            .ok()
            .context("the file has errors; mend them in a text editor first")?;
        let toml = now
            .toml
            .clone()
            .context("only a TOML model that has its own transitions can be edited")?;
        let text = edit::apply(toml, model, edits)?;
        let contents =
            Contents::Bytes(encoding::rewrite(now.contents.bytes().unwrap_or_default(), &text)?);
        if contents == now.contents {
            return Ok(now);
        }
        self.write(&contents)?;
        self.earlier.push(now.contents.clone());
        self.later.clear();
        Ok(self.advance(contents))
    }

    pub fn undo(&mut self, revision: u64) -> Result<Arc<Snapshot>> {
        let now = self.at(revision)?;
        let contents = self.earlier.last().context("there is nothing to undo")?.clone();
        self.write(&contents)?;
        self.earlier.pop();
        self.later.push(now.contents.clone());
        Ok(self.advance(contents))
    }

    pub fn redo(&mut self, revision: u64) -> Result<Arc<Snapshot>> {
        let now = self.at(revision)?;
        let contents = self.later.last().context("there is nothing to redo")?.clone();
        self.write(&contents)?;
        self.later.pop();
        self.earlier.push(now.contents.clone());
        Ok(self.advance(contents))
    }

    fn write(&self, contents: &Contents) -> Result<()> {
        let path = &self.current.path;
        // Check again, because the file may have changed while the edit was being computed.
        ensure!(self.current.is_current(), StaleRevision);
        // The file is replaced by a rename, which would succeed even on a read-only file.
        ensure!(
            !path.metadata().is_ok_and(|file| file.permissions().readonly()),
            "cannot write `{}`: it is read-only",
            path.display()
        );
        match contents {
            Contents::Bytes(bytes) => output::write_file(path, bytes),
            _ => std::fs::remove_file(path)
                .with_context(|| format!("cannot remove `{}`", path.display())),
        }
    }

    fn advance(&mut self, contents: Contents) -> Arc<Snapshot> {
        self.current = Arc::new(Snapshot {
            revision: self.current.revision + 1,
            can_undo: !self.earlier.is_empty(),
            can_redo: !self.later.is_empty(),
            ..Snapshot::new(&self.current.path, contents)
        });
        Arc::clone(&self.current)
    }
}
