#include "parse/classes.h"

#include "linalg/vector.h"

#include <stdlib.h>
#include <string.h>

static int by_name(const void *a, const void *b) {
  return compare_spans(((const text_label *)a)->name, ((const text_label *)b)->name);
}

// Takes the next byte of a name as a reader sees it, or 0 at its end: case, spaces, a final period
// and the width of letters make no difference.
static int take_look(span *name) {
  while (name->start < name->end) {
    const unsigned char *p = (const unsigned char *)name->start++;
    int byte = *p;
    if (byte == 0xEF && (p[1] == 0xBC || (p[1] == 0xBD && p[2] < 0x9F))) { // full-width ASCII
      byte = (p[1] == 0xBC ? 0x20 : 0x60) + (p[2] & 0x3F);
      name->start += 2;
    } else if (byte == 0xC2 && p[1] == 0xA0) { // no-break space
      byte = ' ';
      name->start++;
    }
    if (byte != ' ' && (byte != '.' || name->start < name->end))
      return lower_case((char)byte);
  }
  return 0;
}

static int by_look(const void *a, const void *b) {
  span first = ((const text_label *)a)->name, second = ((const text_label *)b)->name;
  for (;;) {
    int one = take_look(&first), other = take_look(&second);
    if (one != other || one == 0)
      return one - other;
  }
}

static bool refuse_pair(const text_label *a, const text_label *b, const char *fault, refusal *why) {
  const text_label *early = a->line < b->line ? a : b, *late = early == a ? b : a;
  return REFUSE(why, late->line,
                "the labels '%s' and '%s' on line %zu %s; write them alike, or pass text_labels = "
                "true to take them as they are",
                excerpt_of(late->name).text, excerpt_of(early->name).text, early->line, fault);
}

// Returns the first class whose name has a character that starts with `lead` in UTF-8, or NULL.
static const text_label *class_with(const text_label *classes, size_t count, int lead) {
  for (size_t k = 0; k < count; k++)
    if (memchr(classes[k].name.start, lead, span_length(classes[k].name)))
      return &classes[k];
  return NULL;
}

// Refuses classes that are probably one, typed in two ways.
static bool check_distinct(text_label *classes, size_t count, refusal *why) {
  enum { ACCENTED_LETTER = 0xC3, COMBINING_ACCENT = 0xCC };
  qsort(classes, count, sizeof *classes, by_look);
  for (size_t k = 1; k < count; k++)
    if (by_look(&classes[k - 1], &classes[k]) == 0)
      return refuse_pair(&classes[k - 1], &classes[k], "differ only in case, spacing or a period",
                         why);
  const text_label *joined = class_with(classes, count, ACCENTED_LETTER);
  const text_label *apart = class_with(classes, count, COMBINING_ACCENT);
  if (joined && apart && joined != apart)
    return refuse_pair(joined, apart, "store their accents in different ways", why);
  return true;
}

bool number_classes(reading *r, text_label *labels, size_t rows) {
  qsort(labels, rows, sizeof *labels, by_name);
  size_t count = 0; // the first labels become one for each class, with its earliest line
  for (size_t i = 0; i < rows; i++) {
    if (count == 0 || by_name(&labels[count - 1], &labels[i]) != 0)
      labels[count++] = labels[i];
    labels[count - 1].line = min_size(labels[count - 1].line, labels[i].line);
    r->data.y[labels[i].row] = (double)count;
  }
  r->data.class_count = count;
  r->data.classes = allocate(r->scratch, count, sizeof(span));
  if (!r->data.classes)
    return false;
  for (size_t k = 0; k < count; k++)
    r->data.classes[k] = labels[k].name;
  return r->options.text_labels || check_distinct(labels, count, &r->why);
}
