// Packs the release, once built, into the given folder or this one. A copy without scripts is
// packed, because npm warns of any `prepare` script, even in a tarball that never runs it.
import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { problemsOf } from './release/inspect.mjs';
import { gatherLicenses } from './release/licenses.mjs';
import { prebuildOf, TARGETS } from './release/targets.mjs';

const binaries = Object.keys(TARGETS).map(prebuildOf);
const problems = Object.keys(TARGETS).flatMap((target) => {
  const file = prebuildOf(target);
  const found = existsSync(file) ? problemsOf(file, target) : ['is missing'];
  return found.map((problem) => `error: ${file} ${problem}.`);
});
if (problems.length > 0) {
  console.error(`${problems.join('\n')}\nThe binaries of a release come from "npm run package".`);
  process.exit(1);
}

const { scripts, devDependencies, ...manifest } = JSON.parse(readFileSync('package.json', 'utf8'));
const stage = mkdtempSync(join(tmpdir(), 'sparsepath-pack-'));
try {
  const others = manifest.files.filter((name) => name !== 'prebuilds');
  for (const name of [...others, ...binaries, 'README.md', 'LICENSE']) {
    cpSync(name, join(stage, name), { recursive: true });
  }
  gatherLicenses(join(stage, 'licenses'));
  manifest.files.push('licenses');
  writeFileSync(join(stage, 'package.json'), `${JSON.stringify(manifest, null, 2)}\n`);
  const destination = resolve(process.argv[2] ?? '.');
  execFileSync('npm', ['pack', '--silent', '--pack-destination', destination], {
    cwd: stage,
    stdio: 'inherit',
  });
} finally {
  rmSync(stage, { recursive: true });
}
