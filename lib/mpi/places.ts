// Where the MPI addon's source and its builds lie.
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';

const ROOT: string = join(__dirname, '..', '..');

export function sourceFiles(): string[] {
  const names = readdirSync(join(ROOT, 'mpi')).filter((name) => /\.[ch]$/.test(name));
  return names.sort().map((name) => join(ROOT, 'mpi', name));
}

/** The best place first. The name holds a digest of the source, so a stale build never loads. */
export function addonFiles(): string[] {
  const hash = createHash('sha256');
  for (const file of sourceFiles()) hash.update(readFileSync(file));
  const name = `mpi-${process.platform}-${process.arch}-${hash.digest('hex').slice(0, 12)}.node`;
  const { SPARSEPATH_MPI_DIR: chosen, XDG_CACHE_HOME: cache } = process.env;
  if (chosen) return [resolve(chosen, name)];
  return [
    join(ROOT, 'build', 'mpi', name),
    resolve(cache || join(homedir(), '.cache'), 'sparsepath', name),
  ];
}
