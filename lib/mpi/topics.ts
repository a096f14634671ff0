/** What an exchange is about. Those of the native core are in native/solvers/split/ranks.hpp. */
export const TOPICS = { failure: -1, leaving: -2, gathering: 1, closing: 2 } as const;

export const NOTHING: Uint8Array = new Uint8Array(0);
