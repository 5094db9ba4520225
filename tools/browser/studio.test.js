// Editing a model in the studio.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { copyFileSync, cpSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { arrow, browser, drag, edited, middle, open, read, state, type } from "./editing.js";
import { downloaded, fsmt, root, scratch, studio } from "./support.js";

test("the door is built from nothing by clicks and keys, and its tests pass", async (context) => {
  const folder = scratch(context);
  cpSync(join(root, "examples/door"), folder, { recursive: true });
  const file = join(folder, "door.toml");
  rmSync(file);
  const page = await studio(context, browser, file);

  await page.click("#add-state");
  await type(page, "closed");
  for (const name of ["opened", "bolted", "scrapped"]) {
    await page.keyboard.press("n");
    await type(page, name);
  }
  for (const [from, event, to] of [["closed", "open", "opened"], ["opened", "close", "closed"], ["closed", "lock", "bolted"], ["bolted", "unlock", "closed"]]) {
    await drag(page, from, to);
    await type(page, event);
  }
  // The last one by keyboard alone.
  await state(page, "closed").focus();
  for (const key of ["Enter", "t", ..."scrap", "Tab", ..."scr", "Tab"]) await page.keyboard.press(key);
  await type(page, "");

  await arrow(page, "lock").click();
  await page.getByLabel("output", { exact: true }).click();
  await type(page, "click");
  for (const [name, role] of [["scrapped", "Final"], ["bolted", "Test start"], ["closed", "Test end"], ["bolted", "Test end"]]) {
    await state(page, name).click();
    await edited(page, () => page.getByLabel(role).check());
  }
  await arrow(page, "close").click();
  await page.keyboard.press("m");
  await type(page, "hinge_sticks");
  await arrow(page, "lock").click();
  await arrow(page, "open").click({ modifiers: ["Shift"] });
  await type(page, "bolt_stays_out");
  await state(page, "bolted").click();
  await page.keyboard.press("F2");
  await type(page, "locked");

  const plan = (model) => JSON.parse(fsmt("plan", model, "--min", "2", "--max", "6", "--format", "json")).paths;
  assert.deepEqual(plan(file), plan("examples/door/door.toml"), read(file));
  writeFileSync(join(folder, "Cargo.toml"), `[package]\nname = "door"\nedition = "2024"\n[dev-dependencies]\nfsmt = { path = ${JSON.stringify(root)} }\n`);
  copyFileSync(join(root, "Cargo.lock"), join(folder, "Cargo.lock"));
  const env = { ...process.env, CARGO_TARGET_DIR: join(root, "target/tmp/studio") };
  const output = execFileSync("cargo", ["test", "--test", "door"], { cwd: folder, env, encoding: "utf8", stdio: "pipe" });
  for (const { name } of plan(file)) assert.ok(output.includes(`${name} ... ok`), output);
});

test("a refused edit says why, and undo and redo go by their keys", async (context) => {
  const [page, file] = await open(context, "examples/door/door.toml");
  const first = read(file);
  await arrow(page, "scrap").click();
  await page.getByLabel("guard").fill("worn");
  await page.keyboard.press("Enter");
  await page.getByRole("alert").getByText("unknown variable `worn`").waitFor();
  assert.equal(await page.getByLabel("guard").inputValue(), "worn");
  await page.keyboard.press("Escape");
  await page.getByText("Add variable").click();
  await type(page, "worn");
  await page.keyboard.down("Shift");
  await edited(page, () => drag(page, "scrapped", "opened"));
  await page.keyboard.up("Shift");
  const last = read(file);
  assert.match(last, /worn = false[^]*scrapped = { parent = "opened" }/);
  await edited(page, () => page.keyboard.press("Delete"));
  for (const _ of [1, 2, 3]) await edited(page, () => page.keyboard.press("Control+z"));
  assert.equal(read(file), first);
  for (const _ of [1, 2]) await edited(page, () => page.keyboard.press("Control+Shift+z"));
  assert.equal(read(file), last);
});

test("an outside edit shows, errors stand beside the last good picture, and the view holds its place", async (context) => {
  const [page, file] = await open(context, "examples/door/door.toml");
  await page.click("#zoom-in");
  await page.locator("#canvas").press("ArrowLeft");
  const boxes = () => Promise.all(["closed", "opened", "locked"].map((name) => middle(state(page, name))));
  const [text, before] = [read(file), await boxes()];
  writeFileSync(file, text.replace("finals", "finls"));
  await page.locator("#errors").getByText("finls").first().waitFor();
  assert.deepEqual(await boxes(), before);
  writeFileSync(file, text.replace("transitions = [", 'transitions = [{ from = "opened", event = "slam", to = "cracked" },'));
  await state(page, "cracked").and(page.locator(".untested")).waitFor();
  await page.locator("#problems").getByText("has no way to an end state").waitFor();
  assert.ok((await boxes()).some(([x, y], at) => Math.hypot(x - before[at][0], y - before[at][1]) < 2));
});

test("the options replan, and give the attribute", async (context) => {
  const [page] = await open(context, "examples/door/door.toml");
  await page.selectOption("[name=coverage]", "faults");
  await page.selectOption("[name=sees]", "state");
  await page.fill("[name=max]", "6");
  await page.getByText('max = 6, coverage = "faults", sees = "state")]').waitFor();
  assert.match(await page.textContent("header p"), /exposes all \d+ single faults/);
});

test("a walk is played and kept as a path", async (context) => {
  const [page, file] = await open(context, "tests/models/shelf.toml");
  await page.click("#play");
  await page.locator(".offer", { hasText: "put(key = 2)" }).click();
  await page.locator("#player").getByText("len = 1, last = 2").waitFor();
  await arrow(page, "kill").click();
  await page.getByText("In shut").waitFor();
  await page.getByLabel("Name of the path").click();
  await type(page, "by_hand");
  assert.match(read(file), /name = "by_hand"\nstart = "open"\nevents = \["put\(key = 2\)", "kill"\]/);
  await page.locator("#paths").getByText("by_hand").waitFor();
});

test("a diagram is read-only, and can be saved as TOML", async (context) => {
  const [page, file] = await open(context, "tests/models/lift.mmd");
  assert.ok(await page.isDisabled("#add-state"));
  assert.deepEqual(await downloaded(page, () => page.click("#save-toml")), ["lift.toml", fsmt("import", file)]);
});

test("hostile names stay text", async (context) => {
  const [page] = await open(context, "tests/models/hostile.toml");
  await page.waitForSelector("[data-path]");
  for (const part of await page.locator(".state, .label").all()) await part.press("Enter");
  await page.keyboard.press("m");
  await page.click("#play");
  await page.click(".offer");
  await page.click("[data-path]");
  assert.equal(await page.locator("img, i").count(), 0);
  assert.equal(await page.evaluate(() => window.pwned), undefined);
});
