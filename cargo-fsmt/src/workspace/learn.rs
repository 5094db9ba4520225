//! Builds the test that serves a module's handlers to `cargo fsmt learn`.

use std::process::{Command, Stdio};

use anyhow::{Context, Result};
use cargo_metadata::{Message, Target};
use fsmt_core::emit::{LEARNING_VARIABLE, Learnable};

use super::discover;
use super::metadata::Workspace;
use crate::args::Scope;
use crate::learn::harness::TestBinary;

pub fn build(name: &str, scope: &Scope) -> Result<(Learnable, TestBinary)> {
    let modules = discover::all_modules(&Workspace::open(scope)?)?;
    let annotated = discover::only(&modules, name)?;
    let module = annotated.load_for_learning()?;
    let package_root = annotated.site.package_root.clone();
    let target = &annotated.target;
    let (crate_name, module_path) = annotated.path.split_once("::").unwrap_or_default();

    let mut cargo = Command::new(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    cargo.args(["rustc", "--profile=test", "--message-format=json-render-diagnostics"]);
    cargo.arg("--manifest-path").arg(package_root.join("Cargo.toml")).args(selection(target));
    cargo.args(target.required_features.iter().map(|feature| format!("--features={feature}")));
    // Checks that learning does not call are dead code. The flag also keeps Cargo from taking this
    // build for an ordinary one.
    cargo.args(["--", "--cap-lints=allow"]);
    cargo.env(LEARNING_VARIABLE, module.request(crate_name)).stderr(Stdio::inherit());
    let built = cargo.output().context("cannot run Cargo")?;
    let executable = |message| match message {
        Message::CompilerArtifact(artifact) if artifact.profile.test => artifact.executable,
        _ => None,
    };
    let path = Message::parse_stream(&built.stdout[..]).flatten().filter_map(executable).last();
    let path =
        path.filter(|_| built.status.success()).context("the module's tests did not build")?;
    let test = format!("{module_path}::{}", module.test_name());
    Ok((module, TestBinary { path: path.into(), test, package_root }))
}

/// Cargo's flags for one target.
fn selection(target: &Target) -> Vec<&str> {
    let kinds = [
        (target.is_test(), "--test"),
        (target.is_bin(), "--bin"),
        (target.is_example(), "--example"),
        (target.is_bench(), "--bench"),
    ];
    kinds
        .into_iter()
        .find(|(is_kind, _)| *is_kind)
        .map_or(vec!["--lib"], |(_, flag)| vec![flag, &target.name])
}
