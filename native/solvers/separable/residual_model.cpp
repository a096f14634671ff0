#include "solvers/separable/quadratic_model.hpp"

namespace sparsepath {
namespace {

/** After moves that add up to d, the gradient is start - Z'r + m sum(r), with r = h Z d. */
class ResidualModel final : public QuadraticModel {
 public:
  ResidualModel(Design& design, const WorkingSet& set, const Curvature& curvature)
      : design_(design), set_(set), curvature_(curvature) {}

  void start(Values gradient) override {
    start_.assign(gradient.begin(), gradient.end());
    start_.resize(set_.size());
    moved_.assign(design_.rows(), 0.0);
    movedSum_ = 0;
  }

  void gradient(Indices at, MutableValues out) override {
    gather(set_.columns(), at, columns_);
    design_.dot(columns_, moved_, out);
    for (Index k = 0; k < length(at); ++k) {
      out[k] = start_[at[k]] - (out[k] - curvature_.mean(columns_[k]) * movedSum_);
    }
  }

  void move(Indices at, Values step) override {
    gather(set_.columns(), at, columns_);
    design_.accumulate(columns_, step, curvature_.rows(), moved_);
    for (Index k = 0; k < length(at); ++k) {
      movedSum_ += curvature_.total() * curvature_.mean(columns_[k]) * step[k];
    }
  }

  void hessian(Indices a, Indices b, MatrixView out) override {
    IndexList others;
    gather(set_.columns(), a, columns_);
    if (!sameSpan(a, b)) gather(set_.columns(), b, others);
    curvature_.entries(columns_, sameSpan(a, b) ? columns_ : others, out);
  }

  [[nodiscard]] double visitCost() const override { return 2 * design_.columnCost(); }
  [[nodiscard]] double entryCost() const override { return design_.crossCost(); }

 private:
  Design& design_;
  const WorkingSet& set_;
  const Curvature& curvature_;
  Vector start_;
  Vector moved_;
  double movedSum_ = 0;
  IndexList columns_;
};

}  // namespace

std::unique_ptr<QuadraticModel> makeResidualModel(const Problem& problem, const WorkingSet& set,
                                                  const Curvature& curvature) {
  return std::make_unique<ResidualModel>(problem.design, set, curvature);
}

}  // namespace sparsepath
