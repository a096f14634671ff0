#pragma once

#include <string>
#include <variant>

#include "runtime/types.hpp"

namespace sparsepath {

/** A JavaScript value to be, which any thread can build. It starts as an empty object. */
class Reply {
 public:
  using List = std::vector<Reply>;
  using Members = std::vector<std::pair<std::string, Reply>>;
  using Content =
      std::variant<Members, List, bool, double, std::string, Vector, std::vector<std::int32_t>>;

  Reply() = default;
  explicit Reply(List items) : content_(std::move(items)) {}
  explicit Reply(Vector values) : content_(std::move(values)) {}

  /** A count becomes a number, and a span or a list of indices a Float64Array. */
  template <class Value>
  void set(std::string name, Value value) {
    Content& member = add(std::move(name));
    if constexpr (std::is_same_v<Value, Reply>) {
      member = std::move(value.content_);
    } else if constexpr (std::is_integral_v<Value> && !std::is_same_v<Value, bool>) {
      member.emplace<double>(static_cast<double>(value));
    } else if constexpr (std::is_same_v<Value, const char*>) {
      member.emplace<std::string>(value);
    } else if constexpr (std::is_constructible_v<Content, Value>) {
      member.emplace<Value>(std::move(value));
    } else {
      member.emplace<Vector>(value.begin(), value.end());
    }
  }

  [[nodiscard]] Content& content() { return content_; }

 private:
  Content& add(std::string name) {
    return std::get<Members>(content_).emplace_back(std::move(name), Reply()).second.content_;
  }

  Content content_;
};

}  // namespace sparsepath
