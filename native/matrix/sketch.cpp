#include "matrix/sketch.hpp"

#include <cmath>

#include "kernels/dispatch.hpp"

namespace sparsepath {

template <class Scalar>
std::shared_ptr<const ByteColumns> ByteStore::get(Index rows,
                                                  std::span<const DenseColumn<Scalar>> columns,
                                                  Team& team) {
  std::vector<const void*> sources(columns.size());
  std::ranges::transform(columns, sources.begin(), &DenseColumn<Scalar>::values);
  const auto lock = team.lock(mutex_);
  if (auto known = latest_.lock(); known && known->sources == sources) return known;

  const Index paddedRows = ceilDiv(rows, kIntegerRowUnit) * kIntegerRowUnit;
  const auto bytes = std::make_shared<ByteColumns>(
      ByteColumns{paddedRows, Buffer<std::int8_t>(paddedRows * length(columns)),
                  std::vector<Quantization>(columns.size()), std::move(sources)});
  team.split(length(columns), static_cast<double>(rows), [&](Range piece) {
    for (Index col = piece.begin; col < piece.end; ++col) {
      std::int8_t* out = bytes->entries.data() + col * paddedRows;
      bytes->roundings[col] = denseLoops<Scalar>().quantize(columns[col].values, rows, out);
      std::fill(out + rows, out + paddedRows, 0);
    }
  });
  latest_ = bytes;
  return bytes;
}

template <class Scalar>
Sketch::Sketch(Index rows, std::span<const DenseColumn<Scalar>> columns, ByteStore& store,
               Team& team)
    : bytes_(store.get(rows, columns, team)),
      roundings_(bytes_->roundings),
      vector_(bytes_->paddedRows) {
  for (Index col = 0; col < length(columns); ++col) {
    auto& [centre, step, error] = roundings_[col];
    centre = columns[col].scale * (centre - columns[col].shift);
    step *= columns[col].scale;
    // The second term covers the rounding of c sum(v).
    error = columns[col].scale * error + 1e-12 * std::abs(centre) * std::sqrt(rows);
  }
}

template Sketch::Sketch(Index, std::span<const DenseColumn<float>>, ByteStore&, Team&);
template Sketch::Sketch(Index, std::span<const DenseColumn<double>>, ByteStore&, Team&);

void Sketch::setVector(Values v) {
  double largest = std::numeric_limits<double>::min() * kIntegerVectorLimit;
  for (const double value : v) largest = std::max(largest, std::abs(value));
  const double step = largest / kIntegerVectorLimit;
  double squares = 0;
  double errorSquares = 0;
  for (Index row = 0; row < length(v); ++row) {
    const double exact = v[row] / step;
    vector_[row] = static_cast<std::int16_t>(exact + std::copysign(0.5, exact));
    squares += square(exact);
    errorSquares += square(exact - vector_[row]);
  }
  vectorNorm_ = step * std::sqrt(squares);
  vectorSum_ = sum(v);
  vectorRounding_ = {0, step, step * std::sqrt(errorSquares)};
}

void Sketch::dot(Indices columns, MutableValues estimates, MutableValues bounds) const {
  const Index rows = bytes_->paddedRows;
  loops().integerDot(bytes_->entries.data(), rows, columns.data(), length(columns), vector_.data(),
                     estimates.data());
  // |s| <= 127 step sqrt(n). The term in |v| covers the rounding of these sums themselves.
  const double errorPerStep = INT8_MAX * std::sqrt(static_cast<double>(rows)) *
                              (vectorRounding_.error + 1e-9 * vectorNorm_);
  for (Index k = 0; k < length(columns); ++k) {
    const Quantization& column = roundings_[columns[k]];
    estimates[k] = estimates[k] * (column.step * vectorRounding_.step) + column.centre * vectorSum_;
    bounds[k] = std::abs(estimates[k]) + column.error * vectorNorm_ + column.step * errorPerStep;
  }
}

}  // namespace sparsepath
