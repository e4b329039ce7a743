// A payload in words.
#ifndef BASE_PAYLOAD_TEXT_H
#define BASE_PAYLOAD_TEXT_H

#include <ringmark/mark.h>

// Its hex digits, and its text if it is one. The result lives until the end of the calling statement. Stamps
// on outputs hash these words, so they may not change.
typedef struct {
  char text[64];
} payload_text;
payload_text payload_describe(const rmk_payload *payload);

#endif
