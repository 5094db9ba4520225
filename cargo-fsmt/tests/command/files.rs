//! What stays as it was when the command writes a file, and where a report goes.
#![cfg(unix)]

use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};
use std::process::Command;

use crate::{BINARY, DOOR, Folder, Run, read};

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("m.toml", read(DOOR));
    folder
}

#[test]
fn a_chain_of_symbolic_links_is_kept_even_if_it_dangles() {
    let folder = folder();
    fs::create_dir(folder.path("links")).unwrap();
    symlink("links/second", folder.path("first")).unwrap();
    symlink("../new/plan.txt", folder.path("links/second")).unwrap();
    folder.fsmt("plan m.toml -o first").exits(0);
    assert!(folder.path("first").is_symlink() && folder.path("links/second").is_symlink());
    assert_eq!(folder.read("new/plan.txt"), folder.fsmt("plan m.toml").out);

    symlink("loop", folder.path("loop")).unwrap();
    folder.fsmt("plan m.toml -o loop").exits(1).says("form a loop");
}

#[test]
fn the_mode_the_owner_and_hard_links_are_kept() {
    let folder = folder();
    let path = folder.write("plan.txt", "old").path("plan.txt");
    // Only root may give a file away. For other users this tests the mode and the links.
    _ = chown(&path, Some(1234), Some(5678));
    fs::set_permissions(&path, Permissions::from_mode(0o640)).unwrap();
    let facts = || path.metadata().map(|file| (file.mode(), file.uid(), file.gid())).unwrap();
    let before = facts();
    folder.fsmt("plan m.toml -o plan.txt").exits(0);
    assert_eq!(facts(), before);

    fs::hard_link(&path, folder.path("twin.txt")).unwrap();
    folder.fsmt("plan m.toml --metrics -o plan.txt").exits(0);
    assert!(folder.read("twin.txt").contains("avlen"));
}

#[cfg(target_os = "linux")]
#[test]
fn a_terminal_gets_the_name_of_the_report_and_a_pipe_gets_its_html() {
    let folder = folder();
    folder.fsmt("report m.toml").says("<!DOCTYPE html>");
    // `script` lends the command a terminal. A bare system may lack it.
    if Command::new("script").arg("--version").output().is_err() {
        return;
    }
    let call = format!("'{BINARY}' report m.toml");
    let mut in_terminal = Command::new("script");
    in_terminal.args(["-qec", &call, "/dev/null"]).env("TMPDIR", folder.path(""));
    let run = Run::of(in_terminal.current_dir(folder.path(""))).exits(0).never_says("<");
    let file = run.out.lines().find_map(|line| line.strip_prefix("wrote ")).unwrap();
    assert!(read(file.trim_end()).starts_with("<!DOCTYPE html>"));
}

#[test]
fn the_browser_that_is_named_gets_the_report() {
    let folder = folder();
    let browser =
        folder.write("browser", "#!/bin/sh\necho \"$1\" > new; mv new opened\n").path("browser");
    fs::set_permissions(&browser, Permissions::from_mode(0o755)).unwrap();
    let run = |browser: &std::path::Path| {
        let mut command = Command::new(BINARY);
        command.args(["report", "m.toml", "--open", "-o", "r.html"]).env("BROWSER", browser);
        Run::of(command.current_dir(folder.path("")))
    };
    run(&folder.path("missing")).exits(1).says("set `BROWSER`");
    run(&browser).exits(0);
    let has_opened = || {
        std::thread::sleep(std::time::Duration::from_millis(20));
        folder.path("opened").exists()
    };
    assert!((0..3000).any(|_| has_opened()));
    assert!(folder.read("opened").ends_with("/r.html\n"));
}
