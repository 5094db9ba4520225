// `cargo fsmt walk` against XState itself, in versions 4 and 5, on seeded machines written as JavaScript.
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { runInNewContext } from "node:vm";
import * as xstate5 from "xstate";
import xstate4 from "xstate4";
import { dice, fsmt, scratch, seeds } from "./support.js";

const events = ["a", "b", "c", "c.d"];

/** Text that stands in the source as code, and not as a string. */
const code = (text) => `<<${text}>>`;

/** Every state has a name of its own, which is also its id. */
function states(choose) {
  const parents = new Map();
  const state = (depth, parent) => {
    const node = { id: `s${parents.size}` };
    parents.set(node, parent);
    if (depth === 0 || (depth < 4 && (parent.type === "parallel" || choose.oneIn(depth + 1)))) {
      if (depth < 3 && parent?.type !== "parallel" && choose.oneIn(2)) node.type = "parallel";
      const children = choose.some(2, 3, () => state(depth + 1, node));
      if (!node.type) node.initial = children[0].id;
      if (depth > 0 && !node.type && !children.at(-1).states && choose.oneIn(2)) children.at(-1).type = "final";
      if (depth > 0 && choose.oneIn(3)) {
        children.push({ id: `s${parents.size}`, type: "history", history: choose.pick(["shallow", "deep"]) });
        parents.set(children.at(-1), node);
      }
      node.states = Object.fromEntries(children.map((child) => [child.id, child]));
    }
    return node;
  };
  return { top: state(0), parents };
}

function source(choose, version) {
  const { top, parents } = states(choose);
  const all = [...parents.keys()].slice(1);
  const real = all.filter((node) => node.type !== "history");
  const holds = (outer, inner) => Boolean(inner) && (outer === inner || holds(outer, parents.get(inner)));
  const regions = (node) => real.filter((outer) => holds(outer, node) && parents.get(outer).type === "parallel");
  const isFit = {
    // Version 4 does not resolve conflicts between regions, so no transition leaves its region.
    4: (from, to) => to.type !== "history" && regions(from).every((region) => holds(region, to)),
    // By going to a history from inside, XState can make two children of one state active.
    5: (from, to) => to.type !== "history" || !holds(parents.get(to), from),
  };
  const fit = (from) => all.filter((to) => isFit[version](from, to));
  const context = version === 4 ? "context" : "{ context }";
  const count = () => code(`assign({ n: (${context}) => (context.n * 2 + ${choose.pick([0, 1, 2])}) % 5 })`);
  // Version 4 runs the actions of several regions in an order of its own, and raises a done event
  // once for each region, which a wildcard would see.
  const isOrderly = version === 5 || ![top, ...real].some((node) => node.type === "parallel");
  const guard = version === 4 ? "cond" : "guard";
  const condition = (isSent) => {
    const state = `#${choose.pick(real).id}`;
    return choose.pick([
      {},
      {},
      version === 4 ? { in: state } : { guard: code(`stateIn('${state}')`) },
      { [guard]: code(`(${context}) => context.n < 2`) },
      isSent ? { [guard]: "named" } : {},
    ]);
  };
  const target = (from) => {
    const child = Object.values(from.states ?? {}).filter((one) => one.type !== "history");
    if (child.length && choose.oneIn(4)) return { target: `.${choose.pick(child).id}` };
    return { target: `#${choose.pick(fit(from)).id}`, ...(version === 5 && { reenter: choose.oneIn(3) }) };
  };
  const arrow = (from, isSent) => ({
    ...(!choose.oneIn(10) && target(from)),
    ...condition(isSent),
    actions: [isOrderly && choose.oneIn(3) && count(), isSent && choose.oneIn(5) && code("raise({ type: 'raised' })")].filter(Boolean),
  });
  const keys = [...events, ...events, "raised", ...(isOrderly ? ["*"] : []), ...(version === 5 ? ["c.*"] : [])];
  for (const node of real.filter((one) => one.type !== "final")) {
    const handler = (key) => [key, choose.some(1, 2, () => arrow(node, events.includes(key)))];
    node.on = Object.fromEntries(choose.some(0, 2, () => handler(choose.pick(keys))));
    if (node.states && choose.oneIn(2)) node.onDone = { target: `#${choose.pick(fit(node)).id}` };
    if (isOrderly && choose.oneIn(5)) node[choose.pick(["entry", "exit"])] = count();
    // XState skips the initial actions of a region that is entered on the way into another.
    if (version === 5 && node.initial && !regions(node).length && choose.oneIn(2)) node.initial = { target: node.initial, actions: count() };
  }
  real[0].on = { a: [arrow(real[0], true)], ...real[0].on };
  const config = { ...top, context: { n: 0 }, ...(version === 4 && { predictableActionArguments: true }) };
  return `createMachine(${JSON.stringify(config).replace(/"<<(.*?)>>"/g, "$1")})`;
}

