//! `cargo fsmt studio`: a local server whose page edits one model.
//!
//! The file is the only state that matters. The page asks for an edit, the server makes it in the
//! file's text, and the page is then drawn from what the file says.

mod api;
mod document;
mod edit;
mod encoding;
mod fields;
mod play;
mod server;
mod splice;
mod suite;
mod toolbar;
mod view;

use std::net::{Ipv4Addr, TcpListener};

use anyhow::{Context, Result};

use crate::args::Studio;
use crate::workspace::modules::{self, Usage};
use crate::{browser, output};
use document::Document;

pub fn run(args: &Studio) -> Result<()> {
    let module = module(args)?;
    let is_named = modules::module_name(&args.model).is_some();
    let path = module.as_ref().filter(|_| is_named).map_or(&args.model, |module| &module.model);
    let document = Document::open(path)?;
    let port = args.port.unwrap_or(0);
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port))
        .with_context(|| format!("cannot listen on port {port}; choose another with `--port`"))?;
    let token = server::secret()?;
    let address = format!("http://{}/?token={token}", listener.local_addr()?);
    output::print(&format!("{address}\n"))?;
    if !args.no_open
        && let Err(error) = browser::open(&address)
    {
        output::note(&format!(
            "cannot start a browser ({error:#}); open that address, or set `BROWSER`"
        ));
    }
    server::serve(listener, token, document, toolbar::render(module.as_ref()))
}

/// The module whose options the studio opens with: the one that is named, or else the first that
/// tests the model.
fn module(args: &Studio) -> Result<Option<Usage>> {
    if let Some(name) = modules::module_name(&args.model) {
        return modules::usage_by(name, &args.scope).map(Some);
    }
    let usages = modules::usages_of(&args.model, &args.scope);
    // Prefer a module that plans in the build, since the studio shows exactly that module's suite.
    let (planned, checked_in): (Vec<Usage>, Vec<Usage>) =
        usages.into_iter().partition(|usage| !usage.outline.is_checked_in());
    let mut usages = planned.into_iter().chain(checked_in);
    let first = usages.next();
    if let Some(Usage { name, .. }) = &first {
        output::note(&format!(
            "note: opening with the options of the module `{name}`, which tests this model"
        ));
    }
    for Usage { name, .. } in usages {
        output::note(&format!(
            "note: `cargo fsmt studio {name}` opens it with another module's options"
        ));
    }
    Ok(first)
}
