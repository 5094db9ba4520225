// Links the path list, the diagram and the tables. Model text is only ever set as textContent.
"use strict";

/** @typedef {[event: string, to: number[], transitions: number[], values: string]} Step */
/** @typedef {{name: string, start: number[], markers: number[], steps: Step[]}} Path */
/** @typedef {{x: number, y: number, width: number, height: number}} Box */

/** @param {string} id */
const byId = (id) => document.getElementById(id);
/** @type {{states: [string, ?number][], transitions: [number, string, number][], markers: string[], paths: Path[]}} */
const data = JSON.parse(byId("data").textContent);
const svg = document.querySelector("#canvas svg");
const buttons = [...document.querySelectorAll("[data-path]")];
/** @param {number | number[]} states */
const stateName = (states) => [states].flat().map((state) => data.states[state][0]).join(", ");
/** @param {Element} element */
const transitionsOf = (element) => element.dataset.transitions.split(" ").map(Number);

// The diagram's highlight.

const arrows = svg ? [...svg.querySelectorAll("[data-transitions]")] : [];
const plainLabels = new Map(arrows.map((group) => [group, [...group.querySelectorAll("text")]]));

/**
 * Lights up transitions, with their step numbers if they have any, and states.
 * @param {Map<number, number[]>} steps
 * @param {number[]} states
 */
function highlight(steps, states) {
  if (!svg) return;
  svg.classList.toggle("focused", states.length > 0);
  const lit = new Set();
  for (let state of states) for (; state !== null; state = data.states[state][1]) lit.add(state);
  for (const group of svg.querySelectorAll("[data-state]")) {
    group.classList.toggle("on", lit.has(Number(group.dataset.state)));
  }
  for (const group of arrows) {
    const taken = transitionsOf(group).filter((transition) => steps.has(transition));
    group.classList.toggle("on", taken.length > 0);
    if (!group.classList.contains("label")) continue;
    taken.sort((a, b) => steps.get(a)[0] - steps.get(b)[0]);
    const lines = taken.map((transition, row) => {
      const text = document.createElementNS(svg.namespaceURI, "text");
      const numbers = steps.get(transition).join(", ");
      const event = data.transitions[transition][1];
      text.append(numbers ? `${numbers}.` : event);
      text.appendChild(document.createElementNS(svg.namespaceURI, "tspan")).textContent = numbers && ` ${event}`;
      text.setAttribute("x", group.dataset.x);
      text.setAttribute("y", Number(group.dataset.y) + 4 + 15 * (row - (taken.length - 1) / 2));
      return text;
    });
    group.replaceChildren(group.querySelector("title"), ...(lines.length ? lines : plainLabels.get(group)));
  }
}

// Pan and zoom.

const view = svg?.viewBox.baseVal;
/** @type {Box} */
const whole = svg && { x: view.x, y: view.y, width: view.width, height: view.height };
const scale = () => svg.getScreenCTM().a;

/** Keeps what is lit readable. From far out there is room only for step numbers. */
function rescale() {
  svg.style.setProperty("--boost", Math.max(1, 0.8 / scale()));
  svg.classList.toggle("far", scale() < 0.6);
}

/** Shows a box, magnified by no more than a third. @param {Box} box */
function show(box) {
  const width = Math.max(box.width, svg.clientWidth / 1.3);
  const height = Math.max(box.height, svg.clientHeight / 1.3);
  Object.assign(view, { x: box.x + (box.width - width) / 2, y: box.y + (box.height - height) / 2, width, height });
  rescale();
}

/** On a diagram too large to read whole, moves to what is lit. */
function follow() {
  if (!svg) return;
  const isReadable = Math.min(svg.clientWidth / whole.width, svg.clientHeight / whole.height) > 0.7;
  const boxes = [...svg.querySelectorAll(".on")].map((group) => group.getBBox());
  if (isReadable || !boxes.length) return show(whole);
  const x = Math.min(...boxes.map((box) => box.x)) - 80;
  const y = Math.min(...boxes.map((box) => box.y)) - 80;
  const width = Math.max(...boxes.map((box) => box.x + box.width)) + 80 - x;
  const height = Math.max(...boxes.map((box) => box.y + box.height)) + 80 - y;
  show({ x, y, width, height });
}

/** @param {number} factor @param {{x: number, y: number}} about */
function zoom(factor, about = { x: view.x + view.width / 2, y: view.y + view.height / 2 }) {
  if ((factor > 1 && scale() > 8) || (factor < 1 && view.width > 8 * Math.max(whole.width, whole.height))) return;
  view.x = about.x - (about.x - view.x) / factor;
  view.y = about.y - (about.y - view.y) / factor;
  view.width /= factor;
  view.height /= factor;
  rescale();
}

