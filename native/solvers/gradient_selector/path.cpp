#include "solvers/gradient_selector/path.hpp"

#include "kernels/linear_algebra.hpp"
#include "runtime/error.hpp"
#include "solvers/gradient_selector/derivative_norms.hpp"
#include "solvers/gradient_selector/solver.hpp"

namespace sparsepath {
namespace {

/** Below this share of the pairs' weight, the gradients are lost in rounding. */
constexpr double kLeastCrossShare = 1e-9;
/** The pilot's gap is the square of its error, which the weights inherit. */
constexpr double kPilotGap = 1e-12;
/** A constant has nothing to tune. */
constexpr double kConstantRidge = 0x1p-14;
/** The end of the default grid over its start, if all columns weigh the same, and at the least. */
constexpr double kEvenMinRatio = 0.1;
constexpr double kLeastMinRatio = 1e-3;

MatrixView copyColumns(MatrixView matrix, Indices columns, Vector& storage) {
  const MatrixView out = matrixIn(storage, matrix.rows, length(columns));
  for (Index k = 0; k < out.cols; ++k) std::ranges::copy(columnOf(matrix, columns[k]), &out(0, k));
  return out;
}

/** A column's weight delays its entry, so a fixed end would cut weak true columns off. */
double defaultMinRatio(Vector columnWeights) {
  std::erase(columnWeights, kInfinity);
  if (columnWeights.empty()) return kEvenMinRatio;
  std::ranges::sort(columnWeights);
  return std::max(kEvenMinRatio / columnWeights[columnWeights.size() / 2], kLeastMinRatio);
}

class SelectorTracer {
 public:
  SelectorTracer(const Matrix& x, Values labels, Values weights, const SelectorSettings& settings,
                 Team& team)
      : settings_(settings), team_(team) {
    std::vector<ColumnRecipe> recipes;
    for (const ColumnSummary& summary : x.summarize(asShares(weights), team)) {
      const double spread = std::sqrt(summary.variance);
      const double scale = settings.standardize || spread == 0 ? spread : 1;
      recipes.push_back({length(recipes), summary.mean, scale > 0 ? 1 / scale : 0});
      path_.scales.push_back(scale);
    }
    IndexList kept;
    IndexList heldOut;
    for (Index row = 0; row < x.rows(); ++row) (weights[row] > 0 ? kept : heldOut).push_back(row);
    sample_.points = readPoints(x, recipes, kept, points_, team);
    gather(labels, kept, sample_.labels);
    gather(weights, kept, sample_.counts);
    sample_.shares = asShares(sample_.counts);
    sample_.family.name = settings.family;
    if (settings.isFold) {
      heldOut_ = readPoints(x, recipes, heldOut, heldOutPoints_, team);
    } else {
      readPoints(x, plainColumns(x.cols()), kept, path_.points, team);
    }
  }

  SelectorPath run(const std::function<void(Index, Index)>& onProgress) {
    const KernelFunction function = kernelOn(sample_.points, settings_.bandwidth);
    path_.bandwidth = function.bandwidth;
    path_.pairBandwidth = pairBandwidth();
    const PairLoss loss(sample_, path_.pairBandwidth, settings_.neighbours, team_);
    if (sample_.rows() > 1 && !(loss.crossShare() > kLeastCrossShare)) {
      throw Error(
          "NUMERICAL_RANGE",
          "Pairs of different rows have next to no weight, so no gradient can be seen. Raise "
          "pairBandwidth or neighbours, or standardize x.");
    }
    const KernelMatrix kernel(function, sample_.points, sample_.points, team_);
    weighColumns(function, kernel.view());
    const EigenBasis basis(kernel.view(), sample_.counts, team_);
    Vector weights{settings_.ridgeWeight};
    weights.insert(weights.end(), path_.columnWeights.begin(), path_.columnWeights.end());
    SelectorSolver solver(loss, basis, std::move(weights), settings_.tolerance, team_);

    refitOn({});
    const Vector grid = settings_.lambda.empty() ? gridFrom(solver.findEntry()) : settings_.lambda;
    for (const double lambda : grid) {
      if (!solver.solve(lambda)) {
        path_.stopReason = "tooManyColumns";
        break;
      }
      if (static_cast<double>(length(solver.blocks()) - 1) > settings_.maxGroups) {
        path_.stopReason = "maxGroups";
        break;
      }
      record(lambda, solver, basis);
      onProgress(length(path_.fits), length(grid));
    }
    if (path_.fits.empty()) {
      throw Error(
          "INVALID_OPTION",
          "The first lambda selects more columns than maxGroups or the memory allows. Start "
          "at a larger one.");
    }
    return std::move(path_);
  }

