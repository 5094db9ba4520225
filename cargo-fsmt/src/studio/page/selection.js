// Keeps the selection, and the text that is being typed, on the same part of the model when the file
// changes. States and variables are held by name. A transition is held by its position, which means
// nothing in another revision, so it is found again by what it says.

/** The last view that had a model, which the selection's positions refer to. @type {?View} */
let selectedIn = null;
/** What has been typed into the form and not yet applied. @type {Fields} */
let typed = {};

/** Ways to tell a transition from the others, the surest first. @param {View} view @param {number} at */
function identities({ parts, picture: { machine: own } }, at) {
  const { fields } = parts.transitions[at];
  const [from, , to] = own.transitions[at];
  const ends = [own.states[from][0], own.states[to][0]];
  return [[...ends, fields], fields.id && [ends[0], fields.id], [...ends, fields.event, fields.guard], [...ends, fields.event]].map((key) => key && JSON.stringify(key));
}

/** A transition's position in `next`, unless it is gone or could be taken for another. @param {View} next @param {number} at */
function findAgain(next, at) {
  const [before, after] = [selectedIn, next].map((view) => view.parts.transitions.map((_, position) => identities(view, position)));
  if (JSON.stringify(before) === JSON.stringify(after)) return at;
  for (const [way, key] of before[at].entries()) {
    const holders = (all) => [...all.keys()].filter((position) => all[position][way] === key);
    if (key && holders(before).length === 1 && holders(after).length === 1) return holders(after)[0];
  }
}

/** The selection as it stands in `next`, or null if what it holds is gone. @param {View} next @returns {?Selection} */
function carried(next) {
  const { state, transition, variable, adding } = selection;
  if (!next.parts) return adding?.state ? selection : null;
  const has = (name) => name === undefined || next.picture.machine.states.some(([own]) => own === name);
  if (transition !== undefined) {
    const at = findAgain(next, transition);
    return at === undefined ? null : { transition: at };
  }
  if (adding?.marked) {
    const marked = adding.marked.map((at) => findAgain(next, at));
    return marked.includes(undefined) ? null : { adding: { marked } };
  }
  const hasVariable = !variable || next.parts.variables.some(({ name }) => name === variable);
  const ends = adding ? [typed.from ?? adding.from, typed.to ?? adding.to] : [];
  return hasVariable && [state, ...ends].every(has) ? selection : null;
}

/** Moves the selection to `next`. Returns the text that no longer has a form, in words. @param {View} next */
function carrySelection(next) {
  const kept = carried(next);
  selection = kept ?? {};
  if (kept) return "";
  const lost = Object.entries(typed).map(([name, value]) => `${name}: ${value}`);
  typed = {};
  return lost.length ? ["What you were editing is no longer in the file. You had typed this:", ...lost].join("\n") : "";
}

/** Draws the form again, and keeps its typed text, its focus and its caret. @param {HTMLElement[]} content */
function replaceForm(content) {
  const focused = byId("form").contains(document.activeElement) && document.activeElement;
  const { selectionStart, selectionEnd } = focused;
  byId("form").replaceChildren(...content);
  for (const name of [...Object.keys(typed), focused.name]) {
    const field = control(name);
    if (field && name in typed) field.value = typed[name];
    field?.closest("details")?.setAttribute("open", "");
  }
  if (!focused) return;
  const field = control(focused.name);
  (field ?? byId("canvas")).focus();
  if (field?.type === "text") field.setSelectionRange(selectionStart, selectionEnd);
}

byId("form").addEventListener("input", ({ target }) => {
  // The other controls act at once, or are held in the selection.
  if (target.type === "text" || ["from", "to"].includes(target.name)) typed[target.name] = target.value;
});
