//! `cargo fsmt expand`: the module as the compiler sees it.

use anyhow::{Context, Result};
use fsmt_core::emit::Generated;

use super::discover;
use super::metadata::Workspace;
use crate::args::Expand;
use crate::output;

pub fn run(args: &Expand) -> Result<()> {
    let modules = discover::all_modules(&Workspace::open(&args.scope)?)?;
    let mut texts = Vec::new();
    let mut loaded = Vec::new();
    for annotated in discover::chosen(&modules, args.module.as_deref())? {
        let (generated, module) = annotated.generate()?;
        texts.push(format!("// {}\n{}", annotated.path, printed(&generated)?));
        loaded.extend(module);
    }
    let inputs = loaded.iter().flat_map(|module| output::files(&module.model));
    args.destination.write(&texts.join("\n"), inputs)
}

/// The tests are put in as text where they can be, because printing tokens would drop their comments.
fn printed(generated: &Generated) -> Result<String> {
    let changed = generated.test_functions().filter(|_| !generated.keeps_text());
    let tests = changed.unwrap_or_else(|| quote::quote!(__fsmt_tests!();));
    let tokens = generated.module(&tests);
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
