//! The workspace and its packages, as `cargo metadata` describes them.

use std::path::{Path, PathBuf};

use anyhow::Result;
use cargo_metadata::{MetadataCommand, Package};
use fsmt_core::text::suggestion;

use crate::args::Scope;
use crate::output::WrongCall;

pub(super) struct Workspace {
    root: PathBuf,
    /// The members that were asked for.
    pub packages: Vec<Package>,
}

impl Workspace {
    pub(super) fn open(scope: &Scope) -> Result<Self> {
        let mut command = MetadataCommand::new();
        if let Some(path) = &scope.manifest_path {
            command.manifest_path(path);
        }
        let metadata = command.no_deps().exec().map_err(|error| {
            let cause = match error {
                cargo_metadata::Error::CargoMetadata { stderr } => stderr,
                other => other.to_string(),
            };
            let cause: Vec<&str> = cause.trim_start_matches("error: ").split_whitespace().collect();
            WrongCall(format!("this command needs a Cargo project: {}", cause.join(" ")))
        })?;
        let mut packages = metadata.packages;
        packages.sort_by(|a, b| a.name.cmp(&b.name));
        let names: Vec<&str> = packages.iter().map(|package| package.name.as_str()).collect();
        if let Some(name) = scope.package.iter().find(|name| !names.contains(&name.as_str())) {
            return Err(WrongCall(format!(
                "no package `{name}`; {}",
                suggestion(name, "packages", &names)
            ))
            .into());
        }
        packages
            .retain(|package| scope.package.is_empty() || scope.package.contains(&package.name));
        Ok(Self { root: metadata.workspace_root.into(), packages })
    }

    /// A path for messages, relative to the workspace's root as in Cargo's own messages.
    pub(super) fn shown(&self, path: &Path) -> String {
        path.strip_prefix(&self.root).unwrap_or(path).display().to_string()
    }

    /// The root of the innermost package around a canonical path.
    pub fn root_around(&self, path: &Path) -> Option<PathBuf> {
        let roots = self.packages.iter().map(root_of);
        roots.filter(|root| root.canonicalize().is_ok_and(|root| path.starts_with(root))).max()
    }
}

pub(super) fn root_of(package: &Package) -> PathBuf {
    package.manifest_path.parent().map(PathBuf::from).unwrap_or_default()
}
