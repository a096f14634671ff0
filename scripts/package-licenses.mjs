import { copyFileSync, mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';

/** Copies the licence of the npm package in `from` into the folder `to`, as NAME.txt. */
export function copyLicense(name, from, to) {
  const file = readdirSync(from).find((each) => /^licen[cs]e/i.test(each));
  if (!file) throw new Error(`${from} has no licence file.`);
  mkdirSync(to, { recursive: true });
  copyFileSync(join(from, file), join(to, `${name.replace('@', '').replace('/', '-')}.txt`));
}

/** A plugin for rolldown: each package with code in the output leaves its licence in dist/. */
export const keepLicenses = {
  name: 'keep-licenses',
  generateBundle(_options, bundle) {
    for (const { modules = {} } of Object.values(bundle)) {
      for (const [id, { renderedLength }] of Object.entries(modules)) {
        const path = id.replaceAll('\\', '/');
        const [folder, name] = path.match(/^.*\/node_modules\/((?:@[^/]+\/)?[^/]+)/) ?? [];
        if (folder && renderedLength > 0) copyLicense(name, folder, 'dist/licenses');
      }
    }
  },
};
