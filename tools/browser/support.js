// What the tests share. FSMT names the command, and CHROMIUM the browser if it is not `chromium` on the PATH.
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { after } from "node:test";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";

export const root = fileURLToPath(new URL("../..", import.meta.url));
export const binary = resolve(root, process.env.FSMT ?? "target/release/cargo-fsmt");
export const run = (command, words, input) =>
  execFileSync(command, words, { cwd: root, encoding: "utf8", stdio: "pipe", input, maxBuffer: 1 << 28 });
export const fsmt = (...words) => run(binary, words);

/** How many inputs a seeded test makes. */
export const seeds = Array.from({ length: Number(process.env.SEEDS ?? 300) }, (_, seed) => seed + 1);

/** A browser that closes when `atEnd` says, which by default is after the file's tests. */
export async function launch(atEnd = after) {
  const browser = await chromium.launch({
    executablePath: process.env.CHROMIUM ?? run("which", ["chromium"]).trim(),
    args: ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync"],
  });
  atEnd(() => browser.close());
  return browser;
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
