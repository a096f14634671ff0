#pragma once

#include <napi.h>

#include <string>

#include "runtime/error.hpp"
#include "runtime/types.hpp"

namespace sparsepath {

/**
 * Typed reads from a JavaScript object. TypeScript has checked the input and words the errors that
 * users see. The checks here only keep memory safe, as when a buffer has been detached since.
 */
class Fields {
 public:
  explicit Fields(Napi::Value value) : object_(value.As<Napi::Object>()) {}

  [[nodiscard]] Napi::Value operator[](const char* name) const { return object_.Get(name); }
  [[nodiscard]] bool has(const char* name) const { return !(*this)[name].IsUndefined(); }
  [[nodiscard]] bool flag(const char* name) const { return (*this)[name].As<Napi::Boolean>(); }
  [[nodiscard]] double number(const char* name) const { return (*this)[name].As<Napi::Number>(); }
  [[nodiscard]] Index integer(const char* name) const { return (*this)[name].As<Napi::Number>(); }
  [[nodiscard]] std::string text(const char* name) const {
    return (*this)[name].As<Napi::String>();
  }

  [[nodiscard]] bool holds(const char* name, napi_typedarray_type type) const {
    const Napi::Value value = (*this)[name];
    return value.IsTypedArray() && value.As<Napi::TypedArray>().TypedArrayType() == type;
  }

  /** A typed array in place. `size` is its length, or negative for any. */
  template <class Item>
  [[nodiscard]] std::span<const Item> view(const char* name, Index size = -1) const {
    constexpr napi_typedarray_type kType = std::is_same_v<Item, double>  ? napi_float64_array
                                           : std::is_same_v<Item, float> ? napi_float32_array
                                                                         : napi_int32_array;
    require(holds(name, kType), name);
    const auto array = (*this)[name].template As<Napi::TypedArrayOf<Item>>();
    require(size < 0 || static_cast<Index>(array.ElementLength()) == size, name);
    return {array.Data(), array.ElementLength()};
  }

  [[nodiscard]] Vector numbers(const char* name, Index size = -1) const {
    const Values values = view<double>(name, size);
    return {values.begin(), values.end()};
  }

  /** A Float64Array of integers from 0 up to `limit`. */
  [[nodiscard]] IndexList indices(const char* name, Index limit, Index size = -1) const {
    IndexList out;
    for (const double value : view<double>(name, size)) {
      require(value >= 0 && value < static_cast<double>(limit), name);
      out.push_back(static_cast<Index>(value));
    }
    return out;
  }

  static void require(bool holds, const char* name) {
    if (holds) return;
    throw Error("INVALID_INPUT",
                std::string(name) + " changed or was detached after it was checked.");
  }

 private:
  Napi::Object object_;
};

inline Napi::Float64Array toFloat64Array(Napi::Env env, Values values) {
  auto array = Napi::Float64Array::New(env, values.size());
  std::copy(values.begin(), values.end(), array.Data());
  return array;
}

}  // namespace sparsepath
