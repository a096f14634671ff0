// Plain JavaScript, so that bench/ can load it too.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { buildMpiAddon } from '../../dist/mpi/build.js';
import { addonFiles } from '../../dist/mpi/places.js';

const LOOPBACK = ['-launcher', 'fork', '-hosts', 'localhost', '-iface', 'lo'];

/** Runs Node as `count` ranks of this machine. A list of lists gives each rank its own arguments. */
export function runRanks(count, args, { env, ...options } = {}) {
  if (!addonFiles().some(existsSync)) buildMpiAddon();
  const programs = Array.isArray(args[0])
    ? args.flatMap((own) => [':', '-n', '1', process.execPath, ...own]).slice(1)
    : ['-n', String(count), process.execPath, ...args];
  const job = spawnSync('mpiexec.hydra', [...LOOPBACK, ...programs], {
    encoding: 'utf8',
    timeout: 100_000,
    maxBuffer: 2 ** 28,
    env: { ...process.env, UCX_TLS: 'self,sm', ...env },
    ...options,
  });
  if (job.error) throw job.error;
  return job;
}
