//! Finds the annotated modules by following `mod` declarations from each target's root.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use cargo_metadata::Target;
use fsmt_core::diagnostic::{Diagnostic, Diagnostics};
use fsmt_core::emit::{
    Attribute, Generated, Learnable, Outline, Site, SpannedError, TestModule, generate,
    generate_for_type, warnings,
};
use fsmt_core::source::{Place, Source};
use fsmt_core::text::{listed, suggestion};
use proc_macro2::{Span, TokenStream, TokenTree};
use quote::ToTokens;
use syn::ext::IdentExt;
use syn::punctuated::Punctuated;
use syn::{Expr, ExprLit, Item, ItemMod, Lit, Meta, Token, UseTree};

use super::embedded::{self, Embedded};
use super::metadata::{Workspace, root_of};
use crate::output::{self, Reported, WrongCall};

const ATTRIBUTE: &str = "state_machine_tests";

/// An annotated module.
pub struct Annotated {
    /// The module's full Rust path, starting with its crate.
    pub path: String,
    /// True if the module is inside a macro or a function body.
    pub is_embedded: bool,
    /// The target whose code holds the module.
    pub target: Target,
    pub site: Site,
    source: Arc<Source>,
    name: Span,
    arguments: TokenStream,
    item: TokenStream,
}

impl Annotated {
    /// Parses the module as the attribute does, and prints any warnings and errors.
    pub fn load(&self) -> Result<TestModule, Reported> {
        let module = TestModule::load(self.arguments.clone(), self.item.clone(), &self.site)
            .map_err(|errors| self.report(errors))?;
        self.report(warnings(&module));
        Ok(module)
    }

    /// Reads the attribute, but not the model.
    pub fn outline(&self) -> Result<Outline, Vec<SpannedError>> {
        Outline::read(self.arguments.clone(), self.item.clone(), &self.site)
    }

    /// Reads the module for `learn`, and prints any errors.
    pub fn load_for_learning(&self) -> Result<Learnable, Reported> {
        let module = Learnable::load(self.arguments.clone(), self.item.clone(), &self.site);
        let checked = module.and_then(|module| module.generate().map(|_| module));
        checked.map_err(|errors| self.report(errors))
    }

    /// Whether the model is a Rust type, and not a file.
    pub fn has_model_in_rust(&self) -> bool {
        Attribute::names_type(self.arguments.clone())
    }

    /// What the attribute adds to the module. Prints any warnings and errors.
    pub fn generate(&self) -> Result<(Generated, Option<TestModule>), Reported> {
        if self.has_model_in_rust() {
            let generated =
                generate_for_type(self.arguments.clone(), self.item.clone(), &self.site);
            return Ok((generated.map_err(|errors| self.report(errors))?, None));
        }
        let module = self.load()?;
        Ok((generate(&module).map_err(|errors| self.report(errors))?, Some(module)))
    }

    /// Prints errors. An error with no place in the model is shown at its span in the Rust file.
    pub fn report(&self, errors: Vec<SpannedError>) -> Reported {
        for SpannedError { span, mut found, stub } in errors {
            let span = if span.byte_range().is_empty() { self.name } else { span };
            for diagnostic in &mut found.0 {
                diagnostic.place.get_or_insert_with(|| place(&self.source, span));
            }
            output::diagnose(&found);
            if let Some(stub) = stub {
                output::note(&stub);
            }
        }
        Reported
    }
}

/// The place of a span. It is found by line and column, because the span's byte offsets are wrong
/// after a byte-order mark or a shebang.
fn place(source: &Arc<Source>, span: Span) -> Place {
    let line = source.line_range(span.start().line);
    let column =
        source.text[line.clone()].char_indices().nth(span.start().column).map_or(0, |(at, _)| at);
    source.place(line.start + column..line.start + column + span.byte_range().len())
}

/// The workspace's annotated modules, and a diagnostic for each file that could not be searched.
pub(super) fn modules(workspace: &Workspace) -> (Vec<Annotated>, Diagnostics) {
    let mut modules = Vec::new();
    let mut found = Diagnostics::default();
    for package in &workspace.packages {
        let names = vec![ATTRIBUTE.to_owned()];
        let package_root = root_of(package);
        let seen = HashSet::new();
        let mut search = Search {
            workspace,
            package_root,
            target: &package.targets[0],
            seen,
            names,
            modules: &mut modules,
            found: &mut found,
        };
        for target in &package.targets {
            search.target = target;
            search.file(target.src_path.as_ref(), Children::Beside, &target.name.replace('-', "_"));
        }
    }
    modules.sort_by_key(|module| module.is_embedded);
    (modules, found)
}

/// Like [`modules`], but fails if a file that may hold a suite could not be searched.
pub(super) fn all_modules(workspace: &Workspace) -> anyhow::Result<Vec<Annotated>> {
    let (modules, found) = modules(workspace);
    if found.has_errors() {
        return Err(found.into());
    }
    output::diagnose(&found);
    Ok(modules)
}

