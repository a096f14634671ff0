interface MetricTraits {
  /** Whether it judges classes, and so needs a family that has them. */
  readonly forClasses: boolean;
  /** 1 if lower scores are better, and −1 if higher ones are. */
  readonly sign: 1 | -1;
  /** Whether the rows that it scores must hold both classes. */
  readonly ranksClasses: boolean;
}

export const METRIC_NAMES = ['deviance', 'mse', 'mae', 'misclassification', 'auc'] as const;
export type Metric = (typeof METRIC_NAMES)[number];

/** native/loss/scores.cpp computes them. */
export const METRICS: Readonly<Record<Metric, MetricTraits>> = {
  deviance: { forClasses: false, sign: 1, ranksClasses: false },
  mse: { forClasses: false, sign: 1, ranksClasses: false },
  mae: { forClasses: false, sign: 1, ranksClasses: false },
  misclassification: { forClasses: true, sign: 1, ranksClasses: false },
  auc: { forClasses: true, sign: -1, ranksClasses: true },
};
