// What the mouse and the keys do.

/** The state whose box is, or holds, an element. @param {?Element} element @returns {string | undefined} */
function stateAt(element) {
  const group = element?.closest("[data-state]");
  return group ? stateName(Number(group.dataset.state)) : undefined;
}

/** A click, or Enter, on a part of the diagram. @param {MouseEvent | KeyboardEvent} event */
function choose({ target, shiftKey, key }) {
  if (shown.errors.length) return;
  const [state, arrow] = [stateAt(target), target.closest("[data-transitions]")];
  const transitions = arrow ? transitionsOf(arrow) : [];
  if (walk) {
    const offer = walk.offers.find((one) => one.transitions.some((at) => transitions.includes(at)));
    return offer && take(offer);
  }
  if (arrow && selection.adding?.marked) {
    control("then").value = transitions[0];
    return control("name").focus();
  }
  if (arrow && shiftKey && selection.transition !== undefined) return select({ adding: { marked: [selection.transition, transitions[0]] } }, "name");
  if (arrow && !shown.isEditable) return scopeTransitions(transitions);
  const isAgain = key && (arrow ? transitions.includes(selection.transition) : state === selection.state);
  select(arrow ? { transition: transitions[0] } : { state }, isAgain && (arrow ? "event" : "name"));
}

/** A drag from a state draws a transition, or with Shift moves the state into another. @param {PointerEvent} down */
function grab(down) {
  const from = stateAt(down.target);
  if (from === undefined || !shown.isEditable || walk || down.button !== 0) return false;
  const band = document.createElementNS(svg.namespaceURI, "line");
  const origin = pointOf(down);
  band.setAttribute("class", "band");
  const until = new AbortController();
  const move = (event) => {
    const { x, y } = pointOf(event);
    for (const [name, value] of Object.entries({ x1: origin.x, y1: origin.y, x2: x, y2: y })) band.setAttribute(name, value);
    if (Math.hypot(event.clientX - down.clientX, event.clientY - down.clientY) > 8) svg.append(band);
  };
  const drop = (event) => {
    const [wasDragged, to] = [band.isConnected, stateAt(document.elementFromPoint(event.clientX, event.clientY))];
    until.abort();
    band.remove();
    if (!wasDragged || event.type === "pointercancel") return;
    if (event.shiftKey && to !== from) edit([{ edit: "nest_state", name: from, parent: to ?? null }], thenSelect({ state: from }));
    else if (!event.shiftKey && to !== undefined) select({ adding: { from, to } }, "event");
  };
  addEventListener("pointermove", move, until);
  for (const type of ["pointerup", "pointercancel"]) addEventListener(type, drop, until);
  return true;
}

const startState = () => select({ adding: { state: true } }, "name");
const rename = () => select(selection, selection.transition === undefined ? "name" : "event");
// Positions mean nothing in another revision.
const travel = (direction) => change({ ask: direction }, () => (selection = { state: selection.state }));

/** @param {KeyboardEvent} event */
function onKey(event) {
  const key = event.key.toLowerCase();
  if (key === "escape") {
    select({});
    return byId("canvas").focus();
  }
  if (event.target.matches("input:not([type=checkbox])") || event.altKey) return;
  const editing = { n: startState, t: startTransition, m: startMarker, f2: rename, delete: deleteSelection, backspace: deleteSelection };
  const plain = event.target.matches("select") ? {} : { ...(shown.isEditable && editing), ...(shown.picture && { p: togglePlay }) };
  if (event.target.matches("#canvas g")) plain.enter = plain[" "] = () => choose(event);
  const withControl = { z: () => travel(event.shiftKey ? "redo" : "undo"), y: () => travel("redo") };
  const action = (event.ctrlKey || event.metaKey ? withControl : plain)[key];
  if (!action) return;
  event.preventDefault();
  action();
}

Object.assign(pointer, { click: choose, grabs: grab });
addEventListener("keydown", onKey);
addEventListener("click", (event) => {
  const { path, transition } = event.target.closest("button")?.dataset ?? {};
  if (path) select({ isPath: true });
  if (path) choosePath(Number(path));
  if (transition) select({ transition: Number(transition) });
});
byId("canvas").addEventListener("dblclick", ({ target }) => shown.isEditable && !walk && (target.closest(".state, [data-transitions]") ? rename() : startState()));
byId("browser").prepend(make("ul", { id: "problems", ariaLabel: "Problems" }));
byId("add-state").onclick = startState;
byId("undo").onclick = () => travel("undo");
byId("redo").onclick = () => travel("redo");
byId("play").onclick = togglePlay;
byId("options").oninput = () => shown.picture && replan();
byId("options").onsubmit = (event) => event.preventDefault();
byId("copy").onclick = () => navigator.clipboard.writeText(byId("attribute").textContent);
byId("save-toml").onclick = () => download("toml");
byId("export").onchange = ({ target }) => {
  download(target.value);
  target.value = "";
};
poll();
