// The diagram: what is lit and marked on it, and which part is in view.
// Model text is only ever set as textContent.
"use strict";

/** @typedef {{states: [name: string, parent: ?number][], transitions: [from: number, name: string, to: number][], markers: string[]}} Machine */
/** @typedef {{state?: number, transition?: number, kind?: string, note?: string}} Mark */
/** @typedef {{x: number, y: number, width: number, height: number}} Box */

/** @param {string} id */
const byId = (id) => document.getElementById(id);
/** @type {Machine} */
let machine = { states: [], transitions: [], markers: [] };
/** @type {?SVGSVGElement} */
let svg = null;
/** @type {Element[]} */
let arrows = [];
/** @type {Map<Element, Element[]>} */
let plainLabels = new Map();

/** @param {number | number[]} states */
const stateName = (states) => [states].flat().map((state) => machine.states[state][0]).join(", ");
/** @param {Element} element */
const transitionsOf = (element) => element.dataset.transitions.split(" ").map(Number);
/** The transition of a label's row, or else all those of the arrow. @param {Element} element @returns {number[]} */
function transitionsAt(element) {
  const [row, arrow] = [element.closest("text[data-transition]"), element.closest("[data-transitions]")];
  return row ? [Number(row.dataset.transition)] : arrow ? transitionsOf(arrow) : [];
}
/** @param {number} state @returns {number[]} */
const transitionsFrom = (state) => [...machine.transitions.keys()].filter((at) => machine.transitions[at][0] === state);
/** @param {number} state */
const stateGroup = (state) => svg?.querySelector(`[data-state="${state}"]`);

/** What the page does with the pointer. A press that `grabs` takes does not pan. */
const pointer = { click: (/** @type {MouseEvent} */ _) => {}, grabs: (/** @type {PointerEvent} */ _) => false };

/**
 * Takes up the picture that is in the canvas. If the user has moved the view, it stays on the state
 * that was in its middle.
 * @param {Machine} next
 * @param {() => void} replace Puts a new picture there.
 */
function showDiagram(next, replace = () => {}) {
  const held = svg && (isMoved || !isReadable()) && anchors();
  const { width, height } = view ?? {};
  replace();
  [machine, svg] = [next, document.querySelector("#canvas svg")];
  byId("zoom").hidden = !svg;
  arrows = svg ? [...svg.querySelectorAll("[data-transitions]")] : [];
  plainLabels = new Map(arrows.map((group) => [group, [...group.querySelectorAll("text")]]));
  if (!svg) return;
  view = svg.viewBox.baseVal;
  whole = { x: view.x, y: view.y, width: view.width, height: view.height };
  const position = (name) => machine.states.findIndex(([own]) => own === name);
  const anchor = held && held.find(({ name }) => position(name) >= 0);
  if (!anchor) return showStart();
  const { x, y } = centre(stateGroup(position(anchor.name)).getBBox());
  Object.assign(view, { x: x - anchor.right - width / 2, y: y - anchor.down - height / 2, width, height });
  rescale();
}

/**
 * Lights up transitions, with their step numbers if they have any, and states.
 * @param {Map<number, number[]>} steps
 * @param {number[]} states
 */
function highlight(steps, states) {
  if (!svg) return;
  svg.classList.toggle("focused", states.length > 0);
  const lit = new Set();
  for (let state of states) for (; state !== null; state = machine.states[state][1]) lit.add(state);
  for (const group of svg.querySelectorAll("[data-state]")) {
    group.classList.toggle("on", lit.has(Number(group.dataset.state)));
  }
  for (const group of arrows) {
    const taken = transitionsOf(group).filter((transition) => steps.has(transition));
    group.classList.toggle("on", taken.length > 0);
    if (!group.classList.contains("label")) continue;
    taken.sort((a, b) => steps.get(a)[0] - steps.get(b)[0]);
    const plain = plainLabels.get(group);
    const hasRow = (transition) => plain.some((row) => Number(row.dataset.transition) === transition);
    // Step numbers replace a label's rows. A transition that is only chosen keeps its row, if it has one.
    const keepsRows = taken.every((transition) => !steps.get(transition).length && hasRow(transition));
    for (const row of plain) row.classList.toggle("other", !taken.includes(Number(row.dataset.transition)));
    const named = steps.get(taken[0])?.length ? taken : taken.slice(0, 1);
    const rows = keepsRows ? plain : named.map((transition, at) => stepRow(group, transition, steps.get(transition), named.length - at));
    if (!keepsRows && named.length < taken.length) rows[0].append(` +${taken.length - 1}`);
    group.replaceChildren(group.querySelector("title"), ...rows);
  }
}

