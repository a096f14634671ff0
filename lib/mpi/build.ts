import { spawnSync } from 'node:child_process';
import { accessSync, constants, mkdirSync, renameSync, rmSync } from 'node:fs';
import { dirname } from 'node:path';
import { SparsepathError } from '../errors.js';
import { addonFiles, sourceFiles } from './places.js';

const FLAGS = ['-shared', '-fPIC', '-O2', '-pthread', '-fvisibility=hidden'];
const DEFINES = ['-D_GNU_SOURCE', '-DNAPI_VERSION=8'];

function refuse(problem: string): never {
  throw new SparsepathError('ADDON_UNAVAILABLE', problem);
}

function canWrite(file: string): boolean {
  try {
    mkdirSync(dirname(file), { recursive: true });
    accessSync(dirname(file), constants.W_OK);
    return true;
  } catch {
    return false;
  }
}

function compile(output: string): void {
  const { include_dir: headers }: { include_dir: string } = require('node-api-headers');
  const words = [
    ...FLAGS,
    ...DEFINES,
    ...(process.platform === 'darwin' ? ['-undefined', 'dynamic_lookup'] : []),
    `-I${headers}`,
    ...sourceFiles().filter((file) => file.endsWith('.c')),
    ...['-o', output],
  ];
  const chosen = process.env.MPICC?.trim();
  const compilers = chosen ? [chosen] : ['mpicc', 'mpicxx'];
  for (const compiler of compilers) {
    const [program, ...own] = compiler.split(/\s+/);
    const { error, status, stderr } = spawnSync(program, [...own, ...words], { encoding: 'utf8' });
    if (status === 0) return;
    if (!error) refuse(`${compiler} could not build the MPI addon:\n${stderr.trim()}`);
  }
  refuse(
    `${compilers.join(' or ')} could not be run. Load your site's MPI module, or set MPICC to its C compiler.`,
  );
}

/** Builds the MPI addon in the first of its places that can be written, and returns the file. */
export function buildMpiAddon(): string {
  const places = addonFiles();
  const file =
    places.find(canWrite) ??
    refuse(
      `The MPI addon cannot be written to ${places.map(dirname).join(' or ')}. ` +
        'Set SPARSEPATH_MPI_DIR to a folder that every node can read, now and in your jobs.',
    );
  // A running job may have the old file mapped.
  const fresh = `${file}.${process.pid}.tmp`;
  try {
    compile(fresh);
    renameSync(fresh, file);
  } finally {
    rmSync(fresh, { force: true });
  }
  return file;
}
