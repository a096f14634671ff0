#include "matrix/standardized.hpp"

#include <cmath>
#include <string>

#include "kernels/dispatch.hpp"
#include "kernels/linear_algebra.hpp"
#include "runtime/error.hpp"

namespace sparsepath {
namespace {

/** Eigenvalues of a correlation matrix below this share of the largest are rounding errors. */
constexpr double kRankTolerance = 1e-11;
constexpr Index kWidestOrthonormalGroup = 8192;

/**
 * T with T'CT = I, a column per unit of rank. Destroys C. `offsets` are the means that the design
 * leaves in: a combination with no variance but such a mean is a predictor too, and stays unscaled.
 */
Vector whiteningBasis(MatrixView covariance, Values offsets) {
  const Vector variances = decomposeSymmetric(covariance);
  Vector basis;
  Vector constant(offsets.size(), 0.0);
  for (Index k = 0; k < covariance.cols; ++k) {
    const Values direction{&covariance(0, k), offsets.size()};
    if (variances[k] > kRankTolerance * variances.back()) {
      for (const double entry : direction) basis.push_back(entry / std::sqrt(variances[k]));
    } else {
      addScaled(inner(direction, offsets), direction, constant);
    }
  }
  const double level = std::sqrt(inner(constant, constant));
  if (square(level) > kRankTolerance * inner(offsets, offsets)) {
    for (const double entry : constant) basis.push_back(entry / level);
  }
  return basis;
}

}  // namespace

Standardized::Standardized(const Matrix& x, Values weights, Indices groupOf, Index groups,
                           Options options, Team& team)
    : groups_(groups) {
  const std::vector<ColumnSummary> summaries = x.summarize(weights, team);
  IndexList byGroup = firstIndices(x.cols());
  if (!std::is_sorted(groupOf.begin(), groupOf.end())) {
    std::stable_sort(byGroup.begin(), byGroup.end(),
                     [&](Index a, Index b) { return groupOf[a] < groupOf[b]; });
  }
  recipes_.reserve(x.cols());
  magnitudes_.reserve(x.cols());
  for (const Index col : byGroup) {
    const auto [mean, variance] = summaries[col];
    if (variance == 0 && (options.intercept || mean == 0)) continue;
    const bool scaled = options.kind != Standardization::none && variance > 0;
    const double scale = scaled ? 1 / std::sqrt(variance) : 1;
    const double shift = options.intercept ? x.centringShift(summaries[col]) : 0;
    Range& group = groups_[groupOf[col]];
    if (group.size() == 0) group.begin = length(recipes_);
    recipes_.push_back({col, shift, scale});
    magnitudes_.push_back(scale * std::sqrt(variance + square(mean - shift)));
    group.end = length(recipes_);
  }
  design_ = x.design(recipes_, team);
  if (options.kind == Standardization::orthonormal) {
    orthonormalize(x, summaries, weights, options.intercept, team);
  }
}

void Standardized::orthonormalize(const Matrix& x, std::span<const ColumnSummary> summaries,
                                  Values weights, bool intercept, Team& team) {
  std::vector<ColumnRecipe> centredRecipes = recipes_;
  Vector offsets;
  for (ColumnRecipe& recipe : centredRecipes) {
    recipe.shift = x.centringShift(summaries[recipe.source]);
    offsets.push_back(intercept ? 0 : recipe.scale * summaries[recipe.source].mean);
  }
  const std::unique_ptr<Design> centred = x.design(centredRecipes, team);
  const IndexList columns = firstIndices(length(recipes_));
  Vector means(columns.size());
  centred->dot(columns, weights, means);

  std::vector<ColumnMix> mixes;
  Vector mixedMagnitudes;
  Vector storage;
  for (Range& group : groups_) {
    const Index size = group.size();
    if (size == 0) continue;
    if (size > kWidestOrthonormalGroup) {
      throw Error("INVALID_OPTION", "standardize: 'orthonormal' takes groups of up to " +
                                        std::to_string(kWidestOrthonormalGroup) +
                                        " columns, but got one of " + std::to_string(size) + ".");
    }
    const MatrixView covariance = matrixIn(storage, size, size);
    centred->cross(group.of(columns), group.of(columns), weights, covariance);
    for (Index col = 0; col < size; ++col) {
      addScaled(-means[group.begin + col], group.of(means),
                {&covariance(0, col), static_cast<std::size_t>(size)});
    }
    const ColumnMix& mix =
        mixes.emplace_back(ColumnMix{group, whiteningBasis(covariance, group.of(offsets))});
    const Index first = length(mixedMagnitudes);
    mixedMagnitudes.resize(first + mix.outputs(), 0.0);
    for (Index k = 0; k < length(mix.basis); ++k) {
      mixedMagnitudes[first + k / size] +=
          std::abs(mix.basis[k]) * magnitudes_[group.begin + k % size];
    }
    group = {first, length(mixedMagnitudes)};
  }
  magnitudes_ = std::move(mixedMagnitudes);
  auto mixed = std::make_unique<MixedDesign>(std::move(design_), std::move(mixes));
  mixed_ = mixed.get();
  design_ = std::move(mixed);
}

LinearPredictor Standardized::toCallerScale(const LinearPredictor& predictor) const {
  LinearPredictor out = predictor;
  if (mixed_ != nullptr) {
    mixed_->toBase(predictor.columns, predictor.coefficients, out.columns, out.coefficients);
  }
  for (Index k = 0; k < length(out.columns); ++k) {
    const ColumnRecipe& recipe = recipes_[out.columns[k]];
    out.columns[k] = recipe.source;
    out.coefficients[k] *= recipe.scale;
    out.intercept -= recipe.shift * out.coefficients[k];
  }
  return out;
}

}  // namespace sparsepath
