//! Parses the annotated module.
//!
//! An editor expands the attribute while the user types, and completes names only in tokens that
//! the expansion keeps. So the body is passed on unchanged, and never printed from a syntax tree.
//! Its items are parsed one by one, and whatever is not yet valid Rust is skipped.

use std::cell::OnceCell;
use std::collections::{HashMap, HashSet};

use proc_macro2::{Delimiter, Group, Ident, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::ext::IdentExt;
use syn::parse::discouraged::Speculative;
use syn::parse::{Parse, ParseStream, Parser};
use syn::{Attribute, Item, Token, UseTree, Visibility};

use super::function::Function;
use super::scopes::free_names;
use super::tokens::{descendants, identifiers};
use super::types::{as_typed, referent};
use crate::emit::error::SpannedError;

pub(crate) struct Module {
    pub name: Ident,
    pub functions: Vec<Function>,
    /// The names of the module's functions, constants and imports. No test can have one of them.
    pub declared: Vec<String>,
    /// The attributes below ours. rustc has already expanded and removed the ones above.
    pub attributes: Vec<Attribute>,
    /// The names that the module imports, and its constants. Any of them may be a function.
    pub imports: Vec<Ident>,
    /// Whether a glob import or a macro may give the module functions of any name.
    pub is_open: bool,
    /// The module's tokens, without its imports and the types in its signatures.
    code: TokenStream,
    /// The names that `code` refers to.
    used: OnceCell<HashSet<String>>,
    pub frame: Frame,
}

/// The module's tokens as they came.
#[derive(Clone)]
pub(crate) struct Frame {
    /// All that comes before the body.
    head: TokenStream,
    body: Group,
}

impl Parse for Module {
    fn parse(input: ParseStream<'_>) -> syn::Result<Self> {
        let attributes = input.call(Attribute::parse_outer)?;
        let visibility: Visibility = input.parse()?;
        let keyword: Token![mod] = input.parse()?;
        let name = input.call(Ident::parse_any)?;
        let body: Group = input.parse()?;
        let head = quote!(#(#attributes)* #visibility #keyword #name);
        let items = body.stream();
        let mut module = Self {
            name,
            functions: Vec::new(),
            declared: Vec::new(),
            attributes,
            imports: Vec::new(),
            is_open: false,
            code: TokenStream::new(),
            used: OnceCell::new(),
            frame: Frame { head, body },
        };
        module.add_items(items);
        Ok(module)
    }
}

impl Module {
    pub fn new(item: TokenStream) -> Result<Self, SpannedError> {
        syn::parse2(item).map_err(|_| {
            SpannedError::with_help(
                Span::call_site(),
                "`state_machine_tests` goes on an inline module",
                "write `mod NAME { ... }` with the handlers inside",
            )
        })
    }

    fn add_items(&mut self, items: TokenStream) {
        let add_all = |input: ParseStream<'_>| {
            while !input.is_empty() {
                self.add_next(input)?;
            }
            Ok(())
        };
        // The only error left is an unexpected token inside an item, which rustc reports too.
        _ = add_all.parse2(items);
    }

    /// Takes one item, or else one token.
    fn add_next(&mut self, input: ParseStream<'_>) -> syn::Result<()> {
        // A half-typed function is kept. Otherwise a handler that syn cannot read would be ignored.
        let function = try_parse(input, Function::parse)
            .or_else(|error| try_parse(input, |input| Function::half_typed(input, error)));
        if let Ok(function) = function {
            self.declared.push(function.name.to_string());
            let Function { patterns, body, .. } = &function;
            self.code.extend(quote!(fn (#(#patterns),*) #body));
            self.functions.push(function);
        } else if let Ok(item) = try_parse(input, Item::parse) {
            self.add_other(&item);
        } else if let TokenTree::Group(fragment) = input.parse()?
            && fragment.delimiter() == Delimiter::None
        {
            self.add_items(fragment.stream());
        }
        Ok(())
    }

    fn add_other(&mut self, item: &Item) {
        if matches!(item, Item::Use(_) | Item::Const(_) | Item::Static(_)) {
            self.declared.extend(identifiers(item.to_token_stream()));
        }
        match item {
            Item::Use(import) => return self.add_import(&import.tree),
            Item::Const(constant) => self.imports.push(constant.ident.clone()),
            Item::Static(constant) => self.imports.push(constant.ident.clone()),
            // A macro item with a name is a `macro_rules!` definition, which adds no function.
            Item::Macro(call) => self.is_open |= call.ident.is_none(),
            _ => {}
        }
        item.to_tokens(&mut self.code);
    }

    fn add_import(&mut self, tree: &UseTree) {
        match tree {
            UseTree::Path(path) => self.add_import(&path.tree),
            UseTree::Group(group) => group.items.iter().for_each(|tree| self.add_import(tree)),
            UseTree::Name(name) => self.imports.push(name.ident.unraw()),
            UseTree::Rename(rename) => self.imports.push(rename.rename.unraw()),
            UseTree::Glob(_) => self.is_open = true,
        }
    }

    pub fn has_attribute_macros(&self) -> bool {
        let inert = ["doc", "cfg", "allow", "expect", "warn", "deny", "forbid"];
        self.attributes.iter().any(|one| !inert.iter().any(|name| one.path().is_ident(name)))
    }

    pub fn imports(&self, name: &str) -> bool {
        self.imports.iter().any(|import| import == name)
    }

    /// Whether the module's own code refers to this function, which makes the function a helper.
    pub fn uses(&self, name: &str) -> bool {
        self.used.get_or_init(|| free_names(self.code.clone())).contains(name)
    }

    /// The functions that are not tests, and so may be handlers.
    pub fn candidates(&self) -> impl DoubleEndedIterator<Item = &Function> {
        self.functions.iter().filter(|function| !function.is_test)
    }

    /// The candidate of this name.
    pub fn candidate(&self, name: &str) -> Option<&Function> {
        self.candidates().find(|function| function.name == name)
    }

    /// Whether the module defines a function of this name with no `cfg`.
    pub fn certainly_has(&self, name: &str) -> bool {
        self.candidate(name).is_some_and(|function| function.condition().is_none())
    }

    /// The type of the system under test, as the handlers so far spell it.
    pub fn system_type(&self) -> Option<String> {
        let find = |is_wanted: fn(&str) -> bool| {
            self.functions.iter().find(|function| is_wanted(&function.name.to_string()))
        };
        let system = match find(|name| name.starts_with("on_") || name == "apply") {
            Some(handler) => referent(handler.parameters.first()?),
            None => find(|name| name == "start")?.returns.as_ref()?,
        };
        Some(as_typed(system)).filter(|text| !text.contains("Result<"))
    }

    /// How often each identifier occurs.
    pub fn mentions(&self) -> HashMap<String, usize> {
        let mut mentions = HashMap::new();
        for name in identifiers(self.frame.body.stream()) {
            *mentions.entry(name).or_default() += 1;
        }
        mentions
    }

    /// Whether `.field` occurs, even inside a macro's arguments.
    pub fn reads_field(&self, field: &str) -> bool {
        use TokenTree::{Ident, Punct};
        descendants(self.frame.body.stream()).windows(2).any(|tokens| {
            matches!(tokens, [Punct(dot), Ident(name)] if dot.as_char() == '.' && name == field)
        })
    }

    /// The capitalised names that follow `owner::`, even inside a macro's arguments.
    pub fn variants_used(&self, owner: &str) -> Vec<String> {
        use TokenTree::{Ident, Punct};
        let mut variants = Vec::new();
        for tokens in descendants(self.frame.body.stream()).windows(4) {
            if let [Ident(first), Punct(one), Punct(two), Ident(last)] = tokens
                && first == owner
                && [one.as_char(), two.as_char()] == [':', ':']
                && let variant = last.to_string()
                && variant.starts_with(char::is_uppercase)
                && !variants.contains(&variant)
            {
                variants.push(variant);
            }
        }
        variants
    }
}

impl Frame {
    /// The module with `added` at the end of its body.
    pub fn with(&self, added: &TokenStream) -> TokenStream {
        let head = &self.head;
        let items = self.body.stream();
        let mut body = Group::new(Delimiter::Brace, quote!(#items #added));
        body.set_span(self.body.span());
        quote!(#head #body)
    }
}

/// Consumes nothing unless `parse` succeeds.
fn try_parse<T>(
    input: ParseStream<'_>,
    parse: impl FnOnce(ParseStream<'_>) -> syn::Result<T>,
) -> syn::Result<T> {
    let ahead = input.fork();
    let parsed = parse(&ahead)?;
    input.advance_to(&ahead);
    Ok(parsed)
}
