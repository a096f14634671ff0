#include "solvers/kernel_regression/symmetric_kernel.hpp"

#include "solvers/kernel_regression/column_sums.hpp"

namespace sparsepath {

template <class Scalar>
SymmetricKernel<Scalar>::SymmetricKernel(const KernelFunction& kernel, MatrixView points,
                                         Team& team) {
  // A band is computed from its diagonal down. Each row of its mirror image fills cache lines.
  constexpr Index kBand = 16;
  // Less than this would be subnormal, which is slow.
  constexpr double kLeastEntry = std::numeric_limits<Scalar>::min();
  constexpr Index kPerDouble = std::is_same_v<Scalar, float> ? 2 : 1;
  const Index size = points.rows;
  const Index stride = kPerDouble * alignedStride(ceilDiv(size, kPerDouble));
  entries_ = Buffer<Scalar>(stride * size);
  const auto entries = [&](Index col) { return entries_.data() + col * stride; };
  for (Index col = 0; col < size; ++col) columns_.push_back({entries(col), 0, 1});
  team.run(ceilDiv(size, kBand), [&](Index part) {
    const Range band{part * kBand, std::min(size, (part + 1) * kBand)};
    const MatrixView below = points.block({band.begin, size}, {0, points.cols});
    Vector values(below.rows);
    Vector scratch(below.rows);
    for (Index col = band.begin; col < band.end; ++col) {
      fillKernelColumn(kernel, below, points, col, values, scratch);
      std::ranges::transform(values, entries(col) + band.begin, [](double value) {
        return static_cast<Scalar>(value < kLeastEntry ? 0 : value);
      });
    }
    for (Index row = band.end; row < size; ++row) {
      for (Index col = band.begin; col < band.end; ++col) entries(row)[col] = entries(col)[row];
    }
  });
}

template <class Scalar>
void SymmetricKernel<Scalar>::accumulate(Indices columns, Values coefficients, MutableValues out,
                                         Team& team) const {
  addColumns(columns_.data(), columns, coefficients, out, team);
}

template class SymmetricKernel<double>;
template class SymmetricKernel<float>;

}  // namespace sparsepath
