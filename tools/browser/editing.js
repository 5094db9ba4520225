// What the studio's tests share: a browser, and the gestures of a user.
import assert from "node:assert/strict";
import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { launch, root, scratch, studio } from "./support.js";

export const browser = await launch();
export const read = (file) => readFileSync(file, "utf8");

/** The studio on a copy of a model. */
export async function open(context, model) {
  const file = join(scratch(context), model.split("/").at(-1));
  copyFileSync(join(root, model), file);
  return [await studio(context, browser, file), file];
}

export const state = (page, name) => page.locator(".state", { has: page.locator(`text:text-is("${name}")`) });
export const arrow = (page, event) => page.locator(".label", { hasText: new RegExp(`^${event}`) }).first();
export const middle = async (locator) => ((box) => [box.x + box.width / 2, box.y + box.height / 2])(await locator.boundingBox());

/** Does something that edits the file, and waits until the page shows that and its suite. */
export async function edited(page, action) {
  const before = await page.evaluate(() => shown.revision);
  await action();
  await page.waitForSelector("body:not(.planning)");
  const deadline = Date.now() + 15_000;
  while (!(await page.evaluate((old) => shown.revision > old && !document.body.matches(".planning"), before))) {
    assert.equal(await page.textContent("#refusal"), "");
    assert.ok(Date.now() < deadline, "the file did not change");
  }
}

export const type = (page, text) => edited(page, () => page.keyboard.type(`${text}\n`));

export async function drag(page, from, to) {
  await page.mouse.move(...(await middle(state(page, from))));
  await page.mouse.down();
  await page.mouse.move(...(await middle(state(page, to))), { steps: 4 });
  await page.mouse.up();
}

/** Changes the file as a text editor would, and waits until the page shows that. */
export const editOutside = (page, file, change) => edited(page, () => writeFileSync(file, change(read(file))));
