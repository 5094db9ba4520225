// fsmt against each format's own parser. It must find the same states, parents and arrows, or give
// an error with a place. CORPUS names a folder of more diagrams, in `mermaid`, `plantuml` and `dot`.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readFileSync, readdirSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { test } from "node:test";
import { parse } from "smol-toml";
import * as diagrams from "./diagrams.js";
import * as parsers from "./parsers.js";
import { binary, launch, root, scratch, seeds } from "./support.js";

const browser = await launch();
const formats = [
  { name: "mermaid", ending: ".mmd", parser: (files) => parsers.mermaid(files, browser) },
  { name: "plantuml", ending: ".puml", parser: parsers.plantuml },
  { name: "dot", ending: ".dot", parser: parsers.graphviz },
];

/** Whether fsmt reads the file. `describe` gives the part of an arrow that is compared. */
function compare(file, theirs, describe) {
  const { status, stdout, stderr } = spawnSync(binary, ["import", file], { encoding: "utf8", maxBuffer: 1 << 28 });
  const context = `${file}\n${readFileSync(file, "utf8").slice(0, 3000)}\n${stderr}`;
  if (status !== 0) {
    assert.match(stderr, /^error: .*\n *--> .*:\d+:\d+/m, context);
    return false;
  }
  const { transitions, states = {}, initial } = parse(stdout);
  const names = new Set([initial, ...Object.keys(states), ...transitions.flatMap(({ from, to }) => [from, to].flat())]);
  const isAdded = (name) => !theirs.parents.has(name) && (/_(region_\d+|branch|branches)$/.test(name) || states[name]?.history || states[name]?.choice);
  const parent = (name) => ((outer) => (outer && isAdded(outer) ? parent(outer) : outer))(states[name]?.parent);
  const ours = new Map([...names].filter((name) => !isAdded(name)).map((name) => [name, parent(name)]));
  assert.deepEqual(ours, theirs.parents, context);

  const composites = new Set(theirs.parents.values());
  const arrows = transitions.filter(({ from, to, always }) => ours.has(from) && ours.has(to) && !always);
  const listed = (all) => all.map((arrow) => describe(arrow, composites)).filter(Boolean).sort();
  assert.deepEqual(listed(arrows.map(({ from, to, event = "" }) => ({ from, to, label: event }))), listed(theirs.arrows), context);
  return true;
}

for (const { name, ending, parser } of formats) {
  test(`seeded ${name} diagrams`, async (context) => {
    const folder = scratch(context);
    const files = seeds.map((seed) => join(folder, seed + ending));
    files.forEach((file, at) => writeFileSync(file, diagrams[name](seeds[at])));
    const drawings = await parser(files);
    const tagged = ({ from, to, label }) => `${from} > ${to}: ${label.match(/e\d+/)}`;
    const results = files.flatMap((file, at) => (drawings[at] ? [compare(file, drawings[at], tagged)] : []));
    const alike = results.filter(Boolean).length;
    context.diagnostic(`${results.length} of ${files.length} are valid, ${alike} read alike, and the others refused`);
    assert.ok(results.length > files.length / 4 && alike > results.length * 0.9);
  });

  test(`public ${name} diagrams`, { skip: !process.env.CORPUS }, async (context) => {
    const folder = resolve(root, process.env.CORPUS, name);
    const files = readdirSync(folder).filter((file) => file.endsWith(ending)).map((file) => join(folder, file));
    const drawings = await parser(files);
    // An unlabelled arrow out of a composite leaves from its final children, and fsmt names it after its ends.
    const isCompletion = ({ from, label }, composites) => label.includes("_to_") ? !label.startsWith(`${from}_to_`) || composites.has(from) : !label && composites.has(from);
    const plain = (arrow, composites) => !isCompletion(arrow, composites) && `${arrow.from} > ${arrow.to}`;
    const results = files.flatMap((file, at) => (drawings[at] ? [compare(file, drawings[at], plain)] : []));
    context.diagnostic(`${results.length} of ${files.length} are valid`);
    assert.ok(results.length > 0 && results.every(Boolean));
  });
}
