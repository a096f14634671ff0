#pragma once

#include "kernels/dispatch.hpp"
#include "runtime/team.hpp"

namespace sparsepath {

/** How many pieces the rows of a sum of columns are worth. Long ones keep the reads sequential. */
inline Index piecesForSum(Index rows, Index columns) {
  constexpr Index kLeastRows = 512;
  return Team::tasksFor(static_cast<double>(rows * columns) / 4,
                        std::max(rows / kLeastRows, Index{1}));
}

/** out += table[columns] coefficients, in as many leading rows as `out` has. */
template <class Scalar>
void addColumns(const DenseColumn<Scalar>* table, Indices columns, Values coefficients,
                MutableValues out, Team& team) {
  if (columns.empty()) return;
  const Index parts = piecesForSum(length(out), length(columns));
  team.run(parts, [&](Index part) {
    const Range piece = pieceOf(length(out), parts, part, 8);
    denseLoops<Scalar>().accumulate(
        {table, columns.data(), length(columns), piece.begin, piece.end}, coefficients.data(),
        nullptr, out.data());
  });
}

}  // namespace sparsepath
