//! The model's file and its layout file: what they hold now, and their history in the studio.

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
use crate::draw::Places;
use crate::{file, foreign, output};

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

/// The two files that the studio writes.
#[derive(Clone, PartialEq, Eq)]
struct Files {
    model: Contents,
    layout: Contents,
}

impl Files {
    fn of(path: &Path) -> Self {
        Self { model: Contents::of(path), layout: Contents::of(&Places::file_of(path)) }
    }

    fn places(&self, path: &Path) -> Result<Places, Diagnostic> {
        let name = Places::file_of(path).display().to_string();
        let unreadable = || Diagnostic::error(format!("cannot read `{name}`"));
        let bytes = self.layout.bytes().ok_or_else(unreadable)?;
        Places::parse(&decode::decode(bytes, &name, None, &mut Diagnostics::default())?)
    }
}

fn layout_file(places: &Places) -> Contents {
    if places.0.is_empty() {
        Contents::Missing
    } else {
        Contents::Bytes(places.render().into_bytes())
    }
}

/// The files at one moment.
pub struct Snapshot {
    /// Starts at 1, and rises with each change to the file.
    pub revision: u64,
    pub path: PathBuf,
    /// `None` for a file that has no states yet.
    pub model: Result<Option<Model>, Diagnostics>,
    /// The file's TOML, unless it does not parse or it takes its machine from a diagram.
    pub toml: Option<Toml>,
    /// Where the states were dragged to, or the mistake in the layout file.
    pub places: Result<Places, Diagnostic>,
    pub can_undo: bool,
    pub can_redo: bool,
    files: Files,
    /// The diagram that a TOML file takes its machine from.
    diagram: Option<(PathBuf, Contents)>,
    graph: OnceLock<Result<Graph, Diagnostic>>,
}

impl Snapshot {
    fn new(path: &Path, files: Files) -> Self {
        let name = path.to_string_lossy();
        let bytes = files.model.bytes().filter(|_| read::extension(&name) == "toml");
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
        let places = files.places(path);
        let path = path.to_owned();
        let graph = OnceLock::new();
        Self {
            revision: 1,
            path,
            model,
            toml,
            places,
            can_undo: false,
            can_redo: false,
            files,
            diagram,
            graph,
        }
    }

    fn is_current(&self) -> bool {
        Files::of(&self.path) == self.files
            && self.diagram.iter().all(|(file, contents)| Contents::of(file) == *contents)
    }

    /// The places to draw with. A layout file with a mistake gives none.
    pub fn drawn_places(&self) -> Places {
        self.places.clone().unwrap_or_default()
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
    earlier: Vec<Files>,
    later: Vec<Files>,
}

impl Document {
    pub fn open(path: &Path) -> Result<Self> {
        let files = Files::of(path);
        ensure!(
            files.model != Contents::Unreadable,
            "`{}` is not a file that can be read as a model",
            path.display()
        );
        let current = Snapshot::new(path, files);
        if let (Contents::Missing, Err(found)) = (&current.files.model, &current.model) {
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
            self.advance(Files::of(&self.current.path));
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
        let model =
            Contents::Bytes(encoding::rewrite(now.files.model.bytes().unwrap_or_default(), &text)?);
        let mut places = now.drawn_places();
        edits.iter().for_each(|edit| edit.update(&mut places));
        let is_moved = places != now.drawn_places();
        let layout = if is_moved { layout_file(&places) } else { now.files.layout.clone() };
        self.change(Files { model, layout })
    }

    /// Stores the places of the states. With none, the picture is arranged automatically again.
    pub fn place(&mut self, revision: u64, places: &Places) -> Result<Arc<Snapshot>> {
        let now = self.at(revision)?;
        // A file with a mistake, such as a merge conflict, still holds places that are worth keeping.
        now.places.clone().map_err(Diagnostics::from)?;
        self.change(Files { model: now.files.model.clone(), layout: layout_file(places) })
    }

    fn change(&mut self, files: Files) -> Result<Arc<Snapshot>> {
        if files == self.current.files {
            return Ok(Arc::clone(&self.current));
        }
        self.write(&files)?;
        self.earlier.push(self.current.files.clone());
        self.later.clear();
        Ok(self.advance(files))
    }

    pub fn undo(&mut self, revision: u64) -> Result<Arc<Snapshot>> {
        let now = self.at(revision)?;
        let files = self.earlier.last().context("there is nothing to undo")?.clone();
        self.write(&files)?;
        self.earlier.pop();
        self.later.push(now.files.clone());
        Ok(self.advance(files))
    }

    pub fn redo(&mut self, revision: u64) -> Result<Arc<Snapshot>> {
        let now = self.at(revision)?;
        let files = self.later.last().context("there is nothing to redo")?.clone();
        self.write(&files)?;
        self.later.pop();
        self.earlier.push(now.files.clone());
        Ok(self.advance(files))
    }

    fn write(&self, next: &Files) -> Result<()> {
        let Snapshot { path, files, .. } = &*self.current;
        // Check again, because the file may have changed while the edit was being computed.
        ensure!(self.current.is_current(), StaleRevision);
        let mut changes = vec![
            (path.clone(), &files.model, &next.model),
            (Places::file_of(path), &files.layout, &next.layout),
        ];
        changes.retain(|(_, old, new)| old != new);
        // A file is replaced by a rename, which would succeed even if the file is read-only.
        for (path, ..) in &changes {
            ensure!(
                !path.metadata().is_ok_and(|file| file.permissions().readonly()),
                "cannot write `{}`: it is read-only",
                path.display()
            );
        }
        changes.iter().try_for_each(|(path, _, contents)| match contents {
            Contents::Bytes(bytes) => file::write(path, bytes),
            _ => file::follow_links(path)
                .and_then(std::fs::remove_file)
                .with_context(|| format!("cannot remove `{}`", path.display())),
        })
    }

    fn advance(&mut self, files: Files) -> Arc<Snapshot> {
        self.current = Arc::new(Snapshot {
            revision: self.current.revision + 1,
            can_undo: !self.earlier.is_empty(),
            can_redo: !self.later.is_empty(),
            ..Snapshot::new(&self.current.path, files)
        });
        Arc::clone(&self.current)
    }
}
