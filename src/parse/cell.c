#include "parse/cell.h"

#include <string.h>

static bool is_delimiter(const cursor *c, char byte) {
  return byte == c->delimiter || (c->delimiter == ' ' && byte == '\t');
}

static char *skip_padding(const cursor *c, char *p) {
  while (is_blank(*p) && (*p != '\t' || c->delimiter != '\t'))
    p++;
  return p;
}

static span trimmed(span s) {
  while (s.start < s.end && is_blank(s.end[-1]))
    s.end--;
  while (s.start < s.end && is_blank(*s.start))
    s.start++;
  return s;
}

// Returns the quote that closes the one at `open` and ends the cell, or NULL.
static char *closing_quote(const cursor *c, char *open) {
  char *p = open + 1;
  while ((p = memchr(p, '"', (size_t)(c->rest.end - p))) && p[1] == '"')
    p += 2;
  if (!p)
    return NULL;
  char next = *skip_padding(c, p + 1);
  return is_delimiter(c, p[1]) || next == c->delimiter || next == '\n' ? p : NULL;
}

cell take_cell(cursor *c) {
  char *start = skip_padding(c, c->rest.start), *end = start;
  char *close = *start == '"' ? closing_quote(c, start) : NULL;
  cell taken = {.quoted = close != NULL, .broken = *start == '"' && !close};
  if (close) {
    taken.text = trimmed((span){start + 1, close});
    c->line += count_byte(taken.text, '\n');
    end = close + 1;
  } else {
    while (*end != '\n' && !is_delimiter(c, *end))
      end++;
    taken.text = trimmed((span){start, end});
  }
  end = skip_padding(c, end);
  taken.last = *end == '\n';
  c->line += taken.last;
  c->rest.start = end + (taken.last || c->delimiter != ' ');
  return taken;
}

span unquote(cell c) {
  if (!c.quoted)
    return c.text;
  char *out = c.text.start;
  for (const char *p = c.text.start; p < c.text.end; p += *p == '"' ? 2 : 1)
    *out++ = *p;
  return (span){c.text.start, out};
}

static bool is_numeral(span text) {
  bool digits = false;
  for (const char *p = text.start; p < text.end; p++) {
    bool sign = (*p == '-' || *p == '+') && (!digits || p[-1] == 'e' || p[-1] == 'E');
    bool exponent = (*p == 'e' || *p == 'E') && digits;
    if (!is_digit(*p) && !sign && !exponent && !strchr(".,'$%", *p))
      return false;
    digits |= is_digit(*p);
  }
  return digits && (is_digit(text.end[-1]) || strchr(".%", text.end[-1]));
}

content content_of(span text) {
  static const char *const missing[] = {"na",  "n/a",  "#n/a", "nan",      "-nan",      "null", "?",
                                        "inf", "+inf", "-inf", "infinity", "-infinity", NULL};
  if (span_length(text) == 0)
    return EMPTY;
  return is_numeral(text) ? NUMERAL : is_one_of(text, missing) ? MISSING : WORDS;
}
