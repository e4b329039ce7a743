// Work on bare file descriptors, for reading and writing both. A failure sets errno, and no message.
#ifndef FILES_DESCRIPTOR_H
#define FILES_DESCRIPTOR_H

#include <stdbool.h>
#include <stddef.h>

// Bytes moved by one call: enough to make calls few, and little enough for the stack.
#define IO_BLOCK_BYTES (1 << 16)

// An empty file without a name, or -1.
int open_scratch(void);

// Both go on after a short or interrupted call.
bool write_fully(int descriptor, const void *data, size_t size);
bool copy_to_end(int from, int to);

#endif
