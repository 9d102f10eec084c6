#include "parse/refusal.h"

#include <string.h>

excerpt excerpt_of(span s) {
  excerpt shown = {{0}};
  size_t length = span_length(s), room = sizeof shown.text - sizeof "...";
  if (length > room) {
    for (length = room; length > 0 && (s.start[length] & 0xC0) == 0x80;)
      length--;
    memcpy(shown.text + length, "...", sizeof "...");
  }
  for (size_t k = 0; k < length; k++) {
    unsigned char byte = (unsigned char)s.start[k];
    shown.text[k] = (char)(byte < ' ' || byte == 0x7F ? '?' : byte);
  }
  return shown;
}
