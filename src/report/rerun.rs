//! The command that repeats a failed test.

use super::subject::{Budget, Subject, WalkNumber};

pub(super) fn command(subject: &Subject) -> String {
    let origin = &subject.module.origin;
    let krate = origin.module.split("::").next().unwrap_or_default();
    let mut command = "cargo test".to_owned();
    command.extend(origin.package.map(|package| format!(" -p {package}")));
    if origin.is_integration_test {
        // The target's name may have dashes where the crate's has underscores; its file tells.
        let mut parts = origin.file.rsplit(['/', '\\']).map(|part| part.trim_end_matches(".rs"));
        command.extend(
            parts
                .find(|part| part.replace('-', "_") == krate)
                .map(|target| format!(" --test {target}")),
        );
    } else if !origin.is_binary {
        command += " --lib";
    }
    command += &format!(" -- --exact {}", subject.test_path());
    // An ignored test can only be running because of one of these flags.
    if std::env::args_os().any(|flag| flag == "--ignored" || flag == "--include-ignored") {
        command += " --include-ignored";
    }
    // Each shell sets a variable in its own way, but all pass an argument alike.
    command.extend(subject.walk.map(|WalkNumber { seed, budget, .. }| match budget {
        Budget::Walks(count) => format!(" FSMT_SEED={seed} FSMT_WALKS={count}"),
        Budget::Steps(count) => format!(" FSMT_SEED={seed} FSMT_STEPS={count}"),
    }));
    command
}
