import { join } from 'node:path';
import { SparsepathError } from '../errors.js';
import { explainLoadFailure } from './load-failure.js';
import type { Addon } from './protocol.js';

let loaded: Addon | undefined;

/** Loads the native core on first use. Predicting from a saved model never does. */
export function loadAddon(): Addon {
  if (loaded) return loaded;
  // A bundle in the format of an ES module has no __dirname.
  const root = typeof __dirname === 'string' ? join(__dirname, '..', '..') : undefined;
  try {
    const found: Addon = require('node-gyp-build')(root);
    // Around a bundle lies the application, which may have an addon of its own.
    if (!found.instructionLevel) throw new Error('The addon that was found is not its own.');
    loaded = found;
    return found;
  } catch (cause) {
    throw new SparsepathError(
      'ADDON_UNAVAILABLE',
      `The native core of sparsepath did not load. ${explainLoadFailure(cause, root)}`,
      { cause },
    );
  }
}
