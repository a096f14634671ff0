// Pieces travel between MPI ranks as the bytes that a folder would hold.
import { finishGently } from '../data/slices.js';
import type { Communicator } from '../mpi/communicator.js';
import type { Journal } from './journal.js';
import { joinBytes } from './piece.js';

async function gatherJson<Value>(ranks: Communicator, value: Value): Promise<Value[]> {
  const all = await ranks.allGather(Buffer.from(JSON.stringify(value)));
  return all.map((bytes) => JSON.parse(bytes.toString()));
}

/** Afterwards every rank holds the same bytes for each piece that any had. */
export async function poolPieces(
  ranks: Communicator,
  journal: Journal,
  signal?: AbortSignal,
): Promise<void> {
  const own = journal.takeUnsent();
  const contents = await gatherJson(
    ranks,
    own.map(([name, { length }]) => ({ name, length })),
  );
  const bundle = await finishGently(joinBytes(own.map(([, bytes]) => bytes)), signal);
  for (const [rank, bytes] of (await ranks.allGather(bundle)).entries()) {
    let at = 0;
    for (const { name, length } of contents[rank]) {
      journal.receive(name, bytes.subarray(at, at + length));
      at += length;
    }
  }
}
