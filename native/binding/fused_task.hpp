#pragma once

#include "binding/task.hpp"
#include "solvers/fused/graph.hpp"
#include "solvers/fused/path.hpp"

namespace sparsepath {

Graph readGraph(const Fields& fields);

/** A path of any fused engine. The request, and so its arrays, outlive the task. */
class FusedTask : public Task {
 public:
  void run(Team& team, Host& host) final;
  [[nodiscard]] Reply result() final;

 protected:
  explicit FusedTask(const Fields& request);

  virtual FusedPath fit(const FusedOptions& options, Team& team,
                        const ProgressCallback& onProgress) = 0;

 private:
  FusedOptions options_;
  FusedPath path_;
};

/** Effects on the nodes of a graph. */
std::unique_ptr<Task> readGraphTask(const Fields& request);

/** A signal along a chain. */
std::unique_ptr<Task> readSignalTask(const Fields& request);

/** Least squares with coefficients or regions that fuse. */
std::unique_ptr<Task> readFusedRegressionTask(const Fields& request);

/** Coefficients that change over time. */
std::unique_ptr<Task> readTimeVaryingTask(const Fields& request);

/** Factors whose levels fuse under a concave penalty. */
std::unique_ptr<Task> readScopeTask(const Fields& request);

/** Factors whose levels fuse in all pairs. */
std::unique_ptr<Task> readCasAnovaTask(const Fields& request);

/** Points whose centroids fuse. */
std::unique_ptr<Task> readConvexClusteringTask(const Fields& request);

/** Regressions that cluster. */
std::unique_ptr<Task> readMultiTaskTask(const Fields& request);

/** Counts by place and time. */
std::unique_ptr<Task> readSpatiotemporalTask(const Fields& request);

/** A mixture of experts that fuse. */
std::unique_ptr<Task> readExpertsTask(const Fields& request);

}  // namespace sparsepath
