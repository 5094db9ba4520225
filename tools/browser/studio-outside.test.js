// The studio while another program edits the same file.
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { test } from "node:test";
import { arrow, editOutside, edited, open, read, type } from "./editing.js";

const DOOR = "examples/door/door.toml";
const KNOCK = '{ from = "closed", event = "knock", to = "closed" },';
const addFirst = (text) => text.replace("transitions = [", `transitions = [\n  ${KNOCK}`);
const without = (event) => (text) => text.replace(new RegExp(`.*event = "${event}".*\n`), "");

test("Delete removes the chosen transition, wherever it has moved to", async (context) => {
  const [page, file] = await open(context, DOOR);
  await arrow(page, "unlock").click();
  await editOutside(page, file, addFirst);
  const before = read(file);
  await edited(page, () => page.keyboard.press("Delete"));
  assert.equal(read(file), without("unlock")(before));
});

test("a chosen transition that is gone does not pass the selection on", async (context) => {
  const [page, file] = await open(context, DOOR);
  await arrow(page, "unlock").click();
  await editOutside(page, file, without("unlock"));
  assert.deepEqual(await page.evaluate(() => selection), {});
  assert.equal(await page.locator("#form").getByLabel("event").count(), 0);
});

test("of two transitions with one event, the chosen one stays chosen", async (context) => {
  const [page, file] = await open(context, DOOR);
  const knock = (output) => KNOCK.replace(" }", `, output = "${output}" }`);
  await editOutside(page, file, (text) => text.replace("transitions = [", `transitions = [\n  ${knock("soft")}\n  ${knock("loud")}`));
  await page.locator(".label text", { hasText: "loud" }).click();
  await editOutside(page, file, (text) => text.replace(`${knock("soft")}\n  ${knock("loud")}`, `${knock("loud")}\n  ${knock("soft")}`));
  await edited(page, () => page.keyboard.press("Delete"));
  assert.deepEqual(read(file).match(/soft|loud/g), ["soft"]);
});

test("typed text and the caret survive, also while the file has errors", async (context) => {
  const [page, file] = await open(context, DOOR);
  await arrow(page, "scrap").click();
  await page.getByLabel("output", { exact: true }).click();
  await page.keyboard.type("crsh");
  for (const _ of [1, 2]) await page.keyboard.press("ArrowLeft");
  await editOutside(page, file, (text) => addFirst(text).replace("finals", "finls"));
  await editOutside(page, file, (text) => text.replace("finls", "finals"));
  await type(page, "a");
  assert.match(read(file), /event = "scrap", +to = "scrapped", output = "crash"/);
});

test("text for a transition that is gone is shown, and further keys do nothing", async (context) => {
  const [page, file] = await open(context, DOOR);
  await arrow(page, "unlock").click();
  await page.getByLabel("output", { exact: true }).fill("clack");
  const next = without("unlock")(read(file));
  writeFileSync(file, next);
  await page.getByRole("alert").getByText("output: clack").waitFor();
  await page.keyboard.type("none");
  assert.deepEqual(await page.evaluate(() => selection), {});
});

test("a marker that is being added keeps its transitions", async (context) => {
  const [page, file] = await open(context, DOOR);
  await arrow(page, "unlock").click();
  await arrow(page, "scrap").click({ modifiers: ["Shift"] });
  await page.keyboard.type("ru");
  await editOutside(page, file, addFirst);
  await type(page, "st");
  assert.match(read(file), /name = "rust"\npair = \["(locked\.)?unlock", "(closed\.)?scrap"\]/);
});

test("an edit against an older file is refused, and its text is kept", async (context) => {
  const [page, file] = await open(context, DOOR);
  await arrow(page, "scrap").click();
  await page.getByLabel("output", { exact: true }).fill("crash");
  // The page's requests wait in line, so the edit is made before the page hears of the change.
  await page.evaluate(() => void inTurn(() => new Promise((resolve) => (window.release = resolve))));
  while (!(await page.evaluate(() => Boolean(window.release))));
  const next = addFirst(read(file));
  writeFileSync(file, next);
  await page.keyboard.press("Enter");
  await page.evaluate(() => release());
  await arrow(page, "knock").waitFor();
  await page.getByRole("alert").getByText("nothing was written").waitFor();
  assert.equal(read(file), next);
  assert.equal(await page.getByLabel("output", { exact: true }).inputValue(), "crash");
});
