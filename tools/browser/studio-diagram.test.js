// The studio's diagram: its size, its places and its colours.
import assert from "node:assert/strict";
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { arrow, browser, editOutside, edited, middle, open, read, state, type } from "./editing.js";
import { fsmt, root, scratch, studio } from "./support.js";

const DOOR = "examples/door/door.toml";
const place = (page, name) => state(page, name).evaluate(({ dataset }) => [dataset.x, dataset.y].map((value) => Math.round(value)));

async function move(page, name, right, down) {
  const [x, y] = await middle(state(page, name));
  await page.mouse.move(Math.round(x), Math.round(y));
  await page.mouse.down();
  await page.mouse.move(Math.round(x) + right, Math.round(y) + down, { steps: 4 });
  await edited(page, () => page.mouse.up());
}

/** The labels that their own line passes through. */
const labelsOnTheirLines = (page) =>
  page.evaluate(() => {
    const edges = [...svg.querySelectorAll(".edge[data-transitions] .line")];
    const isCrossed = (text, line) => {
      const { x, y, width, height } = text.getBBox();
      const points = Array.from({ length: 200 }, (_, at) => line.getPointAtLength((line.getTotalLength() * at) / 199));
      return points.some((point) => point.x > x && point.x < x + width && point.y > y + 2 && point.y < y + height - 2);
    };
    const rows = [...svg.querySelectorAll(".label")].flatMap((label, at) => [...label.querySelectorAll("text")].map((text) => [text, edges[at]]));
    return rows.filter(([text, line]) => isCrossed(text, line)).map(([text]) => text.textContent);
  });

test("the diagram has most of the window, and more when the panels fold away", async (context) => {
  const [page] = await open(context, DOOR);
  const share = () => page.evaluate(() => (canvas.clientWidth * canvas.clientHeight) / (innerWidth * innerHeight));
  assert.ok((await share()) > 0.6);
  for (const name of ["Details", "Paths"]) await page.getByRole("button", { name, exact: true }).click();
  assert.ok((await share()) > 0.8);
  await page.keyboard.press("n");
  await type(page, "ajar");
  await state(page, "ajar").waitFor();
});

test("a dragged state keeps its place across edits and restarts, and the model is untouched", async (context) => {
  const [page, file] = await open(context, DOOR);
  const [text, [x, y]] = [read(file), await middle(state(page, "opened"))];
  await move(page, "opened", 90, 150);
  const [newX, newY] = await middle(state(page, "opened"));
  assert.ok(Math.hypot(newX - x - 90, newY - y - 150) < 3);
  assert.equal(read(file), text);
  const dragged = await place(page, "opened");

  await editOutside(page, file, () => text.replace("transitions = [", 'transitions = [{ from = "closed", event = "kick", to = "broken" },'));
  await state(page, "opened").click();
  await page.keyboard.press("F2");
  await type(page, "wide");
  assert.deepEqual(await place(page, "wide"), dragged);
  await edited(page, () => page.click("#undo"));
  assert.deepEqual(await place(page, "opened"), dragged);

  const again = await studio(context, browser, file);
  assert.deepEqual(await place(again, "opened"), dragged);
  await edited(again, () => again.click("#arrange"));
  assert.ok(!existsSync(`${file}.layout`));
});

test("no label sits on its own line, before or after a drag", async (context) => {
  for (const name of readdirSync(join(root, "tests/models")).filter((name) => name !== "hostile.toml")) {
    const [page] = await open(context, `tests/models/${name}`);
    assert.deepEqual(await labelsOnTheirLines(page), [], name);
    await edited(page, () => page.evaluate(() => moveState(stateName(0), 7, 5)));
    assert.deepEqual(await labelsOnTheirLines(page), [], `${name}, dragged`);
    await page.goto("about:blank");
  }
});

test("a large model opens whole, and Fit never shows text too small to read", async (context) => {
  const file = join(scratch(context), "large.toml");
  fsmt("random", "--states", "60", "-o", file);
  const page = await studio(context, browser, file);
  const isWhole = () => page.evaluate(() => view.width >= whole.width && view.height >= whole.height);
  const textSize = () => page.evaluate(() => 14 * scale());
  assert.ok((await isWhole()) && (await textSize()) >= 8);
  await page.locator(".state.start").click();
  assert.ok((await page.locator(".label.on text").count()) > 0);

  const chain = Array.from({ length: 80 }, (_, at) => `{ from = "s${at}", event = "next", to = "s${at + 1}" },`);
  await editOutside(page, file, () => `initial = "s0"\ntransitions = [${chain.join("\n")}]`);
  await page.click("#zoom-fit");
  assert.ok(!(await isWhole()) && (await textSize()) >= 8);
});

test("markers are drawn, and only what no test takes is amber", async (context) => {
  const [page, file] = await open(context, DOOR);
  const amber = () => page.locator("#canvas :is(.state, .label).untested text").allTextContents();
  const limit = async (key, gaps) => {
    await page.locator("[name=max]").press("Control+a");
    await page.keyboard.press(key);
    await page.locator("header").getByText(gaps).waitFor();
  };
  assert.deepEqual(await page.locator(".marker text").allTextContents(), ["◆ bolt_stays_out 2/2", "◆ hinge_sticks", "◆ bolt_stays_out 1/2"]);
  await limit("3", "1 gap");
  assert.deepEqual(await amber(), []);
  await limit("1", "4 gaps");
  assert.deepEqual(await amber(), ["opened", "open", "close"]);

  // Lint warns about a duplicate, but a test takes it.
  await limit("Backspace", "0 gaps");
  await editOutside(page, file, (text) => text.replace(/.*"scrap".*\n/, "$&$&"));
  await page.locator("#problems").getByText("duplicate").waitFor();
  assert.deepEqual(await amber(), []);
  assert.deepEqual(await arrow(page, "scrap").locator("text").allTextContents(), ["scrap #1", "scrap #2"]);
});
