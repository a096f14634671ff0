// The calls of MPI.
#pragma once

#include "table.h"

/** Since the job began. The bytes are those of the parts that this rank gave to others or got. */
struct Traffic {
  int64_t exchanges;
  int64_t sent;
  int64_t received;
  double secondsWaited;
};

/** Starts MPI. Returns null, or why this MPI cannot serve. */
const char* joinRanks(void);

struct ExchangeTable* exchangeTable(void);

/** How many ranks of this node may run on this rank's processors, itself included. */
int32_t processorSharers(void);

struct Traffic trafficSoFar(void);

/** Forgets the last exchange, which must have ended. */
void clearExchange(void);

/** Ends MPI. Every rank must call it. */
void leaveRanks(void);

/** Ends every rank's process. Any thread may call it at any time. */
void abortRanks(int32_t status);
