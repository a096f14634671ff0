#include "matrix/standardized.hpp"

#include <cmath>
#include <string>

#include "matrix/whitening.hpp"
#include "runtime/error.hpp"

namespace sparsepath {
namespace {

constexpr Index kWidestOrthonormalGroup = 8192;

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
  for (Range& group : groups_) {
    const Index size = group.size();
    if (size == 0) continue;
    if (size > kWidestOrthonormalGroup) {
      throw Error("INVALID_OPTION", "standardize: 'orthonormal' takes groups of up to " +
                                        std::to_string(kWidestOrthonormalGroup) +
                                        " columns, but got one of " + std::to_string(size) + ".");
    }
    Whitening whitening =
        whiten({*centred, group.of(columns), group.of(means), group.of(offsets)}, weights, team);
    truncated_ = truncated_ || whitening.truncated;
    const ColumnMix& mix = mixes.emplace_back(ColumnMix{group, std::move(whitening.basis)});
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
