// What the tests share. FSMT names the command. The tests run in Chromium, or with ENGINE=firefox in Firefox.
// CHROMIUM and FIREFOX name those programs if they are not `chromium` and `firefox-esr` on the PATH.
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { after } from "node:test";
import { setTimeout as pause } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { chromium, firefox } from "playwright-core";

export const root = fileURLToPath(new URL("../..", import.meta.url));
export const binary = resolve(root, process.env.FSMT ?? "target/release/cargo-fsmt");
export const run = (command, words, input) =>
  execFileSync(command, words, { cwd: root, encoding: "utf8", stdio: "pipe", input, maxBuffer: 1 << 28 });
export const fsmt = (...words) => run(binary, words);

/** How many inputs a seeded test makes. */
export const seeds = Array.from({ length: Number(process.env.SEEDS ?? 300) }, (_, seed) => seed + 1);

const engine = process.env.ENGINE ?? "chromium";
const downloadsPath = mkdtempSync(join(tmpdir(), "fsmt-downloads-"));
process.on("exit", () => rmSync(downloadsPath, { recursive: true, force: true }));

const engines = {
  chromium: () =>
    chromium.launch({
      executablePath: process.env.CHROMIUM ?? run("which", ["chromium"]).trim(),
      args: ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync"],
    }),
  // This channel drives an unpatched Firefox, over WebDriver BiDi. From version 1.65 on, Playwright
  // sends a command that Firefox ESR lacks.
  firefox: () => firefox.launch({ channel: "moz-firefox", downloadsPath, executablePath: process.env.FIREFOX ?? run("which", ["firefox-esr"]).trim() }),
};

/** A browser that closes when `atEnd` says, which by default is after the file's tests. */
export async function launch(atEnd = after) {
  const browser = await engines[engine]();
  atEnd(() => browser.close());
  return browser;
}

/** The name and the text of the file that an action downloads. */
export async function downloaded(page, action) {
  if (engine === "chromium") {
    const [download] = await Promise.all([page.waitForEvent("download"), action()]);
    return [download.suggestedFilename(), readFileSync(await download.path(), "utf8")];
  }
  // Firefox sends no event for a download. It writes a `.part` file, and renames that at the end.
  await action();
  for (let tries = 0; tries < 150; tries++) {
    await pause(100);
    const names = readdirSync(downloadsPath);
    const text = names.length === 1 && !names[0].endsWith(".part") && readFileSync(join(downloadsPath, names[0]), "utf8");
    if (text) return [names[0], text];
  }
  assert.fail("nothing was downloaded");
}

/** A page that has loaded Mermaid. */
export async function mermaidPage(browser) {
  const page = await browser.newPage({ offline: true });
  await page.addScriptTag({ path: fileURLToPath(new URL("node_modules/mermaid/dist/mermaid.min.js", import.meta.url)) });
  return page;
}

/** A folder that is removed after the test. */
export function scratch(context) {
  const folder = mkdtempSync(join(tmpdir(), "fsmt-"));
  context.after(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** The studio on a file, in a page. The test fails if the page has an error or asks any other server for anything. */
export async function studio(context, browser, file, options = {}) {
  const child = spawn(binary, ["studio", file, "--no-open"], { stdio: ["ignore", "pipe", "inherit"] });
  const address = `${await once(child.stdout, "data")}`.trim();
  const page = await browser.newPage({ viewport: { width: 1400, height: 820 }, ...options });
  const problems = [];
  page.setDefaultTimeout(15_000);
  page.on("pageerror", (error) => problems.push(error.stack));
  page.on("request", (request) => request.url().includes(new URL(address).host) || problems.push(request.url()));
  context.after(async () => {
    await page.close();
    child.kill();
    assert.deepEqual(problems, []);
  });
  await page.goto(address);
  await page.waitForSelector("#canvas > *");
  return page;
}

/** Choices that are the same for the same seed. */
export function dice(seed) {
  let state = Math.imul(seed, 0x9e3779b1);
  const below = (count) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * count);
  };
  const pick = (items) => items[below(items.length)];
  const some = (least, most, make) => Array.from({ length: least + below(most - least + 1) }, (_, at) => make(at));
  return { below, pick, some, oneIn: (count) => below(count) === 0 };
}
