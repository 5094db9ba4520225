//! The ways to repeat a failure: a command, and a path to paste into the model.

use super::text::printable;
use crate::case::Case;
use crate::machine::{Machine, Path};

/// Past this, a path's name is cut and gets a hash.
const LONGEST_NAME: usize = 70;

/// The name that the test harness knows the test by.
pub(super) fn test_path(case: &Case) -> String {
    let modules = case.machine.origin.module.split("::").skip(1);
    let variant = case.machine.variants.get(case.variant).copied();
    modules.chain(variant).chain([case.name]).collect::<Vec<_>>().join("::")
}

pub(super) fn command(case: &Case) -> String {
    let origin = &case.machine.origin;
    let krate = origin.module.split("::").next().unwrap_or_default();
    let walk = case.walk.map(|walk| format!("FSMT_SEED={} FSMT_WALKS={} ", walk.seed, walk.count));
    let mut command = walk.unwrap_or_default() + "cargo test";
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
    format!("{command} -- --exact {}", test_path(case))
}

/// The path as a model's file spells it.
pub(super) fn written_path(machine: &Machine, path: &Path) -> String {
    let steps: Vec<&str> =
        path.arcs.iter().map(|arc| if arc.is_ambiguous { arc.key } else { arc.label }).collect();
    let start = machine[path.start].name;
    let events: Vec<String> = steps.iter().copied().map(toml_string).collect();
    format!(
        "[[paths]]\nname = \"{}\"\nstart = {}\nevents = [{}]\n",
        name(start, &steps),
        toml_string(start),
        events.join(", ")
    )
}

/// Equal paths get equal names, so that a second paste of one is refused as a duplicate.
fn name(start: &str, steps: &[&str]) -> String {
    let text = format!("regression {start} {}", steps.join(" ")).to_lowercase();
    let words = text.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let mut name = words.collect::<Vec<_>>().join("_");
    if name.len() > LONGEST_NAME || name != text.replace(' ', "_") {
        let hash = text.bytes().fold(0_u16, |hash, byte| hash.wrapping_mul(31) ^ u16::from(byte));
        name.truncate(LONGEST_NAME);
        name = format!("{}_{hash:04x}", name.trim_end_matches('_'));
    }
    name
}

fn toml_string(text: &str) -> String {
    let escape = |c: char| match c {
        '"' | '\\' => format!("\\{c}"),
        _ if printable(&c.to_string()).chars().count() > 1 => format!("\\u{:04X}", u32::from(c)),
        _ => c.to_string(),
    };
    format!("\"{}\"", text.chars().map(escape).collect::<String>())
}
