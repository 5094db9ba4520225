//! `cargo fsmt init`: a test file with handlers to fill in.

use std::io::Write;
use std::path::{Component, Path, PathBuf};

use anyhow::{Context, Result, bail};
use fsmt_core::diagnostic::Diagnostics;
use fsmt_core::emit::{Site, TestModule, runtime_name, stubs};
use fsmt_core::fault::{Catalogue, MOST_FAULTS_AT_COMPILE_TIME};
use fsmt_core::graph::{ArcId, advice, lower};
use fsmt_core::model::Model;
use fsmt_core::options::{Coverage, Options, Sees};
use fsmt_core::read;
use fsmt_core::suite::names::{snake, standalone};
use fsmt_core::text::printable;
use fsmt_core::verify;

use super::generate;
use super::metadata::{Workspace, root_of};
use crate::args::{Init, Scope};
use crate::export::text::summary;
use crate::load::{Planned, plan_with_progress};
use crate::output::{self, WrongCall};

/// With more faults than this, planning slows each build noticeably, so `init` prints a note. A
/// fault counts once for each arc that its transition unfolds into.
const MOST_FAULTS_WITHOUT_NOTE: u64 = 10_000;

/// The random walks of a new module, which look for state that the model lacks.
const WALKS: usize = 100;

pub fn run(args: &Init) -> Result<()> {
    let options = args.planning.options()?;
    let workspace = Workspace::open(&args.scope)?;
    let root = package_root(&workspace, &args.scope)?;
    let Some(path) = &args.model else {
        return in_rust(&workspace, &root, args.rust.as_deref().unwrap_or_default());
    };
    // Use the macro's reader, so that a format that must be imported first is rejected here too.
    let model = read::file(path, &path.to_string_lossy())?;
    output::diagnose(&model.warnings);
    let name = stubs::module_name(&model);
    let file = free_test_file(&workspace, &root, &name, "give the model another `name`")?;
    // The new module has a `state` function.
    let sees = options.sees.or(Some(Sees::State));
    let planned = first_plan(args, model, Options { sees, ..options })?;
    output::diagnose(&Diagnostics(
        advice::dead_ends(&planned.model, &planned.graph).into_iter().collect(),
    ));
    let arguments = arguments(args, path, &planned, &root)?;
    let runtime = runtime_name(&root);
    let text = stubs::test_file(
        &planned.model,
        &planned.graph,
        runtime.as_deref().unwrap_or("fsmt"),
        &arguments,
    );
    if let Some(out) = &args.out {
        check_in(&workspace, &root, out, &arguments.join(", "))?;
    }
    write_new(&workspace, &file, &text)?;

    let summary = summary(&(&planned).into(), &planned.score(), "").join("\n    ");
    output::print(&format!("wrote {}: {summary}\n", workspace.shown(&file)))?;
    note_missing_dependency(&root);
    output::print(&format!("fill in its `todo!`s, then run `cargo test --test {name}`\n"))
}

/// Writes a model in Rust and its module, which pass as they are.
fn in_rust(workspace: &Workspace, root: &Path, name: &str) -> Result<()> {
    let name = standalone(snake(name));
    let file = free_test_file(workspace, root, &name, "choose another name")?;
    let runtime = runtime_name(root).unwrap_or_else(|| "fsmt".to_owned());
    let text =
        include_str!("rust_model.rs.in").replace("@fsmt@", &runtime).replace("@name@", &name);
    write_new(workspace, &file, &text)?;
    output::print(&format!(
        "wrote {}: a model of a queue, which tests `VecDeque`\n",
        workspace.shown(&file)
    ))?;
    note_missing_dependency(root);
    output::print(&format!(
        "run `cargo test --test {name}`, then put in your own model and system\n"
    ))
}

fn write_new(workspace: &Workspace, file: &Path, text: &str) -> Result<()> {
    let write = || {
        let target = crate::file::follow_links(file)?;
        std::fs::create_dir_all(target.parent().unwrap_or(&target))?;
        std::fs::File::create_new(target)?.write_all(text.as_bytes())
    };
    write().with_context(|| format!("cannot write `{}`", workspace.shown(file)))
}

fn note_missing_dependency(root: &Path) {
    if runtime_name(root).is_none() {
        output::note("this package does not depend on fsmt yet: add it under `[dev-dependencies]`");
    }
}

