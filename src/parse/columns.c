#include "parse/columns.h"

#include "linalg/vector.h"

typedef struct table {
  const column *all;
  size_t width, line;
  refusal *why;
} table;

// Returns how many columns have that name, and the position of the last.
static size_t count_named(const table *t, span name, int (*compare)(span, span), size_t *position) {
  size_t count = 0;
  for (size_t j = 0; j < t->width; j++)
    if (compare(t->all[j].name, name) == 0) {
      *position = j;
      count++;
    }
  return count;
}

static bool find_column(const table *t, column wanted, const char *option, size_t *position) {
  if (!wanted.name.start) {
    *position = wanted.number - 1;
    return wanted.number <= t->width ||
           REFUSE(t->why, t->line, "%s asks for column %zu, but there are only %zu", option,
                  wanted.number, t->width);
  }
  if (!t->all[0].name.start)
    return REFUSE(t->why, t->line,
                  "%s asks for '%s', but there is no header; give the column's number, or pass "
                  "header = true if this row is one",
                  option, excerpt_of(wanted.name).text);
  size_t count = count_named(t, wanted.name, compare_spans, position);
  if (count == 0)
    count = count_named(t, wanted.name, compare_caseless, position);
  return count == 1 ||
         REFUSE(t->why, t->line, "%s column is named '%s'; correct %s, or give the column's number",
                count ? "more than one" : "no", excerpt_of(wanted.name).text, option);
}

static bool find_label(const table *t, column wanted, const bool *ignored, size_t *position) {
  if (!wanted.name.start && !wanted.number) {
    for (*position = t->width - 1; *position > 0 && ignored[*position];)
      --*position;
    return true;
  }
  if (!find_column(t, wanted, "label", position))
    return false;
  return !ignored[*position] ||
         REFUSE(t->why, t->line, "column %zu is the label; take it out of ignore", *position + 1);
}

static bool check_features(reading *r, size_t line) {
  refusal *why = &r->why;
  size_t cols = r->data.A.cols;
  if (cols == 0)
    return REFUSE(why, line, "no column is left beside the label; ignore fewer");
  if (cols > MAX_DIMENSION)
    return REFUSE(why, line, "more than %zu columns", MAX_DIMENSION);
  if (r->options.cols && r->options.cols != cols)
    return REFUSE(why, line, "the table has %zu feature columns, but cols = %zu", cols,
                  r->options.cols);
  // Data frames write their row numbers under no name.
  for (const column *c = r->data.columns; c < r->data.columns + cols; c++)
    if (c->name.start && span_length(c->name) == 0 && r->options.header == DETECT)
      return REFUSE(why, line,
                    "column %zu has an empty name; pass ignore = %zu if it numbers the rows, or "
                    "header = true to keep it",
                    c->number, c->number);
  return true;
}

bool assign_columns(reading *r, const column *all, size_t width, size_t line) {
  table t = {all, width, line, &r->why};
  dataset *data = &r->data;
  bool *ignored = allocate_zeros(r->scratch, width, sizeof *ignored);
  data->columns = allocate(r->scratch, width, sizeof(column));
  data->ignored = allocate(r->scratch, min_size(width, r->options.ignore_count), sizeof(column));
  if (r->scratch->failed)
    return false;
  size_t position = 0;
  for (size_t k = 0; k < r->options.ignore_count; k++) {
    if (!find_column(&t, r->options.ignore[k], "ignore", &position))
      return false;
    ignored[position] = true;
  }
  if (!find_label(&t, r->options.label, ignored, &position))
    return false;
  data->label = all[position];
  for (size_t j = 0; j < width; j++)
    if (ignored[j])
      data->ignored[data->ignored_count++] = all[j];
    else if (j != position)
      data->columns[data->A.cols++] = all[j];
  return check_features(r, line);
}
