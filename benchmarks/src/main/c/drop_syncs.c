// Preloaded by RemovedSyncs. Syncs of files that match DROP_SYNCS_OF report success and do nothing.
// DROP_SYNCS says which of a file's syncs: "all", the "first", or the "later" ones.
#define _GNU_SOURCE
#include <fnmatch.h>
#include <limits.h>
#include <pthread.h>
#include <search.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

static int compare(const void *a, const void *b) { return strcmp(a, b); }

static bool is_first_sync(const char *path) {
  static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
  static void *seen;
  pthread_mutex_lock(&lock);
  bool first = tfind(path, &seen, compare) == NULL;
  if (first) tsearch(strdup(path), &seen, compare);
  pthread_mutex_unlock(&lock);
  return first;
}

static bool is_dropped(int descriptor) {
  char link[64], path[PATH_MAX] = {0};
  snprintf(link, sizeof link, "/proc/self/fd/%d", descriptor);
  if (readlink(link, path, sizeof path - 1) < 0 || fnmatch(getenv("DROP_SYNCS_OF"), path, 0) != 0) return false;
  const char *which = getenv("DROP_SYNCS");
  return strcmp(which, "all") == 0 || is_first_sync(path) == (strcmp(which, "first") == 0);
}

int fsync(int descriptor) { return is_dropped(descriptor) ? 0 : syscall(SYS_fsync, descriptor); }

int fdatasync(int descriptor) { return is_dropped(descriptor) ? 0 : syscall(SYS_fdatasync, descriptor); }