/** @param {Element} label @param {number} transition @param {number[]} numbers @param {number} fromBottom The last row is 1. */
function stepRow(label, transition, numbers, fromBottom) {
  const text = document.createElementNS(svg.namespaceURI, "text");
  const name = machine.transitions[transition][1];
  text.append(numbers.length ? `${numbers.join(", ")}.` : name);
  text.appendChild(document.createElementNS(svg.namespaceURI, "tspan")).textContent = numbers.length ? ` ${name}` : "";
  text.dataset.transition = transition;
  text.setAttribute("x", label.dataset.x);
  text.setAttribute("y", Number(label.dataset.y) + 11.5 - 15 * fromBottom);
  return text;
}

/** A crowded diagram has no labels, so this lights up and names the arrows of one state. @param {number} state */
function nameArrowsFrom(state) {
  if (!svg?.matches(".crowded")) return;
  const own = transitionsFrom(state);
  highlight(new Map(own.map((at) => [at, []])), [state, ...own.map((at) => machine.transitions[at][2])]);
}

/** Colours states and arrows, and adds the notes to their tooltips. @param {Mark[]} marks */
function markDiagram(marks) {
  if (!svg) return;
  const rowsOf = (arrow) => plainLabels.get(arrow);
  const parts = [...svg.querySelectorAll(".state"), ...arrows, ...arrows.flatMap(rowsOf)];
  for (const part of parts) part.classList.remove("untested");
  for (const note of svg.querySelectorAll("title > desc")) note.remove();
  const untested = new Set(marks.filter(({ kind }) => kind === "untested").map(({ transition }) => transition));
  for (const { state, transition, kind, note } of marks) {
    const groups = state === undefined ? [...svg.querySelectorAll(`[data-transitions~="${transition}"]`)] : [stateGroup(state)];
    for (const group of groups) {
      if (note) group.querySelector("title")?.appendChild(document.createElementNS(svg.namespaceURI, "desc")).append(`\n${note}`);
      if (!kind) continue;
      // An arrow stands for several transitions, and is untested only if each is.
      if (state !== undefined || kind !== "untested" || transitionsOf(group).every((at) => untested.has(at))) group.classList.add(kind);
      rowsOf(group)?.find((row) => Number(row.dataset.transition) === transition)?.classList.add(kind);
    }
  }
}

// Pan and zoom.

/** @type {?Box} */
let view = null;
/** @type {?Box} */
let whole = null;
let isMoved = false;

const scale = () => svg.getScreenCTM().a;
const canvas = byId("canvas");
/** At this scale a state's name is 8 pixels high. */
const LEAST_READABLE = 8 / 14;
const isReadable = () => Math.min(canvas.clientWidth / whole.width, canvas.clientHeight / whole.height) >= LEAST_READABLE;
/** @param {Box} box */
const centre = (box) => ({ x: box.x + box.width / 2, y: box.y + box.height / 2 });
/** Where the pointer is, in the picture's units. @param {MouseEvent} event */
const pointOf = (event) => new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());

/** Each state's offset from the middle of the view, the nearest first. */
function anchors() {
  const offset = ([name], state) => {
    const { x, y } = centre(stateGroup(state).getBBox());
    return { name, right: x - centre(view).x, down: y - centre(view).y };
  };
  return machine.states.map(offset).sort((a, b) => Math.hypot(a.right, a.down) - Math.hypot(b.right, b.down));
}

/** Keeps what is lit readable. From far out there is room only for step numbers. */
function rescale() {
  svg.style.setProperty("--boost", Math.max(1, 0.65 / scale()));
  svg.classList.toggle("far", scale() < 0.4);
}

/** Shows a box, magnified by no more than `most`. @param {Box} box @param {number} most */
function show(box, most = 1.3) {
  const width = Math.max(box.width, canvas.clientWidth / most);
  const height = Math.max(box.height, canvas.clientHeight / most);
  Object.assign(view, { x: centre(box).x - width / 2, y: centre(box).y - height / 2, width, height });
  rescale();
}

