//! `cargo fsmt import`: any format that fsmt reads, as its own TOML.

use anyhow::Result;

use crate::args::Import;
use crate::{foreign, model_toml, output};

pub fn run(args: &Import) -> Result<()> {
    let model = output::while_busy("reading", || match &args.files[..] {
        [file] => foreign::read(file),
        files => foreign::join(files),
    })?;
    output::diagnose(&model.warnings);
    args.destination.write(&model_toml::render(&model), output::files(&model))
}
