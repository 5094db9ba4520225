//! Shows a page in the user's browser.

use std::ffi::OsStr;
use std::process::{Command, Stdio};

/// Opens `page` in the browser that `BROWSER` names, as `cargo doc --open` does, or else in the
/// system's default browser.
pub fn open(page: impl AsRef<OsStr>) -> std::io::Result<()> {
    let system = match std::env::consts::OS {
        "macos" => "open",
        "windows" => "explorer",
        _ => "xdg-open",
    };
    let program = std::env::var_os("BROWSER")
        .filter(|name| !name.is_empty())
        .unwrap_or_else(|| system.into());
    Command::new(program)
        .arg(page)
        .stdin(Stdio::null())
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()
        .map(drop)
}