 private:
  [[nodiscard]] KernelFunction kernelOn(MatrixView points, std::optional<double> given) const {
    const KernelDistance distance = settings_.kernel == KernelShape::laplace
                                        ? KernelDistance::manhattan
                                        : KernelDistance::euclidean;
    return {settings_.kernel,
            given ? *given : medianRuleBandwidth(points, sample_.shares, distance, team_),
            distance};
  }

  [[nodiscard]] double pairBandwidth() const {
    if (settings_.pairBandwidth) return *settings_.pairBandwidth;
    if (!settings_.bandwidth && settings_.kernel == KernelShape::gaussian) return path_.bandwidth;
    return medianRuleBandwidth(sample_.points, sample_.shares, KernelDistance::euclidean, team_);
  }

  /** The least is 1, so that a lambda means the same whatever the size of the pilot. */
  void weighColumns(const KernelFunction& function, MatrixView kernel) {
    Vector norms(sample_.points.cols, 1);
    if (settings_.adaptivePower > 0) {
      const double tolerance = std::min(kPilotGap, settings_.tolerance);
      const KernelClassifier pilot =
          fitKernelClassifier(sample_, kernel, {settings_.pilotRidge, tolerance, false}, team_);
      pilotGap_ = pilot.gap;
      norms = derivativeNorms(sample_, function, kernel, pilot.coefficients, team_);
    }
    for (Index col = 0; col < length(norms); ++col) {
      if (path_.scales[col] == 0) norms[col] = 0;
    }
    const double largest = largestMagnitude(norms);
    for (const double norm : norms) {
      path_.columnWeights.push_back(norm > 0 ? std::pow(largest / norm, settings_.adaptivePower)
                                             : kInfinity);
    }
  }

  Vector gridFrom(double entry) {
    if (!(entry > 0)) {
      path_.stopReason = "nothingToSelect";
      return {1};
    }
    const double minRatio = settings_.lambdaMinRatio.value_or(defaultMinRatio(path_.columnWeights));
    Vector grid(settings_.lambdaCount, entry);
    for (Index k = 1; k < length(grid); ++k) {
      grid[k] *= std::pow(minRatio, static_cast<double>(k) / (length(grid) - 1));
    }
    return grid;
  }

  void record(double lambda, const SelectorSolver& solver, const EigenBasis& basis) {
    const IndexList& blocks = solver.blocks();
    IndexList places = firstIndices(length(blocks));
    std::ranges::sort(places, {}, [&](Index place) { return blocks[place]; });
    IndexList columns;
    Vector norms;
    for (const Index place : Indices(places).subspan(1)) {
      columns.push_back(blocks[place] - 1);
      norms.push_back(solver.norm(place));
    }
    const Index refit = refitOn(columns);
    const double gap = std::max({solver.gap(), pilotGap_, path_.refits[refit].classifier.gap});
    SelectorFit& fit = path_.fits.emplace_back(
        SelectorFit{lambda, std::isnan(gap) ? kInfinity : gap, refit, {}, std::move(norms)});
    if (settings_.isFold) return;
    Vector expansions = basis.expansions(solver.coordinates());
    copyColumns(columnsIn(expansions, basis.rows()), places, fit.coefficients);
  }

  /** With no column the kernel is 1, and the classifier a constant. */
  Index refitOn(const IndexList& columns) {
    const auto known = std::ranges::find(path_.refits, columns, &SelectorRefit::columns);
    if (known != path_.refits.end()) return known - path_.refits.begin();
    Vector storage;
    const MatrixView points = copyColumns(sample_.points, columns, storage);
    const KernelFunction function = kernelOn(points, settings_.refitBandwidth);
    ClassifierSettings wanted{settings_.refitRidge, settings_.tolerance, !settings_.isFold};
    if (columns.empty()) wanted.ridge = wanted.ridge.value_or(kConstantRidge);
    SelectorRefit refit{
        columns,
        function.bandwidth,
        fitKernelClassifier(sample_, KernelMatrix(function, points, points, team_).view(), wanted,
                            team_),
        {}};
    if (heldOut_.rows > 0) {
      Vector rows;
      const KernelMatrix across(function, points, copyColumns(heldOut_, columns, rows), team_);
      multiply(across.view(), Transposed::yes,
               columnsIn(refit.classifier.coefficients, points.rows),
               matrixIn(refit.heldOutLinks, heldOut_.rows, 1));
    }
    path_.refits.push_back(std::move(refit));
    return length(path_.refits) - 1;
  }

  const SelectorSettings& settings_;
  Team& team_;
  Vector points_;
  Vector heldOutPoints_;
  SelectorSample sample_{};
  MatrixView heldOut_{};
  double pilotGap_ = 0;
  SelectorPath path_;
};

}  // namespace

SelectorPath fitSelectorPath(const Matrix& x, Values labels, Values weights,
                             const SelectorSettings& settings,
                             const std::function<void(Index, Index)>& onProgress, Team& team) {
  return SelectorTracer(x, labels, weights, settings, team).run(onProgress);
}

}  // namespace sparsepath
