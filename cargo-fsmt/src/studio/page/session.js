// Talks to the server, and keeps the page in step with the file.
// HTML from the server is escaped there. All other model text is only ever set as text.

/** @typedef {Record<string, string>} Fields */
/**
 * @typedef {object} Parts
 * @property {{fields: Fields, roles: Record<string, boolean>}[]} states
 * @property {{caption: string, entry: number, fields: Fields}[]} transitions
 * @property {{name: string, fields: Fields}[]} variables
 * @property {string[]} paths
 */
/**
 * @typedef {object} View
 * @property {number} revision
 * @property {string} file
 * @property {string[]} errors
 * @property {boolean} isEditable
 * @property {boolean} hasPlaces
 * @property {boolean} canUndo
 * @property {boolean} canRedo
 * @property {?{html: string, machine: Machine}} picture
 * @property {?Parts} parts
 */
/** @typedef {{isError: boolean, message: string, help: ?string, marks: Mark[]}} Problem */
/** @typedef {{panels: Record<string, string>, suite: Suite, problems: Problem[], attribute: string}} Analysis */

const POLL_MS = 300;
const GONE = "The studio has stopped. Start it again, and open the address that it prints.";

/** @type {View} */
let shown = { revision: 0, errors: [] };
let planning = new AbortController();
let queue = Promise.resolve();

/**
 * @param {string} tag
 * @param {object} properties
 * @param {...(Node | string | false | undefined)} children
 * @returns {HTMLElement}
 */
function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children.filter(Boolean));
  return element;
}

/** A message, with what it has in backticks as code. @param {string} text */
const withCode = (text) => text.split("`").map((part, at) => (at % 2 ? make("code", {}, part) : part));

/** @param {string} message Empty to clear it. */
function tell(message) {
  Object.assign(byId("refusal"), { textContent: message, hidden: !message });
  if (message) unfold("detail", true);
}

/** Rejects with a message for the user. @param {object} body @param {AbortSignal} [signal] */
async function ask(body, signal) {
  const request = { method: "POST", headers: { "content-type": "application/json" }, body: JSON.stringify({ revision: shown.revision, ...body }), signal };
  const response = await fetch(`/api${location.search}`, request).catch(() => Promise.reject(new Error(GONE)));
  if (response.ok) return response.json();
  const text = await response.text();
  const message = text.startsWith("{") ? JSON.parse(text).message : response.status === 403 ? GONE : text;
  throw Object.assign(new Error(message), { isClash: response.status === 409 });
}

/** Runs one request at a time, so that each knows the revision that the last one left. @param {() => Promise<*>} work */
function inTurn(work) {
  const result = queue.then(work);
  queue = result.catch(() => {});
  return result;
}

/**
 * Asks for a change to the file, and says why if it is refused.
 * @param {object} body
 * @param {(next: View) => void} [after] Sets the selection for the changed model. Without it, the selection is kept.
 */
function change(body, after) {
  // An edit is about the model that the user saw, but several undos may be waiting.
  const seen = !["undo", "redo"].includes(body.ask) && { revision: shown.revision };
  const work = async () => {
    const next = await ask({ ...body, ...seen });
    if (after) typed = {};
    after?.(next);
    showView(next, !after);
  };
  const explain = async ({ message, isClash }) => {
    if (!isClash) return tell(message);
    // Showing the newer file clears the message, so that comes first.
    await refresh();
    tell(`${message}\n${byId("refusal").textContent}`.trim());
  };
  return inTurn(work).catch(explain);
}

/** @param {object[]} edits @param {(next: View) => void} [after] */
const edit = (edits, after) => change({ ask: "edit", edits }, after);

const refresh = () =>
  inTurn(async () => {
    const next = await ask({ ask: "model" });
    if (next) showView(next, true);
  });

async function poll() {
  try {
    await refresh();
    if (byId("refusal").textContent === GONE) tell("");
  } catch (error) {
    tell(error.message);
  }
  setTimeout(poll, POLL_MS);
}

