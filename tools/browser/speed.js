// Times an edit in the studio, up to the frame that shows its picture and suite, beside `cargo fsmt report`.
//     node tools/browser/speed.js MODEL...
import { writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { fsmt, launch, scratch, studio } from "./support.js";

const ROUNDS = 9;
const cleanups = [];
const context = { after: (cleanup) => cleanups.unshift(cleanup) };
const median = (times) => times.sort((a, b) => a - b)[times.length >> 1];

/** Runs in the page. */
async function timeEdit(round) {
  const frame = () => new Promise(requestAnimationFrame);
  const began = performance.now();
  await edit([{ edit: "change_transition", transition: 0, fields: { output: `round ${round}` } }]);
  const picture = performance.now() - began;
  do await frame();
  while (document.body.matches(".planning"));
  await frame();
  return { picture, all: performance.now() - began };
}

const browser = await launch(context.after);
for (const model of process.argv.slice(2)) {
  const file = join(scratch(context), "model.toml");
  writeFileSync(file, fsmt("import", resolve(model)));
  const page = await studio(context, browser, file);
  await page.waitForSelector("[data-path]");
  const [edits, reports] = [[], []];
  for (let round = 0; round < ROUNDS; round++) {
    edits.push(await page.evaluate(timeEdit, round));
    const began = performance.now();
    fsmt("report", file);
    reports.push(performance.now() - began);
  }
  const [picture, all, report] = [edits.map((one) => one.picture), edits.map((one) => one.all), reports].map(median);
  const share = (all / (3 * report + 100)).toFixed(2);
  console.log(`${model}: picture ${picture.toFixed(0)} ms, suite ${all.toFixed(0)} ms, report ${report.toFixed(0)} ms; ${share} of three reports plus 100 ms`);
  await page.goto("about:blank");
}
for (const cleanup of cleanups) await cleanup();
