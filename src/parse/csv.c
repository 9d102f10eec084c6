#include "parse/csv.h"

#include "linalg/vector.h"
#include "parse/classes.h"
#include "parse/columns.h"
#include "parse/decimal.h"
#include "parse/layout.h"

#include <math.h>
#include <stdio.h>

typedef struct parser {
  reading *r;
  cursor at;
  size_t width, first_line; // of the table
  bool header;
  cell *cells; // of the latest row that is not empty
  size_t line; // where that row starts
  size_t most_rows;
  decimal_mark decimal;
  text_label *labels; // NULL if they are numbers
} parser;

typedef struct phrase {
  char text[160];
} phrase;

static phrase column_phrase(column c) {
  phrase said;
  if (span_length(c.name) > 0)
    snprintf(said.text, sizeof said.text, "column %zu (%s)", c.number, excerpt_of(c.name).text);
  else
    snprintf(said.text, sizeof said.text, "column %zu", c.number);
  return said;
}

static span text_in(const parser *p, column c) { return p->cells[c.number - 1].text; }

static bool refuse_ragged(parser *p, size_t cells) {
  phrase advice = {"correct or remove it"};
  if (p->line == p->first_line)
    snprintf(advice.text, sizeof advice.text, "correct it, or pass skip = %zu if it is a title",
             p->line);
  return REFUSE(&p->r->why, p->line, "this row has %zu cell%s, but the table has %zu columns; %s",
                cells, cells == 1 ? "" : "s", p->width, advice.text);
}

// Moves past empty rows; returns whether another row follows.
static bool find_row(cursor *at) {
  for (cursor ahead = *at; ahead.rest.start < ahead.rest.end;) {
    cell next = take_cell(&ahead);
    if (span_length(next.text) > 0)
      return true;
    if (next.last)
      *at = ahead;
  }
  return false;
}

static bool take_row(parser *p) {
  size_t count = 0, filled = 0;
  p->line = p->at.line;
  for (cell next = {0}; !next.last; count++) {
    next = take_cell(&p->at);
    if (next.broken)
      return REFUSE(&p->r->why, p->line,
                    "the quote that opens '%s' does not close at the end of its cell; close it, "
                    "and double any quotes within",
                    excerpt_of(next.text).text);
    if (count < p->width)
      p->cells[count] = next;
    if (span_length(next.text) > 0)
      filled = count + 1;
  }
  return (count >= p->width && filled <= p->width) || refuse_ragged(p, count);
}

// Returns what to do about a cell that should be a number.
static phrase advice_for(const parser *p, column c) {
  phrase advice = {"correct it, remove the row, or list the column in ignore"};
  content held = content_of(text_in(p, c));
  if (p->line == p->first_line && p->r->options.header == DETECT)
    return (phrase){"correct it, list the column in ignore, or pass header = true if this row "
                    "names the columns"};
  if (held == NUMERAL)
    return (phrase){"write it without thousands separators or units"};
  if (held == WORDS && p->header && p->r->data.A.rows == 0)
    snprintf(advice.text, sizeof advice.text,
             "encode the column as numbers, list it in ignore, make it the label, or pass skip = "
             "%zu if this row is the header",
             p->line - 1);
  return advice;
}

static bool refuse_cell(parser *p, column c) {
  span text = text_in(p, c);
  refusal *why = &p->r->why;
  if (span_length(text) == 0)
    return REFUSE(why, p->line, "the cell in %s is empty; %s", column_phrase(c).text,
                  advice_for(p, c).text);
  if (!has_other_mark(&p->decimal, text))
    return REFUSE(why, p->line, "'%s' in %s is not a finite number; %s", excerpt_of(text).text,
                  column_phrase(c).text, advice_for(p, c).text);
  if (p->r->options.decimal)
    return REFUSE(why, p->line, "'%s' in %s contradicts decimal = \"%c\"", excerpt_of(text).text,
                  column_phrase(c).text, p->decimal.mark);
  return REFUSE(why, p->line,
                "'%s' in %s has another decimal mark than '%s' on line %zu; use one mark, and no "
                "thousands separators",
                excerpt_of(text).text, column_phrase(c).text, excerpt_of(p->decimal.first).text,
                p->decimal.line);
}

static bool refuse_label(parser *p, const char *fault) {
  column c = p->r->data.label;
  bool maybe_header = !p->header && p->r->options.header == DETECT && p->r->data.A.rows == 1;
  return REFUSE(&p->r->why, p->line,
                "the label '%s' in %s %s; correct it, or pass text_labels = true if it names a "
                "class%s",
                excerpt_of(text_in(p, c)).text, column_phrase(c).text, fault,
                maybe_header ? ", or header = true if the row above names the columns" : "");
}

