// A caller's calls, one at a time. Otherwise the timing of each rank would decide which exchanges meet.
import { failureCount, together } from './communicator.js';

let lastTurn: Promise<unknown> = Promise.resolve();

/** Starts `call` once those before it have ended. It must not ask for a turn itself. */
export function inTurn<Result>(call: () => Promise<Result>): Promise<Result> {
  const turn = lastTurn.then(call);
  lastTurn = turn.catch(() => undefined);
  return turn;
}

/** For a call that is `together` only in parts. A failure outside them reaches every rank too. */
export function asOneCall<Result>(call: () => Promise<Result>): Promise<Result> {
  return inTurn(() => {
    const before = failureCount();
    return call().then(
      (result) => together(async () => result),
      (error: unknown) => {
        if (failureCount() > before) throw error;
        return together<Result>(() => Promise.reject(error));
      },
    );
  });
}
