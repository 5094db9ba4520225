//! Escapes a model's text for HTML, SVG and XML.

use fsmt_core::text::is_unprintable;

/// Makes `text` safe between tags and in a quoted attribute. A character that XML cannot hold
/// becomes a visible escape.
pub fn escape(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '&' => safe += "&amp;",
            '<' => safe += "&lt;",
            '>' => safe += "&gt;",
            '"' | '\'' | '\n' | '\t' => safe += &format!("&#{};", u32::from(c)),
            _ if is_unprintable(c) => safe.extend(c.escape_default()),
            _ => safe.push(c),
        }
    }
    safe
}
