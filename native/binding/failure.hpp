#pragma once

#include <napi.h>

#include <system_error>

#include "runtime/error.hpp"
#include "runtime/headroom.hpp"

namespace sparsepath {

/** A C++ exception as a JavaScript error with a `sparsepathCode`. Others pass through. */
inline Napi::Error toJavaScript(Napi::Env env, const std::exception_ptr& failure) {
  const auto coded = [&](const char* code, const std::string& message) {
    Napi::Error error = Napi::Error::New(env, message);
    error.Set("sparsepathCode", code);
    return error;
  };
  const char* const tooLarge = "There is not enough memory for this fit.";
  try {
    std::rethrow_exception(failure);
  } catch (const Napi::Error& error) {
    return error;
  } catch (const Error& error) {
    return coded(error.code(), error.what());
  } catch (const MemoryRefusal& refusal) {
    return coded("OUT_OF_MEMORY", refusal.what());
  } catch (const std::bad_alloc&) {
    return coded("OUT_OF_MEMORY", tooLarge);
  } catch (const std::length_error&) {
    return coded("OUT_OF_MEMORY", tooLarge);
  } catch (const std::system_error& error) {
    return coded("OUT_OF_MEMORY", std::string("A thread could not start: ") + error.what() + ".");
  }
}

}  // namespace sparsepath