/** @param {View} next @param {boolean} keepsSelection False if the selection refers to `next` already. */
function showView(next, keepsSelection) {
  const isFirst = shown.revision === 0;
  shown = next;
  planning.abort();
  const isBroken = next.errors.length > 0;
  const lost = keepsSelection && !isBroken ? carrySelection(next) : "";
  if (!isBroken) selectedIn = next;
  tell(lost);
  if (isBroken) unfold("detail", true);
  document.title = `${next.file} · fsmt studio`;
  document.querySelector("h1").textContent = next.file;
  document.body.classList.toggle("broken", isBroken);
  document.body.classList.remove("planning");
  byId("errors").replaceChildren(...next.errors.map((text) => make("pre", {}, text)));
  byId("read-only").hidden = next.isEditable || isBroken;
  for (const [id, isOn] of [["add-state", next.isEditable], ["arrange", next.hasPlaces && !isBroken], ["undo", next.canUndo], ["redo", next.canRedo], ["play", next.picture], ["export", next.picture]]) {
    byId(id).disabled = !isOn;
  }
  // A file with errors keeps its last good picture, suite and form.
  if (!isBroken || isFirst) showPicture(next.picture);
  if (next.picture) replan();
  else if (!isBroken) showAnalysis({ panels: {}, suite: { paths: [], marks: [] }, problems: [], attribute: "" });
  showPlay();
  if (!isBroken) showForm();
  // Keys that were meant for the lost form must not act as shortcuts.
  if (lost) byId("refusal").focus();
}

/** @param {View["picture"]} picture */
function showPicture(picture) {
  const hadFocus = byId("canvas").contains(document.activeElement);
  const empty = `<p class="empty">${shown.errors.length ? "" : "An empty model. Press N, or choose “Add state”."}</p>`;
  showDiagram(picture?.machine ?? { states: [], transitions: [], markers: [] }, () => (byId("canvas").innerHTML = picture?.html ?? empty));
  // The old paths name states and transitions by positions that have moved.
  [paths, scope] = [[], null];
  setListsInert(true);
  showSteps(null);
  svg?.setAttribute("role", "group");
  for (const group of svg?.querySelectorAll(".state, .label") ?? []) {
    group.setAttribute("tabindex", 0);
    group.setAttribute("role", "button");
  }
  if (hadFocus) byId("canvas").focus();
}

/** @param {boolean} isInert Whether the lists are those of an older revision, and so must not be clicked. */
function setListsInert(isInert) {
  for (const panel of document.querySelectorAll("#problems, [data-slot]")) panel.inert = isInert;
}

/** The options, as the command takes them. @returns {string[]} */
const flags = () => [...new FormData(byId("options"))].filter(([, value]) => value).map(([name, value]) => `--${name}=${value}`);

async function replan() {
  planning.abort();
  const { signal } = (planning = new AbortController());
  document.body.classList.add("planning");
  try {
    const analysis = await ask({ ask: "suite", flags: flags() }, signal);
    if (!signal.aborted) showAnalysis(analysis);
  } catch (error) {
    if (signal.aborted || error.isClash) return;
    showAnalysis({ panels: {}, suite: { paths: [], marks: [] }, problems: [{ isError: true, message: error.message, marks: [] }], attribute: "" });
  }
}

/** @param {Analysis} analysis */
function showAnalysis({ panels, suite, problems, attribute }) {
  document.body.classList.remove("planning");
  for (const slot of document.querySelectorAll("[data-slot]")) slot.innerHTML = panels[slot.dataset.slot] ?? "";
  setListsInert(false);
  showSuite({ ...suite, marks: [...suite.marks, ...problems.flatMap(({ marks }) => marks)] });
  byId("attribute").textContent = attribute;
  const item = ({ isError, message, help, marks: [mark] }) => {
    const onclick = () => mark && select(mark.state === undefined ? { transition: mark.transition } : { state: stateName(mark.state) });
    return make("li", {}, make("button", { className: isError ? "error" : "", onclick }, ...withCode(message), help && make("small", {}, ...withCode(help))));
  };
  byId("problems").replaceChildren(...problems.map(item));
}

/** The browser saves it, so that the server writes nothing but the model and its layout. @param {string} format */
async function download(format) {
  try {
    const href = URL.createObjectURL(new Blob([await ask({ ask: "export", format, flags: flags() })]));
    make("a", { href, download: `${shown.file.replace(/\.[^.]*$/, "")}.${format}` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  } catch (error) {
    tell(error.message);
  }
}
