#include "binding/javascript.hpp"

#include "runtime/thread.hpp"

namespace sparsepath {
namespace {

template <class Item>
Fields noteItems(Napi::Value value) {
  const auto array = value.As<Napi::TypedArrayOf<Item>>();
  return Fields(std::span<const Item>(array.Data(), array.ElementLength()));
}

Fields noteTypedArray(Napi::Value value) {
  switch (value.As<Napi::TypedArray>().TypedArrayType()) {
    case napi_float64_array:
      return noteItems<double>(value);
    case napi_float32_array:
      return noteItems<float>(value);
    case napi_int32_array:
      return noteItems<std::int32_t>(value);
    default:
      return Fields();
  }
}

// NOLINTBEGIN(misc-no-recursion)
Fields noteList(Napi::Array array) {
  Fields::List items(array.Length());
  for (std::uint32_t at = 0; at < items.size(); ++at) items[at] = noteDown(array.Get(at));
  return Fields(std::make_shared<const Fields::List>(std::move(items)));
}

Fields noteMembers(Napi::Object object) {
  napi_value keys = nullptr;
  const napi_status status = napi_get_all_property_names(
      object.Env(), object, napi_key_own_only,
      static_cast<napi_key_filter>(napi_key_enumerable | napi_key_skip_symbols),
      napi_key_numbers_to_strings, &keys);
  if (status != napi_ok) throw Napi::Error::New(object.Env());
  const Napi::Array names(object.Env(), keys);
  Fields::Members members;
  for (std::uint32_t at = 0; at < names.Length(); ++at) {
    const Napi::Value name = names.Get(at);
    members.emplace(name.As<Napi::String>(), noteDown(object.Get(name)));
  }
  return Fields(std::make_shared<const Fields::Members>(std::move(members)));
}
// NOLINTEND(misc-no-recursion)

Napi::Float64Array toFloat64Array(Napi::Env env, Values values) {
  auto array = Napi::Float64Array::New(env, values.size());
  std::copy(values.begin(), values.end(), array.Data());
  return array;
}

}  // namespace

Fields noteDown(Napi::Value value) {  // NOLINT(misc-no-recursion)
  switch (value.Type()) {
    case napi_boolean:
      return Fields(value.As<Napi::Boolean>().Value());
    case napi_number:
      return Fields(value.As<Napi::Number>().DoubleValue());
    case napi_string:
      return Fields(value.As<Napi::String>().Utf8Value());
    case napi_external:
      return Fields(value.As<Napi::External<void>>().Data());
    case napi_object:
      if (value.IsTypedArray()) return noteTypedArray(value);
      if (value.IsArray()) return noteList(value.As<Napi::Array>());
      return noteMembers(value.As<Napi::Object>());
    default:
      return Fields();
  }
}

void tellProgress(Napi::Function listener, Index completed, Index total) {
  const Napi::Env env = listener.Env();
  const Napi::HandleScope scope(env);
  listener({Napi::String::New(env, "progress"), Napi::Value::From(env, completed),
            Napi::Value::From(env, total)});
}

Vector askListener(Napi::Function listener, Values response, Values links) {
  const Napi::Env env = listener.Env();
  const Napi::HandleScope scope(env);
  const Napi::Value answer = listener({Napi::String::New(env, "evaluate"),
                                       toFloat64Array(env, response), toFloat64Array(env, links)});
  return answer.IsObject() ? noteDown(answer).numbers("terms", 3 * length(links)) : Vector();
}

void releaseAside(std::shared_ptr<void> memory) {
  try {
    startThread([own = std::move(memory)]() mutable { own.reset(); }).detach();
  } catch (const std::exception&) {
    // With no thread to be had, the memory has been given back here.
    return;
  }
}

}  // namespace sparsepath
