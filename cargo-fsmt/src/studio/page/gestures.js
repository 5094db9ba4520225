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
  const transitions = transitionsAt(target);
  if (walk) {
    const offer = walk.offers.find((one) => one.transitions.some((at) => transitions.includes(at)));
    return offer && take(offer);
  }
  if (arrow && selection.adding?.marked) {
    selection.adding.marked[1] = transitions[0];
    showForm();
    return control("name").focus();
  }
  if (arrow && shiftKey && selection.transition !== undefined) return select({ adding: { marked: [selection.transition, transitions[0]] } }, "name");
  if (arrow && !shown.isEditable) return scopeTransitions(transitions);
  const isAgain = key && (arrow ? transitions.includes(selection.transition) : state === selection.state);
  select(arrow ? { transition: transitions[0] } : { state }, isAgain && (arrow ? "event" : "name"));
}

const startState = () => select({ adding: { state: true } }, "name");
const rename = () => select(selection, selection.transition === undefined ? "name" : "event");
const travel = (direction) => change({ ask: direction });

/** Shows or hides a panel. @param {string} id @param {boolean} isOpen */
function unfold(id, isOpen) {
  byId(id).hidden = !isOpen;
  document.querySelector(`[aria-controls="${id}"]`).setAttribute("aria-expanded", isOpen);
}

/** @param {KeyboardEvent} event */
function onKey(event) {
  const key = event.key.toLowerCase();
  if (key === "escape") {
    select({});
    return byId("canvas").focus();
  }
  if (event.target.matches("input:not([type=checkbox]), #refusal") || event.altKey) return;
  const nudge = event.shiftKey && { arrowleft: [-20, 0], arrowright: [20, 0], arrowup: [0, -20], arrowdown: [0, 20] }[key];
  if (nudge && selection.state !== undefined && !shown.errors.length) return moveState(selection.state, ...nudge);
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
byId("arrange").onclick = () => change({ ask: "place", places: {} });
for (const toggle of document.querySelectorAll("[aria-controls]")) {
  const id = toggle.getAttribute("aria-controls");
  unfold(id, toggle.getAttribute("aria-expanded") === "true");
  toggle.onclick = () => unfold(id, byId(id).hidden);
}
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
