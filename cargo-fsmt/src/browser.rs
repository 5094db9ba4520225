//! Shows a page in the user's browser.

use std::ffi::OsStr;

/// Opens `page` in the browser that `BROWSER` names, as `cargo doc --open` does, or else in the
/// system's default browser. Under WSL, that is the default browser of Windows.
pub fn open(page: impl AsRef<OsStr>) -> anyhow::Result<()> {
    // `open_browser` would take an empty variable for the name of a program.
    let is_empty = std::env::var_os("BROWSER").is_some_and(|name| name.is_empty());
    Ok(if is_empty { opener::open(page) } else { opener::open_browser(page) }?)
}
