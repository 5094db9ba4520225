//! From a file's bytes to text, whatever editor saved them.

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::source::Source;

/// The largest model file, in MiB.
pub const LARGEST_MIB: u64 = 64;

/// Windows-1252 from 0x80 to 0x9f. Above that it equals Latin-1.
pub const WINDOWS_1252: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";

/// Reads the file at `path`, which messages call `name`.
pub fn open(path: &Path, name: &str, found: &mut Diagnostics) -> Result<Arc<Source>, Diagnostic> {
    let mut bytes = Vec::new();
    let limit = LARGEST_MIB << 20;
    if path.is_dir() {
        return Err(Diagnostic::error(format!("`{name}` is a folder, not a model file")));
    }
    File::open(path).and_then(|file| file.take(limit + 1).read_to_end(&mut bytes)).map_err(
        |e| {
            let error = Diagnostic::error(format!("cannot read `{name}`: {e}"));
            match similar_file(path) {
                Some(near) => error.help(format!("did you mean `{near}`?")),
                None => error,
            }
        },
    )?;
    if bytes.len() as u64 > limit {
        let error = Diagnostic::error(format!("`{name}` is larger than {LARGEST_MIB} MiB"));
        return Err(error.help("split it into smaller models"));
    }
    decode(&bytes, name, Some(path), found)
}

/// The name of a file in the same folder that the missing `path` may be a misspelling of.
pub fn similar_file(path: &Path) -> Option<String> {
    let folder = path.parent().filter(|p| !p.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let entries = folder.read_dir().ok()?.flatten();
    let mut names: Vec<String> = entries.filter_map(|e| e.file_name().into_string().ok()).collect();
    names.sort();
    let names: Vec<&str> = names.iter().map(String::as_str).collect();
    let wanted = path.file_name()?.to_str()?;
    let near = crate::text::closest(wanted, &names)?;
    (near != wanted && strsim::osa_distance(&near.to_lowercase(), &wanted.to_lowercase()) <= 2)
        .then(|| near.to_owned())
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    Utf8,
    Utf16Le,
    Utf16Be,
    Windows1252,
}

/// The text as it is stored, with its line ends and any byte-order mark.
pub fn raw(bytes: &[u8]) -> Option<(String, Encoding)> {
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        let (pairs, odd) = bytes.as_chunks::<2>();
        let units: Vec<u16> = pairs.iter().map(|pair| unit(*pair)).collect();
        String::from_utf16(&units).ok().filter(|_| odd.is_empty())
    };
    let legacy = || {
        let rest = bytes.strip_prefix(b"\xef\xbb\xbf");
        let special = |byte: u8| WINDOWS_1252.chars().nth(usize::from(byte.checked_sub(0x80)?));
        let characters =
            rest.unwrap_or(bytes).iter().map(|byte| special(*byte).unwrap_or(char::from(*byte)));
        rest.map(|_| '\u{feff}').into_iter().chain(characters).collect()
    };
    let (text, encoding) = match (bytes, std::str::from_utf8(bytes)) {
        // Without a byte-order mark, UTF-16 is recognised by the zero byte of its first ASCII
        // character.
        ([0xff, 0xfe, ..] | [1..=255, 0, ..], _) => (utf16(u16::from_le_bytes)?, Encoding::Utf16Le),
        ([0xfe, 0xff, ..] | [0, 1..=255, ..], _) => (utf16(u16::from_be_bytes)?, Encoding::Utf16Be),
        (_, Ok(text)) => (text.to_owned(), Encoding::Utf8),
        (_, Err(_)) => (legacy(), Encoding::Windows1252),
    };
    (!text.contains('\0')).then_some((text, encoding))
}

/// Decodes UTF-8, UTF-16 or, with a warning, Windows-1252, and makes every line end `\n`.
pub fn decode(
    bytes: &[u8],
    name: &str,
    path: Option<&Path>,
    found: &mut Diagnostics,
) -> Result<Arc<Source>, Diagnostic> {
    let (mut text, encoding) = raw(bytes).ok_or_else(|| {
        Diagnostic::error(format!("`{name}` is not text in UTF-8, UTF-16 or Windows-1252"))
            .help("save it as UTF-8")
    })?;
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    let text = text.trim_start_matches('\u{feff}').to_owned();
    let source = Source::new(name, path.map(Path::to_owned), text);
    if encoding == Encoding::Windows1252 {
        let first = source.text.find(|c: char| !c.is_ascii()).unwrap_or(0);
        let message = format!("`{name}` is not UTF-8, so it is read as Windows-1252");
        found.warn(&source.place(first..first + 1), message, "save it as UTF-8");
    }
    Ok(source)
}
