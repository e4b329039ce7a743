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

static void *take_turns(void *context) {
  parallel_loop *loop = context;
  for (size_t index; (index = loop->next++) < loop->count;)
    loop->work(loop->context, index);
  return NULL;
}

void loop_start(parallel_loop *loop, size_t threads) {
  threads_start(&loop->helpers, MIN(threads, loop->count), take_turns, loop);
}

void loop_finish(parallel_loop *loop) {
  take_turns(loop);
  threads_join(&loop->helpers);
}

void loop_run(void (*work)(void *context, size_t index), void *context, size_t count) {
  parallel_loop loop = {.work = work, .context = context, .count = count};
  loop_start(&loop, count > 1 ? core_count() - 1 : 0);
  loop_finish(&loop);
}

size_t core_count(void) {
  cpu_set_t cores;
  return sched_getaffinity(0, sizeof cores, &cores) == 0 ? (size_t)CPU_COUNT(&cores) : 1;
}
