// The report in headless Chromium, and the drawings in Mermaid's and Graphviz's own parsers.
import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { parse } from "smol-toml";
import { fsmt, launch, mermaidPage, root, run, scratch } from "./support.js";

const fixtures = readdirSync(`${root}/tests/models`).map((name) => `tests/models/${name}`);
const door = ["examples/door/door.toml", "--min", "2", "--max", "6"];

const browser = await launch();

async function report(context, words, colorScheme = "light") {
  const page = await browser.newPage({ offline: true, colorScheme });
  const problems = [];
  page.on("pageerror", (error) => problems.push(error.message));
  page.on("request", (request) => problems.push(request.url()));
  context.after(() => assert.deepEqual(problems, []));
  await page.setContent(fsmt("report", ...words));
  return page;
}

const lit = async (page) => (await page.locator(".label.on text").allTextContents()).sort();
const numbered = (path) => path.steps.map((step, at) => `${at + 1}. ${step.event}`);
const listed = (page) => page.locator("[data-path]:visible span").allTextContents();
const { paths } = JSON.parse(fsmt("plan", ...door, "--format", "json"));

test("a path chosen by mouse or keyboard is highlighted and numbered", async (context) => {
  const page = await report(context, door);
  const arrow = page.locator('[data-transitions="0"]:not(.label) path').last();
  const stroke = () => arrow.evaluate((path) => getComputedStyle(path).stroke);
  const plain = await stroke();
  assert.deepEqual(await lit(page), []);
  await page.getByText(paths[0].name).click();
  assert.deepEqual(await lit(page), numbered(paths[0]));
  assert.notEqual(await stroke(), plain);
  await page.keyboard.press("ArrowDown");
  assert.deepEqual(await lit(page), numbered(paths[1]));
  await page.keyboard.press("Escape");
  assert.deepEqual(await lit(page), []);
});

test("the filter and a chosen transition narrow the list", async (context) => {
  const page = await report(context, door);
  const holding = (event) => paths.filter((path) => path.steps.some((step) => step.event === event)).map((path) => path.name);
  await page.fill("#filter", "scrap");
  assert.deepEqual(await listed(page), holding("scrap"));
  await page.locator('.label[data-transitions="1"]').click();
  assert.deepEqual(await listed(page), holding("close"));
});

test("the diagram pans and zooms", async (context) => {
  const page = await report(context, door);
  const view = () => page.locator("#canvas svg").evaluate(({ viewBox: { baseVal } }) => [baseVal.x, baseVal.width]);
  const [, whole] = await view();
  await page.click("#zoom-in");
  const [x, width] = await view();
  await page.locator("#canvas").press("ArrowRight");
  assert.ok(width < whole && (await view())[0] > x);
});

test("a large diagram opens where it can be read, and moves to the chosen path and step", async (context) => {
  const file = join(scratch(context), "large.toml");
  fsmt("random", "--states", "60", "--transitions", "85", "-o", file);
  const page = await report(context, [file]);
  const scale = () => page.locator("#canvas svg").evaluate((svg) => svg.getScreenCTM().a);
  const canvas = await page.locator("#canvas").boundingBox();
  const isInView = async (locator) => {
    const { x, y } = await locator.boundingBox();
    return x > canvas.x && x < canvas.x + canvas.width && y > canvas.y && y < canvas.y + canvas.height;
  };
  assert.ok((await scale()) > 0.7 && (await isInView(page.locator(".state.start"))));
  for (const _ of [1, 2, 3]) await page.click("#zoom-out");
  const whole = await scale();
  await page.locator("[data-path]").last().click();
  for (const state of await page.locator(".state.on").all()) assert.ok(await isInView(state));
  await page.locator("#steps button").last().click();
  assert.ok((await scale()) > 1.5 * whole);
});

test("the page follows the colour scheme", async (context) => {
  const colour = async (scheme) => (await report(context, door, scheme)).evaluate(() => getComputedStyle(document.body).color);
  assert.notEqual(await colour("light"), await colour("dark"));
});

test("hostile names stay text", async (context) => {
  const page = await report(context, ["tests/models/hostile.toml"]);
  for (const button of await page.locator("main [data-path], table button").all()) await button.click();
  assert.equal(await page.textContent("h1"), "</title><script>window.pwned = 1</script>%%data%%");
  assert.equal(await page.locator("img, i").count(), 0);
  assert.equal(await page.evaluate(() => window.pwned), undefined);
});

/** How many arrows a fixture takes: one a transition, and more for a fork. */
function arrowCount(model) {
  const { transitions } = parse(fsmt("import", model));
  const lines = ({ to }) => (Array.isArray(to) ? to.length + 1 : 1);
  return transitions.map(lines).reduce((sum, count) => sum + count);
}

test("Mermaid reads every drawing, with an arrow a transition", async () => {
  const page = await mermaidPage(browser);
  for (const model of fixtures) {
    const arrows = await page.evaluate(async (text) => {
      await mermaid.render("drawing", text);
      const { edges } = (await mermaid.mermaidAPI.getDiagramFromText(text)).db.getData();
      return edges.filter(({ start, end }) => !start.endsWith("_start") && !end.endsWith("_end")).length;
    }, fsmt("graph", model, "--format", "mermaid"));
    assert.equal(arrows, arrowCount(model), model);
  }
});

test("Graphviz reads every drawing, with an arrow a transition", () => {
  for (const model of fixtures) {
    const plain = run("dot", ["-Tplain"], fsmt("graph", model, "--format", "dot"));
    assert.equal(plain.match(/^edge (?!__start)/gm).length, arrowCount(model), model);
  }
});
