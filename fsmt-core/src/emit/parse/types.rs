//! What can be told from the way that a type is written. Nothing can be told of an alias.

use quote::ToTokens;
use syn::{GenericArgument, PathArguments, PathSegment, Type};

const PLAIN_VALUES: &str =
    "bool char str String Option Vec u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize f32 f64";

/// The type without parentheses, or the invisible group of a `macro_rules!` fragment.
fn bare(written: &Type) -> &Type {
    match written {
        Type::Group(fragment) => bare(&fragment.elem),
        Type::Paren(inner) => bare(&inner.elem),
        other => other,
    }
}

/// The `S` of `&mut S`.
pub(crate) fn referent(parameter: &Type) -> &Type {
    match bare(parameter) {
        Type::Reference(reference) => &reference.elem,
        other => other,
    }
}

pub(crate) fn may_be_owned(parameter: &Type) -> bool {
    matches!(bare(parameter), Type::Path(_) | Type::Tuple(_) | Type::Array(_) | Type::Macro(_))
}

fn last_segment(written: &Type) -> Option<&PathSegment> {
    match bare(written) {
        Type::Path(path) => path.path.segments.last(),
        _ => None,
    }
}

/// The `T` of `Result<T, E>`, or else the type itself.
fn success(returned: &Type) -> &Type {
    if let Some(PathSegment { ident, arguments: PathArguments::AngleBracketed(generics) }) =
        last_segment(returned)
        && ident == "Result"
        && let Some(GenericArgument::Type(value)) = generics.args.first()
    {
        return bare(value);
    }
    bare(returned)
}

/// Whether a success of this type surely holds nothing.
pub(crate) fn is_unit(returned: &Type) -> bool {
    matches!(success(returned), Type::Tuple(tuple) if tuple.elems.is_empty())
}

/// Whether a success of this type surely holds something.
pub(crate) fn is_value(returned: &Type) -> bool {
    last_segment(referent(success(returned)))
        .is_some_and(|last| PLAIN_VALUES.split(' ').any(|name| last.ident == name))
}

/// Whether a success of this type is surely neither a `Result` nor an `Option`.
pub(crate) fn is_unwrapped(returned: &Type) -> bool {
    let is_option =
        last_segment(referent(success(returned))).is_some_and(|last| last.ident == "Option");
    is_unit(returned) || (is_value(returned) && !is_option)
}

/// A type without the spaces that printing tokens puts in.
pub(crate) fn as_typed(written: &Type) -> String {
    let text = written.to_token_stream().to_string();
    let gaps = [" ::", ":: ", " <", "< ", " >", " ,", " ;", "& "];
    gaps.iter().fold(text, |text, gap| text.replace(gap, gap.trim()))
}
