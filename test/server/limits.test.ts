import { spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { runModule, workspace } from '../support/processes.ts';

const addon = createRequire(import.meta.url)('node-gyp-build')(process.cwd());
const NONE = Number.POSITIVE_INFINITY;
const MB = 1e6;

/** A folder that stands for the root of a system with these files. */
function system(files) {
  const { pathOf } = workspace({});
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(pathOf(name)), { recursive: true });
    writeFileSync(pathOf(name), `${content}\n`);
  }
  return pathOf('.');
}

const within = (folder, files) =>
  Object.fromEntries(Object.entries(files).map(([name, text]) => [`${folder}/${name}`, text]));

const version2 = (group, files) => ({
  'proc/self/cgroup': `0::${group}`,
  'proc/self/mountinfo': [
    '22 1 8:1 / / rw,relatime shared:1 - ext4 /dev/sda1 rw',
    '30 22 0:26 / /sys/fs/cgroup rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate',
  ].join('\n'),
  ...within('sys/fs/cgroup', files),
});

/** `shown` is the part of the hierarchy that is mounted. */
const version1 = (group, files, shown = '/') => ({
  'proc/self/cgroup': `5:cpuset:/other\n4:cpu,cpuacct:${group}\n3:memory:${group}\n0::/`,
  'proc/self/mountinfo': [
    '31 30 0:27 / /sys/fs/cgroup/unified rw - cgroup2 cgroup2 rw',
    '32 30 0:28 / /sys/fs/cgroup/cpuset rw - cgroup cgroup rw,cpuset',
    `33 30 0:29 ${shown} /sys/fs/cgroup/cpu,cpuacct rw - cgroup cgroup rw,cpu,cpuacct`,
    `34 30 0:30 ${shown} /sys/fs/cgroup/the\\040memory rw - cgroup cgroup rw,memory`,
  ].join('\n'),
  ...within('sys/fs/cgroup', files),
});

const quota1 = (folder, quota) =>
  within(`cpu,cpuacct/${folder}`, { 'cpu.cfs_quota_us': quota, 'cpu.cfs_period_us': 50_000 });

test.each([
  ['no cgroups', {}, NONE],
  ['no quota', version2('/a', { 'a/cpu.max': 'max 100000' }), NONE],
  ['a container', version2('/', { 'cpu.max': '600000 100000' }), 6],
  ['a fraction', version2('/', { 'cpu.max': '375000 100000' }), 3],
  ['under one processor', version2('/', { 'cpu.max': '10000 100000' }), 1],
  ['a tighter parent', version2('/a/b/c', { 'a/cpu.max': '4000 1000', 'a/b/c/cpu.max': '9 1' }), 4],
  ['a tighter child', version2('/a/b:c', { 'a/cpu.max': '9 1', 'a/b:c/cpu.max': '5 1' }), 5],
  ['the quota of a sibling', version2('/a', { 'b/cpu.max': '2 1' }), NONE],
  ['a group outside the namespace', version2('/../b', { 'cpu.max': '2 1' }), NONE],
  ['damaged files', version2('/a', { 'cpu.max': '100000 0', 'a/cpu.max': '2x' }), NONE],
  ['version 1 without a quota', version1('/a', quota1('a', -1)), NONE],
  ['version 1, nested', version1('/a/b', { ...quota1('a', 350_000), ...quota1('a/b', -1) }), 7],
  ['version 1 in a container', version1('/pod/7', quota1('.', 400_000), '/pod/7'), 8],
  ['the mount of another group', version1('/pod/77', quota1('.', 400_000), '/pod/7'), NONE],
])('the CPU quota: %s', (_, files, expected) => {
  expect(addon.processorLimits(system(files)).quota).toBe(expected);
});

describe.each([
  ['OMP_NUM_THREADS', 'openMp'],
  ['SLURM_CPUS_PER_TASK', 'slurm'],
])('%s', (variable, limit) => {
  afterEach(() => vi.unstubAllEnvs());
  const read = (value) => {
    vi.stubEnv(variable, value);
    return addon.processorLimits()[limit];
  };

  test('gives a count, or the first of a list', () => {
    expect(['12', ' 3 ', '8,2,1', '007'].map(read)).toEqual([12, 3, 8, 7]);
  });

  test('is ignored if it is unset or junk', () => {
    const junk = [
      undefined,
      '',
      '0',
      '-2',
      '2.5',
      '1e1',
      'four',
      '4x',
      '4 2',
      ',2',
      '9'.repeat(400),
    ];
    expect(junk.map(read)).toEqual(junk.map(() => NONE));
  });
});

