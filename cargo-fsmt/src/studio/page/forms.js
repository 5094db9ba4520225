// The panel beside the diagram: a form for whatever is chosen.

/**
 * At most one of these is set. `adding` is a state, a transition or a marker that is not made yet.
 * @typedef {object} Selection
 * @property {string} [state]
 * @property {number} [transition]
 * @property {string} [variable] Empty for a new one.
 * @property {true} [isPath] A path of the list, whose steps take the form's place.
 * @property {{state?: true, from?: string, to?: string, marked?: number[]}} [adding]
 */

/** @type {Selection} */
let selection = {};

const EXAMPLES = {
  guard: "tries < 3", set: "tries += 1", output: "click", returns: "tries", error: "true, or how it begins", with: "{ key = [1, 2] }",
  raise: "done, next", tags: "smoke, slow", except: "for from = *", known: "why it fails", weight: "1", entry: "n = 0", exit: "n = 0",
  by: "system", within: "1s", history: "shallow or deep", values: "eager, lazy", min: "0", max: "3",
};
const ROLES = { initial: "Initial", test_starts: "Test start", finals: "Final", test_ends: "Test end" };

/** @param {string} name */
const stateNamed = (name) => machine.states.findIndex(([own]) => own === name);
/** @param {number} at */
const transitionName = (at) => `${stateName(machine.transitions[at][0])}: ${shown.parts.transitions[at].caption} → ${stateName(machine.transitions[at][2])}`;

/** @param {string} text @param {() => void} onclick @param {string} className */
const button = (text, onclick, className = "push") => make("button", { type: "button", className, onclick }, text);
/** @param {string} name @param {HTMLElement} control */
const labelled = (name, control) => make("label", { className: "field" }, name, control);
/** @param {string} name @param {string} [value] @param {object} [more] */
const input = (name, value = "", more = {}) => labelled(name, make("input", { name, defaultValue: value, placeholder: EXAMPLES[name] ?? "", autocomplete: "off", ...more }));
/** A box that is applied as soon as it is ticked. @param {string} name @param {boolean} isOn @param {string} text */
const tick = (name, isOn, text = name) =>
  make("label", {}, make("input", { type: "checkbox", name, defaultChecked: isOn, onchange: ({ target }) => target.form.requestSubmit() }), ` ${text}`);
/** @param {string} name @param {[value: string, text: string][]} choices @param {string} chosen @param {object} [more] */
const menu = (name, choices, chosen, more = {}) =>
  labelled(name, make("select", { name, ...more }, ...choices.map(([value, text]) => new Option(text, value, value === chosen, value === chosen))));
const stateChoices = () => machine.states.map(([name]) => [name, name]);
/** @param {string} title @param {HTMLElement[][]} items */
const list = (title, items) => (items.length ? [make("h2", {}, title), ...items.map((parts) => make("div", { className: "item" }, ...parts))] : []);
/** @param {Fields} fields @param {string[]} names */
const inputs = (fields, names) => names.map((name) => input(name, fields[name]));
/** @param {Fields} fields @param {string[]} names */
const ticks = (fields, names) => make("div", { className: "flags" }, ...names.map((name) => tick(name, fields[name] === "true")));
/** The keys that are seldom used, shown if any is. @param {Fields} fields @param {string[]} texts @param {string[]} flags */
const more = (fields, texts, flags) =>
  make("details", { open: [...texts, ...flags].some((name) => name in fields) }, make("summary", {}, "More keys"), ...inputs(fields, texts), ticks(fields, flags));

/**
 * @param {string} action
 * @param {(all: Fields, changed: Fields) => void} submit
 * @param {...HTMLElement} controls
 */
function form(action, submit, ...controls) {
  const named = () => [...element.elements].filter(({ name }) => name);
  const read = () => Object.fromEntries(named().map((one) => [one.name, one.type === "checkbox" ? (one.checked ? "true" : "") : one.value]));
  const onsubmit = (event) => {
    event.preventDefault();
    submit(read(), Object.fromEntries(Object.entries(read()).filter(([name, value]) => value !== first[name])));
  };
  const element = make("form", { onsubmit }, ...controls, make("div", { className: "row" }, make("button", { type: "submit", className: "push" }, action)));
  const first = read();
  return element;
}

/** Adds buttons beside a form's own. @param {HTMLElement} element @param {...HTMLElement} buttons */
function withButtons(element, ...buttons) {
  element.lastChild.append(...buttons);
  return element;
}

/** What to do once an edit is made. @param {Selection} next */
const thenSelect = (next) => () => {
  selection = next;
  byId("canvas").focus();
};

