#include "parse/refusal.h"

#include <string.h>

excerpt excerpt_of(span s) {
  excerpt shown = {{0}};
  size_t length = span_length(shortened(s, sizeof shown.text - sizeof "..."));
  if (length < span_length(s))
    memcpy(shown.text + length, "...", sizeof "...");
  for (size_t k = 0; k < length; k++) {
    unsigned char byte = (unsigned char)s.start[k];
    shown.text[k] = (char)(byte < ' ' || byte == 0x7F ? '?' : byte);
  }
  return shown;
}
