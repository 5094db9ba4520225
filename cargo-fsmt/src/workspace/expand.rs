//! `cargo fsmt expand`: the module as the compiler sees it.

use anyhow::{Context, Result};
use fsmt_core::emit::{Generated, TestModule, generate};
use fsmt_core::text::suggestion;

use super::Workspace;
use super::discover::{self, Annotated};
use crate::args::Expand;
use crate::output::{self, WrongCall};

pub fn run(args: &Expand) -> Result<()> {
    let (modules, found) = discover::modules(&Workspace::open(&args.scope)?);
    if found.has_errors() {
        return Err(found.into());
    }
    output::diagnose(&found);
    let (mut texts, mut loaded) = (Vec::new(), Vec::new());
    for annotated in chosen(&modules, args.module.as_deref())? {
        let module = annotated.load()?;
        let generated = generate(&module).map_err(|errors| annotated.report(errors))?;
        texts.push(format!("// {}\n{}", annotated.path, printed(&module, &generated)?));
        loaded.push(module);
    }
    let inputs = loaded.iter().flat_map(|module| output::files(&module.model));
    args.destination.write(&texts.join("\n"), inputs)
}

/// The modules whose paths end in `wanted`, or all of them.
fn chosen<'m>(
    modules: &'m [Annotated],
    wanted: Option<&str>,
) -> Result<Vec<&'m Annotated>, WrongCall> {
    let fits =
        |path: &str| wanted.is_none_or(|name| path == name || path.ends_with(&format!("::{name}")));
    let chosen: Vec<&Annotated> = modules.iter().filter(|module| fits(&module.path)).collect();
    if !chosen.is_empty() {
        return Ok(chosen);
    }
    let paths: Vec<&str> = modules.iter().map(|module| module.path.as_str()).collect();
    let help = suggestion(wanted.unwrap_or_default(), "annotated modules", &paths);
    Err(WrongCall(match wanted {
        Some(name) => format!("no annotated module `{name}`; {help}"),
        None => help,
    }))
}

/// The tests are put in as text, because printing tokens would drop their comments.
fn printed(module: &TestModule, generated: &Generated) -> Result<String> {
    let tokens = module.with(&generated.items(&quote::quote!(__fsmt_tests!();)));
    let file = syn::parse2(tokens).context("the generated code does not parse")?;
    let mut text = String::new();
    for line in prettyplease::unparse(&file).lines() {
        match line.strip_suffix("__fsmt_tests!();") {
            Some(indent) => text.extend(generated.tests.lines().map(|line| match line {
                "" => "\n".to_owned(),
                line => format!("{indent}{line}\n"),
            })),
            None => text += &format!("{line}\n"),
        }
    }
    Ok(text)
}
