import {
  adjustedRandIndex,
  crossValidate,
  informationCriteria,
  Lasso,
  MultiTaskClustering,
} from 'sparsepath';
import { describe, expect, test } from 'vitest';
import { dot, norm, range, sum } from '../support/data.ts';
import { codesOf, expectClose } from '../support/expectations.ts';
import { chainOf, leastSquares } from '../support/fused-regression.ts';
import {
  expectOptimalPath,
  fitTasks,
  keep,
  makeTasks,
  mean,
  minus,
  rowsIn,
  rowsOf,
  TIGHT,
} from './multi-task-support.ts';

describe('the graph', () => {
  function nearestEdges(points, count) {
    const weights = new Map();
    for (const [a, point] of points.entries()) {
      const away = (b) => norm(minus(point, points[b]));
      const others = range(points.length).filter((b) => b !== a);
      for (const b of others.sort((c, d) => away(c) - away(d)).slice(0, count)) {
        const key = `${Math.min(a, b)},${Math.max(a, b)}`;
        weights.set(key, (weights.get(key) ?? 0) + 0.5);
      }
    }
    return weights;
  }
  const edgesOf = ({ edges, edgeWeights }) =>
    new Map(edges.map((ends, at) => [`${ends.toSorted((a, b) => a - b)}`, edgeWeights[at]]));

  test.each(['gaussian', 'binomial'])('joins the nearest %s lasso fits', (family) => {
    const sizes = range(12).map((task) => 5 + 3 * task);
    const data = makeTasks({ sizes, cols: 6, family, spread: 0.5 });
    const lasso = new Lasso({ family, standardize: false, lambdaCount: 2, lambdaMinRatio: 0.05 });
    const pilots = sizes.map((_, task) => {
      const { x, y } = keep(data, rowsIn(data, task));
      return [...lasso.fitSync(x, y).at(1).coefficients];
    });
    const model = fitTasks(data, { family, standardize: false, neighbours: 3, lambda: 1 }).at(0);
    expect(edgesOf(model)).toEqual(nearestEdges(pilots, 3));
  });

  test('joins the nearest ridge fits', () => {
    const data = makeTasks({ sizes: range(10).map(() => 8), cols: 2, spread: 0.2 });
    const centred = range(10).map((task) => {
      const { x, y } = keep(data, rowsIn(data, task));
      const centre = range(2).map((col) => mean(x.map((row) => row[col])));
      return { x: x.map((row) => minus(row, centre)), y };
    });
    const root = Math.sqrt(8 * 0.1 * mean(centred.flatMap(({ x }) => x.flat().map((v) => v * v))));
    const pilots = centred.map(({ x, y }) =>
      leastSquares([...x, [root, 0], [0, root]], [...y, 0, 0]),
    );
    const model = fitTasks(data, {
      pilot: 'ridge',
      standardize: false,
      neighbours: 2,
      lambda: 1,
    }).at(0);
    expect(edgesOf(model)).toEqual(nearestEdges(pilots, 2));
  });

  test.each([undefined, 0.3])('adapts to a first fit, with pilotLambda %s', (pilotLambda) => {
    const data = makeTasks({ sizes: [20, 20, 20, 20, 20] });
    const edges = [
      [0, 2],
      [2, 4],
      [0, 1],
      [1, 3],
    ];
    const options = { edges, edgeWeights: [1, 1, 0.5, 2], standardize: false, tolerance: TIGHT };
    const first = rowsOf(
      fitTasks(data, { ...options, lambda: pilotLambda ?? 0.1 }).at(0).centroids,
    );
    const gaps = edges.map(([a, b]) => norm(minus(first[a], first[b])));
    expect(gaps).toContain(0);
    const inverses = gaps.map((gap) => 1 / Math.max(gap, mean(gaps) / 100));
    const path = expectOptimalPath(data, { ...options, adaptive: true, pilotLambda, lambda: 0.1 });
    expectClose(
      path.at(0).edgeWeights,
      inverses.map((own) => (4.5 * own) / sum(inverses)),
      1e-7,
    );
  });
});

