//! Gives edited text the encoding and the line endings that its file had.

use anyhow::{Context, Result};
use fsmt_core::read::decode::{Encoding, WINDOWS_1252, raw};
use similar::{Algorithm, DiffTag, DiffableStr, capture_diff_slices};

/// Encodes `text`, whose lines end in `\n`, as the bytes `old` were encoded. A line diff matches
/// the two texts, so that each old line keeps its ending and each new line gets the ending of the
/// line before.
pub fn rewrite(old: &[u8], text: &str) -> Result<Vec<u8>> {
    let (stored, encoding) = raw(old).context("the file is not text")?;
    let body = stored.trim_start_matches('\u{feff}');
    let (before, ends): (Vec<&str>, Vec<&str>) =
        body.tokenize_lines().into_iter().map(split_end).unzip();
    let (after, new_ends): (Vec<&str>, Vec<&str>) =
        text.tokenize_lines().into_iter().map(split_end).unzip();
    let mut result = stored[..stored.len() - body.len()].to_owned();
    let mut end = ends.first().copied().filter(|end| !end.is_empty()).unwrap_or("\n");
    for operation in capture_diff_slices(Algorithm::Myers, &before, &after) {
        let (tag, mut old_lines, new_lines) = operation.as_tag_tuple();
        for line in new_lines.filter(|_| tag != DiffTag::Delete) {
            end = old_lines.next().map(|at| ends[at]).filter(|own| !own.is_empty()).unwrap_or(end);
            result.extend([after[line], if new_ends[line].is_empty() { "" } else { end }]);
        }
    }
    encode(&result, encoding)
}

fn split_end(line: &str) -> (&str, &str) {
    line.split_at(line.trim_end_matches(['\r', '\n']).len())
}

fn encode(text: &str, encoding: Encoding) -> Result<Vec<u8>> {
    let legacy = |c: char| {
        let special =
            WINDOWS_1252.chars().zip(0x80..).find(|(own, _)| *own == c).map(|(_, byte)| byte);
        let byte = special.or(u8::try_from(c).ok().filter(|byte| !(0x80..0xa0).contains(byte)));
        byte.with_context(|| {
            format!("the file is in Windows-1252, which has no `{c}`; save it as UTF-8 first")
        })
    };
    Ok(match encoding {
        Encoding::Utf8 => text.as_bytes().to_vec(),
        Encoding::Utf16Le => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        Encoding::Utf16Be => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        Encoding::Windows1252 => {
            let body = text.trim_start_matches('\u{feff}');
            let mark = text[..text.len() - body.len()].bytes().map(Ok);
            mark.chain(body.chars().map(legacy)).collect::<Result<_>>()?
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_edit_keeps_each_line_ending() {
        assert_eq!(rewrite(b"a\r\nb\n", "a\nnew\nb\n").unwrap(), b"a\r\nnew\r\nb\n");
    }
}