test('the budget is the least of the limits', () => {
  const allowed = readFileSync('/proc/self/status', 'utf8').match(/Cpus_allowed_list:\s*(.*)/)[1];
  const ranges = allowed.split(',').map((range) => range.split('-').map(Number));
  const processors = ranges.reduce((sum, [first, last = first]) => sum + last - first + 1, 0);
  const budgetWith = (variables, list = allowed) => {
    const script = "require('node-gyp-build')(process.cwd()).threadBudget";
    const unset = { OMP_NUM_THREADS: '', SLURM_CPUS_PER_TASK: '' };
    const env = { ...process.env, ...unset, SPARSEPATH_SYSTEM_ROOT: system({}), ...variables };
    const words = ['--cpu-list', list, process.execPath, '--print', `String(${script})`];
    return Number(spawnSync('taskset', words, { env, encoding: 'utf8' }).stdout);
  };
  expect(budgetWith({ OMP_NUM_THREADS: '99999', SLURM_CPUS_PER_TASK: '9999' })).toBe(processors);
  expect(budgetWith({}, String(ranges[0][0]))).toBe(1);
  expect(budgetWith({ OMP_NUM_THREADS: '1', SLURM_CPUS_PER_TASK: '2' })).toBe(1);
  expect(budgetWith({ OMP_NUM_THREADS: '2', SLURM_CPUS_PER_TASK: '1' })).toBe(1);
  const root = system(version2('/', { 'cpu.max': '150000 100000' }));
  expect(budgetWith({ SPARSEPATH_SYSTEM_ROOT: root })).toBe(1);
});

const memory2 = (folder, max, current, stat = '') =>
  within(folder, { 'memory.max': max, 'memory.current': current, 'memory.stat': stat });

test.each([
  ['the machine', { 'proc/meminfo': 'MemFree:  10 kB\nMemAvailable:   2000 kB' }, 2_048_000],
  ['no limit', version2('/a', memory2('a', 'max', 5 * MB)), NONE],
  ['a group over its limit', version2('/a', memory2('a', MB, 2 * MB)), 0],
  [
    'cached files, which can be dropped',
    version2('/a', memory2('a', 90 * MB, 80 * MB, 'file 9\nactive_file 2000\ninactive_file 300')),
    10 * MB + 2300,
  ],
  [
    'a parent that others fill',
    version2('/a/b', { ...memory2('a', 900 * MB, 880 * MB), ...memory2('a/b', 100 * MB, MB) }),
    20 * MB,
  ],
  [
    'version 1',
    version1('/job/step', {
      'the memory/job/memory.limit_in_bytes': 50 * MB,
      'the memory/job/memory.usage_in_bytes': 20 * MB,
      'the memory/job/memory.stat': 'inactive_file 1\ntotal_inactive_file 400',
      'the memory/job/step/memory.limit_in_bytes': '9223372036854771712',
      'the memory/job/step/memory.usage_in_bytes': MB,
    }),
    30 * MB + 400,
  ],
])('the available memory: %s', (_, files, expected) => {
  expect(addon.availableMemory(system(files))).toBe(expected);
});

test('a container with little memory refuses kernel matrices, and any one large allocation', () => {
  const root = system(version2('/', memory2('.', 100 * MB, 70 * MB)));
  const { stdout } = runModule(
    `import { Lasso } from 'sparsepath';
    import { EVERY_ESTIMATOR } from './test/support/every-estimator.mjs';
    const tell = (fit) => fit.then(() => console.log('fitted'), (e) => console.log(e.code, e.message));
    for (const { fit } of EVERY_ESTIMATOR.filter(({ kind }) => kind === 'kernel')) {
      await tell(fit({ rows: 4000 }));
    }
    // Rows are rearranged into columns.
    const x = { rows: 1000, cols: 10_000, order: 'row', data: new Float64Array(1e7) };
    await tell(new Lasso().fit(x, Array.from({ length: 1000 }, Math.random), { copy: false }));
    await tell(EVERY_ESTIMATOR[0].fit());`,
    { env: { ...process.env, SPARSEPATH_SYSTEM_ROOT: root } },
  );
  const kernel = /^OUT_OF_MEMORY The kernel matrix of 4000 rows .* but 30 MB are available/;
  const other = /^OUT_OF_MEMORY .* asked for 8\d MB more, .* container or batch job leaves 30 MB/;
  expect(stdout.trim().split('\n')).toEqual(
    [kernel, kernel, other, /^fitted$/].map((line) => expect.stringMatching(line)),
  );
});
