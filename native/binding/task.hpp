#pragma once

#include "binding/fields.hpp"
#include "binding/reply.hpp"
#include "runtime/team.hpp"

namespace sparsepath {

/** The caller's side of a task. Its methods are for the thread that runs the task. */
class Host {
 public:
  virtual ~Host() = default;

  virtual void report(Index completed, Index total) = 0;

  /** Calls the caller's own family, as a `UserFunction`, and waits for it. */
  virtual Vector evaluate(Values response, Values links) = 0;
};

/** One request's work. It is made, run and destroyed on one thread, away from JavaScript. */
class Task {
 public:
  virtual ~Task() = default;

  virtual void run(Team& team, Host& host) = 0;

  /** Called once, after `run`, so it may move its arrays out. */
  [[nodiscard]] virtual Reply result() = 0;
};

/** Makes the task that the request's `engine` names, and runs it. */
Reply performTask(const Fields& request, Team& team, Host& host);

/** A path of the lasso family, with its scores if there are held-out rows. */
std::unique_ptr<Task> readSeparableTask(const Fields& request);

/** The scores of given models on sets of rows. */
std::unique_ptr<Task> readScoreTask(const Fields& request);

/** The nearest neighbours of points. */
std::unique_ptr<Task> readNearestTask(const Fields& request);

}  // namespace sparsepath