/** The active leaves at the start and after each step. `isNamed` says whether the guard `named` holds. */
const runners = {
  4(text, steps) {
    let holds = false;
    const { createMachine, assign, actions, interpret } = xstate4;
    const machine = new Function("createMachine", "assign", "raise", `return ${text}`)(createMachine, assign, actions.raise);
    const service = interpret(machine.withConfig({ guards: { named: () => holds } })).start();
    const paths = (value) => (typeof value === "string" ? [value] : Object.entries(value).flatMap(([key, inner]) => (Object.keys(inner).length ? paths(inner) : [key])));
    const leaves = () => paths(service.getSnapshot().value);
    return [leaves(), ...steps.map(({ type, isNamed }) => ((holds = isNamed), service.getSnapshot().done || service.send({ type }), leaves()))];
  },
  5(text, steps) {
    let holds = false;
    const machine = new Function(...Object.keys(xstate5), `return ${text}`)(...Object.values(xstate5));
    const actor = xstate5.createActor(machine.provide({ guards: { named: () => holds } })).start();
    const leaves = () => actor.getSnapshot()._nodes.filter((node) => ["atomic", "final"].includes(node.type)).map((node) => node.id);
    return [leaves(), ...steps.map(({ type, isNamed }) => ((holds = isNamed), actor.getSnapshot().status === "done" || actor.send({ type }), leaves()))];
  },
};

/** XState does not notice a step that never ends. */
function inTime(run) {
  try {
    return runInNewContext("run()", { run }, { timeout: 2000 });
  } catch (error) {
    return [[error.message]];
  }
}

for (const version of [4, 5]) {
  test(`walk agrees with XState ${version}`, (context) => {
    const file = join(scratch(context), "machine.js");
    const differences = [];
    let compared = 0;
    let moves = 0;
    for (const seed of seeds) {
      const choose = dice(seed);
      const text = source(choose, version);
      writeFileSync(file, text);
      const steps = choose.some(20, 20, () => ({ type: choose.pick(events), isNamed: choose.oneIn(2) }));
      let walk;
      try {
        const model = fsmt("import", file);
        const sent = steps.map(({ type, isNamed }) => (isNamed && model.includes(`"${type} [named]"`) ? `${type} [named]` : type));
        walk = JSON.parse(fsmt("walk", file, ...sent, "--format", "json"));
      } catch (error) {
        // XState would never return from such a step.
        assert.match(error.stderr, /a step never ends/, text);
        continue;
      }
      const ours = [walk.start, ...walk.steps].map(({ states }) => `${states.sort()}`);
      const theirs = inTime(() => runners[version](text, steps)).map((states) => `${states.sort()}`);
      const at = ours.findIndex((states, step) => states !== theirs[step]);
      if (at >= 0) differences.push(`after ${walk.steps.slice(0, at).map(({ event }) => event)} from ${ours[at - 1]}: ${ours[at]}, not ${theirs[at]}, in ${text}`);
      compared += 1;
      moves += ours.filter((states, at) => at > 0 && states !== ours[at - 1]).length;
    }
    context.diagnostic(`${compared} machines, ${moves} changes of state`);
    assert.equal(differences.length, 0, `${differences.length} differ:\n${differences.sort((one, other) => one.length - other.length).slice(0, 3).join("\n")}`);
    assert.ok(compared > seeds.length * 0.8 && moves > seeds.length);
  });
}
