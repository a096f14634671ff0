import * as sparsepath from 'sparsepath';

const modelOf = ({ lambda, intercept, coefficients, selectedGroups }) => ({
  lambda,
  intercept,
  coefficients,
  groups: selectedGroups?.map(({ label }) => label),
});

function pathOf(path) {
  const { lambda, gap, fittedError, converged, stopReason, warnings } = path;
  const codes = warnings.map(({ code }) => code);
  return { lambda, gap, fittedError, converged, stopReason, codes, models: [...path].map(modelOf) };
}

const CALLS = {
  fit: async (estimator, ...given) => pathOf(await estimator.fit(...given)),
  async crossValidate(...given) {
    const { mean, standardError, best } = await sparsepath.crossValidate(...given);
    return { mean, standardError, best: modelOf(best) };
  },
  async informationCriteria(...given) {
    const { degreesOfFreedom, best } = await sparsepath.informationCriteria(...given);
    return { degreesOfFreedom, best: modelOf(best) };
  },
  async stabilitySelection(...given) {
    const { frequency } = await sparsepath.stabilitySelection(...given);
    return { frequency };
  },
  async refit(estimator, x, y, run) {
    const model = (await estimator.fit(x, y, run)).at(-1);
    return modelOf(await sparsepath.refit(estimator, x, y, { ...run, model }));
  },
  async restart(estimator, x, y, run) {
    const start = (await estimator.fit(x, y, run)).at(-2);
    return pathOf(await estimator.fit(x, y, { ...run, start, lambda: 0.9 * start.lambda }));
  },
};

/** The result of a call as plain data, or its error. x may be the name of a file. */
export async function outcomeOf({ call = 'fit', estimator, options, x, y, run }, more) {
  try {
    const matrix = typeof x === 'string' ? sparsepath.openMatrix(x) : x;
    return await CALLS[call](new (Reflect.get(sparsepath, estimator))(options), matrix, y, {
      ...run,
      ...more,
    });
  } catch ({ code, message }) {
    return { code, message };
  }
}
