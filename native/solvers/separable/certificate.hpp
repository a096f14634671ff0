#pragma once

#include "solvers/separable/problem.hpp"
#include "solvers/separable/working_set.hpp"

namespace sparsepath {

/** The rounding error in the gradient of a column of magnitude 1, given the null half deviance. */
double gradientResolution(Index rows, double nullLoss);

/**
 * Bounds how far the objective is above its minimum over the working set, by the dual point
 * s theta. It holds for the whole problem if no other block has an excess.
 *
 * A gradient counts as feasible if it is so within `resolution`, which is what lets the intercept,
 * a free column or lambda = 0 have a certificate.
 */
double dualityGap(const Problem& problem, const Iterate& iterate, const WorkingSet& set,
                  Strength strength, double resolution);

/** The gradient of a block, moved towards 0 by its rounding error. */
void resolvedGradient(const Problem& problem, const Iterate& iterate, Index block,
                      double resolution, Vector& out);

}  // namespace sparsepath
