#pragma once

#include "matrix/matrix.hpp"

namespace sparsepath {

enum class Order { byColumn, byRow };

/** Reads column-major data in place, and copies row-major data. Scalar is float or double. */
template <class Scalar>
std::unique_ptr<Matrix> makeDenseMatrix(const Scalar* data, Index rows, Index cols, Order order,
                                        Team& team);

}  // namespace sparsepath
