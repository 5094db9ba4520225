// `cargo fsmt walk` against XState's own `transition`, on seeded charts with regions, history and guards.
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { createMachine, initialTransition, stateIn, transition } from "xstate";
import { dice, fsmt, scratch, seeds } from "./support.js";

const events = ["a", "b", "c", "d"];

/** Every state has a name of its own, which is also its id. */
function chart(choose) {
  const all = [];
  const state = (depth, parent) => {
    const node = { id: `s${all.length}` };
    all.push({ node, parent });
    if (depth === 0 || (depth < 4 && (parent.type === "parallel" || choose.oneIn(depth + 1)))) {
      if (depth < 3 && parent?.type !== "parallel" && choose.oneIn(2)) node.type = "parallel";
      const children = choose.some(2, 3, () => state(depth + 1, node));
      if (!node.type) node.initial = choose.pick(children).id;
      if (depth > 0 && choose.oneIn(2)) {
        children.push({ id: `s${all.length}`, type: "history", history: choose.pick(["shallow", "deep"]) });
        all.push({ node: children.at(-1), parent: node });
      }
      node.states = Object.fromEntries(children.map((child) => [child.id, child]));
    }
    return node;
  };
  const top = state(0);
  const targets = all.slice(1).map(({ node }) => node);
  const real = targets.filter((node) => node.type !== "history");
  const parents = new Map(all.map(({ node, parent }) => [node, parent]));
  const holds = (outer, inner) => Boolean(inner) && (outer === inner || holds(outer, parents.get(inner)));
  // XState can reach configurations that are none, such as two children of one state, by going to a history from inside.
  const fit = (from) => targets.filter((to) => to.type !== "history" || !holds(parents.get(to), from));
  const arrow = (from) => ({
    ...(choose.oneIn(10) ? {} : { target: `#${choose.pick(fit(from)).id}`, reenter: choose.oneIn(3) }),
    ...(choose.oneIn(3) && { in: `#${choose.pick(real).id}` }),
  });
  for (const node of real) node.on = Object.fromEntries(choose.some(0, 2, () => [choose.pick(events), choose.some(1, 2, () => arrow(node))]));
  real[0].on.a ??= [arrow(real[0])];
  return top;
}

const leaves = ({ _nodes }) => _nodes.filter((node) => node.type === "atomic").map((node) => node.id).sort();

test("walk agrees with XState", (context) => {
  const file = join(scratch(context), "chart.json");
  const differences = [];
  let moves = 0;
  for (const seed of seeds) {
    const choose = dice(seed);
    const text = JSON.stringify(chart(choose));
    writeFileSync(file, text);
    const sent = choose.some(20, 20, () => choose.pick(events));
    // JSON has only the older spelling of this guard.
    const machine = createMachine(JSON.parse(text, (_, value) => (value.in ? { ...value, guard: stateIn(value.in) } : value)));
    const snapshots = [initialTransition(machine)[0]];
    for (const type of sent) snapshots.push(transition(machine, snapshots.at(-1), { type })[0]);
    const { start, steps } = JSON.parse(fsmt("walk", file, ...sent, "--format", "json"));
    const ours = [start, ...steps].map(({ states }) => states.sort());
    const at = ours.findIndex((states, step) => `${states}` !== `${leaves(snapshots[step])}`);
    if (at >= 0) differences.push(`after ${sent.slice(0, at)} from ${ours[at - 1]}: ${ours[at]}, not ${leaves(snapshots[at])}, in ${text}`);
    moves += ours.filter((states, at) => at > 0 && `${states}` !== `${ours[at - 1]}`).length;
  }
  context.diagnostic(`${seeds.length} charts, ${moves} changes of state`);
  assert.equal(differences.length, 0, differences.sort((one, other) => one.length - other.length).slice(0, 3).join("\n"));
  assert.ok(moves > seeds.length);
});