/// The modules whose paths end in `wanted`, or all of them.
pub(super) fn chosen<'m>(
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

/// The one module whose path ends in `name`.
pub(super) fn only<'m>(modules: &'m [Annotated], name: &str) -> Result<&'m Annotated, WrongCall> {
    match chosen(modules, Some(name))?[..] {
        [module] => Ok(module),
        ref several => {
            let paths = listed(several.iter().map(|module| module.path.as_str()));
            Err(WrongCall(format!("`{name}` fits {paths}; give more of its path, or `-p`")))
        }
    }
}

struct Search<'a> {
    workspace: &'a Workspace,
    package_root: PathBuf,
    target: &'a Target,
    /// The files already searched. Several targets may share a file, and `#[path]` can form a
    /// cycle.
    seen: HashSet<PathBuf>,
    /// The attribute's name, and any aliases that `use .. as` has given it.
    names: Vec<String>,
    modules: &'a mut Vec<Annotated>,
    found: &'a mut Diagnostics,
}

/// Where declarations are being read.
struct Position<'a> {
    source: &'a Arc<Source>,
    path: &'a str,
    /// The folder in which `mod name;` finds its file.
    children: &'a Path,
    /// The folder that `#[path]` is relative to.
    base: &'a Path,
}

/// Where a file's `mod name;` declarations find their files.
#[derive(Clone, Copy)]
enum Children {
    /// In the file's own folder, as for a target's root, a `mod.rs` or a `#[path]` file.
    Beside,
    /// In a folder that is named after the file.
    InFolder,
}

impl Search<'_> {
    fn file(&mut self, file: &Path, children: Children, path: &str) {
        // A module under a false `cfg` need not exist.
        if !file.canonicalize().is_ok_and(|real| self.seen.insert(real)) {
            return;
        }
        let name = self.workspace.shown(file);
        let text = match std::fs::read_to_string(file) {
            Ok(text) => text.trim_start_matches('\u{feff}').replace("\r\n", "\n"),
            Err(error) => {
                return self
                    .found
                    .push(Diagnostic::error(format!("cannot read `{name}`: {error}")));
            }
        };
        if !text.contains("mod") && !text.contains("include!") && !text.contains(ATTRIBUTE) {
            return;
        }
        let source = Source::new(&name, Some(file.to_owned()), text);
        let base = file.parent().unwrap_or(file);
        let children = match children {
            Children::Beside => base.to_owned(),
            Children::InFolder => file.with_extension(""),
        };
        match syn::parse_file(&source.text) {
            Ok(parsed) => self.items(
                &parsed.items,
                &Position { source: &source, path, children: &children, base },
            ),
            Err(error) => {
                let warning =
                    Diagnostic::warning(format!("cannot search this file for suites: {error}"));
                let is_error = source.text.contains(ATTRIBUTE);
                self.found
                    .push(Diagnostic { is_error, ..warning }.at(&place(&source, error.span())));
            }
        }
    }

    fn items(&mut self, items: &[Item], at: &Position<'_>) {
        for item in items {
            if let Item::Use(import) = item {
                self.aliases(&import.tree);
            }
        }
        for item in items {
            match item {
                Item::Mod(module) => self.module(module, at),
                Item::Macro(call) if call.mac.path.is_ident("include") => {
                    let file = call.mac.parse_body::<Expr>().ok();
                    let file = file.and_then(|file| constant_text(&file, &self.package_root));
                    if let (Some(file), Some(here)) = (file, &at.source.path) {
                        self.file(&here.with_file_name(file), Children::Beside, at.path);
                    }
                }
                // A macro call such as `cfg_if!` may declare modules that have files of their own.
                Item::Macro(call) if call.ident.is_none() => self.call(call.mac.tokens.clone(), at),
                other => self.embedded(other.to_token_stream(), at),
            }
        }
    }

    /// Reads a macro's arguments as items, or else looks in each of their groups.
    fn call(&mut self, tokens: TokenStream, at: &Position<'_>) {
        match syn::parse2::<syn::File>(tokens.clone()) {
            Ok(file) => self.items(&file.items, at),
            Err(_) if !embedded::modules(tokens.clone(), &self.names).is_empty() => {
                self.embedded(tokens, at)
            }
            Err(_) => {
                for token in tokens {
                    if let TokenTree::Group(group) = token {
                        self.call(group.stream(), at);
                    }
                }
            }
        }
    }

    fn embedded(&mut self, tokens: TokenStream, at: &Position<'_>) {
        for Embedded { module, is_template } in embedded::modules(tokens, &self.names) {
            if !embedded::may_check_in(&module) {
                continue;
            }
            if is_template {
                let message = "cannot write this suite, since it depends on the macro's arguments";
                let help = "write the module once, with `variants(..)` for its systems; or remove \
                            `out`, so that each use of the macro plans its own";
                self.found.error(&place(at.source, module.ident.span()), message, help);
            } else {
                let first = self.modules.len();
                self.add_if_annotated(&module, &format!("{}::{}", at.path, module.ident), at);
                self.modules[first..].iter_mut().for_each(|module| module.is_embedded = true);
            }
        }
    }

    fn aliases(&mut self, tree: &UseTree) {
        match tree {
            UseTree::Path(path) => self.aliases(&path.tree),
            UseTree::Group(group) => group.items.iter().for_each(|tree| self.aliases(tree)),
            UseTree::Rename(rename) if rename.ident == ATTRIBUTE => {
                self.names.push(rename.rename.to_string())
            }
            _ => {}
        }
    }

    fn module(&mut self, module: &ItemMod, at: &Position<'_>) {
        let name = module.ident.unraw().to_string();
        let path = format!("{}::{name}", at.path);
        self.add_if_annotated(module, &path, at);
        let mut explicit: Vec<PathBuf> =
            path_attributes(module).map(|file| at.base.join(file)).collect();
        if let Some((_, items)) = &module.content {
            let folder = explicit.pop().unwrap_or_else(|| at.children.join(&name));
            return self.items(
                items,
                &Position { source: at.source, path: &path, children: &folder, base: &folder },
            );
        }
        for file in &explicit {
            self.file(file, Children::Beside, &path);
        }
        // A `path` under `cfg_attr` may not apply, so the usual places count as well.
        if !module.attrs.iter().any(|attribute| attribute.path().is_ident("path")) {
            self.file(&at.children.join(format!("{name}.rs")), Children::InFolder, &path);
            self.file(&at.children.join(&name).join("mod.rs"), Children::Beside, &path);
        }
    }

    /// Records the module if it has the attribute, with the tokens that rustc would pass to the
    /// attribute: the arguments, and the module without the attribute.
    fn add_if_annotated(&mut self, module: &ItemMod, path: &str, at: &Position<'_>) {
        for (index, attribute) in module.attrs.iter().enumerate() {
            for meta in unwrapped(&attribute.meta) {
                let last = meta.path().segments.last();
                if !last.is_some_and(|last| self.names.iter().any(|name| last.ident == name)) {
                    continue;
                }
                let mut item = module.clone();
                item.attrs.remove(index);
                self.modules.push(Annotated {
                    path: path.to_owned(),
                    is_embedded: false,
                    target: self.target.clone(),
                    site: Site {
                        package_root: self.package_root.clone(),
                        source_file: at.source.path.clone(),
                        line: attribute.pound_token.span.start().line,
                    },
                    source: Arc::clone(at.source),
                    name: module.ident.span(),
                    arguments: meta
                        .require_list()
                        .map(|list| list.tokens.clone())
                        .unwrap_or_default(),
                    item: item.into_token_stream(),
                });
            }
        }
    }
}

