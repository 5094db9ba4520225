// Seeded diagrams that mix awkward names, notes, comments, nesting and orders of declaration.
// Each label begins with a tag of its own, `e1`, `e2` and so on.
import { dice } from "./support.js";

/** Statements that are picked by `simple`, with composites among them. */
function diagram(seed, { names, composites, simple, open, indent = ["", "  ", "\t"] }) {
  const choose = dice(seed);
  const unopened = [...composites];
  let count = 0;
  const block = (depth) =>
    choose.some(2, 6, () => {
      if (depth < 3 && unopened.length && choose.oneIn(4)) {
        const [name] = unopened.splice(choose.below(unopened.length), 1);
        return [open(name, choose), ...block(depth + 1), "}"];
      }
      // Composites are named only at the top, so that none comes to lie inside itself.
      const name = () => choose.pick(depth === 0 && choose.oneIn(4) ? composites : names);
      return simple({ ...choose, name, depth, tag: () => `e${++count}` });
    }).flat();
  return block(0).map((line) => choose.pick(indent) + line).join("\n");
}

export function mermaid(seed) {
  const names = ["A", "Conn<Idle>", "Conn<Open>", "Slot[0]", "notes", "state1", "Été", "a.b", "end", "classy", "title", "x(1)", "left", "p/q"];
  const tails = ["", "", " on / off (x)", " C:\\logs", " a --> b", " 50%", " it's", " note left of A", " state X {", " #35; one", " \"quoted\"", " end note"];
  const simple = ({ name, tag, pick, depth }) => {
    const arrow = () => `${name()}${pick(["", "", ":::hot"])}${pick([" --> ", "-->"])}${name()}${pick([": ", " : ", ":"])}${tag()}${pick(tails)}`;
    return pick([
      arrow, arrow, arrow, arrow, arrow,
      () => `${name()} --> ${name()}: ${tag()}; ${name()} --> ${name()}: ${tag()}`,
      () => `state "shown as --> this" as ${name()}`,
      () => `${name()}: about X --> Y`,
      name,
      () => (depth === 0 ? `[*] --> ${name()}` : "direction LR"),
      () => `note ${pick(["left", "right"])} of ${pick(["A", "A", name()])}: see X --> Y`,
      () => ["note right of A", pick(["X --> Y: e0", "state Z {", "%% not a comment", "}"]), "end note"],
      () => pick(["%% X --> Y: e0", "%% note left of A", "# X --> Y", ""]),
      () => (depth === 0 ? pick(["classDef hot fill:#f00", "accTitle: X --> Y", "accDescr {\nX --> Y\n}"]) : ""),
    ])();
  };
  const open = (name, { pick }) => pick([`state ${name} {`, `state "A box" as ${name} {`, `state ${name}\n{`]);
  return `stateDiagram-v2\n[*] --> A\n${diagram(seed, { names, composites: ["P", "Q_1", "Über", "statement"], simple, open })}\nA --> A: e999\n`;
}

export function plantuml(seed) {
  const names = ["A", "Left", "Show", "notes", "state1", "Été", "end1", "Title", "header_1", "x2", "legendary", "as"];
  const tails = ["", "", " on /' off", " quote '/", " a --> b", " it's", " note left of A", " state X {", " \"quoted\"", " as A", " end note", " \\\ngoes on"];
  const shafts = ["->", "-->", "--->", "-down->", "-up->", "-l->", "-[#red]->", "-[dotted]->", "x-->", "-->o "];
  // Debian's PlantUML leaves a state where it is first named; newer ones, and fsmt, move it to a later declaration.
  const [named, composites] = [new Set(["A"]), ["P", "Q_1", "Über", "statement"]];
  const simple = ({ name: any, tag, pick, depth }) => {
    const name = () => ((one) => named.add(one) && one)(any());
    const fresh = (declare) => ((one) => (named.has(one) || composites.includes(one) ? "" : named.add(one) && declare(one)))(any());
    const arrow = () => `${name()}${pick(["", "", " #pink", " <<hot>>"])} ${pick(shafts)} ${name()}${pick([": ", " : "])}${tag()}${pick(tails)}`;
    return pick([
      arrow, arrow, arrow, arrow, arrow,
      () => `${name()} -[hidden]-> ${name()}`,
      () => fresh((one) => `state "shown as --> this" as ${one}`),
      () => fresh((one) => `state ${one}${pick(["", " #pink", " <<hot>>", " : text --> more"])}`),
      () => fresh((one) => `${one} : about X --> Y`),
      () => (depth === 0 ? `[*] --> ${name()}` : ""),
      () => `note left of A : known as X --> Y`,
      () => ["note right of A", pick(["X --> Y: e0", "state Z {", "known as B"]), pick(["end note", "endnote"])],
      () => ["note top of A {", "X --> Y: e0", "}"],
      () => pick(["' X --> Y: e0", "/' X --> Y '/", "/' one\nX --> Y: e0\ntwo '/", ""]),
      () => pick(["title X to Y", "legend\nX --> Y\nendlegend", "skinparam state {\nFontColor red\n}", "hide empty description"]),
    ])();
  };
  const open = (name, { pick }) => pick([`state ${name} {`, `state "A box" as ${name} {`, `state ${name} #pink {`]);
  return `@startuml\n[*] --> A\n${diagram(seed, { names, composites, simple, open })}\nA --> A: e999\n@enduml\n`;
}

export function dot(seed) {
  const names = ["a", '"a"', '"two words"', "nodes", '"edge"', "été", "1.5", '"x->y"', '"// not"', '"say \\"hi\\""', '"a" + "b"', "ab"];
  const composites = ["P", "Q", "R"];
  const simple = ({ name: any, tag, pick }) => {
    const name = () => ((one) => (composites.includes(one) ? "a" : one))(any());
    const label = () => pick([`label=${tag()}`, `label="${tag()} ] x"`, `label=<<b>${tag()}</b>>`, `label="", xlabel=${tag()}`, `color=red][label=${tag()}`]);
    const arrow = () => `${name()}${pick(["", "", ":n"])} -> ${name()} [${label()}${pick(["", "", ", dir=back", "; style=invis"])}]${pick(["", ";"])}`;
    return pick([
      arrow, arrow, arrow, arrow,
      () => `${name()} -> ${name()} -> ${name()} [${label()}]`,
      () => `${name()} -> { ${name()} ${name()} } [${label()}]`,
      () => `{ edge [label=${tag()}]; ${name()} -> ${name()} }`,
      () => `subgraph ${pick(["s", "t"])} { rank=none; ${name()} }`,
      () => `${name()} [color=red]`,
      () => pick(["// x -> y", "/* x -> y\n} */", "\n# x -> y", "rankdir=LR"]),
    ])();
  };
  const open = (name) => `${name}; subgraph cluster_${name} { __start_${name} -> in_${name};`;
  return `${seed % 5 ? "" : "strict "}digraph {\n${diagram(seed, { names, composites, simple, open })}\nstart_ -> a [label=e999]\n}\n`;
}
