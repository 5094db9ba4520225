//! Splits a label that may list several events, as in `a, b / x`.

use super::label::outside_brackets;

const BREAKS: [&str; 7] = ["\\n", "\\l", "\\r", "\n", "<br>", "<br/>", "<br />"];

/// The lines of a label that are not blank.
pub(super) fn lines(label: &str) -> Vec<&str> {
    let pieces = BREAKS.iter().fold(vec![label], |pieces, mark| {
        pieces.iter().flat_map(|piece| piece.split(mark)).collect()
    });
    pieces.into_iter().filter(|line| !line.trim().is_empty()).collect()
}

/// The parts between commas and bars, and between lines if `splits_lines`.
pub(super) fn events(text: &str, splits_lines: bool) -> Vec<&str> {
    let mut events = Vec::new();
    for line in if splits_lines { lines(text) } else { vec![text] } {
        let mut start = 0;
        for (at, _) in outside_brackets(line).filter(|(_, c)| matches!(c, ',' | '|')) {
            events.push(line[start..at].trim());
            start = at + 1;
        }
        events.push(line[start..].trim());
    }
    events.retain(|event| !event.is_empty());
    events
}
