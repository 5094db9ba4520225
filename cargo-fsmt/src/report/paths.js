// The list of paths, and the steps of the chosen one.

/** @typedef {[event: string, to: number[], transitions: number[], values: string]} Step */
/** @typedef {{name: string, start: number[], markers: number[], steps: Step[], failedAt: ?number}} Path */
/** @typedef {{paths: Path[], marks: Mark[]}} Suite */

/** @type {Path[]} */
let paths = [];
/** @type {HTMLElement[]} */
let buttons = [];
/** @type {string[]} */
let haystacks = [];
/** What narrows the list besides the filter. @type {?{label: string, holds: (path: Path) => boolean}} */
let scope = null;

/** Takes up the list that is on the page. @param {Suite} suite */
function showSuite(suite) {
  [paths, buttons] = [suite.paths, [...document.querySelectorAll("[data-path]")]];
  haystacks = paths.map((path) => {
    const steps = path.steps.flatMap(([event, to]) => [event, stateName(to)]);
    return [path.name, stateName(path.start), ...steps, ...path.markers.map((m) => machine.markers[m])].join("\n").toLowerCase();
  });
  markDiagram(suite.marks);
  narrow();
}

function narrow() {
  const words = byId("filter").value.toLowerCase().split(/\s+/);
  let shown = 0;
  paths.forEach((path, index) => {
    const fits = words.every((word) => haystacks[index].includes(word)) && (!scope || scope.holds(path));
    buttons[index].parentElement.hidden = !fits;
    shown += fits;
  });
  byId("status").textContent = `${shown} of ${paths.length} ${paths.length === 1 ? "path" : "paths"}${scope ? ` with ${scope.label}` : ""}`;
  byId("clear").hidden = !scope && !byId("filter").value;
}

/** Lists a path's steps, and numbers them on the diagram. @param {?Path} path */
function showSteps(path) {
  byId("hint").hidden = Boolean(path);
  const markers = path?.markers.map((marker) => machine.markers[marker]).join(", ");
  byId("origin").textContent = path ? `From ${stateName(path.start)}${markers ? `; activates ${markers}` : ""}` : "";
  byId("steps").replaceChildren();
  const numbers = new Map();
  const states = path ? [...path.start] : [];
  path?.steps.forEach(([event, to, transitions, values], at) => {
    const item = byId("steps").appendChild(document.createElement("li"));
    const name = item.appendChild(document.createElement("button"));
    Object.assign(name, { textContent: event, title: "Show on the diagram", onclick: () => closeIn(transitions, to) });
    item.append(transitions.length ? ` → ${stateName(to)}` : " is refused", at + 1 === path.failedAt ? ": failed" : "");
    item.appendChild(document.createElement("small")).textContent = values;
    item.classList.toggle("failed", at + 1 === path.failedAt);
    for (const transition of transitions) {
      numbers.set(transition, [...(numbers.get(transition) ?? []), at + 1]);
      states.push(machine.transitions[transition][0]);
    }
    states.push(...to);
  });
  highlight(numbers, states);
}

/** @param {?number} index */
function choosePath(index) {
  buttons.forEach((button, other) => button.setAttribute("aria-current", other === index));
  showSteps(paths[index]);
  follow();
}

/** @param {typeof scope} next */
function setScope(next) {
  scope = next;
  byId("filter").value = "";
  choosePath(null);
  narrow();
  byId("browser").scrollIntoView({ block: "nearest" });
}

/** Narrows the list to the paths that take any of these. @param {number[]} chosen Transitions that join the same two states. */
function scopeTransitions(chosen) {
  const [from, event, to] = machine.transitions[chosen[0]];
  setScope({
    label: chosen.length === 1 && event ? `${stateName(from)}.${event}` : `${stateName(from)} → ${stateName(to)}`,
    holds: (path) => path.steps.some((step) => step[2].some((transition) => chosen.includes(transition))),
  });
  highlight(new Map(chosen.map((transition) => [transition, []])), [from, to]);
}

addEventListener("click", (event) => {
  const { path, transition, marker } = event.target.closest("button")?.dataset ?? {};
  if (path) choosePath(Number(path));
  if (transition) scopeTransitions([Number(transition)]);
  if (transition) follow();
  if (marker) setScope({ label: machine.markers[marker], holds: (one) => one.markers.includes(Number(marker)) });
});
addEventListener("keydown", (event) => event.key === "Escape" && setScope(null));
byId("browser").addEventListener("keydown", (event) => {
  const move = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (!move) return;
  event.preventDefault();
  const visible = buttons.filter((button) => !button.parentElement.hidden);
  const next = visible[visible.indexOf(document.activeElement) + move];
  next?.focus();
  next?.click();
});
byId("filter").addEventListener("input", narrow);
byId("clear").onclick = () => setScope(null);
