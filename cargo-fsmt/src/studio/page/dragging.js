// Dragging a state. Where it is dropped decides what happens: on the background it moves, on another
// state it gains a transition, and with Shift it goes inside that state.

const LEAST_DRAG_PIXELS = 8;

/** A state and all the states inside it. @param {string} name @returns {number[]} */
function family(name) {
  const isInside = (state) => state !== null && (stateName(state) === name || isInside(machine.states[state][1]));
  return [...machine.states.keys()].filter(isInside);
}

/** Moves a state, and fixes all the others where they are drawn. @param {string} name @param {number} right @param {number} down */
async function moveState(name, right, down) {
  const moved = family(name);
  const place = (state) => {
    const { x, y } = stateGroup(state).dataset;
    return [stateName(state), moved.includes(state) ? [Number(x) + right, Number(y) + down] : [Number(x), Number(y)]];
  };
  const innermost = [...machine.states.keys()].filter((state) => machine.states.every(([, parent]) => parent !== state));
  const { x, y, width, height } = view;
  await change({ ask: "place", places: Object.fromEntries(innermost.map(place)) });
  Object.assign(view, { x, y, width, height });
  rescale();
}

/** Begins a drag, if the press is on a state. @param {PointerEvent} down */
function grab(down) {
  const from = stateAt(down.target);
  if (from === undefined || shown.errors.length || walk || down.button !== 0) return false;
  const groups = family(from).map(stateGroup);
  const home = groups.find((group) => group.contains(down.target)).getBoundingClientRect();
  const origin = pointOf(down);
  const band = document.createElementNS(svg.namespaceURI, "line");
  band.setAttribute("class", "band");
  const until = new AbortController();
  let [isDragged, hasLeftHome] = [false, false];

  /** The state that a drop would join to this one. Out and back makes a loop. */
  const target = ({ clientX: x, clientY: y }) => {
    const isHome = x >= home.left && x <= home.right && y >= home.top && y <= home.bottom;
    hasLeftHome ||= !isHome;
    if (!shown.isEditable) return undefined;
    return isHome ? (hasLeftHome ? from : undefined) : stateAt(document.elementFromPoint(x, y));
  };
  /** Draws the states shifted by `offset`, or in their places with none. */
  const shift = (offset) => {
    for (const group of groups) Object.assign(group.style, { translate: offset, pointerEvents: offset && "none" });
  };
  const move = (event) => {
    isDragged ||= Math.hypot(event.clientX - down.clientX, event.clientY - down.clientY) > LEAST_DRAG_PIXELS;
    if (!isDragged) return;
    const { x, y } = pointOf(event);
    const isJoining = target(event) !== undefined && !event.shiftKey;
    shift(isJoining ? "" : `${x - origin.x}px ${y - origin.y}px`);
    for (const [name, value] of Object.entries({ x1: origin.x, y1: origin.y, x2: x, y2: y })) band.setAttribute(name, value);
    if (isJoining) svg.append(band);
    else band.remove();
  };
  const drop = async (event) => {
    until.abort();
    band.remove();
    if (isDragged && event.type !== "pointercancel") await finish(event, target(event));
    shift("");
  };
  const finish = (event, to) => {
    const { x, y } = pointOf(event);
    if (event.shiftKey && shown.isEditable) return to !== from && edit([{ edit: "nest_state", name: from, parent: to ?? null }], thenSelect({ state: from }));
    return to === undefined ? moveState(from, x - origin.x, y - origin.y) : select({ adding: { from, to } }, "event");
  };
  addEventListener("pointermove", move, until);
  for (const type of ["pointerup", "pointercancel"]) addEventListener(type, drop, until);
  return true;
}
