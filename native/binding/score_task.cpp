#include "binding/matrix_input.hpp"
#include "binding/path_request.hpp"
#include "binding/task.hpp"
#include "solvers/steps/scores.hpp"

namespace sparsepath {
namespace {

/** Model k has the columns and coefficients from starts[k] up to starts[k + 1]. */
std::vector<LinearPredictor> readModels(const Fields& fields, Index cols, Index outputs) {
  const Fields& lists = fields["columns"];
  const IndexList columns = lists.indices("values", cols * outputs);
  const IndexList starts = lists.indices("starts", length(columns) + 1);
  Fields::require(length(starts) > 1 && std::ranges::is_sorted(starts), "models");
  const Index count = length(starts) - 1;
  const Values coefficients = fields["coefficients"].view<double>("values", length(columns));
  const Values intercepts = fields["intercepts"].view<double>("values", count * outputs);
  std::vector<LinearPredictor> models;
  models.reserve(count);
  for (Index k = 0; k < count; ++k) {
    models.push_back({{intercepts.begin() + k * outputs, intercepts.begin() + (k + 1) * outputs},
                      {columns.begin() + starts[k], columns.begin() + starts[k + 1]},
                      {coefficients.begin() + starts[k], coefficients.begin() + starts[k + 1]}});
  }
  return models;
}

StepChanges readChanges(const Fields& fields, Index cols) {
  StepChanges changes{fields.numbers("intercepts"), {}, fields.indices("columns", cols), {}};
  const Index count = length(changes.columns);
  changes.values = fields.numbers("values", count);
  changes.starts = fields.indices("starts", count + 1, length(changes.intercepts) + 1);
  return changes;
}

/** Its models are either listed whole, or given as the changes along `paths`. */
class ScoreTask final : public Task {
 public:
  explicit ScoreTask(const Fields& fields)
      : x_(MatrixInput::read(fields["x"])),
        family_(readFamily(fields["family"])),
        response_(fields.numbers("response", x_->rows() * fields.integer("responseColumns"))),
        weights_(fields.numbers("weights", x_->rows())),
        offset_(fields.numbers("offset", x_->rows() * fields.integer("outputs"))) {
    for (const Fields& set : fields.list("sets")) {
      tests_.push_back({nullptr, readHeldOut(set, x_->rows())});
    }
    if (fields.has("models")) {
      models_ = readModels(fields["models"], x_->cols(), fields.integer("outputs"));
    } else {
      readPaths(fields);
    }
  }

  void run(Team& team, Host& host) override {
    family_.user = [&](Values y, Values eta) { return host.evaluate(y, eta); };
    const Matrix& x = x_->get(team);
    const Observations all{response_, weights_, offset_};
    if (!paths_.empty()) {
      scores_ = scoreSteps(x, family_, all, tests_, trim_, team);
      return;
    }
    for (const StepTest& test : tests_) {
      team.checkCancelled();
      scores_.push_back(scoreModels(x, family_, all, test.rows, models_, team));
    }
  }

  [[nodiscard]] Reply result() override {
    Reply::List out;
    for (Scores& scores : scores_) {
      Reply& entry = out.emplace_back();
      entry.set("scores", std::move(scores.values));
      entry.set("links", std::move(scores.links));
    }
    return Reply(std::move(out));
  }

 private:
  /** There is one for each set of rows, or one for all. */
  void readPaths(const Fields& fields) {
    for (const Fields& path : fields.list("paths")) {
      paths_.push_back(readChanges(path, x_->cols()));
      Fields::require(paths_.back().intercepts.size() == paths_[0].intercepts.size(), "paths");
    }
    Fields::require(!paths_.empty() && !tests_.empty(), "paths");
    for (Index at = 0; at < length(tests_); ++at) tests_[at].models = &paths_[at % length(paths_)];
    trim_ = fields.number("trim");
  }

  std::shared_ptr<MatrixInput> x_;
  Family family_;
  Vector response_;
  Vector weights_;
  Vector offset_;
  std::vector<LinearPredictor> models_;
  std::vector<StepChanges> paths_;
  double trim_ = 0;
  std::vector<StepTest> tests_;
  std::vector<Scores> scores_;
};

}  // namespace

std::unique_ptr<Task> readScoreTask(const Fields& request) {
  return std::make_unique<ScoreTask>(request);
}

}  // namespace sparsepath