/// Plans for the criterion `faults`, unless the call asks for another or the model is too large.
fn first_plan(args: &Init, model: Model, options: Options) -> Result<Planned> {
    if options.chooses_criterion() {
        return Planned::new(model, options);
    }
    let graph = lower(&model).map_err(Diagnostics::from)?;
    let covering = |coverage| Options { coverage: Some(coverage), ..options.clone() };
    let count = Catalogue::new(&model, &graph).count();
    let obstacle = if args.out.is_none() && count > MOST_FAULTS_AT_COMPILE_TIME {
        format!("{count} faults are too many to plan in each build; `--out FILE` plans them once")
    } else {
        let options = covering(Coverage::Faults);
        match plan_with_progress(&model, &graph, &options) {
            Ok(plan) => {
                let unfolding = graph.arcs.len().div_ceil(model.transitions.len()) as u64;
                if args.out.is_none() && count * unfolding > MOST_FAULTS_WITHOUT_NOTE {
                    output::note("planning this suite will slow each build; `out` checks it in");
                }
                output::diagnose(&advice::hidden_transitions(&model, &graph));
                return Planned::from_plan(model, graph, options, plan);
            }
            Err(found) => found.0.into_iter().map(|error| error.message).collect(),
        }
    };
    // If the cause was a mistake in the model and not the criterion, this plan fails too and
    // reports the mistake.
    let planned = Planned::new(model, covering(Coverage::Transitions))?;
    output::note(&format!("covering `transitions`, not `faults`: {}", printable(&obstacle)));
    Ok(planned)
}

/// The file for the test target `name`, which must not exist in either of Cargo's layouts.
fn free_test_file(
    workspace: &Workspace,
    root: &Path,
    name: &str,
    how_to_rename: &str,
) -> Result<PathBuf> {
    let file = root.join("tests").join(format!("{name}.rs"));
    let in_folder = file.with_extension("").join("main.rs");
    if let Some(taken) = [&file, &in_folder].into_iter().find(|path| path.exists()) {
        bail!("`{}` exists already; move it, or {how_to_rename}", workspace.shown(taken));
    }
    Ok(file)
}

/// The new attribute's arguments, such as `min = 2`.
fn arguments(args: &Init, path: &Path, planned: &Planned, root: &Path) -> Result<Vec<String>> {
    let given = path.to_string_lossy();
    let (file, fragment) = read::split_fragment(&given);
    let mut model = relative(Path::new(file), root)?;
    model.extend(fragment.map(|number| format!("#{number}")));
    let mut arguments = vec![format!("model = {model:?}")];
    // `sees` is written only if the user gave it. Its default follows the module, and so stays
    // right if the user deletes the `state` function.
    let sees = args.planning.options()?.sees;
    arguments.extend(Options { sees, ..planned.options.clone() }.arguments());
    arguments.extend(args.out.as_ref().map(|out| format!("out = {out:?}")));
    if has_walks(planned) {
        arguments.push(format!("walks = {WALKS}"));
    }
    arguments.push("strict = true".to_owned());
    Ok(arguments)
}

/// Whether the weights leave a walk, since `walks` is an error otherwise.
fn has_walks(Planned { model, graph, plan, .. }: &Planned) -> bool {
    let has_weight = |arc: &ArcId| graph.action(*arc).weight(model) > 0;
    let is_planned =
        |path: &&fsmt_core::graph::Path| verify::fault(graph, plan.range, path).is_none();
    plan.paths.iter().filter(is_planned).any(|path| path.arcs.iter().all(has_weight))
}

/// Writes the suite that the new module will include.
fn check_in(workspace: &Workspace, root: &Path, out: &str, arguments: &str) -> Result<()> {
    let path = root.join(out);
    if path.exists() {
        bail!("`{}` exists already; choose another `--out`", workspace.shown(&path));
    }
    if path.parent() == Some(&root.join("tests")) {
        let message = "Cargo builds each file in `tests` on its own; put `--out` in a folder such as `tests/suites`";
        return Err(WrongCall(message.to_owned()).into());
    }
    let site = Site { package_root: root.to_owned(), source_file: None, line: 1 };
    let arguments = arguments.parse().ok().context("the options do not form an attribute")?;
    let item = quote::quote! { mod suite { fn state() {} fn states() {} } };
    let module =
        TestModule::load(arguments, item, &site).map_err(|mut errors| errors.remove(0).found)?;
    generate::update(&module, &path, out, generate::Mode { checks_only: false, is_fresh: true })
        .map_err(|error| error.found)?;
    output::print(&format!("wrote {}\n", workspace.shown(&path)))
}

/// The package that was named, or else the innermost one around the manifest or this folder.
fn package_root(workspace: &Workspace, scope: &Scope) -> Result<PathBuf> {
    let here = scope.manifest_path.as_deref().unwrap_or(Path::new(".")).canonicalize()?;
    let root = match &workspace.packages[..] {
        [only] => Some(root_of(only)),
        _ => workspace.root_around(&here),
    };
    Ok(root.ok_or_else(|| {
        WrongCall("this is a workspace: choose one package with `-p NAME`".to_owned())
    })?)
}

/// `path` as seen from `root`, with forward slashes.
pub fn relative(path: &Path, root: &Path) -> Result<String> {
    let absolute = std::path::absolute(path)?;
    let folder = absolute.parent().unwrap_or(&absolute).canonicalize()?;
    let path = folder.join(absolute.file_name().unwrap_or_default());
    let root = root.canonicalize()?;
    let shared = path.components().zip(root.components()).take_while(|(a, b)| a == b).count();
    let up = root.components().skip(shared).map(|_| Component::ParentDir);
    let parts: Vec<_> = up
        .chain(path.components().skip(shared))
        .map(|part| part.as_os_str().to_string_lossy())
        .collect();
    Ok(parts.join("/"))
}
