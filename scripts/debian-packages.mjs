// Unpacks Debian's packages into a folder, with package lists of its own, so without root.
import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

/** The mirror from which this machine takes its own release of Debian. */
function configuredMirror() {
  const release = readFileSync('/etc/os-release', 'utf8').match(/^VERSION_CODENAME=(\w+)/m)?.[1];
  const query = ['indextargets', '--no-release-info', '--format', '$(REPO_URI)'];
  const mirror = execFileSync('apt-get', [...query, `Release: ${release}`, 'Component: main'])
    .toString()
    .split('\n')[0];
  if (!mirror) throw new Error(`apt has no source for the main component of ${release}.`);
  return mirror;
}

/**
 * `root` appears only once it is complete. `release` and `architecture` default to the machine's.
 * `withDependencies` adds all that the packages need, down to the C library.
 */
export function unpackDebianPackages(root, packages, options = {}) {
  const { release, architecture, withDependencies } = options;
  const work = `${root}.download`;
  rmSync(work, { recursive: true, force: true });
  for (const name of ['lists', 'partial', 'no-sources']) {
    mkdirSync(join(work, name), { recursive: true });
  }
  writeFileSync(join(work, 'status'), '');
  const settings = [
    `Dir::State::Lists=${work}/lists`,
    `Dir::State::Status=${work}/status`,
    `Dir::State::Extended_States=${work}/extended-status`,
    `Dir::Cache=${work}`,
    `Dir::Cache::Archives=${work}`,
    'Debug::NoLocking=true',
  ];
  if (architecture) {
    settings.push(`APT::Architecture=${architecture}`, `APT::Architectures=${architecture}`);
  }
  if (release) {
    writeFileSync(join(work, 'sources.list'), `deb ${configuredMirror()} ${release} main\n`);
    settings.push(`Dir::Etc::SourceList=${work}/sources.list`);
    settings.push(`Dir::Etc::SourceParts=${work}/no-sources`);
  }
  // Standard output is the caller's.
  const run = (command, ...args) => execFileSync(command, args, { cwd: work, stdio: [0, 2, 2] });
  const apt = (...args) => run('apt-get', '-qq', ...settings.map((each) => `-o${each}`), ...args);
  apt('update');
  if (withDependencies) apt('install', '--download-only', '--no-install-recommends', ...packages);
  else apt('download', ...packages);
  for (const file of readdirSync(work).filter((name) => name.endsWith('.deb'))) {
    run('dpkg-deb', '-x', file, 'root');
  }
  renameSync(join(work, 'root'), root);
  rmSync(work, { recursive: true });
}
