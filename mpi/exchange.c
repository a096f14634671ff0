// C, so that the addon needs no C++ library that Node has not loaded. It compiles as C++ too.
#include "exchange.h"

#include <mpi.h>
#include <pthread.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

// MPI counts in 32 bits, so a longer part travels in pieces.
#ifndef SPARSEPATH_PIECE_BYTES
#define SPARSEPATH_PIECE_BYTES (1 << 30)
#endif

/** A longer wait sleeps for a share of its length at a time, which frees the processor. */
static const double kBusySeconds = 2e-3;
static const double kNapShare = 1.0 / 32;
static const double kLongestNap = 2e-3;

struct Header {
  int64_t topic;
  int64_t goesToAll;
  int64_t count;
};
enum { kHeaderFields = 3 };

struct Part {
  char* bytes;
  int64_t count;
};

enum Stage { kEnded, kHeaders, kParts };

static struct ExchangeTable table;
static MPI_Comm world;
static int ownsMpi;
static int32_t sharers;
static struct Traffic traffic;
/** Keeps an abort out of a call that another thread is making. */
static pthread_mutex_t turn = PTHREAD_MUTEX_INITIALIZER;

static enum Stage stage = kEnded;
static double begunAt;
static struct Header ownHeader;
static struct Header* headers;
static struct Part* parts;
static MPI_Request* requests;
static int requestCount;

static void* allocate(int64_t count, size_t size) {
  void* memory = calloc(count > 0 ? (size_t)count : 1, size);
  if (memory != NULL) return memory;
  (void)fprintf(stderr, "error: Rank %d has no memory for a message.\n", table.rank);
  MPI_Abort(MPI_COMM_WORLD, 1);
  abort();
}

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static void expectRequests(int64_t most) {
  free(requests);
  requests = (MPI_Request*)allocate(most, sizeof(MPI_Request));
  requestCount = 0;
}

void clearExchange(void) {
  for (int32_t rank = 0; rank < table.size; ++rank) free(parts[rank].bytes);
  memset(parts, 0, table.size * sizeof(struct Part));
  memset(headers, 0, table.size * sizeof(struct Header));
}

static void beginExchange(int32_t topic, int32_t goesToAll, const void* bytes, int64_t count) {
  pthread_mutex_lock(&turn);
  clearExchange();
  struct Part* own = &parts[table.rank];
  own->bytes = (char*)allocate(count, 1);
  own->count = count;
  if (count > 0) memcpy(own->bytes, bytes, count);
  ownHeader.topic = topic;
  ownHeader.goesToAll = goesToAll;
  ownHeader.count = count;
  expectRequests(1);
  MPI_Iallgather(&ownHeader, kHeaderFields, MPI_INT64_T, headers, kHeaderFields, MPI_INT64_T, world,
                 &requests[requestCount++]);
  stage = kHeaders;
  begunAt = now();
  traffic.exchanges += 1;
  pthread_mutex_unlock(&turn);
}

static void postPart(int32_t from, int goesToAll) {
  const int isOwn = from == table.rank;
  if (!goesToAll && (from == 0 || (!isOwn && table.rank != 0))) return;
  struct Part* part = &parts[from];
  if (!isOwn) {
    part->count = headers[from].count;
    part->bytes = (char*)allocate(part->count, 1);
  }
  *(isOwn ? &traffic.sent : &traffic.received) += part->count;
  for (int64_t first = 0; first < part->count; first += SPARSEPATH_PIECE_BYTES) {
    const int64_t left = part->count - first;
    const int count = left < SPARSEPATH_PIECE_BYTES ? (int)left : SPARSEPATH_PIECE_BYTES;
    MPI_Request* request = &requests[requestCount++];
    if (goesToAll) {
      MPI_Ibcast(part->bytes + first, count, MPI_BYTE, from, world, request);
    } else if (isOwn) {
      MPI_Isend(part->bytes + first, count, MPI_BYTE, 0, 0, world, request);
    } else {
      MPI_Irecv(part->bytes + first, count, MPI_BYTE, from, 0, world, request);
    }
  }
}

