// Plans a machine with xstate/graph, and prints each path's events and the time that planning took.
import { readFileSync } from 'node:fs';
import { createMachine } from 'xstate';
import { createTestModel } from 'xstate/graph';

const machine = createMachine(JSON.parse(readFileSync(process.argv[2], 'utf8')));
const began = performance.now();
const paths = createTestModel(machine).getShortestPaths();
const seconds = (performance.now() - began) / 1000;
const events = paths.flatMap((path) => path.steps.map((step) => step.event.type));
console.log(JSON.stringify({ seconds, events: events.filter((type) => type !== 'xstate.init') }));
