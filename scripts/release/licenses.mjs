// The licence texts of all that the addons contain, from the very packages that built them.
import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { copyLicense } from '../package-licenses.mjs';
import { LAPACK } from './targets.mjs';
import { debianPackages, toolchainOf } from './tools.mjs';

export function gatherLicenses(folder) {
  for (const name of ['node-addon-api', 'node-api-headers']) {
    copyLicense(name, join('node_modules', name), folder);
  }
  const { compilers, libraries } = toolchainOf('linux-x64');
  const debian = (root, name) => join(root, 'usr/share/doc', name, 'copyright');
  const sources = {
    openblas: debian(libraries, 'libopenblas-pthread-dev'),
    lapack: debian(debianPackages('lapack', LAPACK), 'liblapack3'),
    eigen: debian(libraries, 'libeigen3-dev'),
    'gcc-gpl-3': '/usr/share/common-licenses/GPL-3',
    'gcc-runtime-exception': join(compilers, 'share/licenses/gcc/RUNTIME.LIBRARY.EXCEPTION'),
  };
  for (const [name, source] of Object.entries(sources)) {
    copyFileSync(source, join(folder, `${name}.txt`));
  }
}