/// The text of a literal, or of a `concat!` of literals and `env!`s. `None` for a variable that only
/// a build sets, such as `OUT_DIR`.
fn constant_text(expression: &Expr, package_root: &Path) -> Option<String> {
    let call = match expression {
        Expr::Lit(ExprLit { lit: Lit::Str(text), .. }) => return Some(text.value()),
        Expr::Macro(call) => &call.mac,
        _ => return None,
    };
    let parts = call.parse_body_with(Punctuated::<Expr, Token![,]>::parse_terminated).ok()?;
    let mut parts = parts.iter().map(|part| constant_text(part, package_root));
    match call.path.segments.last()?.ident.to_string().as_str() {
        "concat" => parts.collect(),
        "env" => match parts.next()??.as_str() {
            "CARGO_MANIFEST_DIR" => Some(package_root.to_string_lossy().into_owned()),
            name => std::env::var(name).ok(),
        },
        _ => None,
    }
}

/// The value of each `#[path = ".."]`.
fn path_attributes(module: &ItemMod) -> impl Iterator<Item = String> {
    let metas = module.attrs.iter().flat_map(|attribute| unwrapped(&attribute.meta));
    metas.filter(|meta| meta.path().is_ident("path")).filter_map(|meta| {
        match &meta.require_name_value().ok()?.value {
            Expr::Lit(ExprLit { lit: Lit::Str(file), .. }) => Some(file.value()),
            _ => None,
        }
    })
}

/// An attribute, or those that a `cfg_attr` holds, whatever its condition.
fn unwrapped(meta: &Meta) -> Vec<Meta> {
    match meta {
        Meta::List(list) if list.path.is_ident("cfg_attr") => {
            let inner = list.parse_args_with(Punctuated::<Meta, Token![,]>::parse_terminated);
            inner.unwrap_or_default().iter().skip(1).flat_map(unwrapped).collect()
        }
        other => vec![other.clone()],
    }
}
