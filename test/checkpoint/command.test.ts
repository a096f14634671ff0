import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, existsSync, readFileSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { workspace } from '../support/processes.ts';
import { piecesIn, TABLE } from './support.ts';

const PAGE = readFileSync('docs/checkpoints.md', 'utf8');
const SCRIPTS = Object.fromEntries(
  [...PAGE.matchAll(/```bash\n(#!\/bin\/bash\n# (\S+)\n[^`]+)```/g)].map(([, text, name]) => [
    name,
    text,
  ]),
);

/** Runs an array's tasks at once, and all but the one in SKIPPED. Any other job runs in place. */
const SBATCH = `#!/bin/bash
while [[ $1 == --* ]]; do
  [[ $1 =~ ^--array=([0-9]+)-([0-9]+)$ ]] && first=\${BASH_REMATCH[1]} last=\${BASH_REMATCH[2]}
  [[ $1 == --dependency=* && $1 != --dependency=afterany:77 ]] && exit 9
  shift
done
[[ -z $first ]] && exec bash "$@"
export SLURM_ARRAY_TASK_MIN=$first SLURM_ARRAY_TASK_MAX=$last SLURM_ARRAY_TASK_STEP=1
export SLURM_ARRAY_TASK_COUNT=$((last - first + 1))
for id in $(seq $first $last); do
  [[ $id == "$SKIPPED" ]] || SLURM_ARRAY_TASK_ID=$id bash "$@" >> tasks.out &
done
wait
echo '77;cluster'
`;

/** Stops the fit at its twentieth write, so that the signals find it at work. */
const PAUSE = `const { promises } = require('node:fs');
const { writeFile } = promises;
let writes = 0;
promises.writeFile = (...given) =>
  ++writes > 20 ? new Promise((resolve) => setTimeout(resolve, 100_000)) : writeFile(...given);`;

function cluster() {
  const programs = {
    sbatch: SBATCH,
    // Slurm ends the processes of a job that it requeues.
    scontrol: '#!/bin/bash\necho "$@" > scontrol.log\nkill -TERM 0\n',
    sparsepath: `#!/bin/bash\nexec "${process.execPath}" "${resolve('dist/cli/main.js')}" "$@"\n`,
  };
  const place = workspace({ ...SCRIPTS, ...programs, 'data.csv': TABLE, 'pause.cjs': PAUSE });
  for (const name of Object.keys(programs)) chmodSync(place.pathOf(name), 0o755);
  const options = (more) => ({
    cwd: place.pathOf('.'),
    encoding: 'utf8',
    env: {
      ...process.env,
      PATH: `${place.pathOf('.')}:${process.env.PATH}`,
      ...{ SLURM_JOB_ID: '77', SLURM_CPUS_PER_TASK: '1' },
      ...more,
    },
  });
  const text = (name) => readFileSync(place.pathOf(name), 'utf8');
  return { ...place, options, text };
}

test('the script for requeued jobs asks to be requeued, and then finishes the same model', async () => {
  const { pathOf, options, run, text } = cluster();
  const paused = options({ NODE_OPTIONS: '--require ./pause.cjs' });
  const job = spawn('bash', ['requeue.sbatch'], { ...paused, detached: true });
  const closed = once(job, 'close');
  const saved = () => (existsSync(pathOf('saved')) ? piecesIn(pathOf('saved')) : []);
  while (job.exitCode === null && saved().length < 10) await sleep(5);
  job.kill('SIGUSR1');
  expect((await closed)[1]).toBe('SIGTERM');
  expect(text('scontrol.log')).toBe('requeue 77\n');
  expect(existsSync(pathOf('model.json'))).toBe(false);

  const early = saved();
  const stamps = () => early.map((name) => statSync(pathOf(`saved/${name}`)).mtimeMs);
  const before = stamps();
  const resumed = spawnSync('bash', ['requeue.sbatch'], options());
  const whole = run('fit data.csv --response y --checkpoint whole --out whole.json');
  expect([resumed.status, resumed.stdout]).toEqual([0, whole.stdout]);
  expect(text('model.json')).toBe(text('whole.json'));
  expect(stamps()).toEqual(before);
});

test('the scripts for an array name a task that is missing, and then merge', () => {
  const { pathOf, options, run, text } = cluster();
  const lacking = spawnSync('bash', ['submit.sh'], options({ SKIPPED: '3' }));
  expect(lacking.status).toBe(1);
  expect(lacking.stderr).toContain('lacks share 2 of 4 (array task 3)');
  expect([text('tasks.out'), existsSync(pathOf('model.json'))]).toEqual(['', false]);

  const merged = spawnSync('bash', ['submit.sh'], options());
  const whole = run('fit data.csv --response y --l1-ratio 0.2,0.8 --checkpoint one --out one.json');
  expect([merged.status, merged.stdout]).toEqual([0, whole.stdout]);
  expect(text('model.json')).toBe(text('one.json'));
});

test.each([
  'segment data.csv --response y --columns a,b --lambda-count 4 --l1 0.1,1',
  'levels data.csv --response y --folds 3 --lambda-count 4',
])('%s merges its shares', (line) => {
  const { run } = workspace({ 'data.csv': TABLE });
  for (const index of [0, 1]) {
    const share = run(`${line} --json --checkpoint saved --share ${index}/2`);
    expect([share.status, share.stdout]).toEqual([0, '']);
  }
  const merged = run(`${line} --json --checkpoint saved --merge`);
  expect(JSON.parse(merged.stdout)).toEqual(
    JSON.parse(run(`${line} --json --checkpoint b`).stdout),
  );
});

test('the command refuses in its own terms', () => {
  const { run } = workspace({ 'data.csv': TABLE });
  const fit = (flags) => run(`fit data.csv --response y --folds 2 --lambda-count 2 ${flags}`);
  expect(fit('--checkpoint saved').status).toBe(0);
  for (const [flags, words] of [
    ['--merge', '--merge needs --checkpoint'],
    ['--checkpoint saved --share 2/2', 'such as 0/4'],
    ['--checkpoint saved --share 0/2 --merge', '--merge cannot go with --share'],
    ['--checkpoint saved --max-groups 2', '--max-groups was not set and is now 2'],
    ['--checkpoint saved --report page.html', '--report was not given'],
  ]) {
    const { status, stderr } = fit(flags);
    expect([status, stderr]).toEqual([1, expect.stringContaining(words)]);
  }
});
