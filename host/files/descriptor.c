#include "files/descriptor.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

bool write_fully(int descriptor, const void *data, size_t size) {
  for (size_t done = 0; done < size;) {
    ssize_t count = write(descriptor, (const char *)data + done, size - done);
    if (count < 0 && errno != EINTR)
      return false;
    if (count > 0)
      done += (size_t)count;
  }
  return true;
}

bool copy_to_end(int from, int to) {
  char block[IO_BLOCK_BYTES];
  for (;;) {
    ssize_t count = read(from, block, sizeof block);
    if (count == 0)
      return true;
    if (count < 0 && errno != EINTR)
      return false;
    if (count > 0 && !write_fully(to, block, (size_t)count))
      return false;
  }
}

int open_scratch(void) {
  FILE *scratch = tmpfile();
  if (!scratch)
    return -1;
  int descriptor = fcntl(fileno(scratch), F_DUPFD_CLOEXEC, 0);
  fclose(scratch);
  return descriptor;
}
