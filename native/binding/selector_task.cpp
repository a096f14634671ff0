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

Napi::Object writeRefit(Napi::Env env, const SelectorRefit& refit) {
  Napi::Object out = Napi::Object::New(env);
  out.Set("columns", toFloat64Array(env, Vector(refit.columns.begin(), refit.columns.end())));
  out.Set("bandwidth", refit.bandwidth);
  out.Set("ridge", refit.classifier.ridge);
  out.Set("coefficients", toFloat64Array(env, refit.classifier.coefficients));
  return out;
}

class SelectorTask final : public Task {
 public:
  explicit SelectorTask(const Fields& request)
      : x_(MatrixInput::read(Fields(request["x"]))),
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

  [[nodiscard]] Napi::Value result(Napi::Env env) const override {
    if (path_.fits.empty()) return env.Undefined();
    Napi::Object out = Napi::Object::New(env);
    writeSummaries(env, out);
    Napi::Array fits = Napi::Array::New(env);
    for (const SelectorFit& fit : path_.fits) {
      Napi::Object entry = Napi::Object::New(env);
      entry.Set("refit", writeRefit(env, path_.refits[fit.refit]));
      entry.Set("coefficients", toFloat64Array(env, fit.coefficients));
      entry.Set("norms", toFloat64Array(env, fit.norms));
      fits.Set(fits.Length(), entry);
    }
    out.Set("fits", fits);
    out.Set("points", toFloat64Array(env, path_.points));
    out.Set("scales", toFloat64Array(env, path_.scales));
    out.Set("columnWeights", toFloat64Array(env, path_.columnWeights));
    out.Set("bandwidth", path_.bandwidth);
    out.Set("pairBandwidth", path_.pairBandwidth);
    return out;
  }

 private:
  /** The last fit stands in for the given lambdas that were not reached. */
  void writeSummaries(Napi::Env env, Napi::Object out) const {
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
    out.Set("position", toFloat64Array(env, lambda));
    out.Set("gap", toFloat64Array(env, gap));
    out.Set("deviance", toFloat64Array(env, deviance));
    out.Set("freedom", toFloat64Array(env, freedom));
    if (settings_.isFold) out.Set("links", toFloat64Array(env, links));
    out.Set("reached", reached);
    out.Set("nullDeviance", path_.refits[0].classifier.deviance);
    out.Set("stopReason", path_.stopReason);
    out.Set("notes", Napi::Array::New(env));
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
