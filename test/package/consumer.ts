// A user's program, compiled against the installed package as an ES module and as CommonJS.
import { ok } from 'node:assert';
import { crossValidate, GroupLasso, loadModel, type Path } from 'sparsepath';

const x = Array.from({ length: 50 }, (_, row) => [1, 2, 3].map((col) => Math.sin(row * col)));
const y = x.map(([first, second]) => 2 * first - second);
const estimator = new GroupLasso({ groups: ['a', 'a', 'b'] });

// @ts-expect-error The types must be strict enough to catch a misspelt option.
export const misspelt = () => new GroupLasso({ groups: [], lamda: [1] });

crossValidate(estimator, x, y).then((cv) => {
  const path: Path = cv.path;
  const predictions: Float64Array = loadModel(JSON.parse(JSON.stringify(cv.best))).predict(x);
  ok(path.converged.every(Boolean));
  ok(predictions.every((value, row) => Math.abs(value - y[row]) < 0.01));
});
