//! SCXML's executable content: assignments, raised events, and what is sent to the outside.

use fsmt_core::diagnostic::Diagnostic;
use fsmt_core::source::Word;
use roxmltree::Node;

use super::Reader;
use crate::foreign::chart::unrepresentable;

/// The values of a `<send>`'s `type` that name SCXML's own event processor.
const OWN_PROCESSOR: [&str; 2] = ["scxml", "http://www.w3.org/TR/scxml/#SCXMLEventProcessor"];

#[derive(Default)]
pub(super) struct Content {
    pub scripts: Vec<Word>,
    pub raise: Vec<Word>,
    /// The events that are sent to the outside.
    pub outputs: Vec<Word>,
}

impl Content {
    pub fn is_empty(&self) -> bool {
        self.scripts.is_empty() && self.raise.is_empty() && self.outputs.is_empty()
    }

    pub fn extend(&mut self, later: Self) {
        self.scripts.extend(later.scripts);
        self.raise.extend(later.raise);
        self.outputs.extend(later.outputs);
    }

    pub fn output(&self) -> Option<String> {
        let events: Vec<&str> = self.outputs.iter().map(|event| event.text.as_str()).collect();
        (!events.is_empty()).then(|| events.join(", "))
    }
}

/// An element's text, which comments may interrupt.
pub(super) fn text_in(node: Node<'_, '_>) -> String {
    node.children().filter(Node::is_text).filter_map(|text| text.text()).collect()
}

impl<'a, 'i> Reader<'a, 'i> {
    pub(super) fn content(&mut self, node: Node<'a, 'i>) -> Result<Content, Diagnostic> {
        let mut content = Content::default();
        let mut sent_to_self = Vec::new();
        let own = self.children(node);
        for custom in node.children().filter(|child| child.is_element() && !own.contains(child)) {
            let name = custom.tag_name().name();
            // Editors keep their layout inside transitions too.
            if !["editorinfo", "layout", "geometry", "metadata", "waypoint"].contains(&name) {
                let message =
                    format!("`<{name}>` is not SCXML, so it is not part of the imported model");
                self.found.warn(
                    &self.place(custom),
                    message,
                    "if it is an action, check its effect in the handler",
                );
            }
        }
        for child in own {
            let place = self.place(child);
            let text = |name: &str| child.attribute(name).unwrap_or_default();
            let script = match child.tag_name().name() {
                "assign" => {
                    let value =
                        child.attribute("expr").map_or_else(|| text_in(child), str::to_owned);
                    Some(format!("{} = {value};", text("location")))
                }
                "script" => Some(self.script(child).text),
                "elseif" => Some(format!("}} else if ({}) {{", self.condition(text("cond")))),
                "else" => Some("} else {".to_owned()),
                "if" => self
                    .body(child)?
                    .map(|body| format!("if ({}) {{ {body} }}", self.condition(text("cond")))),
                "foreach" => {
                    let body = self.body(child)?.unwrap_or_default();
                    let index = child
                        .attribute("index")
                        .map(|index| format!("{index}++; "))
                        .unwrap_or_default();
                    Some(format!("for ({} of {}) {{ {index}{body} }}", text("item"), text("array")))
                }
                "raise" => {
                    content.raise.extend(self.attribute(child, "event"));
                    None
                }
                "send" => {
                    self.send(child, &mut content, &mut sent_to_self)?;
                    None
                }
                "log" | "cancel" => None,
                other => {
                    return Err(unrepresentable(
                        &place,
                        &format!("`<{other}>`"),
                        "use `<assign>`, `<if>` and `<raise>`",
                    ));
                }
            };
            content.scripts.extend(script.map(|script| Word::new(script, &place)));
        }
        // SCXML handles all raised events before any sent event, so the sent events go last.
        content.raise.extend(sent_to_self);
        Ok(content)
    }

    /// The script of content that may or may not run, unless it has none.
    pub(super) fn body(&mut self, node: Node<'a, 'i>) -> Result<Option<String>, Diagnostic> {
        let inner = self.content(node)?;
        let name = node.tag_name().name();
        if let Some(event) = inner.raise.first() {
            let what = format!("an event that is raised inside `<{name}>`");
            return Err(unrepresentable(
                &event.place,
                &what,
                "use two transitions with a `cond` each",
            ));
        }
        for output in &inner.outputs {
            let message = format!(
                "`{}` is sent inside `<{name}>`, so it is not part of any output",
                output.text
            );
            self.found.warn(&output.place, message, "leave it out of what the handler returns, or use two transitions with a `cond` each");
        }
        let body: Vec<&str> = inner.scripts.iter().map(|one| one.text.as_str()).collect();
        Ok(body.iter().any(|one| !one.starts_with('}')).then(|| body.join("\n")))
    }

    pub(super) fn script(&mut self, node: Node<'_, '_>) -> Word {
        if let Some(file) = self.attribute(node, "src") {
            let message = format!(
                "the script `{}` is not read, so no guard over variables is enforced",
                file.text
            );
            self.found.warn(&file.place, message, "paste it here");
            self.has_unknown_code = true;
        }
        Word::new(text_in(node), &self.place(node))
    }

    /// A condition in JavaScript. The null data model writes `In(id)` without quotes.
    pub(super) fn condition(&self, written: &str) -> String {
        let mut pieces = written.split("In(");
        let mut text = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            text +=
                &match piece.split_once(')').filter(|(id, _)| self.by_id.contains_key(id.trim())) {
                    Some((id, rest)) => format!("In({:?}){rest}", id.trim()),
                    None => format!("In({piece}"),
                };
        }
        text
    }

    fn send(
        &mut self,
        node: Node<'_, '_>,
        content: &mut Content,
        sent_to_self: &mut Vec<Word>,
    ) -> Result<(), Diagnostic> {
        let place = self.place(node);
        let has = |name: &str| {
            node.has_attribute(name) || node.has_attribute(format!("{name}expr").as_str())
        };
        let is_internal = node.attribute("target") == Some("#_internal");
        let has_other_type = has("type")
            && !node.attribute("type").is_some_and(|name| OWN_PROCESSOR.contains(&name));
        let event = self.attribute(node, "event");
        if has_other_type || (has("target") && !is_internal) {
            match event.filter(|_| !has("delay")) {
                Some(event) => content.outputs.push(event),
                None => {
                    let message = "this is sent later or has no fixed `event`, so it is not part of any output";
                    self.found.warn(
                        &place,
                        message,
                        "check it in the handler, and leave it out of what the handler returns",
                    );
                }
            }
            return Ok(());
        }
        // A timer's event is an ordinary one, which a test sends.
        if has("delay") {
            return Ok(());
        }
        let event = event.ok_or_else(|| {
            unrepresentable(&place, "an event with a computed name", "name it in `event`")
        })?;
        if is_internal {
            content.raise.push(event);
        } else {
            let message = "this is read as a `<raise>`, and so handled within the same step, perhaps before events that are raised later";
            self.found.warn(&place, message, "remove it if a test should send the event");
            sent_to_self.push(event);
        }
        Ok(())
    }
}
