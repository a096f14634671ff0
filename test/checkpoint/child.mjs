// Runs one job, or its share in a Slurm array, and prints its result. It can be told to kill itself at a chosen moment.
import fs from 'node:fs';
import { runShare } from 'sparsepath';
import { counted, start, watchCore } from './jobs.mjs';

const { job, run, kill, shareIn } = JSON.parse(process.argv[2]);

function die() {
  process.kill(process.pid, kill.signal);
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);
}

let fits = 0;
watchCore(() => {
  if (fits++ === kill?.afterFits) die();
});

let writes = 0;
const { writeFile } = fs.promises;
fs.promises.writeFile = async (file, bytes, options) => {
  if (writes++ !== kill?.afterWrites) return writeFile(file, bytes, options);
  await writeFile(file, bytes.subarray(0, bytes.length >> 1), options);
  die();
};

try {
  const { result, fits } = await counted(() =>
    shareIn ? runShare(shareIn, (checkpoint) => start(job, { checkpoint })) : start(job, run),
  );
  console.log(JSON.stringify({ result, fits }));
} catch ({ code, message }) {
  console.log(JSON.stringify({ code, message }));
}
