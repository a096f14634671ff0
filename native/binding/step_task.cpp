#include "binding/step_task.hpp"

#include "binding/note_list.hpp"

namespace sparsepath {
namespace {

Reply::List writeSetAside(std::span<const SetAside> all) {
  Reply::List out;
  for (const SetAside& own : all) {
    Reply& entry = out.emplace_back();
    entry.set("column", own.column);
    entry.set("reason", own.reason);
  }
  return out;
}

}  // namespace

StepTask::StepTask(const Fields& request)
    : x_(MatrixInput::read(request["x"])),
      response_(request.view<double>("response", rows() * request.integer("responseColumns"))),
      weights_(request.view<double>("weights", rows())),
      offset_(request.view<double>("offset", rows())),
      positions_(request.numbers("positions")),
      maxSteps_(request.number("maxSteps")),
      maxGroups_(request.number("maxGroups")),
      seed_(request.integer("seed")) {
  grouping_.columns = firstIndices(cols());
  grouping_.groups = request.integer("groups");
  grouping_.groupOf = request.indices("groupOf", grouping_.groups, cols());
}

void StepTask::run(Team& team, Host& host) {
  Fields::require(!allZero(weights_), "weights");
  const ProgressCallback onProgress = [&](Index done, Index total) { host.report(done, total); };
  StepPath& path = path_.emplace(fit({x_->get(team), response_, weights_, offset_, grouping_,
                                      positions_, maxSteps_, maxGroups_, seed_, onProgress},
                                     team));
  reached_ = path.size();
  path.extendOver(positions_);
  for (const ColumnSummary& summary : x_->get(team).summarize(asShares(weights_), team)) {
    scales_.push_back(std::sqrt(summary.variance));
  }
}

Reply StepTask::result() {
  if (!path_) return {};
  StepPath& path = *path_;
  Reply out;
  const auto put = [&](const char* name, double StepSummary::*member) {
    Vector values;
    for (const StepSummary& summary : path.summaries()) values.push_back(summary.*member);
    out.set(name, values);
  };
  put("position", &StepSummary::position);
  put("gap", &StepSummary::gap);
  put("deviance", &StepSummary::deviance);
  put("freedom", &StepSummary::freedom);
  out.set("reached", reached_);
  out.set("intercepts", path.intercepts());
  out.set("starts", path.starts());
  out.set("columns", path.columns());
  out.set("values", path.values());
  out.set("scales", scales_);
  out.set("nullDeviance", path.nullDeviance);
  out.set("order", path.order);
  out.set("setAside", writeSetAside(path.setAside));
  out.set("stopReason", path.stopReason);
  out.set("notes", writeNotes(path.notes));
  Reply extras;
  for (auto& [name, values] : path.extras) extras.set(name, std::move(values));
  out.set("extras", std::move(extras));
  return out;
}

}  // namespace sparsepath
