// Play: a walk through the machine by hand.

/** @typedef {{step: string, to: string, result: ?string, transitions: number[]}} Offer */
/** @typedef {{starts: string[], start: string, steps: string[], path: Path, state: string, active: number[], values: string, offers: Offer[]}} Walk */

/** Null unless the user is playing. @type {?Walk} */
let walk = null;

/** @param {?string} start @param {string[]} steps */
async function walkTo(start, steps) {
  try {
    const next = await ask({ ask: "play", start, steps });
    if (!walk) return;
    walk = next;
    drawWalk();
  } catch (error) {
    if (!error.isClash) tell(error.message);
  }
}

/** @param {Offer} offer */
const take = ({ step }) => walkTo(walk.start, [...walk.steps, step]);

function drawWalk() {
  const { starts, start, steps, path, state, active, values, offers } = walk;
  const offer = (one) => {
    const element = button(one.step, () => take(one), "push offer");
    element.append(make("small", {}, `${one.result === null ? "" : `${one.result} `}→ ${one.to}`));
    return element;
  };
  // The field outlives the drawing, so that an edit from outside loses no typed text.
  const name = byId("player").querySelector("input") ?? make("input", { placeholder: "its_name", required: true, ariaLabel: "Name of the path" });
  const wasTyping = document.activeElement === name;
  const onsubmit = (event) => {
    event.preventDefault();
    edit([{ edit: "add_path", name: name.value, start, events: steps }], stopPlay);
  };
  const startMenu = make("select", { ariaLabel: "Start", onchange: () => walkTo(startMenu.value, []) }, ...starts.map((one) => new Option(one, one, false, one === start)));
  const content = [
    make("h2", {}, `In ${state}`),
    make("p", {}, make("code", {}, values)),
    ...(offers.length ? offers.map(offer) : [make("p", { className: "empty" }, "Nothing can happen here.")]),
    make("div", { className: "row" }, button("Back", () => walkTo(start, steps.slice(0, -1))), button("Restart", () => walkTo(start, [])), starts.length > 1 && startMenu),
    shown.isEditable && steps.length > 0 && make("form", { className: "row", onsubmit }, name, make("button", { type: "submit", className: "push" }, "Keep as a path")),
  ];
  byId("player").replaceChildren(...content.filter(Boolean));
  (wasTyping && name.isConnected ? name : byId("player").querySelector("button")).focus();
  showSteps(path);
  for (const group of svg?.querySelectorAll(".state") ?? []) group.classList.toggle("here", active.includes(Number(group.dataset.state)));
  closeIn(path.steps.at(-1)?.[2] ?? [], active);
}

/** Goes on with the walk in the model as it is now. */
function showPlay() {
  if (walk && !shown.picture) stopPlay();
  byId("play").ariaPressed = Boolean(walk);
  byId("player").hidden = !walk;
  if (walk) walkTo(walk.start, walk.steps);
}

function stopPlay() {
  walk = null;
  for (const group of svg?.querySelectorAll(".here") ?? []) group.classList.remove("here");
  byId("player").replaceChildren();
  showSteps(null);
  showPlay();
}

function togglePlay() {
  const wasPlaying = Boolean(walk);
  select({});
  if (wasPlaying) return;
  unfold("detail", true);
  walk = { start: null, steps: [], offers: [] };
  showPlay();
  showForm();
}
