// An addon with one fault for each thing that the sanitizers are trusted to find, and a way to
// ask for a search for leaks.
#include <node_api.h>

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/lsan_interface.h>
#endif

#include <array>
#include <atomic>
#include <cstring>
#include <limits>
#include <span>
#include <thread>
#include <vector>

namespace {

// Volatile, so that the compiler neither sees a fault coming nor drops it.
volatile int two = 2;
volatile int sink = 0;

void readPastEnd() {
  const std::vector<int> items(two);
  sink = *(items.data() + two);
}

void readSpareCapacity() {
  std::vector<int> items(64);
  items.resize(two);
  sink = *(items.data() + 32);
}

void indexPastSpan() {
  const std::array<int, 4> items{};
  sink = std::span(items.data(), two)[two];
}

void overflowInteger() { sink = std::numeric_limits<int>::max() + two; }

void castHugeNumber() { sink = static_cast<int>(1e300 * two); }

void readMisaligned() {
  alignas(int) const std::array<char, 8> bytes{};
  sink = *reinterpret_cast<const int*>(bytes.data() + two);
}

// NOLINTBEGIN(clang-analyzer-cplusplus.NewDeleteLeaks)
void leak() {
  // Many, because a stale copy of a pointer can hide one.
  for (int count = 0; count < 100; ++count) sink = *new int(two);
}
// NOLINTEND(clang-analyzer-cplusplus.NewDeleteLeaks)

void race() {
  std::vector<char> bytes(64);
  // Through the C library, as std::fill and std::copy go.
  const auto write = [&bytes] { std::memset(bytes.data(), 1, bytes.size()); };
  // A relaxed flag puts the writes in order of time, but does not synchronise them.
  std::atomic<bool> written{false};
  std::thread other([&] {
    write();
    written.store(true, std::memory_order_relaxed);
  });
  while (!written.load(std::memory_order_relaxed)) std::this_thread::yield();
  write();
  other.join();
}

void searchForLeaks() {
#ifdef __SANITIZE_ADDRESS__
  __lsan_do_recoverable_leak_check();
#endif
}

template <void (*kAction)()>
void offer(napi_env env, napi_value exports, const char* name) {
  const auto call = [](napi_env, napi_callback_info) -> napi_value {
    kAction();
    return nullptr;
  };
  napi_value function = nullptr;
  napi_create_function(env, name, NAPI_AUTO_LENGTH, call, nullptr, &function);
  napi_set_named_property(env, exports, name, function);
}

}  // namespace

NAPI_MODULE_INIT() {
  offer<readPastEnd>(env, exports, "readPastEnd");
  offer<readSpareCapacity>(env, exports, "readSpareCapacity");
  offer<indexPastSpan>(env, exports, "indexPastSpan");
  offer<overflowInteger>(env, exports, "overflowInteger");
  offer<castHugeNumber>(env, exports, "castHugeNumber");
  offer<readMisaligned>(env, exports, "readMisaligned");
  offer<leak>(env, exports, "leak");
  offer<race>(env, exports, "race");
  offer<searchForLeaks>(env, exports, "searchForLeaks");
  return exports;
}
