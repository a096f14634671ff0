// Lowers its own limit to its present size and so many MiB, runs everything, and tells the outcomes.
//   node short-of-memory.mjs as|data MIB
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { EVERY_ESTIMATOR } from '../../support/every-estimator.mjs';
import { EVERY_CALL, perform } from '../calls.mjs';

const [resource, room] = process.argv.slice(2);
const { make, inputs } = EVERY_ESTIMATOR[0];
const large = inputs({ rows: 500, cols: 8000 });
large[0].order = 'row';

if (resource) {
  const field = resource === 'as' ? /VmSize:\s*(\d+)/ : /VmData:\s*(\d+)/;
  const used = 1024 * Number(readFileSync('/proc/self/status', 'utf8').match(field)[1]);
  execFileSync('prlimit', [`--pid=${process.pid}`, `--${resource}=${used + room * 2 ** 20}`]);
}

const digest = (fit) => createHash('sha1').update(JSON.stringify(fit)).digest('hex');
const outcomeOf = async (fit) => digest(await fit());
const short = () => make({}, { lambdaCount: 2, lambdaMinRatio: 0.9 });
const fits = [
  ...EVERY_CALL.map((call) => () => perform(call, {}, { threads: 4 })),
  () => short().fit(...large, { threads: 4 }),
  () => short().fitSync(...large, { threads: 4 }),
];
const outcomes = fits.map((fit) => outcomeOf(fit).catch((error) => error.code ?? error.stack));
console.log(JSON.stringify(await Promise.all(outcomes)));