// The first label decides whether all are numbers or text.
static bool read_label(parser *p, size_t row) {
  reading *r = p->r;
  cell label = p->cells[r->data.label.number - 1];
  content held = content_of(label.text);
  if (held == EMPTY)
    return REFUSE(&r->why, p->line, "the label in %s is empty; fill it in, or remove the row",
                  column_phrase(r->data.label).text);
  if (row == 0 && (held == WORDS || r->options.text_labels) &&
      !(p->labels = allocate(r->scratch, p->most_rows, sizeof *p->labels)))
    return false;
  if (!p->labels) {
    if (read_decimal(&p->decimal, label.text, p->line, &r->data.y[row]))
      return true;
    return has_other_mark(&p->decimal, label.text) ? refuse_cell(p, r->data.label)
                                                   : refuse_label(p, "is not a finite number");
  }
  if (held != WORDS && !r->options.text_labels)
    return refuse_label(p, held == MISSING ? "stands for a missing value"
                                           : "is a number, but those above are text");
  p->labels[row] = (text_label){unquote(label), row, p->line};
  return true;
}

static bool read_row(parser *p) {
  dataset *data = &p->r->data;
  matrix *A = &data->A;
  if (A->rows == MAX_DIMENSION)
    return REFUSE(&p->r->why, p->line, "more than %zu rows; split the file", MAX_DIMENSION);
  double *row = A->values + A->rows * A->cols;
  for (size_t j = 0; j < A->cols; j++)
    if (!read_decimal(&p->decimal, text_in(p, data->columns[j]), p->line, &row[j]))
      return refuse_cell(p, data->columns[j]);
  if (!read_label(p, A->rows))
    return false;
  A->rows++;
  return true;
}

// Reads the header if there is one, and picks the columns.
static bool read_columns(parser *p) {
  column *all = allocate(p->r->scratch, p->width, sizeof *all);
  p->cells = allocate(p->r->scratch, p->width, sizeof *p->cells);
  if (!all || !p->cells || (p->header && !take_row(p)))
    return false;
  for (size_t j = 0; j < p->width; j++)
    all[j] = (column){p->header ? unquote(p->cells[j]) : (span){0}, j + 1};
  return assign_columns(p->r, all, p->width, p->first_line);
}

static bool read_rows(parser *p) {
  dataset *data = &p->r->data;
  // A row takes a byte for each cell, so short lines under a wide header cannot inflate the matrix.
  p->most_rows = min_size(count_byte(p->at.rest, '\n'), span_length(p->at.rest) / p->width);
  data->y = allocate_doubles(p->r->scratch, p->most_rows);
  if (!data->y || !matrix_init_dense(&data->A, p->most_rows, data->A.cols, p->r->storage))
    return false;
  data->A.rows = 0;
  while (find_row(&p->at))
    if (!take_row(p) || !read_row(p))
      return false;
  matrix_finish(&data->A);
  return data->A.rows > 0 || REFUSE(&p->r->why, p->first_line, "no data follows this header");
}

// Spreadsheets add a row of sums, and mark it in a column that holds no feature.
static bool check_last_row(parser *p) {
  static const char *const totals[] = {"total", "totals", "total:", "grand total", NULL};
  const dataset *data = &p->r->data;
  bool total = !p->r->options.text_labels && is_one_of(text_in(p, data->label), totals);
  for (size_t k = 0; k < data->ignored_count; k++)
    total |= is_one_of(text_in(p, data->ignored[k]), totals);
  return !total || REFUSE(&p->r->why, p->line, "this row holds totals, not data; remove it");
}

// Tells whether the first row is 0, 1, 2, ... over fractions, as data frames name their columns.
static bool first_row_counts(const matrix *A) {
  bool counts = A->cols >= 3 && A->rows >= 2, fractions = false;
  for (size_t j = 0; counts && j < A->cols; j++) {
    counts = A->values[j] == (double)j;
    fractions |= A->values[A->cols + j] != floor(A->values[A->cols + j]);
  }
  return counts && fractions;
}

// Tells whether the first row is alone in its class, while classes have many rows.
static bool first_label_is_alone(const dataset *data) {
  enum { MANY = 10 };
  bool alone = data->classes && data->A.rows >= MANY * data->class_count;
  for (size_t i = 1; alone && i < data->A.rows; i++)
    alone = data->y[i] != data->y[0];
  return alone;
}

// A header whose names are numbers reads as data.
static bool check_first_row(parser *p) {
  const dataset *data = &p->r->data;
  if (p->header || p->r->options.header == NO ||
      !(first_row_counts(&data->A) || first_label_is_alone(data)))
    return true;
  return REFUSE(&p->r->why, p->first_line,
                "this row may be data or name the columns; pass header = false or header = true");
}

bool parse_csv(reading *r, span text) {
  const read_options *options = &r->options;
  layout found;
  if (!find_layout(&found, text, options, &r->why))
    return false;
  parser p = {.r = r, .at = found.table, .width = found.width, .first_line = found.table.line};
  p.header = options->header == DETECT ? found.named : options->header == YES;
  p.decimal = (decimal_mark){.mark = options->decimal, .certain = options->decimal != 0};
  if (!read_columns(&p) || !read_rows(&p) || !check_last_row(&p) ||
      !settle_decimal(&p.decimal, p.at.delimiter, &r->why) ||
      (p.labels && !number_classes(r, p.labels, r->data.A.rows)))
    return false;
  r->data.skipped = (span){text.start, found.table.rest.start};
  r->data.delimiter = p.at.delimiter;
  r->data.decimal = p.decimal.mark;
  return check_first_row(&p);
}
