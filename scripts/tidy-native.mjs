// Runs clang-tidy on the C++, after a build, or on the folders that are named.
// Nearly all its time goes to the standard headers, so it reads the units that CMake writes, one for
// each folder, even if the build went file by file.
import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { dirname, relative, resolve, sep } from 'node:path';
import { promisify } from 'node:util';

const out = resolve('build/tidy');

function unitOf(folder) {
  const name = relative('native', folder).replaceAll(sep, '-');
  return resolve(`build/cmake/units/UnifiedSource-${name}.cpp`);
}

const wanted = process.argv.slice(2);
const isWanted = (file) =>
  wanted.length === 0 ||
  wanted.some((folder) => unitOf(folder) === file || resolve(folder) === dirname(file));

// A file has several commands if it is compiled once for each instruction level.
const commands = new Map();
for (const entry of JSON.parse(readFileSync('build/cmake/compile_commands.json', 'utf8'))) {
  const unit = unitOf(dirname(entry.file));
  const file = existsSync(unit) ? unit : entry.file;
  const command = entry.command.replace(/ -o \S+/, '').replaceAll(entry.file, file);
  if (isWanted(file)) commands.set(command, { directory: entry.directory, file, command });
}
if (commands.size === 0) throw new Error('The build has no sources in those folders.');
mkdirSync(out, { recursive: true });
writeFileSync(resolve(out, 'compile_commands.json'), JSON.stringify([...commands.values()]));

const files = new Set([...commands.values()].map((entry) => entry.file));
const queue = [...files].sort((a, b) => statSync(b).size - statSync(a).size).values();
async function work() {
  for (const file of queue) {
    await promisify(execFile)('clang-tidy', ['--quiet', '-p', out, file], {
      maxBuffer: Infinity,
    }).catch((error) => {
      console.error(error.stdout || error.message);
      process.exitCode = 1;
    });
  }
}
await Promise.all(Array.from({ length: availableParallelism() }, work));
