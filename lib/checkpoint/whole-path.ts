import type { PathRequest, PathResult } from '../addon/path-protocol.js';
import type { Control } from '../addon/run.js';
import type { Address, Journal } from './journal.js';
import { inCore, type Steps } from './steps.js';

/** A stagewise, kernel or transformation path is one piece, as its steps depend on all before. */
export function* keptWhole(
  journal: Journal,
  address: Address,
  request: PathRequest,
  control: Control,
): Steps<PathResult> {
  let isSaved = true;
  const result = yield* journal.keep({ ...address, at: request.positions }, () => {
    isSaved = false;
    return inCore(request, control);
  });
  if (isSaved) control.onProgress?.({ completed: result.reached, total: result.reached });
  return result;
}
