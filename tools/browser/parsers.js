// What each format's own parser finds in some files: for each, `{ parents, arrows }`, or nothing if
// it refuses the file. Starts, ends, notes, regions, bars and histories are left out.
import { readFileSync, statSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { mermaidPage, run } from "./support.js";

/** `nodes` have an `id`, a `parent` and `isState`. */
function drawing(nodes, edges) {
  const byId = new Map(nodes.map((node) => [node.id, node]));
  const stateAround = (node, seen = []) => {
    const parent = byId.get(node.parent);
    return !parent || seen.includes(parent) ? undefined : parent.isState ? parent.id : stateAround(parent, [...seen, parent]);
  };
  const parents = new Map(nodes.filter((node) => node.isState).map((node) => [node.id, stateAround(node)]));
  return { parents, arrows: edges.filter(({ from, to }) => parents.has(from) && parents.has(to)) };
}

export async function mermaid(files, browser) {
  const page = await mermaidPage(browser);
  const found = [];
  for (const file of files) {
    const data = await page.evaluate(async (text) => {
      const diagram = await mermaid.parse(text).then(() => mermaid.mermaidAPI.getDiagramFromText(text), () => undefined);
      return diagram && JSON.parse(JSON.stringify(diagram.db.getData(), ["nodes", "edges", "id", "parentId", "shape", "start", "end", "label"]));
    }, readFileSync(file, "utf8"));
    // Mermaid draws a state for the `;` between two statements.
    const isState = (id, shape) => id !== ";" && !["stateStart", "stateEnd", "note", "noteGroup", "divider", "fork", "join"].includes(shape);
    const nodes = data?.nodes.map(({ id, parentId, shape }) => ({ id, parent: parentId, isState: isState(id, shape) }));
    // It cannot draw a state that a note names first.
    found.push(data?.nodes.every(({ shape }) => shape) && drawing(nodes, data.edges.map(({ start, end, label }) => ({ from: start, to: end, label: label ?? "" }))));
  }
  return found;
}

export function plantuml(files) {
  const program = fileURLToPath(new URL("Describe.java", import.meta.url));
  const words = ["-Djava.awt.headless=true", "-Dfile.encoding=UTF-8", "-cp", "/usr/share/plantuml/plantuml.jar", program, ...files];
  const rows = run("java", words).split("\n").map((line) => line.split("\t"));
  return files.map((file) => {
    const own = (what) => rows.filter((row) => row[0] === file && row[1] === what).map((row) => row.slice(2));
    const nodes = own("node").map(([id, parent, kind]) => ({ id, parent, isState: ["STATE", "STATE_CHOICE"].includes(kind) }));
    return nodes.length ? drawing(nodes, own("edge").map(([from, to, label]) => ({ from, to, label }))) : undefined;
  });
}

export function graphviz(files) {
  return files.map((file) => {
    // The usual layout takes minutes on thousands of edges.
    const layout = statSync(file).size > 20_000 ? ["-Kosage", "-Gsplines=none"] : [];
    const { objects = [], edges = [], _subgraph_cnt: graphs } = JSON.parse(run("dot", [...layout, "-Tdot_json", file]));
    const clusters = objects.slice(0, graphs).filter(({ name }) => name.startsWith("cluster"));
    const holds = (outer, inner) => (outer.subgraphs ?? []).some((id) => objects[id] === inner || holds(objects[id], inner));
    const innermost = (around) => around.find((outer) => !around.some((inner) => holds(outer, inner)))?.name;
    const around = (node) => clusters.filter(({ nodes }) => nodes?.includes(node._gvid));
    // The manual's conventions: marks and captions are no states, and a cluster is one if it holds a start mark.
    const isCaption = ({ _gvid, shape }) => shape === "none" && !edges.some(({ tail, head }) => tail === _gvid || head === _gvid);
    const isHidden = ({ style = "", shape, name = "" }) => style.includes("invis") || shape === "point" || name.startsWith("__start");
    const marked = objects.slice(graphs).filter(isHidden).map((mark) => innermost(around(mark)));
    const owner = (node) => innermost(around(node).filter(({ name }) => marked.includes(name) && name !== `cluster_${node.name}`))?.slice(8);
    const shown = ({ name, label }) => (/^\d+$/.test(name) && label !== "\\N" ? label : name);
    const nodes = objects.slice(graphs).map((node) => ({ id: shown(node), parent: owner(node), isState: !isHidden(node) && !isCaption(node) }));
    const arrow = ({ tail, head, dir, label, xlabel }) => {
      const [from, to] = (dir === "back" ? [head, tail] : [tail, head]).map((id) => shown(objects[id]));
      return { from, to, label: label || xlabel || "" };
    };
    return drawing(nodes, edges.filter((edge) => !isHidden(edge)).map(arrow));
  });
}