static void postParts(void) {
  int agree = 1;
  int64_t pieces = 0;
  for (int32_t rank = 0; rank < table.size; ++rank) {
    agree = agree && headers[rank].topic == ownHeader.topic;
    pieces += headers[rank].count / SPARSEPATH_PIECE_BYTES + 1;
  }
  expectRequests(pieces);
  for (int32_t rank = 0; rank < table.size; ++rank) {
    const int hasFailed = headers[rank].topic == kFailureTopic;
    if (agree || hasFailed) postPart(rank, hasFailed || headers[rank].goesToAll != 0);
  }
}

static int haveRequestsEnded(void) {
  int haveEnded = 1;
  while (haveEnded && requestCount > 0) {
    MPI_Test(&requests[requestCount - 1], &haveEnded, MPI_STATUS_IGNORE);
    if (haveEnded) --requestCount;
  }
  return haveEnded;
}

static enum Stage advance(void) {
  pthread_mutex_lock(&turn);
  if (stage == kHeaders && haveRequestsEnded()) {
    postParts();
    stage = kParts;
  }
  if (stage == kParts && haveRequestsEnded()) {
    traffic.secondsWaited += now() - begunAt;
    stage = kEnded;
  }
  const enum Stage reached = stage;
  pthread_mutex_unlock(&turn);
  return reached;
}

static int32_t waitForExchange(double seconds) {
  const double deadline = now() + seconds;
  for (enum Stage reached = advance(); reached != kEnded; reached = advance()) {
    const double time = now();
    if (time >= deadline) return 0;
    // Once the headers are in, every rank is here, and the parts move only while they poll.
    if (reached == kParts || time - begunAt < kBusySeconds) {
      sched_yield();
      continue;
    }
    const double share = kNapShare * (time - begunAt);
    const struct timespec nap = {0, (long)(1e9 * (share < kLongestNap ? share : kLongestNap))};
    nanosleep(&nap, NULL);
  }
  return 1;
}

static int32_t topicOf(int32_t rank) { return (int32_t)headers[rank].topic; }

static const void* partOf(int32_t rank, int64_t* count) {
  *count = parts[rank].count;
  return parts[rank].bytes;
}

static int32_t countSharers(void) {
  MPI_Comm node;
  int neighbours = 0;
  MPI_Comm_split_type(world, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
  MPI_Comm_size(node, &neighbours);
  int32_t count = neighbours;
#ifdef __linux__
  cpu_set_t own;
  if (sched_getaffinity(0, sizeof own, &own) != 0) memset(&own, 0xff, sizeof own);
  cpu_set_t* all = (cpu_set_t*)allocate(neighbours, sizeof own);
  MPI_Allgather(&own, sizeof own, MPI_BYTE, all, sizeof own, MPI_BYTE, node);
  for (int at = 0; at < neighbours; ++at) {
    CPU_AND(&all[at], &all[at], &own);
    if (CPU_COUNT(&all[at]) == 0) --count;
  }
  free(all);
#endif
  MPI_Comm_free(&node);
  return count;
}

const char* joinRanks(void) {
  int isStarted = 0;
  int level = 0;
  MPI_Initialized(&isStarted);
  if (isStarted) {
    MPI_Query_thread(&level);
  } else {
    MPI_Init_thread(NULL, NULL, MPI_THREAD_SERIALIZED, &level);
    ownsMpi = 1;
  }
  if (level < MPI_THREAD_SERIALIZED) {
    return "it lacks the thread level MPI_THREAD_SERIALIZED, and a fit runs on its own thread";
  }
  MPI_Comm_dup(MPI_COMM_WORLD, &world);
  MPI_Comm_set_errhandler(world, MPI_ERRORS_ARE_FATAL);
  MPI_Comm_rank(world, &table.rank);
  MPI_Comm_size(world, &table.size);
  table.version = kTableVersion;
  table.begin = beginExchange;
  table.wait = waitForExchange;
  table.topicOf = topicOf;
  table.partOf = partOf;
  headers = (struct Header*)allocate(table.size, sizeof(struct Header));
  parts = (struct Part*)allocate(table.size, sizeof(struct Part));
  sharers = countSharers();
  return NULL;
}

struct ExchangeTable* exchangeTable(void) {
  return &table;
}

int32_t processorSharers(void) { return sharers; }

struct Traffic trafficSoFar(void) {
  return traffic;
}

void leaveRanks(void) {
  MPI_Comm_free(&world);
  if (ownsMpi) MPI_Finalize();
}

void abortRanks(int32_t status) {
  pthread_mutex_lock(&turn);
  MPI_Abort(MPI_COMM_WORLD, status);
}
