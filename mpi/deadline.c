#include "deadline.h"

#include <pthread.h>
#include <stdio.h>
#include <time.h>
#include <unistd.h>

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t lifted = PTHREAD_COND_INITIALIZER;
static pthread_t watcher;
static int isSet;
static double allowed;

static void* watch(void* unused) {
  struct timespec due;
  clock_gettime(CLOCK_REALTIME, &due);
  due.tv_sec += (time_t)allowed;
  pthread_mutex_lock(&mutex);
  while (isSet) {
    if (pthread_cond_timedwait(&lifted, &mutex, &due) == 0 || !isSet) continue;
    (void)fprintf(stderr,
                  "error: Some rank has not started MPI after %.0f s, so it has probably ended. "
                  "If ranks are only slow to start, raise SPARSEPATH_MPI_START_SECONDS.\n",
                  allowed);
    _exit(1);
  }
  pthread_mutex_unlock(&mutex);
  return unused;
}

void setDeadline(double seconds) {
  allowed = seconds;
  pthread_mutex_lock(&mutex);
  isSet = pthread_create(&watcher, NULL, watch, NULL) == 0;
  pthread_mutex_unlock(&mutex);
}

void liftDeadline(void) {
  if (!isSet) return;
  pthread_mutex_lock(&mutex);
  isSet = 0;
  pthread_cond_signal(&lifted);
  pthread_mutex_unlock(&mutex);
  pthread_join(watcher, NULL);
}
