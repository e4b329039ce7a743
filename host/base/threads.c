#include "base/threads.h"

#include <sched.h>

void threads_start(thread_group *group, size_t count, void *(*work)(void *), void *context) {
  group->count = 0;
  while (group->count < MIN(count, MAX_THREADS) &&
         pthread_create(&group->threads[group->count], NULL, work, context) == 0)
    group->count++;
}

void threads_join(thread_group *group) {
  while (group->count)
    pthread_join(group->threads[--group->count], NULL);
}

size_t core_count(void) {
  cpu_set_t cores;
  return sched_getaffinity(0, sizeof cores, &cores) == 0 ? (size_t)CPU_COUNT(&cores) : 1;
}
