// What the MPI addon hands to the native core, which is built without MPI.
#pragma once

#include <stdint.h>

enum { kTableVersion = 1 };

/** A rank that fails gives its message under this topic, in place of its next exchange. */
enum { kFailureTopic = -1 };

/**
 * The only collective is the exchange, so a failing rank always knows where to meet the others.
 * Each rank gives a topic and some bytes, which go to all ranks or to rank 0 alone. If the topics
 * differ, only the messages of failures travel, and to all. Any thread may call, but one at a time.
 */
struct ExchangeTable {
  int32_t version;
  int32_t rank;
  int32_t size;
  /** Starts an exchange, once the last has ended. The bytes are copied. */
  void (*begin)(int32_t topic, int32_t goesToAll, const void* bytes, int64_t count);
  /** Returns 1 as soon as the exchange has ended, or 0 after this long. */
  int32_t (*wait)(double seconds);
  int32_t (*topicOf)(int32_t rank);
  /** What came from a rank, until the next exchange begins. */
  const void* (*partOf)(int32_t rank, int64_t* count);
};
