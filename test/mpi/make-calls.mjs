// One rank of `callOnRanks`. A call's `byRank` changes it for some ranks.
import { readFileSync, writeFileSync } from 'node:fs';
import { deserialize, serialize } from 'node:v8';
import { joinMpi } from 'sparsepath';
import { outcomeOf } from './calls.mjs';

const file = process.argv[2];
const { rank } = joinMpi();
const outcomes = [];
for (const call of deserialize(readFileSync(file))) {
  const { family } = call.options;
  if (family?.evaluate) family.evaluate = new Function(`return function ${family.evaluate}`)();
  outcomes.push(await outcomeOf({ ...call, ...call.byRank?.[rank] }, { mpi: true }));
}
writeFileSync(`${file}.${rank}`, serialize(outcomes));
