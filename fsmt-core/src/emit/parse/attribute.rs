//! Reads the arguments of `#[state_machine_tests(..)]`.
//!
//! The list is cut at its commas first and each argument is parsed alone, so that one mistake does
//! not hide the next.

use std::collections::{HashMap, HashSet};
use std::str::FromStr;
use std::time::Duration;

use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use syn::ext::IdentExt;
use syn::parse::{Parse, ParseStream, Parser};
use syn::punctuated::Punctuated;
use syn::{Lit, LitBool, LitInt, LitStr, Meta, Path, Token, Type, bracketed, parenthesized, token};

use super::tokens::{is_punct, start_of, ungrouped};
use crate::diagnostic::Diagnostic;
use crate::emit::error::SpannedError;
use crate::options::Options;
use crate::suite::names::variant;
use crate::text::suggestion;

const KEYS: [&str; 21] = [
    "model",
    "min",
    "max",
    "coverage",
    "level",
    "strategy",
    "effort",
    "tags",
    "gaps",
    "sees",
    "out",
    "test",
    "shrink",
    "attempts",
    "crate",
    "strict",
    "timeout",
    "walks",
    "attributes",
    "variants",
    "steps",
];

/// The options that only a model in a file can have, each with the reason.
const OF_FILES: [(&[&str], &str); 5] = [
    (
        &["coverage", "level", "strategy", "effort", "tags", "gaps", "sees", "out"],
        "nothing is planned for such a model; `steps` says how far it is explored",
    ),
    (&["walks"], "its test always ends with walks; `steps` says how long they go on"),
    (&["attempts"], "`Model::follow` accepts any right answer at the first attempt"),
    (&["min"], "a walk may stop anywhere; `max` bounds its length"),
    (&["strict"], "such a module is always strict"),
];

/// The attribute's arguments.
#[derive(Default)]
pub struct Attribute {
    /// The model's file, as written. It is empty for a model in Rust.
    pub model: String,
    /// The model, if it is a Rust type.
    pub(crate) model_type: Option<Type>,
    /// The budget of a model in Rust.
    pub(crate) steps: Option<usize>,
    /// The options that the command shares.
    pub options: Options,
    /// The checked-in suite, relative to the package root.
    pub out: Option<String>,
    /// The attribute to use in place of `#[test]`.
    pub(crate) test: Option<Meta>,
    pub(crate) shrink: Option<bool>,
    pub(crate) attempts: Option<usize>,
    /// The value of `crate`.
    pub(crate) runtime: Option<Path>,
    /// Whether a function or a result that nothing checks is an error and not a warning.
    pub strict: bool,
    /// The longest that one call of a handler may take.
    pub(crate) timeout: Option<Duration>,
    /// How many random walks to take.
    pub(crate) walks: Option<usize>,
    /// The attributes to put on each generated test.
    pub(crate) attributes: Vec<Meta>,
    /// The submodules that each get the whole suite.
    pub(crate) variants: Vec<Ident>,
    spans: HashMap<String, Span>,
}

/// `key = value` or `key(values)`, with the value yet to be parsed.
struct Argument {
    key: Ident,
    value: TokenStream,
}

impl Parse for Argument {
    fn parse(input: ParseStream<'_>) -> syn::Result<Self> {
        let key = input.call(Ident::parse_any)?;
        if input.peek(token::Paren) && (key == "attributes" || key == "variants") {
            return Ok(Self { key, value: input.parse()? });
        }
        input.parse::<Token![=]>()?;
        if input.is_empty() {
            return Err(input.error("expected a value"));
        }
        Ok(Self { key, value: input.parse()? })
    }
}

impl Attribute {
    pub(crate) fn parse(arguments: TokenStream) -> Result<Self, Vec<SpannedError>> {
        let mut attribute = Self::default();
        let mut errors: Vec<SpannedError> = between_commas(arguments)
            .into_iter()
            .filter_map(|argument| attribute.add(argument).err())
            .collect();
        if errors.is_empty() && attribute.model.is_empty() && attribute.model_type.is_none() {
            let help = "add `model = \"FILE.toml\"`";
            errors.push(SpannedError::with_help(
                attribute.span("model"),
                "no model is given",
                help,
            ));
        }
        errors.extend(attribute.repeated_variant());
        errors.extend(attribute.misplaced_options());
        if let (Err(conflict), None) = (attribute.options.check(), &attribute.model_type) {
            let error = Diagnostic::error(conflict.message);
            errors.push(SpannedError::new(attribute.span(conflict.option), error));
        }
        if errors.is_empty() { Ok(attribute) } else { Err(errors) }
    }

