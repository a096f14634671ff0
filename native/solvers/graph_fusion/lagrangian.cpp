#include "solvers/graph_fusion/lagrangian.hpp"

#include "runtime/cancellation.hpp"
#include "solvers/graph_fusion/candidate.hpp"
#include "solvers/graph_fusion/width.hpp"
#include "solvers/vector_fusion/step_length.hpp"

namespace sparsepath {
namespace {

/** The proximal term's weight, times the rigidity. */
constexpr double kProximity = 1e-2;

}  // namespace

FusionLagrangian::FusionLagrangian(const FusionProblem& problem, Values radii, Values scales,
                                   const FusionSolution& start, double rigidity, const Team& team)
    : graph_(problem.graph),
      width_(problem.width),
      loss_(problem.loss),
      radii_(radii),
      scales_(scales),
      rigidity_(rigidity),
      stiffness_{Vector(radii.size()),
                 {},
                 Vector(start.flows.size()),
                 Vector(start.flows.size()),
                 Vector(scales.size())},
      system_(problem, stiffness_, scales, team),
      values_(start.values),
      moved_(values_.size()),
      flows_(start.flows),
      trialFlows_(flows_.size()),
      reachNorms_(radii.size()),
      lossGradient_(values_.size()) {
  checkCancelled();
  differenceAlong(graph_, width_, values_, jumps_);
  for (Index at = 0; at < length(flows_); ++at) {
    if (flows_[at] != 0) stiffness_.leans[at] = flows_[at] / radii_[at / width_];
  }
}

template <class Width>
void FusionLagrangian::projectReaches(Width width) {
  stiffness_.slipping.clear();
  double squares = 0;
  double largest = 0;
  for (Index edge = 0; edge < graph_.edges(); ++edge) {
    if (radii_[edge] == 0) continue;
    const double scale = edgeScale(edge);
    const double rigidity = rigidity_ * scale;
    const double* flow = &flows_[edge * width];
    const double* jump = &jumps_[edge * width];
    double* trial = &trialFlows_[edge * width];
    for (Index k = 0; k < width; ++k) trial[k] = flow[k] + rigidity * jump[k];
    const double norm = reachNorms_[edge] = std::sqrt(shortInner(trial, trial, width));
    double miss = 0;
    if (norm <= radii_[edge]) {
      stiffness_.tensions[edge] = rigidity;
      miss = shortInner(jump, jump, width);
    } else {
      stiffness_.slipping.push_back(edge);
      stiffness_.tensions[edge] = rigidity * (radii_[edge] / norm);
      for (Index k = 0; k < width; ++k) {
        const double normal = stiffness_.normals[edge * width + k] = trial[k] / norm;
        trial[k] = normal * radii_[edge];
        miss += square(trial[k] - flow[k]);
      }
      miss /= square(rigidity);
    }
    squares += scale * miss;
    largest = std::max(largest, miss);
  }
  infeasibility_ = std::sqrt(squares);
  largestMiss_ = std::sqrt(largest);
}

void FusionLagrangian::evaluate() {
  checkCancelled();
  withWidth(width_, [&](auto width) { projectReaches(width); });
  loss_.expandAt(values_, lossGradient_);
  gradient_ = lossGradient_;
  addOutflows(graph_, width_, trialFlows_, gradient_);
  double drift = 0;
  for (Index node = 0; node < graph_.nodes; ++node) {
    const double damping = stiffness_.damping[node] = kProximity / rigidity_ * scales_[node];
    const double* moved = &moved_[node * width_];
    addShort(damping, moved, &gradient_[node * width_], width_);
    drift += damping * shortInner(moved, moved, width_);
  }
  gradientNorm_ = scaledNorm(gradient_, scales_);
  movement_ = std::sqrt(rigidity_ * square(infeasibility_) + drift);
  infeasibility_ += std::sqrt(drift * kProximity / rigidity_);
}

double FusionLagrangian::rounding() const {
  double squares = square(scaledNorm(lossGradient_, scales_));
  for (Index node = 0; node < graph_.nodes; ++node) {
    const double* value = &values_[node * width_];
    squares += scales_[node] * shortInner(value, value, width_);
  }
  for (Index edge = 0; edge < graph_.edges(); ++edge) {
    squares += 2 * square(std::min(reachNorms_[edge], radii_[edge])) / edgeScale(edge);
  }
  return 4 * kEpsilon * std::sqrt(squares);
}

double FusionLagrangian::stepLength(double descent) {
  double curvature = 0;
  for (Index node = 0; node < graph_.nodes; ++node) {
    const double* step = &step_[node * width_];
    curvature += stiffness_.damping[node] * shortInner(step, step, width_);
  }
  Vector image(step_.size());
  if (loss_.isQuadratic()) {
    loss_.multiply(step_, image);
    curvature += inner(image, step_);
  }
  std::vector<std::pair<CutOnLine, double>> cuts;
  withWidth(width_, [&](auto width) {
    for (Index edge = 0; edge < graph_.edges(); ++edge) {
      if (radii_[edge] == 0) continue;
      const double rigidity = rigidity_ * edgeScale(edge);
      checkCancelledAt(edge);
      const double* change = &jumpSteps_[edge * width];
      const double along = shortInner(&flows_[edge * width], change, width) +
                           rigidity * shortInner(&jumps_[edge * width], change, width);
      const double squares = rigidity * shortInner(change, change, width);
      const CutOnLine cut{radii_[edge], square(reachNorms_[edge]), rigidity * along,
                          rigidity * squares, rigidity};
      if (cut.zz + std::max(0.0, 2 * cut.ze + cut.ee) <= square(cut.radius)) {
        curvature += squares;
      } else {
        cuts.emplace_back(cut, cut.slope(0));
      }
    }
  });
  return searchLine([&](double size) {
    checkCancelled();
    double rise = size * curvature;
    for (const auto& [cut, start] : cuts) rise += cut.slope(size) - start;
    if (!loss_.isQuadratic()) {
      Vector trial = values_;
      addScaled(size, step_, trial);
      loss_.expandAt(trial, image);
      addScaled(-1, lossGradient_, image);
      rise += inner(image, step_);
    }
    return rise / descent - 1;
  });
}

// A lean is Newton's own estimate of flow / radius (Chan, Golub and Mulet, 1999). It lags where a
// jump turns or closes, and so keeps the curvature that the exact Hessian would lose there.
void FusionLagrangian::updateLeans() {
  checkCancelled();
  withWidth(width_, [&](auto width) {
    for (Index edge = 0; edge < graph_.edges(); ++edge) {
      if (radii_[edge] == 0) continue;
      const double* change = &jumpSteps_[edge * width];
      double* lean = &stiffness_.leans[edge * width];
      const double tension = stiffness_.tensions[edge];
      const bool slips = reachNorms_[edge] > radii_[edge];
      const double along = slips ? shortInner(&stiffness_.normals[edge * width], change, width) : 0;
      for (Index k = 0; k < width; ++k) {
        lean[k] = trialFlows_[edge * width + k] + tension * (change[k] - along * lean[k]);
      }
      const double norm = std::max(radii_[edge], std::sqrt(shortInner(lean, lean, width)));
      for (Index k = 0; k < width; ++k) lean[k] /= norm;
    }
  });
}

Index FusionLagrangian::minimise(double enough, double tooMuch, Index mostSteps) {
  evaluate();
  for (Index steps = 0; steps < mostSteps; ++steps) {
    if (steps > 0 && gradientNorm_ <= std::max(enough, std::min(tooMuch, movement_))) return steps;
    system_.solve(gradient_, 0.1 * gradientNorm_, step_);
    const double descent = -inner(gradient_, step_);
    if (!(descent > 0)) return steps;
    checkCancelled();
    differenceAlong(graph_, width_, step_, jumpSteps_);
    const double size = stepLength(descent);
    updateLeans();
    addScaled(size, step_, values_);
    addScaled(size, step_, moved_);
    addScaled(size, jumpSteps_, jumps_);
    evaluate();
  }
  return mostSteps;
}

void FusionLagrangian::update(double rigidity) {
  flows_ = trialFlows_;
  std::fill(moved_.begin(), moved_.end(), 0.0);
  rigidity_ = rigidity;
}

// A flow may sit on its ball with no jump, so a jump within the error is a tie too.
void FusionLagrangian::write(double tieFactor, FusionSolution& candidate) const {
  checkCancelled();
  const Partition ties = componentsOf(graph_, [&](Index edge) {
    const double jump = (reachNorms_[edge] - radii_[edge]) / (rigidity_ * edgeScale(edge));
    return radii_[edge] > 0 && jump <= tieFactor * largestMiss_;
  });
  candidate.values = values_;
  averageWithin(ties, scales_, candidate.values);
  candidate.flows = trialFlows_;
}

}  // namespace sparsepath
