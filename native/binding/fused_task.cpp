#include "binding/fused_task.hpp"

#include "binding/note_list.hpp"
#include "runtime/cancellation.hpp"

namespace sparsepath {
namespace {

IndexList readEnds(const Fields& fields, const char* name, const Graph& graph) {
  const auto ends = fields.view<std::int32_t>(name, graph.edges());
  checkCancelled();
  IndexList nodes(ends.begin(), ends.end());
  const auto isNode = [&](Index node) { return node >= 0 && node < graph.nodes; };
  Fields::require(std::all_of(nodes.begin(), nodes.end(), isNode), "edges");
  return nodes;
}

Reply writeFit(FusedFit fit) {
  Reply out;
  out.set("gap", fit.gap);
  out.set("objective", fit.objective);
  out.set("deviance", fit.deviance);
  out.set("freedom", fit.freedom);
  out.set("clusters", fit.clusters);
  if (fit.misfit) out.set("misfit", *fit.misfit);
  out.set("parts", std::move(fit.parts));
  out.set("values", std::move(fit.values));
  out.set("coefficients", std::move(fit.coefficients));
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

Reply FusedTask::result() {
  Reply::List fits;
  for (FusedFit& own : path_.fits) fits.push_back(writeFit(std::move(own)));
  Reply out;
  out.set("lambdaMax", path_.lambdaMax);
  out.set("sparsityMax", path_.sparsityMax);
  out.set("nullDeviance", path_.nullDeviance);
  out.set("notes", writeNotes(path_.notes));
  out.set("fits", std::move(fits));
  out.set("lambda", path_.lambda);
  out.set("fitAt", path_.fitAt);
  out.set("capped", path_.capped);
  return out;
}

}  // namespace sparsepath
