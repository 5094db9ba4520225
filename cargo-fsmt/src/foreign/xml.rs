//! Parses XML, with errors at their place.

use std::sync::Arc;

use fsmt_core::diagnostic::Diagnostic;
use fsmt_core::source::Source;
use roxmltree::{Document, ParsingOptions};

/// The parser recurses, so deeper files are refused before it sees them.
const DEEPEST: usize = 200;

/// Parses the document, and fails unless its root element is named `root`.
pub fn parse<'s>(
    source: &'s Arc<Source>,
    root: &str,
    format: &str,
) -> Result<Document<'s>, Diagnostic> {
    check_depth(source)?;
    // The parser reads only the entities that the file itself declares, and fetches nothing.
    let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
    let document = Document::parse_with_options(&source.text, options).map_err(|error| {
        let line = source.line_range(error.pos().row as usize);
        let mut columns = source.text[line.clone()].char_indices();
        let at = line.start + columns.nth(error.pos().col as usize - 1).map_or(0, |(at, _)| at);
        let error =
            Diagnostic::error(format!("invalid XML: {error}")).at(&source.place(at..at + 1));
        error.help("mend it, or save the file again from its editor")
    })?;
    if !document.root_element().has_tag_name(root) {
        let error = Diagnostic::error(format!("this is not {format}"));
        let place = source.place(document.root_element().range());
        return Err(error.at(&place).help(format!("the root element must be `{root}`")));
    }
    Ok(document)
}

fn check_depth(source: &Arc<Source>) -> Result<(), Diagnostic> {
    let text = source.text.as_str();
    let mut depth = 0_usize;
    let mut at = 0;
    while let Some(start) = text[at..].find('<').map(|offset| at + offset) {
        let tag = &text[start..];
        let skipped = [("<!--", "-->"), ("<![CDATA[", "]]>"), ("<?", "?>")]
            .into_iter()
            .find(|(open, _)| tag.starts_with(open));
        let mut quote = None;
        let is_end = |c: char| {
            quote = if quote == Some(c) {
                None
            } else {
                quote.or(matches!(c, '"' | '\'').then_some(c))
            };
            c == '>' && quote.is_none()
        };
        let Some(end) = skipped.map_or_else(|| tag.find(is_end), |(_, close)| tag.find(close))
        else {
            break;
        };
        match skipped {
            None if tag.starts_with("</") => depth = depth.saturating_sub(1),
            None if !tag[..end].ends_with('/') && !tag.starts_with("<!") => depth += 1,
            _ => {}
        }
        if depth > DEEPEST {
            let error = Diagnostic::error(format!("elements are nested more than {DEEPEST} deep"));
            return Err(error.at(&source.place(start..start + end)).help("flatten them"));
        }
        at = start + end.max(1);
    }
    Ok(())
}