/** Shows all, or of a large diagram as much around its start as can be read. */
function showStart() {
  if (isReadable()) return show(whole);
  show((svg.querySelector(".state.start, .state.both") ?? svg.querySelector(".state")).getBBox(), 0.75);
  view.x = Math.max(Math.min(view.x, whole.x + whole.width - view.width), Math.min(whole.x, centre(whole).x - view.width / 2));
  view.y = Math.max(Math.min(view.y, whole.y + whole.height - view.height), Math.min(whole.y, centre(whole).y - view.height / 2));
}

/** On a diagram too large to read whole, moves to some of its parts. @param {Iterable<Element>} [groups] By default, those that are lit. */
function follow(groups = svg?.querySelectorAll(".state.on, .label.on") ?? []) {
  const boxes = [...groups].map((group) => group.getBBox()).filter(({ width }) => width > 0);
  if (!boxes.length || (isReadable() && !isMoved)) return;
  const [x, y] = [Math.min(...boxes.map((box) => box.x)), Math.min(...boxes.map((box) => box.y))];
  const width = Math.max(...boxes.map((box) => box.x + box.width)) - x;
  const height = Math.max(...boxes.map((box) => box.y + box.height)) - y;
  const margin = 40 + 0.06 * Math.max(width, height);
  show({ x: x - margin, y: y - margin, width: width + 2 * margin, height: height + 2 * margin }, 1);
}

/** Moves to one step. @param {number[]} transitions @param {number[]} to */
function closeIn(transitions, to) {
  const labels = arrows.filter((group) => group.matches(".label") && transitionsOf(group).some((at) => transitions.includes(at)));
  const states = [...transitions.map((at) => machine.transitions[at][0]), ...to].map(stateGroup);
  follow([...labels, ...states].filter(Boolean));
}

/** @param {number} factor @param {{x: number, y: number}} about */
function zoom(factor, about = centre(view)) {
  if ((factor > 1 && scale() > 8) || (factor < 1 && view.width > 8 * Math.max(whole.width, whole.height))) return;
  view.x = about.x - (about.x - view.x) / factor;
  view.y = about.y - (about.y - view.y) / factor;
  view.width /= factor;
  view.height /= factor;
  isMoved = true;
  rescale();
}

/** @param {number} right @param {number} down */
function pan(right, down) {
  const pixels = scale();
  view.x += right / pixels;
  view.y += down / pixels;
  isMoved = true;
}

function wireDiagram() {
  let [dragged, last, pans] = [0, null, false];
  canvas.addEventListener("pointerdown", (event) => ([dragged, last, pans] = [0, event, svg && !pointer.grabs(event)]));
  addEventListener("pointerup", () => (last = null));
  addEventListener("pointermove", (event) => {
    if (!last) return;
    dragged += Math.hypot(last.clientX - event.clientX, last.clientY - event.clientY);
    if (pans && dragged >= 5) pan(last.clientX - event.clientX, last.clientY - event.clientY);
    last = event;
  });
  canvas.addEventListener("click", (event) => dragged < 5 && pointer.click(event));
  const onWheel = (event) => {
    if (!svg) return;
    event.preventDefault();
    zoom(event.deltaY < 0 ? 1.2 : 1 / 1.2, pointOf(event));
  };
  canvas.addEventListener("wheel", onWheel, { passive: false });
  const fit = () => {
    isMoved = false;
    showStart();
  };
  const keys = {
    "+": () => zoom(1.4), "=": () => zoom(1.4), "-": () => zoom(1 / 1.4), 0: fit,
    ArrowLeft: () => pan(-60, 0), ArrowRight: () => pan(60, 0), ArrowUp: () => pan(0, -60), ArrowDown: () => pan(0, 60),
  };
  canvas.addEventListener("keydown", (event) => {
    if (!svg || !keys[event.key] || (event.shiftKey && event.key.startsWith("Arrow")) || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    keys[event.key]();
  });
  byId("zoom-in").onclick = keys["+"];
  byId("zoom-out").onclick = keys["-"];
  byId("zoom-fit").onclick = fit;
  new ResizeObserver(() => svg && (isMoved ? rescale() : showStart())).observe(canvas);
}

wireDiagram();