describe('rows', () => {
  const data = makeTasks({ sizes: [9, 14, 6, 11], family: 'binomial', spread: 0.3 });

  test.each(['gaussian', 'binomial'])('%s weights are repeats, and 0 removes a row', (family) => {
    const weights = data.y.map((_, row) => [1, 2, 1, 0, 3][row % 5]);
    const repeated = keep(
      data,
      weights.flatMap((count, row) => range(count).map(() => row)),
    );
    const options = { family, neighbours: 2, lambda: 0.05, tolerance: TIGHT };
    const [a, b] = [{ ...data, weights }, repeated].map((own) => fitTasks(own, options));
    expect(a.at(0).edges).toEqual(b.at(0).edges);
    expectClose(a.at(0).coefficients.data, b.at(0).coefficients.data, 1e-6);
    expectClose(a.at(0).intercepts, b.at(0).intercepts, 1e-6);
    expectClose(a.devianceExplained, b.devianceExplained, 1e-6);
  });

  test('a task with no rows or one row takes the mean centroid, or its neighbour’s', () => {
    const weights = data.tasks.map((task, row) => Number(task < 2 || row === 39));
    const path = fitTasks({ ...data, weights }, { lambda: 0.01 });
    expect(codesOf(path)).toEqual(['NO_ROWS']);
    const model = path.at(0);
    const [a, b, empty, single] = rowsOf(model.coefficients);
    const [u, v] = rowsOf(model.centroids);
    expect(model.edges).toEqual([[0, 1]]);
    expect(a).not.toEqual(b);
    for (const own of [empty, single])
      expectClose(
        own,
        u.map((value, k) => (value + v[k]) / 2),
        1e-12,
      );
    expectClose(model.predict([3], [data.x[39]]), [data.y[39]], 1e-12);
    const centre = range(3).map(
      (col) =>
        dot(
          weights,
          data.x.map((row) => row[col]),
        ) / sum(weights),
    );
    const levels = model.predict(
      [0, 1, 3, 2],
      range(4).map(() => centre),
    );
    expect(levels[3]).toBeCloseTo(mean([...levels.slice(0, 3)]), 12);

    const joined = expectOptimalPath(
      { ...data, weights },
      {
        lambda: 0.01,
        edges: [
          [0, 1],
          [0, 2],
          [1, 3],
        ],
      },
    );
    expect([...joined.at(0).clusters]).toEqual([0, 1, 0, 1]);
    expect(joined.warnings).toEqual([]);
  });

  test('a task of one class gets a finite intercept, and does not move the others', () => {
    const own = { ...data, y: data.y.map((value, row) => (data.tasks[row] === 2 ? 1 : value)) };
    const options = {
      family: 'binomial',
      edges: chainOf(4),
      lambda: 0.05,
      standardize: false,
      tolerance: TIGHT,
    };
    const path = fitTasks(own, options);
    expect(path.warnings).toEqual([
      { code: 'SEPARATION', message: expect.stringMatching(/In 1 task y has one class/) },
    ]);
    const { tasks, x } = keep(own, rowsIn(own, 2));
    expect(mean([...path.at(0).predict(tasks, x, { type: 'link' })])).toBeCloseTo(Math.log(13), 12);
    const without = { ...own, weights: own.tasks.map((task) => Number(task !== 2)) };
    // Coefficients are only as close as the root of the gap, so these go on to rounding.
    const exactly = (data) => fitTasks(data, { ...options, tolerance: 1e-18 }).at(0);
    // Its own centroid may lie anywhere between its neighbours'.
    const others = (data) => rowsOf(exactly(data).coefficients).toSpliced(2, 1).flat();
    expectClose(others(own), others(without), 1e-9);
    expect(expectOptimalPath(own, { ...options, interceptRidge: 0.1 }).warnings).toEqual([]);
  });

  test('separated classes and a constant response are reported', () => {
    const separated = { ...data, y: data.x.map(([first]) => Number(first > 0)) };
    expect(codesOf(fitTasks(separated, { family: 'binomial', lambda: 0.1 }))).toEqual([
      'SEPARATION',
    ]);
    const flat = fitTasks({ ...data, y: data.tasks }, {});
    expect(codesOf(flat)).toEqual(['NOTHING_TO_SELECT']);
    expect([...flat.at(0).intercepts, flat.gap[0]]).toEqual([0, 1, 2, 3, 0]);
  });

  test('the fit follows the units of x and y', () => {
    const options = { neighbours: 2, lambdaCount: 3, lambdaMinRatio: 0.1, tolerance: TIGHT };
    const x = data.x.map(([a, b, c]) => [a * 1e100, b * 1e-100, c + 1e4]);
    const scaled = fitTasks({ ...data, x, y: data.y.map((value) => value * 1e60) }, options).at(1);
    const expected = fitTasks(data, options).at(1).predict(data.tasks, data.x);
    expectClose(
      scaled.predict(data.tasks, x).map((value) => value / 1e60),
      expected,
      1e-6,
    );
  });
});

describe('choice', () => {
  const sizes = range(18).map(() => 24);
  const data = makeTasks({ sizes, cols: 5, strays: [4, 11], spread: 1.5 });

  test('a criterion finds the clusters and the outliers', async () => {
    const estimator = new MultiTaskClustering({
      robust: 'scad',
      lambdaCount: 12,
      lambdaMinRatio: 1e-3,
    });
    const { best, path } = await informationCriteria(estimator, data.tasks, data.x, data.y);
    expect([path.certificate, path.optimum, best.optimum]).toEqual([
      'stationarity',
      'local',
      'local',
    ]);
    expect(best.tasks.filter((_, task) => best.outliers[task])).toEqual([4, 11]);
    const regular = range(18).filter((task) => !best.outliers[task]);
    expect(
      adjustedRandIndex(
        regular.map((task) => best.clusters[task]),
        regular.map((task) => task % 2),
      ),
    ).toBe(1);
  });

  test('a fold builds its graph and its weights from its own rows', async () => {
    const folds = data.y.map((_, row) => row % 2);
    const options = { coupling: 2, adaptive: true, lambda: [0.5, 0.05], tolerance: TIGHT };
    const cv = await crossValidate(new MultiTaskClustering(options), data.tasks, data.x, data.y, {
      folds,
    });
    const halves = [0, 1].map((fold) =>
      keep(
        data,
        range(folds.length).filter((row) => folds[row] === fold),
      ),
    );
    const errors = halves.map(({ tasks, x, y }, fold) =>
      [...fitTasks(halves[1 - fold], options)].map(
        (model) => norm(minus(y, model.predict(tasks, x))) ** 2 / y.length,
      ),
    );
    expectClose(
      cv.mean,
      [0, 1].map((at) => (errors[0][at] + errors[1][at]) / 2),
      1e-6,
    );
  });
});
