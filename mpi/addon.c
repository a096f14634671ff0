// The exchange for JavaScript. Its one caller, lib/mpi, gives arguments of the right types.
#include <node_api.h>
#include <stddef.h>

#include "deadline.h"
#include "exchange.h"

enum { kMostArguments = 2 };

static napi_value argument(napi_env env, napi_callback_info call, int at) {
  napi_value values[kMostArguments];
  size_t count = kMostArguments;
  napi_get_cb_info(env, call, &count, values, NULL, NULL);
  return values[at];
}

static double firstNumber(napi_env env, napi_callback_info call) {
  double number = 0;
  napi_get_value_double(env, argument(env, call, 0), &number);
  return number;
}

static napi_value toNumber(napi_env env, double number) {
  napi_value value = NULL;
  napi_create_double(env, number, &value);
  return value;
}

static void setNumber(napi_env env, napi_value object, const char* name, double number) {
  napi_set_named_property(env, object, name, toNumber(env, number));
}

static napi_value join(napi_env env, napi_callback_info call) {
  setDeadline(firstNumber(env, call));
  const char* problem = joinRanks();
  liftDeadline();
  if (problem != NULL) {
    napi_throw_error(env, NULL, problem);
    return NULL;
  }
  napi_value out = NULL;
  napi_value table = NULL;
  napi_create_object(env, &out);
  napi_create_external(env, exchangeTable(), NULL, NULL, &table);
  napi_set_named_property(env, out, "table", table);
  setNumber(env, out, "rank", exchangeTable()->rank);
  setNumber(env, out, "size", exchangeTable()->size);
  setNumber(env, out, "sharers", processorSharers());
  return out;
}

static napi_value begin(napi_env env, napi_callback_info call) {
  void* bytes = NULL;
  size_t count = 0;
  napi_get_typedarray_info(env, argument(env, call, 1), NULL, &count, &bytes, NULL, NULL);
  exchangeTable()->begin((int32_t)firstNumber(env, call), 1, bytes, (int64_t)count);
  return NULL;
}

static napi_value waitFor(napi_env env, napi_callback_info call) {
  napi_value hasEnded = NULL;
  napi_get_boolean(env, exchangeTable()->wait(firstNumber(env, call)) != 0, &hasEnded);
  return hasEnded;
}

static napi_value topicOf(napi_env env, napi_callback_info call) {
  return toNumber(env, exchangeTable()->topicOf((int32_t)firstNumber(env, call)));
}

static napi_value partOf(napi_env env, napi_callback_info call) {
  int64_t count = 0;
  const void* bytes = exchangeTable()->partOf((int32_t)firstNumber(env, call), &count);
  napi_value copy = NULL;
  napi_create_buffer_copy(env, (size_t)count, count > 0 ? bytes : "", NULL, &copy);
  return copy;
}

static napi_value clear(napi_env env, napi_callback_info call) {
  (void)env;
  (void)call;
  clearExchange();
  return NULL;
}

static napi_value traffic(napi_env env, napi_callback_info call) {
  (void)call;
  const struct Traffic counts = trafficSoFar();
  napi_value out = NULL;
  napi_create_object(env, &out);
  setNumber(env, out, "exchanges", (double)counts.exchanges);
  setNumber(env, out, "sent", (double)counts.sent);
  setNumber(env, out, "received", (double)counts.received);
  setNumber(env, out, "secondsWaited", counts.secondsWaited);
  return out;
}

static napi_value leave(napi_env env, napi_callback_info call) {
  (void)env;
  (void)call;
  leaveRanks();
  return NULL;
}

static napi_value abortJob(napi_env env, napi_callback_info call) {
  abortRanks((int32_t)firstNumber(env, call));
  return NULL;
}

static void offer(napi_env env, napi_value exports, const char* name, napi_callback callback) {
  napi_value function = NULL;
  napi_create_function(env, name, NAPI_AUTO_LENGTH, callback, NULL, &function);
  napi_set_named_property(env, exports, name, function);
}

NAPI_MODULE_INIT() {
  offer(env, exports, "join", join);
  offer(env, exports, "begin", begin);
  offer(env, exports, "wait", waitFor);
  offer(env, exports, "topicOf", topicOf);
  offer(env, exports, "partOf", partOf);
  offer(env, exports, "clear", clear);
  offer(env, exports, "traffic", traffic);
  offer(env, exports, "leave", leave);
  offer(env, exports, "abort", abortJob);
  return exports;
}