    /// Whether `variants` is among the arguments, even if they do not parse.
    pub(crate) fn names_variants(arguments: TokenStream) -> bool {
        let is_key =
            |token: &TokenTree| matches!(token, TokenTree::Ident(key) if key == "variants");
        ungrouped(arguments).iter().any(is_key)
    }

    /// Whether the model is a Rust type, even if the other arguments do not parse.
    pub fn names_type(arguments: TokenStream) -> bool {
        let mut arguments =
            between_commas(arguments).into_iter().filter_map(|one| syn::parse2(one).ok());
        arguments
            .any(|Argument { key, value }| key == "model" && syn::parse2::<Type>(value).is_ok())
    }

    /// An error for each option that does not apply to this kind of model.
    fn misplaced_options(&self) -> Vec<SpannedError> {
        let error = |key: &str, kind: &str, reason: &str| {
            let message = format!("`{key}` does not apply to a model in {kind}");
            self.spans
                .get(key)
                .map(|span| SpannedError::with_help(*span, message, format!("remove it: {reason}")))
        };
        if self.model_type.is_none() {
            return Vec::from_iter(error(
                "steps",
                "a file",
                "`walks` says how many random walks to take",
            ));
        }
        let keys =
            OF_FILES.iter().flat_map(|(keys, reason)| keys.iter().map(move |key| (key, reason)));
        let mut errors: Vec<SpannedError> =
            keys.filter_map(|(key, reason)| error(key, "Rust", reason)).collect();
        if self.options.max == Some(0) {
            errors.push(SpannedError::with_help(
                self.span("max"),
                "invalid `max`",
                "give at least 1",
            ));
        }
        errors
    }

    fn repeated_variant(&self) -> Option<SpannedError> {
        let mut seen = HashSet::new();
        let again =
            self.variants.iter().find(|one| !seen.insert(variant(&one.unraw().to_string())))?;
        let message = format!("the variant `{again}` is given twice");
        Some(SpannedError::with_help(again.span(), message, "remove or rename one"))
    }

    /// Where an option's value is written, or else the whole attribute.
    pub fn span(&self, option: &str) -> Span {
        self.spans.get(option).copied().unwrap_or_else(Span::call_site)
    }

    fn add(&mut self, argument: TokenStream) -> Result<(), SpannedError> {
        let Argument { key, value } = syn::parse2(argument.clone()).map_err(|_| {
            let help = "write options like `model = \"door.toml\", min = 2, max = 6`";
            SpannedError::with_help(start_of(argument), "expected `option = value`", help)
        })?;
        let name = key.to_string();
        if !KEYS.contains(&name.as_str()) {
            let help = suggestion(&name, "options", &KEYS);
            return Err(SpannedError::with_help(
                key.span(),
                format!("unknown option `{name}`"),
                help,
            ));
        }
        if self.spans.contains_key(&name) {
            let message = format!("`{name}` is given twice");
            return Err(SpannedError::with_help(key.span(), message, "remove one"));
        }
        let span = start_of(&value);
        self.spans.insert(name.clone(), span);
        self.set(&name, value)
            .map_err(|help| SpannedError::with_help(span, format!("invalid `{name}`"), help))
    }

    fn set(&mut self, key: &str, value: TokenStream) -> Result<(), String> {
        let options = &mut self.options;
        match key {
            "model" => match syn::parse2(value.clone()) {
                Ok(model) => self.model_type = Some(model),
                Err(_) => {
                    self.model =
                        parse_as::<LitStr>(value, "a file's name in double quotes, or a type")?
                            .value()
                }
            },
            "steps" => match number(value)? {
                0 => return Err("give at least 1, or remove it".to_owned()),
                count => self.steps = Some(count),
            },
            "out" => self.out = Some(string(value)?),
            "min" => options.min = Some(number(value)?),
            "max" => options.max = Some(number(value)?),
            "level" => options.level = Some(number(value)?),
            "coverage" => options.coverage = Some(choice(value)?),
            "strategy" => options.strategy = Some(choice(value)?),
            "effort" => options.effort = Some(choice(value)?),
            "gaps" => options.gaps = Some(choice(value)?),
            "sees" => options.sees = Some(choice(value)?),
            "tags" => options.tags = strings(value)?,
            "test" => self.test = Some(parse_as(value, PATH)?),
            "crate" => self.runtime = Some(parse_as(value, PATH)?),
            "shrink" => self.shrink = Some(parse_as::<LitBool>(value, "`true` or `false`")?.value),
            "strict" => self.strict = parse_as::<LitBool>(value, "`true` or `false`")?.value,
            "timeout" => self.timeout = Some(duration(&string(value)?)?),
            "walks" => self.walks = Some(positive(value)?),
            "attempts" => self.attempts = Some(positive(value)?),
            "attributes" => {
                self.attributes = list(value, "attributes(ignore, serial_test::serial)")?
            }
            "variants" => self.variants = list(value, "variants(memory, file)")?,
            _ => unreachable!("`{key}` is in `KEYS`"),
        }
        Ok(())
    }
}

