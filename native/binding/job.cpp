#include "binding/job.hpp"

#include <cstdlib>
#include <future>
#include <set>

#include "binding/failure.hpp"
#include "binding/handover.hpp"
#include "binding/javascript.hpp"
#include "runtime/seat.hpp"
#include "runtime/thread.hpp"

namespace sparsepath {
namespace {

class Job;

void cancelJob(std::atomic<bool>& cancelled) {
  cancelled = true;
  ThreadBudget::instance().wakeCancelled();
}

/** The jobs of every JavaScript thread. They must end before exit unloads OpenBLAS. */
class RunningJobs {
 public:
  static RunningJobs& instance() {
    // Never destroyed, because worker threads may outlive static destructors.
    static RunningJobs& jobs = *new RunningJobs();
    return jobs;
  }

  void add(Job* job) {
    const std::lock_guard lock(mutex_);
    jobs_.insert(job);
  }

  void remove(Job* job) {
    const std::lock_guard lock(mutex_);
    jobs_.erase(job);
  }

  /** Before any is waited for, or else the rest would compute on meanwhile. */
  void cancelThoseOf(napi_env env);

 private:
  RunningJobs() {
    std::atexit([] { instance().stopAll(); });
  }

  void stopAll();

  std::mutex mutex_;
  std::set<Job*> jobs_;
};

class Job final : public Host {
 public:
  explicit Job(Napi::Object request)
      : env_(request.Env()), request_(noteDown(request)), inputs_(Napi::Persistent(request)) {}

  /** From here on the channel owns the job, and deletes it once it has closed. */
  static Napi::Function start(std::unique_ptr<Job> owned, Napi::Function listener) {
    const Napi::Env env = listener.Env();
    const auto cancel = Napi::Function::New(
        env, [cancelled = owned->cancelled_](const Napi::CallbackInfo&) { cancelJob(*cancelled); });
    owned->channel_ = Channel::New(env, listener, "sparsepath", 0, 1, owned.get(), &Job::close);
    Job* job = owned.release();
    // Hooks run last first, so the thread ends before Node tears down the channel.
    napi_add_env_cleanup_hook(env, &Job::stopHook, job);
    try {
      job->thread_ = startThread([job] { job->work(); });
    } catch (...) {
      job->failure_ = std::current_exception();
      job->finish();
    }
    RunningJobs::instance().add(job);
    return cancel;
  }

  [[nodiscard]] bool belongsTo(napi_env env) const { return env_ == env; }

  void cancel() { cancelJob(*cancelled_); }

  void stop() {
    cancel();
    const std::lock_guard lock(joining_);
    if (thread_.joinable()) thread_.join();
  }

  void report(Index completed, Index total) override {
    send([=](Napi::Function listener) { tellProgress(listener, completed, total); });
  }

  Vector evaluate(Values response, Values links) override {
    // The message owns all that it uses, because a cancelled job stops waiting for it.
    const auto question = std::make_shared<std::packaged_task<Vector(Napi::Function)>>(
        [y = Vector(response.begin(), response.end()),
         eta = Vector(links.begin(), links.end())](Napi::Function listener) {
          try {
            return askListener(listener, y, eta);
          } catch (const Napi::Error&) {
            return Vector();
          }
        });
    std::future<Vector> answer = question->get_future();
    const Absence absence;
    bool isPending = send([question](Napi::Function listener) { (*question)(listener); });
    while (isPending && !*cancelled_) {
      if (answer.wait_for(kCancellationPoll) != std::future_status::ready) continue;
      if (Vector terms = answer.get(); !terms.empty()) return terms;
      isPending = false;
    }
    throw Error("ABORTED", "The fit was aborted.");
  }

 private:
  using Message = std::function<void(Napi::Function listener)>;

  static constexpr std::chrono::milliseconds kCancellationPoll{10};

  bool send(Message content) {
    if (isClosing_) return false;
    auto message = std::make_unique<Message>(std::move(content));
    isClosing_ = channel_.NonBlockingCall(message.get()) != napi_ok;
    if (!isClosing_) std::ignore = message.release();
    return !isClosing_;
  }

  /** A null message means that the work has ended. */
  static void deliver(Napi::Env env, Napi::Function listener, Job* job, Message* sent) {
    const std::unique_ptr<Message> message(sent);
    if (env == nullptr) return;
    if (message) {
      (*message)(listener);
    } else {
      job->deliverOutcome(env, listener);
    }
  }

  using Channel = Napi::TypedThreadSafeFunction<Job, Message, &Job::deliver>;

  static void stopHook(void* hooked) {
    Job& job = *static_cast<Job*>(hooked);
    RunningJobs::instance().cancelThoseOf(job.env_);
    job.stop();
  }

  static void close(Napi::Env env, void* /*data*/, Job* finished) {
    const std::unique_ptr<Job> job(finished);
    napi_remove_env_cleanup_hook(env, &Job::stopHook, finished);
    job->stop();
    RunningJobs::instance().remove(finished);
  }

  void work() {
    try {
      const Index threads = request_.integer("threads");
      const Seat seat(threads, *cancelled_);
      Team team(threads, *cancelled_);
      reply_ = performTask(request_, team, *this);
    } catch (...) {
      failure_ = std::current_exception();
    }
    finish();
  }

  void finish() {
    if (!isClosing_ && channel_.NonBlockingCall(nullptr) != napi_closing) channel_.Release();
  }

  void deliverOutcome(Napi::Env env, Napi::Function listener) {
    Napi::Value outcome;
    try {
      if (!failure_) outcome = handOverInSlices(env, std::move(reply_));
    } catch (...) {
      failure_ = std::current_exception();
    }
    if (failure_) outcome = toJavaScript(env, failure_).Value();
    listener({Napi::String::New(env, failure_ ? "failed" : "done"), outcome});
  }

  napi_env env_;
  Fields request_;
  Reply reply_;
  Napi::ObjectReference inputs_;
  std::shared_ptr<std::atomic<bool>> cancelled_ = std::make_shared<std::atomic<bool>>(false);
  Channel channel_;
  /** Once the channel has refused a message, it must not be used again. */
  bool isClosing_ = false;
  std::mutex joining_;
  std::thread thread_;
  std::exception_ptr failure_;
};

void RunningJobs::cancelThoseOf(napi_env env) {
  const std::lock_guard lock(mutex_);
  for (Job* job : jobs_) {
    if (job->belongsTo(env)) job->cancel();
  }
}

void RunningJobs::stopAll() {
  const std::lock_guard lock(mutex_);
  for (Job* job : jobs_) job->cancel();
  for (Job* job : jobs_) job->stop();
}

}  // namespace

Napi::Function startJob(Napi::Object request, Napi::Function listener) {
  return Job::start(std::make_unique<Job>(request), listener);
}

}  // namespace sparsepath