/** @param {number} right @param {number} down */
function pan(right, down) {
  const pixels = scale();
  view.x += right / pixels;
  view.y += down / pixels;
}

function wireDiagram() {
  let dragged = 0;
  let last = null;
  svg.addEventListener("pointerdown", (event) => ([dragged, last] = [0, event]));
  addEventListener("pointerup", () => (last = null));
  addEventListener("pointermove", (event) => {
    if (!last) return;
    dragged += Math.hypot(last.clientX - event.clientX, last.clientY - event.clientY);
    pan(last.clientX - event.clientX, last.clientY - event.clientY);
    last = event;
  });
  svg.addEventListener("click", (event) => {
    const arrow = event.target.closest("[data-transitions]");
    if (arrow && dragged < 5) chooseTransitions(transitionsOf(arrow));
  });
  const onWheel = (event) => {
    event.preventDefault();
    const about = new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());
    zoom(event.deltaY < 0 ? 1.2 : 1 / 1.2, about);
  };
  svg.addEventListener("wheel", onWheel, { passive: false });
  const keys = {
    "+": () => zoom(1.4), "=": () => zoom(1.4), "-": () => zoom(1 / 1.4), 0: () => show(whole),
    ArrowLeft: () => pan(-60, 0), ArrowRight: () => pan(60, 0), ArrowUp: () => pan(0, -60), ArrowDown: () => pan(0, 60),
  };
  byId("canvas").addEventListener("keydown", (event) => {
    if (!keys[event.key] || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    keys[event.key]();
  });
  byId("zoom-in").onclick = keys["+"];
  byId("zoom-out").onclick = keys["-"];
  byId("zoom-fit").onclick = keys[0];
  show(whole);
}

// The path list.

/** What narrows the list besides the filter. @type {?{label: string, holds: (path: Path) => boolean}} */
let scope = null;
const haystacks = data.paths.map((path) => {
  const steps = path.steps.flatMap(([event, to]) => [event, stateName(to)]);
  return [path.name, stateName(path.start), ...steps, ...path.markers.map((m) => data.markers[m])].join("\n").toLowerCase();
});

function narrow() {
  const words = byId("filter").value.toLowerCase().split(/\s+/);
  let shown = 0;
  data.paths.forEach((path, index) => {
    const fits = words.every((word) => haystacks[index].includes(word)) && (!scope || scope.holds(path));
    buttons[index].parentElement.hidden = !fits;
    shown += fits;
  });
  byId("status").textContent = `${shown} of ${data.paths.length} paths${scope ? ` with ${scope.label}` : ""}`;
  byId("clear").hidden = !scope && !byId("filter").value;
}

/** @param {?number} index */
function choosePath(index) {
  const path = data.paths[index];
  buttons.forEach((button, other) => button.setAttribute("aria-current", other === index));
  byId("hint").hidden = Boolean(path);
  const markers = path?.markers.map((marker) => data.markers[marker]).join(", ");
  byId("origin").textContent = path ? `From ${stateName(path.start)}${markers ? `; activates ${markers}` : ""}` : "";
  byId("steps").replaceChildren();
  const numbers = new Map();
  const states = path ? [...path.start] : [];
  path?.steps.forEach(([event, to, transitions, values], at) => {
    const item = byId("steps").appendChild(document.createElement("li"));
    item.appendChild(document.createElement("b")).textContent = event;
    item.append(transitions.length ? ` → ${stateName(to)}` : " is refused");
    item.appendChild(document.createElement("small")).textContent = values;
    for (const transition of transitions) {
      numbers.set(transition, [...(numbers.get(transition) ?? []), at + 1]);
      states.push(data.transitions[transition][0]);
    }
    states.push(...to);
  });
  highlight(numbers, states);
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

/** @param {number[]} chosen Transitions that join the same two states. */
function chooseTransitions(chosen) {
  const [from, event, to] = data.transitions[chosen[0]];
  setScope({
    label: chosen.length === 1 && event ? `${stateName(from)}.${event}` : `${stateName(from)} → ${stateName(to)}`,
    holds: (path) => path.steps.some((step) => step[2].some((transition) => chosen.includes(transition))),
  });
  highlight(new Map(chosen.map((transition) => [transition, []])), [from, to]);
  follow();
}

addEventListener("click", (event) => {
  const { path, transition, marker } = event.target.closest("button")?.dataset ?? {};
  if (path) choosePath(Number(path));
  if (transition) chooseTransitions([Number(transition)]);
  if (marker) setScope({ label: data.markers[marker], holds: (one) => one.markers.includes(Number(marker)) });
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
byId("zoom").hidden = !svg;
if (svg) wireDiagram();
narrow();