const PATH: &str = "a path with no quotes, such as `tokio::test`";

/// Cuts the tokens at their commas. Empty pieces are left out, since a `macro_rules!` repetition
/// easily makes them.
fn between_commas(tokens: TokenStream) -> Vec<TokenStream> {
    // The commas in a type such as `Map<u8, u8>` do not count.
    let mut depth = 0_usize;
    ungrouped(tokens)
        .split(|token| {
            depth = (depth + usize::from(is_punct(token, '<')))
                .saturating_sub(usize::from(is_punct(token, '>')));
            depth == 0 && is_punct(token, ',')
        })
        .filter(|piece| !piece.is_empty())
        .map(|piece| piece.iter().cloned().collect())
        .collect()
}

/// Parses a whole value, or says what was `wanted` in its place.
fn parse_as<T: Parse>(value: TokenStream, wanted: &str) -> Result<T, String> {
    syn::parse2(value.clone()).map_err(|_| match key_after_literal.parse2(value) {
        Ok(next) => format!("put a comma before `{next}`"),
        Err(_) => format!("expected {wanted}"),
    })
}

/// Finds the key that follows a missing comma, such as the `max` of `min = 2 max = 6`.
fn key_after_literal(input: ParseStream<'_>) -> syn::Result<Ident> {
    input.parse::<Lit>()?;
    let key = input.call(Ident::parse_any)?;
    input.parse::<TokenStream>()?;
    Ok(key)
}

fn string(value: TokenStream) -> Result<String, String> {
    Ok(parse_as::<LitStr>(value, "a string in double quotes")?.value())
}

fn number(value: TokenStream) -> Result<usize, String> {
    let wanted = "a whole number, such as `6`";
    let literal: LitInt = parse_as(value, wanted)?;
    let number = literal.base10_parse().ok().filter(|_| matches!(literal.suffix(), "" | "usize"));
    number.ok_or_else(|| format!("expected {wanted}"))
}

fn positive(value: TokenStream) -> Result<usize, String> {
    Some(number(value)?)
        .filter(|count| *count > 0)
        .ok_or("give at least 1, or remove it".to_owned())
}

fn choice<T: FromStr<Err = String>>(value: TokenStream) -> Result<T, String> {
    string(value)?.parse()
}

/// One or more items in parentheses.
fn list<T: Parse>(value: TokenStream, example: &str) -> Result<Vec<T>, String> {
    let items = |input: ParseStream<'_>| {
        let items;
        parenthesized!(items in input);
        Punctuated::<T, Token![,]>::parse_terminated(&items)
    };
    match items.parse2(value) {
        Ok(items) if !items.is_empty() => Ok(items.into_iter().collect()),
        _ => Err(format!("write it like `{example}`")),
    }
}

fn duration(text: &str) -> Result<Duration, String> {
    match humantime::parse_duration(text) {
        Ok(Duration::ZERO) => Err("give more than no time, such as `\"2s\"`".to_owned()),
        Ok(duration) => Ok(duration),
        Err(_) => Err("write a number and a unit, such as `\"2s\"` or `\"500ms\"`".to_owned()),
    }
}

/// A list of strings, or one string with commas as on the command line.
fn strings(value: TokenStream) -> Result<Vec<String>, String> {
    let list = |input: ParseStream<'_>| {
        let items;
        bracketed!(items in input);
        items.parse::<TokenStream>()
    };
    match list.parse2(value.clone()) {
        Ok(items) => between_commas(items).into_iter().map(string).collect(),
        Err(_) => Ok(string(value)?.split(',').map(|tag| tag.trim().to_owned()).collect()),
    }
}
