#pragma once

#include <optional>

#include "binding/matrix_input.hpp"
#include "binding/task.hpp"
#include "solvers/steps/input.hpp"
#include "solvers/steps/path.hpp"

namespace sparsepath {

/** A path of any stagewise engine. The request, and so its arrays, outlive the task. */
class StepTask : public Task {
 public:
  void run(Team& team, Host& host) final;
  [[nodiscard]] Reply result() final;

 protected:
  explicit StepTask(const Fields& request);

  /** With given positions, it must fit at least the first. */
  virtual StepPath fit(const StepInput& input, Team& team) = 0;

  [[nodiscard]] Index rows() const { return x_->rows(); }
  [[nodiscard]] Index cols() const { return x_->cols(); }

 private:
  std::shared_ptr<MatrixInput> x_;
  Values response_;
  Values weights_;
  Values offset_;
  Grouping grouping_;
  Vector positions_;
  double maxSteps_;
  double maxGroups_;
  Index seed_;
  std::optional<StepPath> path_;
  /** The standard deviation of each column, so that coefficients can be compared. */
  Vector scales_;
  /** The models that do not stand in. */
  Index reached_ = 0;
};

/** Least angle regression, its group form and the group garrotte. */
std::unique_ptr<Task> readLarsTask(const Fields& request);

/** An order of groups that resists outliers, and refits along it. */
std::unique_ptr<Task> readRobustLarsTask(const Fields& request);

/** Least angle paths of generalised linear models. */
std::unique_ptr<Task> readDgLarsTask(const Fields& request);

/** Elastic gradient descent and flow. */
std::unique_ptr<Task> readElasticTask(const Fields& request);

/** Forward and backward steps on any smooth loss. */
std::unique_ptr<Task> readFabsTask(const Fields& request);

/** The monotone-spline probit model, along its number of knots. */
std::unique_ptr<Task> readTransformationTask(const Fields& request);

}  // namespace sparsepath
