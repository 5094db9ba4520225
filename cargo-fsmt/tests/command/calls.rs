//! Exit codes, streams and files, whatever the command.

use std::process::{Command, Stdio};

use crate::{BINARY, DOOR, Folder, Run, fsmt, read};

#[test]
fn a_wrong_call_exits_with_2() {
    for (line, words) in [
        ("--min 0", "at least 1"),
        ("--min 3 --max 2", "is above `max`"),
        ("--strategy compat", "did you mean `compact`"),
        ("--strategy fsmt --coverage pairs", "cannot cover"),
        ("--level 3", "level"),
        ("--coverage switch:x", "switch"),
        ("--format pdf", "possible values"),
    ] {
        assert_eq!(fsmt(&format!("plan {DOOR} {line}")).exits(2).says(words).out, "");
    }
    Folder::new().fsmt("--check").exits(2).says("needs a Cargo project");
}

#[test]
fn a_fault_in_the_model_exits_with_1_from_every_command() {
    let folder = Folder::new();
    folder.write("m.toml", read(DOOR).replace("finals", "finls"));
    for command in ["plan", "lint", "graph", "report", "import", "experiment"] {
        folder
            .fsmt(&format!("{command} m.toml"))
            .exits(1)
            .says("m.toml:3:1")
            .says("did you mean `finals`?");
        folder.fsmt(&format!("{command} n.toml")).exits(1).says("n.toml");
    }
}

#[test]
fn gaps_fail_only_when_denied() {
    fsmt(&format!("fsmt plan {DOOR} --max 2")).exits(0).says("needs max = 4");
    fsmt(&format!("plan {DOOR} --max 2 --gaps deny"))
        .exits(1)
        .says("does not hold marker `bolt_stays_out`");
}

#[test]
fn output_goes_to_a_file_but_never_over_the_model() {
    let folder = Folder::new();
    folder.write("m.toml", read(DOOR));
    assert_eq!(folder.fsmt("plan m.toml -o new/plan.json").exits(0).out, "");
    assert_eq!(folder.read("new/plan.json"), folder.fsmt("plan m.toml --format json").out);
    for command in ["plan", "lint", "graph", "report", "import", "experiment"] {
        folder.fsmt(&format!("{command} m.toml -o ./m.toml")).exits(2).says("is the model");
    }
    assert_eq!(folder.read("m.toml"), read(DOOR));
}

#[test]
fn a_closed_pipe_ends_a_command_quietly() {
    // No module tests this copy, so `plan` and `report` print no note.
    let folder = Folder::new();
    folder.write("door.toml", read(DOOR));
    let lines = [
        vec!["plan", "door.toml"],
        vec!["report", "door.toml"],
        vec!["lint", "door.toml"],
        vec!["random"],
        vec!["completions", "zsh"],
        vec!["--help"],
    ];
    for words in lines {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let run = Run::of(
            Command::new(BINARY)
                .args(words)
                .current_dir(folder.path(""))
                .stdout(Stdio::from(writer)),
        );
        assert_eq!(run.exits(0).err, "");
    }
}

#[test]
fn each_shell_gets_completions() {
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        fsmt(&format!("completions {shell}")).exits(0).says("experiment").says("deny-warnings");
    }
}

#[test]
fn a_bitmap_is_refused_and_not_filled_with_svg() {
    let folder = Folder::new();
    folder.write("m.toml", read(DOOR)).fsmt("graph m.toml -o m.PNG").exits(2).says("write `.svg`");
}
