#include <optional>

#include "binding/matrix_input.hpp"
#include "binding/task.hpp"
#include "loss/scores.hpp"
#include "solvers/separable/fit.hpp"

namespace sparsepath {
namespace {

Standardization readStandardization(const std::string& name) {
  if (name == "orthonormal") return Standardization::orthonormal;
  return name == "unitVariance" ? Standardization::unitVariance : Standardization::none;
}

PenaltyOptions readPenalty(const Fields& fields, Index cols) {
  PenaltyOptions penalty;
  penalty.groupWeights = fields.numbers("groupWeights");
  penalty.groupOf = fields.indices("groupOf", length(penalty.groupWeights), cols);
  penalty.l1Weights = fields.numbers("l1Weights", cols);
  penalty.normShare = fields.number("normShare");
  penalty.l1Share = fields.number("l1Share");
  penalty.ridgeShare = fields.number("ridgeShare");
  penalty.ridge = fields.number("ridge");
  return penalty;
}

PathRequest readRequest(const Fields& fields, Index rows, Index cols) {
  PathRequest request;
  request.family = fields.text("family");
  request.response = fields.numbers("response", rows);
  request.weights = fields.numbers("weights", rows);
  request.offset = fields.numbers("offset", rows);
  request.standardization = {readStandardization(fields.text("standardization")),
                             fields.flag("intercept")};
  request.penalty = readPenalty(Fields(fields["penalty"]), cols);
  request.grid = {fields.numbers("lambda"), fields.integer("lambdaCount"),
                  fields.number("lambdaMinRatio")};
  request.tolerance = fields.number("tolerance");
  request.seed = fields.integer("seed");
  return request;
}

HeldOut readHeldOut(const Fields& fields, Index rows) {
  IndexList held = fields.indices("rows", rows);
  Fields::require(!held.empty(), "rows");
  Vector weights = fields.numbers("weights", length(held));
  return {std::move(held), std::move(weights), fields.text("metric")};
}

/** The models as compressed rows. */
void writePredictors(std::span<const LinearPredictor> predictors, Napi::Object& out) {
  Vector intercepts;
  Vector starts{0};
  Vector columns;
  Vector coefficients;
  for (const LinearPredictor& predictor : predictors) {
    intercepts.push_back(predictor.intercept);
    columns.insert(columns.end(), predictor.columns.begin(), predictor.columns.end());
    coefficients.insert(coefficients.end(), predictor.coefficients.begin(),
                        predictor.coefficients.end());
    starts.push_back(static_cast<double>(columns.size()));
  }
  out.Set("intercepts", toFloat64Array(out.Env(), intercepts));
  out.Set("starts", toFloat64Array(out.Env(), starts));
  out.Set("columns", toFloat64Array(out.Env(), columns));
  out.Set("coefficients", toFloat64Array(out.Env(), coefficients));
}

class SeparableTask final : public Task {
 public:
  explicit SeparableTask(const Fields& fields)
      : x_(MatrixInput::read(Fields(fields["x"]))),
        request_(readRequest(fields, x_->rows(), x_->cols())) {
    if (fields.has("heldOut")) heldOut_ = readHeldOut(Fields(fields["heldOut"]), x_->rows());
  }

  void run(Team& team, const ProgressCallback& report) override {
    const Matrix& x = x_->get(team);
    path_ = fitPath(x, request_, team, report);
    if (!heldOut_) return;
    scores_ =
        scoreModels(x, request_.family, {request_.response, request_.weights, request_.offset},
                    *heldOut_, path_.predictors, team);
    path_.predictors.clear();
  }

  [[nodiscard]] Napi::Value result(Napi::Env env) const override {
    Napi::Object out = Napi::Object::New(env);
    out.Set("lambda", toFloat64Array(env, path_.lambda));
    out.Set("gap", toFloat64Array(env, path_.gap));
    out.Set("unexplained", toFloat64Array(env, path_.unexplained));
    out.Set("separated", path_.separated);
    out.Set("diverges", path_.diverges);
    out.Set("truncated", path_.truncated);
    out.Set("scores", toFloat64Array(env, scores_));
    writePredictors(path_.predictors, out);
    return out;
  }

 private:
  std::shared_ptr<MatrixInput> x_;
  PathRequest request_;
  std::optional<HeldOut> heldOut_;
  FittedPath path_;
  Vector scores_;
};

}  // namespace

std::unique_ptr<Task> readSeparableTask(const Fields& request) {
  return std::make_unique<SeparableTask>(request);
}

}  // namespace sparsepath