/** @param {string} name */
function stateForm(name) {
  const state = stateNamed(name);
  const { fields, roles } = shown.parts.states[state];
  const submit = (_, { name: to, parent, ...rest }) => {
    const [roleFields, own] = [true, false].map((isRole) => Object.entries(rest).filter(([key]) => key.startsWith("role ") === isRole));
    const edits = [
      parent !== undefined && { edit: "nest_state", name, parent: parent || null },
      own.length && { edit: "change_state", name, fields: Object.fromEntries(own) },
      ...roleFields.map(([key, value]) => ({ edit: "set_role", name, role: key.slice("role ".length), is_on: Boolean(value) })),
      to !== undefined && { edit: "rename_state", name, to },
    ];
    edit(edits.filter(Boolean), () => (selection = { state: to ?? name }));
  };
  const parents = [["", "none"], ...stateChoices().filter(([other]) => other !== name)];
  const isParent = machine.states.some(([, parent]) => parent === state);
  const element = form(
    "Apply", submit,
    input("name", name, { required: true }),
    make("div", { className: "flags" }, ...Object.entries(ROLES).map(([role, text]) => tick(`role ${role}`, roles[role], text))),
    menu("parent", parents, fields.parent ?? "", { onchange: ({ target }) => target.form.requestSubmit() }),
    ...inputs(fields, isParent || fields.history ? ["initial", "description"] : ["description"]),
    more(fields, ["entry", "exit", "entry_raise", "exit_raise", "entry_output", "exit_output", "history"], ["parallel", "choice", "completes"]),
  );
  const link = (at) => [button(shown.parts.transitions[at].caption, () => select({ transition: at }), "link"), make("small", {}, `→ ${stateName(machine.transitions[at][2])}`)];
  return [make("h2", {}, "State"), withButtons(element, button("Add transition", startTransition), button("Delete", deleteSelection)), ...list("Its transitions", transitionsFrom(state).map(link))];
}

/** @param {number} transition */
function transitionForm(transition) {
  const { fields, entry } = shown.parts.transitions[transition];
  const [from, , to] = machine.transitions[transition];
  const alike = [...machine.transitions.keys()].filter((at) => machine.transitions[at][0] === from && machine.transitions[at][2] === to);
  const sharing = shown.parts.transitions.filter((other) => other.entry === entry).length;
  // A change to `from` may spread the entry over more or fewer transitions.
  const reselect = ({ parts }) => {
    const at = parts.transitions[transition]?.entry === entry ? transition : parts.transitions.findIndex((other) => other.entry === entry);
    selection = at < 0 ? {} : { transition: at };
  };
  const element = form(
    "Apply", (_, changed) => edit([{ edit: "change_transition", transition, fields: changed }], reselect),
    ...inputs(fields, ["from", "event", "to", "guard", "set", "output"]),
    more(fields, ["with", "returns", "error", "raise", "except", "id", "tags", "description", "expected", "known", "weight", "by", "within"], ["always", "internal", "keep_active"]),
  );
  const onchange = ({ target }) => select({ transition: Number(target.value) });
  return [
    make("h2", {}, "Transition"),
    alike.length > 1 && make("form", {}, menu("which", alike.map((at) => [`${at}`, shown.parts.transitions[at].caption]), `${transition}`, { onchange }), make("p", {})),
    sharing > 1 && make("p", { className: "empty" }, `It is written once for ${sharing} states, so a change applies to all.`),
    withButtons(element, button("Mark a defect", startMarker), button("Delete", deleteSelection)),
  ];
}

/** @param {string} name */
function variableForm(name) {
  const fields = shown.parts.variables.find((one) => one.name === name)?.fields ?? { initial: "false" };
  const submit = ({ name: to, ...all }) =>
    edit([name && to !== name && { edit: "rename_variable", name, to }, { edit: "set_variable", name: to, fields: all }].filter(Boolean), thenSelect({}));
  const element = form(name ? "Apply" : "Add", submit, input("name", name, { required: true }), ...inputs(fields, ["initial", "min", "max", "values"]));
  const hint = make("p", { className: "empty" }, "A boolean has only “initial”. An integer adds “min” and “max”, and an enumeration “values”.");
  return [make("h2", {}, "Variable"), name ? withButtons(element, button("Delete", deleteSelection)) : element, hint];
}

