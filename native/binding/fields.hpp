#pragma once

#include <map>
#include <memory>
#include <string>
#include <variant>

#include "runtime/error.hpp"
#include "runtime/types.hpp"

namespace sparsepath {

/**
 * Typed reads from a note of a JavaScript object, for any thread. Its typed arrays stay in place,
 * so they must be kept alive and out of the caller's reach. TypeScript has checked the input and
 * words the errors that users see. The checks here only keep memory safe.
 */
class Fields {
 public:
  using List = std::vector<Fields>;
  using Members = std::map<std::string, Fields, std::less<>>;
  using Content = std::variant<std::monostate, bool, double, std::string, Values,
                               std::span<const float>, std::span<const std::int32_t>, void*,
                               std::shared_ptr<const List>, std::shared_ptr<const Members>>;

  explicit Fields(Content&& content = {}) : content_(std::move(content)) {}

  [[nodiscard]] const Fields& operator[](const char* name) const;
  [[nodiscard]] bool has(const char* name) const { return (*this)[name].content_.index() > 0; }
  [[nodiscard]] bool flag(const char* name) const { return member<bool>(name); }
  [[nodiscard]] double number(const char* name) const { return member<double>(name); }
  /** 0 for a number that is not finite. */
  [[nodiscard]] Index integer(const char* name) const;
  [[nodiscard]] std::string text(const char* name) const { return member<std::string>(name); }
  /** What an External points to. */
  [[nodiscard]] void* pointer(const char* name) const { return member<void*>(name); }

  [[nodiscard]] const List& list(const char* name) const { return (*this)[name].items(); }
  /** Those of a list. */
  [[nodiscard]] const List& items() const;

  /** Whether it is a typed array of these. */
  template <class Item>
  [[nodiscard]] bool holds(const char* name) const {
    return std::holds_alternative<std::span<const Item>>((*this)[name].content_);
  }

  /** A typed array in place. `size` is its length, or negative for any. */
  template <class Item>
  [[nodiscard]] std::span<const Item> view(const char* name, Index size = -1) const {
    const auto items = member<std::span<const Item>>(name);
    require(size < 0 || length(items) == size, name);
    return items;
  }

  [[nodiscard]] Vector numbers(const char* name, Index size = -1) const;

  /** A Float64Array of integers from 0 up to `limit`. */
  [[nodiscard]] IndexList indices(const char* name, Index limit, Index size = -1) const;

  static void require(bool holds, const char* name) {
    if (holds) return;
    throw Error("INVALID_INPUT",
                std::string(name) + " changed or was detached after it was checked.");
  }

 private:
  template <class Kind>
  [[nodiscard]] const Kind& member(const char* name) const {
    const Kind* value = std::get_if<Kind>(&(*this)[name].content_);
    require(value != nullptr, name);
    return *value;
  }

  Content content_;
};

}  // namespace sparsepath
