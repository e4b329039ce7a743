// Who gets the notes that cannot wait for a result.
#ifndef IMAGE_LISTENER_H
#define IMAGE_LISTENER_H

#include "base/base.h"
#include <ringmark/engine.h>

typedef struct {
  void (*on_note)(void *context, rmk_note kind, const char *text); // may be NULL; is called on any thread
  void *context;
} note_listener;

#endif
