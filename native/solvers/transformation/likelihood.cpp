#include "solvers/transformation/likelihood.hpp"

#include "loss/probit_term.hpp"
#include "runtime/error.hpp"

namespace sparsepath {
namespace {

/** A censored row with a lower residual has a loss under 4.1e-11. */
constexpr double kSettledResidual = -6.5;
/** The time of one row's basis or loss, in entries read. */
constexpr double kBasisRowCost = 16;

}  // namespace

TransformationLikelihood::TransformationLikelihood(const CensoredSample& sample,
                                                   const MonotoneBasis& basis, Team& team)
    : sample_(sample), basis_(basis), team_(team), basisRows_(sample.rows()) {
  team.checkCancelled();
  for (Vector* terms : {&losses_, &scores_, &curvatures_}) terms->resize(sample.rows());
  team.split(sample.rows(), kBasisRowCost, [&](Range rows) {
    for (Index row = rows.begin; row < rows.end; ++row) {
      if (sample.shares[row] > 0) basisRows_[row] = basis.at(sample.values[row]);
    }
  });
}

void TransformationLikelihood::transform(Values parameters, TransformedRows& out) const {
  out.residuals.assign(sample_.rows(), 0);
  out.slopes.resize(sample_.rows());
  if (sample_.width() > 0) {
    sample_.design->accumulate(sample_.columns, parameters.subspan(splineSize()), {},
                               out.residuals);
  }
  Vector levels(splineSize());
  std::partial_sum(parameters.begin(), parameters.begin() + splineSize(), levels.begin());
  team_.split(sample_.rows(), kBasisRowCost, [&](Range rows) {
    for (Index row = rows.begin; row < rows.end; ++row) {
      const MonotoneRow& own = basisRows_[row];
      double height = levels[own.piece];
      double slope = 0;
      for (Index j = 1; j <= basis_.degree(); ++j) {
        height += own.heights[j] * parameters[own.piece + j];
        slope += own.slopes[j] * parameters[own.piece + j];
      }
      out.residuals[row] += height;
      out.slopes[row] = slope;
    }
  });
}

bool TransformationLikelihood::isSettled(Index row) const {
  return !sample_.isEvent(row) && current_.residuals[row] < kSettledResidual;
}

double TransformationLikelihood::moveTo(Values parameters) {
  transform(parameters, current_);
  team_.split(sample_.rows(), kBasisRowCost, [&](Range rows) {
    for (Index row = rows.begin; row < rows.end; ++row) {
      const double share = sample_.shares[row];
      if (share == 0) continue;
      const double r = current_.residuals[row] -= sample_.offset[row];
      const RowTerm term = sample_.isEvent(row)
                               ? RowTerm{square(r) / 2 - std::log(current_.slopes[row]), r, 1}
                               : probitTerm(-r);
      losses_[row] = share * term.halfDeviance;
      scores_[row] = isSettled(row) ? 0 : share * term.residual;
      curvatures_[row] = isSettled(row) ? 0 : share * term.curvature;
    }
  });
  return sum(losses_);
}

double TransformationLikelihood::settledLoss() const {
  double total = 0;
  for (Index row = 0; row < sample_.rows(); ++row) total += isSettled(row) ? losses_[row] : 0;
  return total;
}

void TransformationLikelihood::addBasisProducts(Values weighted, MutableValues out) const {
  team_.checkCancelled();
  Vector byPiece(basis_.pieces());
  for (Index row = 0; row < sample_.rows(); ++row) {
    const MonotoneRow& own = basisRows_[row];
    byPiece[own.piece] += weighted[row];
    for (Index j = 1; j <= basis_.degree(); ++j) {
      out[own.piece + j] += weighted[row] * own.heights[j];
    }
  }
  double later = 0;
  for (Index piece = basis_.pieces() - 1; piece >= 0; --piece) {
    later += byPiece[piece];
    out[piece] += later;
  }
}

// Only the upper triangle. Within a piece, the basis has only degree + 1 different functions.
void TransformationLikelihood::addCurvatureOfRows(MatrixView hessian) const {
  const Index local = basis_.degree() + 1;
  Vector storage;
  const MatrixView moments = matrixIn(storage, local, local * basis_.pieces());
  for (Index row = 0; row < sample_.rows(); ++row) {
    const MonotoneRow& own = basisRows_[row];
    for (Index b = 0; b < local; ++b) {
      const double weighted = curvatures_[row] * own.heights[b];
      for (Index a = 0; a <= b; ++a) moments(a, own.piece * local + b) += weighted * own.heights[a];
    }
  }
  for (Index piece = 0; piece < basis_.pieces(); ++piece) {
    const auto place = [piece](Index k) { return std::max(Index{0}, k - piece); };
    for (Index b = 0; b < piece + local; ++b) {
      for (Index a = 0; a <= b; ++a) hessian(a, b) += moments(place(a), piece * local + place(b));
    }
  }

  const Index width = sample_.width();
  const Indices columns = sample_.columns;
  Vector weighted;
  for (Index k = 0; k < width; ++k) {
    weighted.assign(sample_.rows(), 0);
    sample_.design->accumulate(columns.subspan(k, 1), Vector{1}, curvatures_, weighted);
    addBasisProducts(weighted, MutableValues(&hessian(0, splineSize() + k), splineSize()));
  }
  const MatrixView corner = hessian.block({splineSize(), size()}, {splineSize(), size()});
  if (sample_.isComplete) {
    for (Index k = 0; k < width; ++k) std::copy_n(&sample_.gram[k * width], width, &corner(0, k));
  } else if (width > 0) {
    sample_.design->cross(columns, columns, curvatures_, corner);
  }
}

void TransformationLikelihood::addSlopeTerms(MutableValues gradient, MatrixView hessian) const {
  for (Index row = 0; row < sample_.rows(); ++row) {
    if (sample_.shares[row] == 0 || !sample_.isEvent(row)) continue;
    const MonotoneRow& own = basisRows_[row];
    const double inverse = 1 / current_.slopes[row];
    for (Index b = 1; b <= basis_.degree(); ++b) {
      const double weighted = sample_.shares[row] * (own.slopes[b] * inverse);
      gradient[own.piece + b] -= weighted;
      for (Index a = 1; a <= b; ++a) {
        hessian(own.piece + a, own.piece + b) += weighted * (own.slopes[a] * inverse);
      }
    }
  }
}

void TransformationLikelihood::differentiate(MutableValues gradient, MatrixView hessian) {
  std::fill(gradient.begin(), gradient.end(), 0.0);
  addBasisProducts(scores_, gradient);
  if (sample_.width() > 0) {
    sample_.design->dot(sample_.columns, scores_, gradient.subspan(splineSize()));
  }
  if (rowCurvature_.empty() || !sample_.isComplete) {
    rowCurvature_.clear();
    addCurvatureOfRows(matrixIn(rowCurvature_, size(), size()));
  }
  std::copy(rowCurvature_.begin(), rowCurvature_.end(), hessian.data);
  addSlopeTerms(gradient, hessian);
  hessian.mirrorUpper();
  if (!allFinite(gradient) || !allFinite(rowCurvature_)) {
    throw Error("NUMERICAL_RANGE", "The fit overflows. Rescale y or the offset.");
  }
}

// The multiplier of a slope is (1 - change / slope) / slope, and that of a censored row is its
// score plus its curvature times its change. Both must stay above half of what they are.
bool TransformationLikelihood::certifies(Values step) const {
  TransformedRows change;
  transform(step, change);
  for (Index row = 0; row < sample_.rows(); ++row) {
    if (sample_.shares[row] == 0) continue;
    const bool holds = sample_.isEvent(row)
                           ? change.slopes[row] <= current_.slopes[row] / 2
                           : curvatures_[row] * change.residuals[row] >= -scores_[row] / 2;
    if (!holds) return false;
  }
  return true;
}

}  // namespace sparsepath
