//! The commands that work on a Cargo workspace.

mod discover;
mod embedded;
pub mod expand;
pub mod generate;
pub mod init;
pub mod learn;
mod metadata;

use anyhow::{Context, Result};
use fsmt_core::emit::TestModule;

use crate::args::Scope;
use crate::load::Planned;
use metadata::Workspace;

/// The suite that an annotated module runs, and the module's whole path.
pub fn suite_of(name: &str, scope: &Scope) -> Result<(Planned, String)> {
    let workspace = Workspace::open(scope)
        .with_context(|| format!("there is no file `{name}`, so it is taken for a module"))?;
    let modules = discover::all_modules(&workspace)?;
    let annotated = discover::only(&modules, name)?;
    let module = annotated.load()?;
    let mut suite = generate::current(&module).map_err(|error| annotated.report(vec![error]))?;
    suite.tests.retain(|test| test.known.is_none());
    let TestModule { model, graph, attribute, .. } = module;
    let planned =
        Planned { model, graph, options: attribute.options, plan: suite.plan, tests: suite.tests };
    Ok((planned, annotated.path.clone()))
}
