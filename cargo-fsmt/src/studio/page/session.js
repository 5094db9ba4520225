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
 * @param {() => void} [after] Runs once it is made, before the page is drawn again.
 */
function change(body, after) {
  // An edit is about the model that the user saw, but several undos may be waiting.
  const seen = body.ask === "edit" && { revision: shown.revision };
  const work = async () => {
    const next = await ask({ ...body, ...seen });
    after?.();
    showView(next);
  };
  return inTurn(work).catch((error) => tell(error.message));
}

/** @param {object[]} edits @param {() => void} [after] */
const edit = (edits, after) => change({ ask: "edit", edits }, after);

async function poll() {
  try {
    await inTurn(async () => {
      const next = await ask({ ask: "model" });
      if (next) showView(next);
    });
    if (byId("refusal").textContent === GONE) tell("");
  } catch (error) {
    tell(error.message);
  }
  setTimeout(poll, POLL_MS);
}

/** @param {View} next */
function showView(next) {
  const isFirst = shown.revision === 0;
  shown = next;
  planning.abort();
  tell("");
  const isBroken = next.errors.length > 0;
  document.title = `${next.file} · fsmt studio`;
  document.querySelector("h1").textContent = next.file;
  document.body.classList.toggle("broken", isBroken);
  document.body.classList.remove("planning");
  byId("errors").replaceChildren(...next.errors.map((text) => make("pre", {}, text)));
  byId("read-only").hidden = next.isEditable || isBroken;
  for (const [id, isOn] of [["add-state", next.isEditable], ["undo", next.canUndo], ["redo", next.canRedo], ["play", next.picture], ["export", next.picture]]) {
    byId(id).disabled = !isOn;
  }
  // A file with errors keeps its last good picture and suite.
  if (!isBroken || isFirst) showPicture(next.picture);
  if (next.picture) replan();
  else if (!isBroken) showAnalysis({ panels: {}, suite: { paths: [], marks: [] }, problems: [], attribute: "" });
  showPlay();
  showForm();
}

/** @param {View["picture"]} picture */
function showPicture(picture) {
  const hadFocus = byId("canvas").contains(document.activeElement);
  const empty = `<p class="empty">${shown.errors.length ? "" : "An empty model. Press N, or choose “Add state”."}</p>`;
  showDiagram(picture?.machine ?? { states: [], transitions: [], markers: [] }, () => (byId("canvas").innerHTML = picture?.html ?? empty));
  // The old paths name states and transitions by positions that have moved.
  [paths, scope] = [[], null];
  showSteps(null);
  svg?.setAttribute("role", "group");
  for (const group of svg?.querySelectorAll(".state, .label") ?? []) {
    group.setAttribute("tabindex", 0);
    group.setAttribute("role", "button");
  }
  if (hadFocus) byId("canvas").focus();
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
  showSuite({ ...suite, marks: [...suite.marks, ...problems.flatMap(({ marks }) => marks)] });
  byId("attribute").textContent = attribute;
  const item = ({ isError, message, help, marks: [mark] }) => {
    const onclick = () => mark && select(mark.state === undefined ? { transition: mark.transition } : { state: stateName(mark.state) });
    return make("li", {}, make("button", { className: isError ? "error" : "", onclick }, ...withCode(message), help && make("small", {}, ...withCode(help))));
  };
  byId("problems").replaceChildren(...problems.map(item));
}

/** The browser saves it, so that the server writes nothing but the model. @param {string} format */
async function download(format) {
  try {
    const href = URL.createObjectURL(new Blob([await ask({ ask: "export", format, flags: flags() })]));
    make("a", { href, download: `${shown.file.replace(/\.[^.]*$/, "")}.${format}` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  } catch (error) {
    tell(error.message);
  }
}
