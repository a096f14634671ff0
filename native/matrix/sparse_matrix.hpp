#pragma once

#include "matrix/dense_matrix.hpp"

namespace sparsepath {

/** Compressed columns or rows: line k has the entries from starts[k] up to starts[k + 1]. */
struct CompressedLines {
  Values values;
  std::span<const std::int32_t> indices;
  IndexList starts;
};

/**
 * Checks the structure. Sorted compressed columns are read in place and anything else is copied,
 * with repeated entries summed.
 */
std::unique_ptr<Matrix> makeSparseMatrix(const CompressedLines& lines, Index rows, Index cols,
                                         Order order);

}  // namespace sparsepath
