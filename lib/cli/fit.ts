import { resolve } from 'node:path';
import { Design } from '../design/design.js';
import { requireWritable, writeAtomically } from '../files/write.js';
import { report } from '../plot/index.js';
import { type Choice, chooseModel, requireChoosable } from './choose.js';
import { planEstimator } from './estimator.js';
import { holdsMatrix } from './file-flags.js';
import type { FitFlags } from './fit-flags.js';
import { flagError, refuseFlags } from './flag-values.js';
import { matrixProblem } from './matrix-problem.js';
import type { Problem } from './problem.js';
import { inCommandTerms } from './reword.js';
import { type Checkpoint, requireSharingFlags, sharedAsAsked } from './sharing.js';
import { planStepEstimator, requireStepFlags } from './step-estimator.js';
import { isStepMethod, STEP_FLAGS } from './step-flags.js';
import { summaryJson, summaryText } from './summary.js';
import { tableProblem } from './table-problem.js';
import { isSpeaker, print, tell } from './terminal.js';

/** Any of these may be a file that the fit reads. */
function inputsOf(file: string, flags: FitFlags): string[] {
  const { response = [], status, start, strata, weights, offset, foldGroups, ordered } = flags;
  const beside = [...response, status, start, strata, weights, offset, foldGroups, ordered];
  const names = [file, flags.groups, flags.validation, ...(holdsMatrix(file, flags) ? beside : [])];
  return names.filter((name) => typeof name === 'string');
}

async function requireOutputs(file: string, flags: FitFlags): Promise<void> {
  const outputs = [flags.out, flags.report].filter((name) => name !== undefined);
  if (new Set(outputs.map((name) => resolve(name))).size < outputs.length) {
    throw flagError('--out and --report must name different files.');
  }
  for (const output of outputs) await requireWritable(output, inputsOf(file, flags));
}

/** The call as a shell would take it. */
function commandLine(): string {
  const quoted = (word: string): string =>
    /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
  return ['sparsepath', ...process.argv.slice(2)].map(quoted).join(' ');
}

async function planAndChoose(
  problem: Problem,
  flags: FitFlags,
  checkpoint: Checkpoint,
): Promise<Choice & { title: string }> {
  const { method } = flags;
  const plan = isStepMethod(method)
    ? planStepEstimator(method, problem, flags)
    : planEstimator(method, problem, flags);
  return { ...(await chooseModel(problem, plan, flags, checkpoint)), title: plan.title };
}

export async function fitCommand(file: string, flags: FitFlags): Promise<void> {
  if (flags.status === undefined)
    refuseFlags(flags, ['event', 'start', 'strata'], 'needs --status');
  if (flags.validation === undefined) refuseFlags(flags, ['unseen'], 'needs --validation');
  const { method } = flags;
  if (isStepMethod(method)) requireStepFlags(method, flags);
  else
    refuseFlags(
      flags,
      [...STEP_FLAGS, 'trim', 'dispersion'],
      'is for a LARS or stagewise --method',
    );
  requireChoosable(flags);
  requireSharingFlags(flags);
  if (!flags.mpi) refuseFlags(flags, ['spread'], 'needs --mpi');
  else if (!isStepMethod(method) && flags.spread !== 'folds') {
    refuseFlags(flags, ['checkpoint'], 'needs --spread folds under --mpi');
  }
  if (isSpeaker()) await requireOutputs(file, flags);
  const problem = await (holdsMatrix(file, flags) ? matrixProblem : tableProblem)(file, flags);
  const { notes } = problem;
  for (const note of notes) tell(`note: ${note}`);

  const chosen = await sharedAsAsked(flags, (checkpoint) =>
    inCommandTerms(problem, planAndChoose(problem, flags, checkpoint)),
  );
  if (!chosen || !isSpeaker()) return;
  const { title, ...choice } = chosen;
  const { result, model, warnings } = choice;
  for (const { message } of warnings) tell(`warning: ${message}`);

  if (flags.out !== undefined) await writeAtomically(flags.out, `${JSON.stringify(model)}\n`);
  if (flags.report !== undefined) {
    const design = problem.x instanceof Design ? problem.x : undefined;
    const page = report(result, {
      model,
      design,
      notes,
      method: title,
      command: commandLine(),
    });
    await writeAtomically(flags.report, page);
  }
  await print([flags.json ? summaryJson(choice, notes) : summaryText(choice, title)]);
}
