#pragma once

#include <functional>

#include "binding/fields.hpp"
#include "runtime/team.hpp"

namespace sparsepath {

/** Work that is read from JavaScript, runs on any thread, and is handed back. */
class Task {
 public:
  virtual ~Task() = default;

  /** Must not touch JavaScript. */
  virtual void run(Team& team, const std::function<void(Index completed, Index total)>& report) = 0;

  [[nodiscard]] virtual Napi::Value result(Napi::Env env) const = 0;
};

/** A path of the lasso family, with its scores if there are held-out rows. */
std::unique_ptr<Task> readSeparableTask(const Fields& request);

}  // namespace sparsepath
