import { loadAddon } from './load.js';

/** Runs several fits of one matrix, which the core then checks and rearranges only once. */
export async function sharingMatrix<Result>(
  request: object,
  fits: () => Promise<Result>,
): Promise<Result> {
  const x: unknown = Reflect.get(request, 'x');
  if (!(x instanceof Object && 'id' in x)) return fits();
  const release = loadAddon().share(x as { id: string });
  try {
    return await fits();
  } finally {
    release();
  }
}
