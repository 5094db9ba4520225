//! The commands that work on a Cargo workspace.

mod buried;
mod discover;
pub mod expand;
pub mod generate;
pub mod init;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use cargo_metadata::{MetadataCommand, Package};
use fsmt_core::emit::TestModule;
use fsmt_core::text::{listed, suggestion};

use crate::args::Scope;
use crate::load::Planned;
use crate::output::{self, WrongCall};
use discover::Annotated;

struct Workspace {
    root: PathBuf,
    /// The members that were asked for.
    packages: Vec<Package>,
}

impl Workspace {
    fn open(scope: &Scope) -> Result<Self> {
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

    /// Its annotated modules, unless some file could not be searched.
    fn modules(&self) -> Result<Vec<Annotated>> {
        let (modules, found) = discover::modules(self);
        if found.has_errors() {
            return Err(found.into());
        }
        output::diagnose(&found);
        Ok(modules)
    }

    /// A path as messages show it: from the workspace's root, as Cargo's do.
    fn shown(&self, path: &Path) -> String {
        path.strip_prefix(&self.root).unwrap_or(path).display().to_string()
    }
}

/// The suite that an annotated module runs, and the module's whole path.
pub fn suite_of(name: &str, scope: &Scope) -> Result<(Planned, String)> {
    let workspace = Workspace::open(scope)
        .with_context(|| format!("there is no file `{name}`, so it is taken for a module"))?;
    let modules = workspace.modules()?;
    let chosen = discover::chosen(&modules, Some(name))?;
    let [annotated] = chosen[..] else {
        let paths = listed(chosen.iter().map(|module| module.path.as_str()));
        return Err(
            WrongCall(format!("`{name}` fits {paths}; give more of its path, or `-p`")).into()
        );
    };
    let module = annotated.load()?;
    let mut suite = generate::current(&module).map_err(|error| annotated.report(vec![error]))?;
    suite.tests.retain(|test| test.known.is_none());
    let TestModule { model, graph, attribute, .. } = module;
    let planned =
        Planned { model, graph, options: attribute.options, plan: suite.plan, tests: suite.tests };
    Ok((planned, annotated.path.clone()))
}

fn root_of(package: &Package) -> PathBuf {
    package.manifest_path.parent().map(PathBuf::from).unwrap_or_default()
}
