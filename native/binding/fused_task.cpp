#include "binding/fused_task.hpp"

#include "binding/note_list.hpp"
#include "runtime/buffer.hpp"

namespace sparsepath {
namespace {

IndexList readEnds(const Fields& fields, const char* name, const Graph& graph) {
  const auto ends = fields.view<std::int32_t>(name, graph.edges());
  IndexList nodes(ends.begin(), ends.end());
  const auto isNode = [&](Index node) { return node >= 0 && node < graph.nodes; };
  Fields::require(std::all_of(nodes.begin(), nodes.end(), isNode), "edges");
  return nodes;
}

template <class Item>
Napi::TypedArrayOf<Item> toTypedArray(Napi::Env env, const std::vector<Item>& items) {
  auto array = Napi::TypedArrayOf<Item>::New(env, items.size());
  preferHugePages(array.Data(), array.ByteLength());
  std::copy(items.begin(), items.end(), array.Data());
  return array;
}

Napi::Object writeFit(Napi::Env env, const FusedFit& fit) {
  Napi::Object out = Napi::Object::New(env);
  out.Set("gap", fit.gap);
  out.Set("objective", fit.objective);
  out.Set("deviance", fit.deviance);
  out.Set("freedom", fit.freedom);
  out.Set("clusters", fit.clusters);
  if (fit.misfit) out.Set("misfit", *fit.misfit);
  out.Set("parts", toTypedArray(env, fit.parts));
  out.Set("values", toTypedArray(env, fit.values));
  out.Set("coefficients", toFloat64Array(env, fit.coefficients));
  return out;
}

}  // namespace

Graph readGraph(const Fields& fields) {
  Graph graph;
  graph.nodes = fields.integer("nodes");
  graph.weights = fields.numbers("weights");
  graph.from = readEnds(fields, "from", graph);
  graph.to = readEnds(fields, "to", graph);
  return graph;
}

FusedTask::FusedTask(const Fields& request)
    : options_{{request.numbers("lambda"), request.integer("lambdaCount"),
                request.number("lambdaMinRatio")},
               request.number("tolerance"),
               request.number("maxClusters"),
               request.has("mostFits") ? request.number("mostFits") : kInfinity} {}

void FusedTask::run(Team& team, Host& host) {
  path_ = fit(options_, team, [&](Index completed, Index total) { host.report(completed, total); });
}

Napi::Value FusedTask::result(Napi::Env env) const {
  Napi::Array fits = Napi::Array::New(env);
  for (const FusedFit& own : path_.fits) fits.Set(fits.Length(), writeFit(env, own));
  Napi::Object out = Napi::Object::New(env);
  out.Set("lambdaMax", path_.lambdaMax);
  out.Set("sparsityMax", path_.sparsityMax);
  out.Set("nullDeviance", path_.nullDeviance);
  out.Set("notes", writeNotes(env, path_.notes));
  out.Set("fits", fits);
  out.Set("lambda", toFloat64Array(env, path_.lambda));
  out.Set("fitAt", toFloat64Array(env, Vector(path_.fitAt.begin(), path_.fitAt.end())));
  out.Set("capped", path_.capped);
  return out;
}

}  // namespace sparsepath
