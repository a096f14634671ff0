#include <array>
#include <optional>

#include "binding/covariance_fields.hpp"
#include "binding/matrix_input.hpp"
#include "binding/path_request.hpp"
#include "binding/task.hpp"
#include "solvers/separable/fold.hpp"
#include "solvers/split/split_fit.hpp"

namespace sparsepath {
namespace {

constexpr std::array kEndings{"completed", "separation", "maxGroups", "overflow", "noRefit"};

/** Writes one part of every model into one array. */
class Columns {
 public:
  Columns(std::span<const FittedModel> models, Reply& out) : models_(models), out_(out) {}

  /** `part` gives a number. */
  template <class Part>
  void put(const char* name, const Part& part) {
    Vector values(models_.size());
    std::transform(models_.begin(), models_.end(), values.begin(), part);
    out_.set(name, std::move(values));
  }

  /** `part` gives a list. Those of model k run from starts[k] up to starts[k + 1]. */
  template <class Part>
  void putLists(const char* name, const Part& part) {
    Vector starts{0};
    for (const FittedModel& model : models_) starts.push_back(starts.back() + part(model).size());
    Vector values;
    values.reserve(static_cast<std::size_t>(starts.back()));
    for (const FittedModel& model : models_) {
      values.insert(values.end(), part(model).begin(), part(model).end());
    }
    Reply lists;
    lists.set("starts", std::move(starts));
    lists.set("values", std::move(values));
    out_.set(name, std::move(lists));
  }

 private:
  std::span<const FittedModel> models_;
  Reply& out_;
};

std::optional<ColumnSplit> readSplit(const Fields& request) {
  if (!request.has("split")) return {};
  const Fields& split = request["split"];
  const Index cols = split.integer("cols");
  const Range groups{split.integer("firstGroup"), split.integer("endGroup")};
  return ColumnSplit{static_cast<ExchangeTable*>(split.pointer("table")),
                     cols,
                     {groups, split.indices("columns", cols)}};
}

class SeparableTask final : public Task {
 public:
  explicit SeparableTask(const Fields& fields)
      : x_(MatrixInput::read(fields["x"])),
        split_(readSplit(fields)),
        request_(readPathRequest(fields, x_->rows(), split_ ? split_->cols : x_->cols())) {
    if (fields.has("heldOut")) heldOut_ = readHeldOut(fields["heldOut"], x_->rows());
    if (fields.has("covariance")) whole_ = readCovariance(fields["covariance"], x_->cols());
  }

  void run(Team& team, Host& host) override {
    request_.family.user = [&](Values y, Values eta) { return host.evaluate(y, eta); };
    const auto read = [&]() -> const Matrix& { return x_->get(team); };
    const auto fit = [&](const Matrix& x) {
      if (whole_ && heldOut_) subtractHeldOut(*whole_, x, request_, *heldOut_, team);
      if (whole_ && !heldOut_) request_.covariance = std::move(whole_);
      path_ = fitPath(x, request_, team,
                      [&](Index completed, Index total) { host.report(completed, total); });
      if (!heldOut_ || path_.models.empty()) return;
      scores_ = exchangeForScores(path_, x, request_, *heldOut_, team);
    };
    if (split_) {
      fitSplit(*split_, read, request_, team, fit);
    } else {
      fit(read());
    }
  }

  [[nodiscard]] Reply result() override {
    Reply out;
    out.set("ending", kEndings.at(static_cast<std::size_t>(path_.ending)));
    out.set("refitFailure", path_.refitFailure);
    out.set("nullLoss", path_.nullLoss);
    out.set("separated", path_.separated);
    out.set("diverges", path_.diverges);
    out.set("truncated", path_.truncated);
    out.set("scores", scores_.values);
    out.set("links", std::move(scores_.links));
    out.set("hazardRows", path_.hazardRows);
    using Model = const FittedModel&;
    Columns columns(path_.models, out);
    columns.put("lambda", [](Model model) { return model.lambda; });
    columns.put("gap", [](Model model) { return model.gap; });
    columns.put("unexplained", [](Model model) { return model.unexplained; });
    columns.put("reached", [](Model model) { return model.reached; });
    columns.putLists("intercepts", [](Model model) { return Values(model.predictor.intercepts); });
    columns.putLists("columns", [](Model model) { return Indices(model.predictor.columns); });
    columns.putLists("coefficients",
                     [](Model model) { return Values(model.predictor.coefficients); });
    columns.putLists("groups", [](Model model) { return Indices(model.groups); });
    columns.putLists("groupNorms", [](Model model) { return Values(model.groupNorms); });
    columns.putLists("logHazards", [](Model model) { return Values(model.logHazards); });
    if (request_.segment) out.set("onward", onward());
    if (request_.mostExact) out.set("freedom", freedom());
    if (path_.covariance) out.set("covariance", writeCovariance(std::move(*path_.covariance)));
    return out;
  }

 private:
  /** What the next segment needs. */
  [[nodiscard]] Reply onward() const {
    const auto& [intercepts, columns, coefficients] = path_.lastPenalised;
    Reply out;
    out.set("grid", path_.grid);
    out.set("intercepts", intercepts);
    out.set("columns", columns);
    out.set("coefficients", coefficients);
    return out;
  }

  [[nodiscard]] Reply freedom() const {
    Reply out;
    out.set("groupSizes", path_.groupSizes);
    using Model = const FittedModel&;
    Columns columns(path_.models, out);
    columns.put("exact", [](Model model) { return model.freedom.exact; });
    columns.put("count", [](Model model) { return model.freedom.count; });
    columns.put("candidates", [](Model model) { return model.freedom.candidates; });
    columns.put("selected", [](Model model) { return model.freedom.selected; });
    return out;
  }

  std::shared_ptr<MatrixInput> x_;
  std::optional<ColumnSplit> split_;
  PathRequest request_;
  std::optional<HeldOut> heldOut_;
  /** That of the training and held-out rows together. */
  std::optional<KnownCovariance> whole_;
  FittedPath path_;
  Scores scores_;
};

}  // namespace

std::unique_ptr<Task> readSeparableTask(const Fields& request) {
  return std::make_unique<SeparableTask>(request);
}

}  // namespace sparsepath
