#pragma once

#include <variant>

#include "kernels/loop_table.hpp"
#include "matrix/kernel_matrix.hpp"

namespace sparsepath {

/** The kernel of some points with themselves, rounded to `Scalar`. */
template <class Scalar>
class SymmetricKernel {
 public:
  SymmetricKernel(const KernelFunction& kernel, MatrixView points, Team& team);

  [[nodiscard]] const Scalar* column(Index col) const { return columns_[col].values; }

  /** out += K[, columns] coefficients. */
  void accumulate(Indices columns, Values coefficients, MutableValues out, Team& team) const;

 private:
  Buffer<Scalar> entries_;
  std::vector<DenseColumn<Scalar>> columns_;
};

/** K in the caller's order of the rows, so that it serves any weights. It starts empty. */
using SharedKernel = std::variant<std::monostate, SymmetricKernel<double>, SymmetricKernel<float>>;

}  // namespace sparsepath