/** @param {Selection["adding"]} adding */
function addingForm({ state, from, to, marked }) {
  if (state) {
    const submit = ({ name }) => edit([{ edit: "add_state", name }], thenSelect({ state: name }));
    return [make("h2", {}, "New state"), form("Add", submit, input("name", "", { required: true }))];
  }
  if (marked) {
    const choices = [...machine.transitions.keys()].map((at) => [`${at}`, transitionName(at)]);
    const submit = ({ name, first, then }) => edit([{ edit: "add_marker", name, transitions: [first, then].filter(Boolean).map(Number) }], thenSelect({}));
    const onchange = () => (selection.adding.marked = [control("first").value, control("then").value].filter(Boolean).map(Number));
    const controls = [
      input("name", "", { required: true }),
      menu("first", choices, `${marked[0]}`, { onchange }),
      menu("then", [["", "nothing: a SINGLE marker"], ...choices], `${marked[1] ?? ""}`, { onchange }),
    ];
    return [make("h2", {}, "New defect marker"), form("Add", submit, ...controls), make("p", { className: "empty" }, "For a PAIR marker, pick a second arrow.")];
  }
  const submit = (all) => edit([{ edit: "add_transition", ...all }], thenSelect({ transition: machine.transitions.length }));
  return [make("h2", {}, "New transition"), form("Add", submit, menu("from", stateChoices(), from), input("event"), menu("to", stateChoices(), to))];
}

/** What is shown while nothing is chosen. */
function overview() {
  const removable = (kind) => (name, at) => [make("span", {}, name), button("Delete", () => edit([{ edit: kind, at }]), "link")];
  const variable = ({ name, fields }) => [button(name, () => select({ variable: name }), "link"), make("small", {}, fields.min ? `${fields.min} to ${fields.max}` : fields.initial)];
  const keys = [
    ["Click", "choose a state or an arrow"], ["Drag", "a state to move it, or onto another for a transition"], ["Shift-drag", "a state into another"],
    ["Tab, Enter", "choose by keyboard"], ["N", "new state"], ["T", "new transition"], ["M", "mark a defect"], ["F2", "rename"], ["Delete", "delete"], ["P", "play"],
  ];
  return [
    ...(shown.parts ? list("Variables", [...shown.parts.variables.map(variable), [button("Add variable", () => select({ variable: "" }, "name"), "link")]]) : []),
    ...list("Markers", machine.markers.map(removable("delete_marker"))),
    ...list("Written paths", (shown.parts?.paths ?? []).map(removable("delete_path"))),
    make("h2", {}, "Mouse and keys"),
    make("dl", {}, ...keys.flatMap(([key, text]) => [make("dt", {}, key), make("dd", {}, text)])),
  ];
}

/** Draws the form for what is chosen, and marks that on the diagram. */
function showForm() {
  if (stateNamed(selection.state) < 0) delete selection.state;
  if (!machine.transitions[selection.transition]) delete selection.transition;
  const { state, transition, variable, adding } = selection;
  for (const group of svg?.querySelectorAll(".state") ?? []) group.classList.toggle("chosen", stateName(Number(group.dataset.state)) === state);
  if (transition !== undefined) scopeTransitions([transition]);
  if (state !== undefined) nameArrowsFrom(stateNamed(state));
  const content = () => {
    if (walk || shown.errors.length || selection.isPath) return [];
    if (!shown.isEditable) return [make("p", { className: "empty" }, "Choose a path to see its steps, or an arrow to see the tests that take it.")];
    if (adding) return addingForm(adding);
    if (state !== undefined) return stateForm(state);
    if (transition !== undefined) return transitionForm(transition);
    return variable === undefined ? overview() : variableForm(variable);
  };
  replaceForm(content().filter(Boolean));
}

/** @param {string} name */
const control = (name) => [...byId("form").querySelectorAll("[name]")].find((one) => one.name === name);

/** @param {Selection} next @param {string} [focus] The control to type in. */
function select(next, focus) {
  [selection, typed] = [next, {}];
  tell("");
  if (focus) unfold("detail", true);
  if (walk) stopPlay();
  if (!next.isPath) setScope(null);
  showForm();
  control(focus)?.focus();
  control(focus)?.select?.();
}

function startTransition() {
  const from = selection.state ?? machine.states[0]?.[0];
  if (from !== undefined) select({ adding: { from, to: from } }, "event");
}

function startMarker() {
  if (machine.transitions.length) select({ adding: { marked: [selection.transition ?? 0] } }, "name");
}

function deleteSelection() {
  const { state, transition, variable } = selection;
  if (state !== undefined) edit([{ edit: "delete_state", name: state }], thenSelect({}));
  if (transition !== undefined) edit([{ edit: "delete_transition", transition }], thenSelect({}));
  if (variable) edit([{ edit: "delete_variable", name: variable }], thenSelect({}));
}
