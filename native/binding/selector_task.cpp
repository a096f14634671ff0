#include "binding/selector_task.hpp"

#include "binding/matrix_input.hpp"
#include "runtime/memory_turn.hpp"
#include "solvers/gradient_selector/path.hpp"

namespace sparsepath {
namespace {

SelectorSettings readSelectorSettings(const Fields& request) {
  const auto ifGiven = [&](const char* name) {
    return request.has(name) ? std::optional(request.number(name)) : std::nullopt;
  };
  return {.family = request.text("loss"),
          .kernel = kernelShapeNamed(request.text("kernel")),
          .bandwidth = ifGiven("bandwidth"),
          .pairBandwidth = ifGiven("pairBandwidth"),
          .neighbours = ifGiven("neighbours"),
          .adaptivePower = request.number("adaptivePower"),
          .pilotRidge = ifGiven("pilotRidge"),
          .refitBandwidth = ifGiven("refitBandwidth"),
          .refitRidge = ifGiven("refitRidge"),
          .ridgeWeight = request.number("ridgeWeight"),
          .standardize = request.flag("standardize"),
          .lambda = request.numbers("positions"),
          .lambdaCount = request.integer("lambdaCount"),
          .lambdaMinRatio = ifGiven("lambdaMinRatio"),
          .maxGroups = request.number("maxGroups"),
          .tolerance = request.number("tolerance"),
          .isFold = request.flag("isFold")};
}

Reply writeRefit(const SelectorRefit& refit) {
  Reply out;
  out.set("columns", refit.columns);
  out.set("bandwidth", refit.bandwidth);
  out.set("ridge", refit.classifier.ridge);
  out.set("coefficients", refit.classifier.coefficients);
  return out;
}

class SelectorTask final : public Task {
 public:
  explicit SelectorTask(const Fields& request)
      : x_(MatrixInput::read(request["x"])),
        labels_(request.numbers("response", x_->rows())),
        weights_(request.numbers("weights", x_->rows())),
        settings_(readSelectorSettings(request)),
        memoryShare_(request.number("memoryShare")) {
    Fields::require(!allZero(weights_), "weights");
  }

  void run(Team& team, Host& host) override {
    const MemoryTurn turn(memoryShare_, team);
    const auto onProgress = [&](Index done, Index total) { host.report(done, total); };
    path_ = fitSelectorPath(x_->get(team), labels_, weights_, settings_, onProgress, team);
  }

  [[nodiscard]] Reply result() override {
    if (path_.fits.empty()) return {};
    Reply out;
    writeSummaries(out);
    Reply::List fits;
    for (const SelectorFit& fit : path_.fits) {
      Reply& entry = fits.emplace_back();
      entry.set("refit", writeRefit(path_.refits[fit.refit]));
      entry.set("coefficients", fit.coefficients);
      entry.set("norms", fit.norms);
    }
    out.set("fits", std::move(fits));
    out.set("points", path_.points);
    out.set("scales", path_.scales);
    out.set("columnWeights", path_.columnWeights);
    out.set("bandwidth", path_.bandwidth);
    out.set("pairBandwidth", path_.pairBandwidth);
    return out;
  }

 private:
  /** The last fit stands in for the given lambdas that were not reached. */
  void writeSummaries(Reply& out) const {
    const Index reached = length(path_.fits);
    Vector lambda = settings_.lambda;
    lambda.resize(std::max(reached, length(lambda)));
    Vector gap;
    Vector deviance;
    Vector freedom;
    Vector links;
    for (Index k = 0; k < length(lambda); ++k) {
      const SelectorFit& fit = path_.fits[std::min(k, reached - 1)];
      const SelectorRefit& refit = path_.refits[fit.refit];
      if (k < reached) lambda[k] = fit.lambda;
      gap.push_back(fit.gap);
      deviance.push_back(refit.classifier.deviance);
      freedom.push_back(refit.classifier.freedom);
      links.insert(links.end(), refit.heldOutLinks.begin(), refit.heldOutLinks.end());
    }
    out.set("position", lambda);
    out.set("gap", gap);
    out.set("deviance", deviance);
    out.set("freedom", freedom);
    if (settings_.isFold) out.set("links", links);
    out.set("reached", reached);
    out.set("nullDeviance", path_.refits[0].classifier.deviance);
    out.set("stopReason", path_.stopReason);
    out.set("notes", Reply::List());
  }

  std::shared_ptr<MatrixInput> x_;
  Vector labels_;
  Vector weights_;
  SelectorSettings settings_;
  double memoryShare_;
  SelectorPath path_;
};

}  // namespace

std::unique_ptr<Task> readSelectorTask(const Fields& request) {
  return std::make_unique<SelectorTask>(request);
}

}  // namespace sparsepath
