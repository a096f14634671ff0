import { join } from 'node:path';
import { messageOf, SparsepathError } from '../errors.js';
import type { Addon } from './protocol.js';

let loaded: Addon | undefined;

/** Loads the native core on first use. Predicting from a saved model never does. */
export function loadAddon(): Addon {
  try {
    loaded ??= require('node-gyp-build')(join(__dirname, '..', '..')) as Addon;
    return loaded;
  } catch (cause) {
    const reason = messageOf(cause).trim().split('\n')[0];
    throw new SparsepathError(
      'ADDON_UNAVAILABLE',
      `The native core of sparsepath did not load on ${process.platform}-${process.arch}: ${reason}\n` +
        'Install the package from its git repository, without --ignore-scripts, to compile it ' +
        'for this system. In a checkout, run "npm run build".',
      { cause },
    );
  }
}
