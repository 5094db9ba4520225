//! Reads GraphWalker's JSON.

use fsmt_core::diagnostic::{Diagnostic, Diagnostics};

use super::super::value::{Object, Value};
use super::file::{Element, File};

impl File {
    pub fn add_json(
        &mut self,
        top: &Object<'_>,
        found: &mut Diagnostics,
    ) -> Result<(), Diagnostic> {
        for model in top.array("models")? {
            let model = model.object()?;
            let index = self.next_model();
            self.starts.extend(model.word("startElementId")?.map(|id| (index, id)));
            self.setup.extend(model.words("actions")?.into_iter().map(|action| (index, action)));
            for (key, elements) in [("vertices", &mut self.vertices), ("edges", &mut self.edges)] {
                for one in model.array(key)? {
                    elements.push(element(index, one)?);
                }
            }
            if let Some(first) = model.array("predefinedPathEdgeIds")?.first() {
                found.warn(
                    &first.place(),
                    "the predefined path is not imported",
                    "add it to the imported model as a `[[paths]]` entry",
                );
            }
        }
        Ok(())
    }
}

fn element(model: usize, value: &Value) -> Result<Element, Diagnostic> {
    let object = value.object()?;
    let properties = object.get("properties").and_then(|value| value.object().ok());
    let place = object.get("name").or(object.get("id")).unwrap_or(value).place();
    Ok(Element {
        name: object.text("name")?.unwrap_or_default(),
        description: properties
            .as_ref()
            .and_then(|properties| properties.text("description").ok()?),
        actions: object.words("actions")?,
        requirements: object.words("requirements")?.into_iter().map(|word| word.text).collect(),
        is_blocked: properties.is_some_and(|properties| properties.flag("blocked") == Some(true)),
        shared: object.text("sharedState")?,
        guard: object.word("guard")?,
        source: object.text("sourceVertexId")?,
        target: object.text("targetVertexId")?.unwrap_or_default(),
        ..Element::new(model, &object.text("id")?.unwrap_or_default(), place)
    })
}
