//! What `plan`, `report` and `studio` need to know about annotated modules.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use fsmt_core::emit::{Outline, TestModule};
use fsmt_core::read;

use super::discover::{self, Annotated};
use super::generate;
use super::metadata::{Workspace, root_of};
use crate::args::Scope;
use crate::load::Planned;
use crate::output::{self, Reported};

/// An annotated module that tests a model in a file.
pub struct Usage {
    /// The shortest name that tells a command which module is meant.
    pub name: String,
    pub model: PathBuf,
    pub outline: Outline,
}

/// A command's argument, if it is a Rust path and no file has that name.
pub fn module_name(argument: &Path) -> Option<&str> {
    argument.to_str().filter(|text| {
        (argument.is_dir() || !argument.exists()) && syn::parse_str::<syn::Path>(text).is_ok()
    })
}

fn modules_for(name: &str, scope: &Scope) -> Result<Vec<Annotated>> {
    let workspace = Workspace::open(scope)
        .with_context(|| format!("there is no file `{name}`, so it is taken for a module"))?;
    discover::all_modules(&workspace)
}

/// The suite that a module runs.
pub fn suite_of(name: &str, scope: &Scope) -> Result<Planned> {
    let modules = modules_for(name, scope)?;
    let annotated = discover::only(&modules, name)?;
    let module = annotated.load()?;
    let mut suite = generate::current(&module).map_err(|error| annotated.report(vec![error]))?;
    suite.tests.retain(|test| test.known.is_none());
    let TestModule { model, graph, attribute, .. } = module;
    Ok(Planned {
        model,
        graph,
        options: attribute.options,
        plan: suite.plan,
        tests: suite.tests,
        module: Some(annotated.path.clone()),
    })
}

/// The model and the options of the module that has this name.
pub fn usage_by(name: &str, scope: &Scope) -> Result<Usage> {
    let modules = modules_for(name, scope)?;
    let module = discover::only(&modules, name)?;
    let outline = module.outline().map_err(|errors| module.report(errors))?;
    // Loading a module with a model in Rust fails, and prints why.
    let refusal = || module.load().err().unwrap_or(Reported);
    Ok(usage(module, outline, &modules).ok_or_else(refusal)?)
}

/// Says how `cargo fsmt COMMAND` can show the suite of each module that tests this model.
pub fn point_to_usages(command: &str, model: &Path, scope: &Scope) {
    for Usage { name, .. } in usages_of(model, scope) {
        output::note(&format!(
            "note: the module `{name}` tests this model with options of its own; \
             `cargo fsmt {command} {name}` shows its suite"
        ));
    }
}

/// The modules that test the model in this file. A command works without them, so the search reports
/// no errors.
pub fn usages_of(model: &Path, scope: &Scope) -> Vec<Usage> {
    let Some((file, diagram)) = identity(model) else { return Vec::new() };
    let manifests = file.ancestors().map(|folder| folder.join("Cargo.toml"));
    let nearest = manifests.into_iter().find(|manifest| manifest.is_file());
    let Some(manifest) = scope.manifest_path.clone().or(nearest) else { return Vec::new() };
    let scope = Scope { package: scope.package.clone(), manifest_path: Some(manifest) };
    let Ok(mut workspace) = Workspace::open(&scope) else { return Vec::new() };
    // In a large workspace, reading every package would take seconds.
    let own = workspace.root_around(&file);
    let is_alone = workspace.packages.len() == 1;
    workspace.packages.retain(|package| own.as_ref().is_none_or(|own| *own == root_of(package)));
    let (modules, _) = discover::modules(&workspace);
    let wanted = Some((file, diagram));
    let usage_of_model = |module: &Annotated| {
        let outline = module.outline().ok()?;
        if identity(outline.model.as_ref()?) != wanted {
            return None;
        }
        let usage = usage(module, outline, &modules)?;
        // A package that was not read may have a module of the same name.
        Some(if is_alone { usage } else { Usage { name: module.path.clone(), ..usage } })
    };
    modules.iter().filter_map(usage_of_model).collect()
}

/// The real file behind a model's name, and the number of the diagram in that file.
fn identity(model: &Path) -> Option<(PathBuf, String)> {
    let name = model.to_string_lossy();
    let (_, number) = read::split_fragment(&name);
    let file =
        read::without_fragment(model, number).canonicalize().ok().filter(|file| file.is_file())?;
    Some((file, number.unwrap_or("1").to_owned()))
}

fn usage(module: &Annotated, outline: Outline, all: &[Annotated]) -> Option<Usage> {
    let last = module.path.rsplit("::").next()?;
    let is_enough = module_name(Path::new(last)).is_some() && discover::only(all, last).is_ok();
    Some(Usage {
        name: if is_enough { last } else { &module.path }.to_owned(),
        model: outline.model.clone()?,
        outline,
    })
}
