// Setting up a data loss: its weights, its labels and the norms that bound its rounding.
#include "loss/data_loss.h"

#include "linalg/product.h"
#include "linalg/vector.h"

#include <math.h>
#include <string.h>

static uint64_t revision(const smooth *f) { return ((const data_loss *)f)->revision; }

static void normalize_weights(size_t m, const double *weights, double *out) {
  double largest = 0;
  compensated_sum total = {0, 0};
  for (size_t i = 0; i < m; i++)
    largest = greater(largest, weights[i]);
  for (size_t i = 0; i < m; i++)
    compensated_add(&total, weights[i] / largest);
  for (size_t i = 0; i < m; i++)
    out[i] = weights[i] / largest / compensated_total(total);
}

bool data_loss_init(data_loss *f, const row_loss *loss, const matrix *A, const double *weights,
                    bool intercept, allocator *memory) {
  *f = (data_loss){.loss = loss, .A = A, .classes = 1, .least_gram = -1, .most_gram = -1};
  f->base = (smooth){.intercepts = intercept,
                     .exact = true,
                     .nonnegative = true,
                     .is_mu_sharp = loss->flattens || A->rows < A->cols,
                     .open = data_loss_open,
                     .find_mu = data_loss_mu,
                     .find_L = data_loss_L,
                     .revision = revision,
                     .lacking_mu = "give the loss an l2 above 0, such as l2 = 1e-4"};
  size_t most_labels = loss->targets == MANY_CLASSES ? MAX_CLASSES : 2;
  f->labels = allocate_doubles(memory, most_labels);
  f->class_weight = allocate_doubles(memory, most_labels);
  f->y = allocate_doubles(memory, A->rows);
  f->new_y = loss->targets == REAL_TARGETS ? f->y : allocate_doubles(memory, A->rows);
  f->weights = weights ? allocate_doubles(memory, A->rows) : NULL;
  f->column_norms = allocate_doubles(memory, A->cols);
  f->column_means = intercept ? allocate_zeros(memory, A->cols, sizeof(double)) : NULL;
  if (memory->failed)
    return false;
  if (weights)
    normalize_weights(A->rows, weights, f->weights);
  vector_fill(BLOCK, 1 / (double)A->rows, f->equal_weights);
  for (size_t i = 0; intercept && i < A->rows; i += BLOCK)
    rows_accumulate(A, i, min_size(i + BLOCK, A->rows), block_weights(f, i), f->column_means);
  column_squares(A, f->weights, f->column_norms);
  for (size_t j = 0; j < A->cols; j++) {
    f->column_norms[j] = sqrt(f->column_norms[j] * (weights ? 1 : f->equal_weights[0]));
    f->widest_column = greater(f->widest_column, f->column_norms[j]);
  }
  f->norm = vector_norm(A->cols, f->column_norms);
  return true;
}

void data_loss_set_numbers(data_loss *f, double l2, double parameter) {
  f->data_revision += parameter != f->parameter;
  f->parameter = parameter;
  f->l2 = f->base.proven_mu = l2;
  f->revision++;
}

// Returns how many of the ascending `labels` are below y.
static size_t rank(const double *labels, size_t count, double y) {
  size_t low = 0;
  for (; count > 1; count -= count / 2)
    low += labels[low + count / 2 - 1] < y ? count / 2 : 0;
  return low + (count > 0 && labels[low] < y);
}

// Lists the distinct labels in order and returns their count, or `most` + 1 if there are more.
static size_t list_labels(size_t m, const double *y, double *labels, size_t most) {
  size_t count = 0;
  for (size_t i = 0; i < m; i++) {
    size_t place = rank(labels, count, y[i]);
    if (place < count && labels[place] == y[i])
      continue;
    if (count == most)
      return most + 1;
    memmove(labels + place + 1, labels + place, (count++ - place) * sizeof *labels);
    labels[place] = y[i];
  }
  return count;
}

static void weigh_classes(const data_loss *f, const double *y, const double *labels, size_t count,
                          double *out) {
  vector_fill(count, 0, out);
  for (size_t i = 0; i < f->A->rows; i++)
    out[rank(labels, count, y[i])] += *block_weights(f, i);
}

static label_fault set_labels(data_loss *f, const double *y) {
  bool binary = f->loss->targets == TWO_CLASSES;
  double labels[MAX_CLASSES], class_weight[MAX_CLASSES];
  size_t m = f->A->rows, most = binary ? 2 : MAX_CLASSES, count = list_labels(m, y, labels, most);
  if (count > most)
    return TOO_MANY_LABELS;
  if (count == 1 && binary) { // a lone label must be one of the two so far, or else ±1
    const double *known = f->label_count > 0 ? f->labels : (const double[]){-1, 1};
    count += labels[0] == known[0] || labels[0] == known[1];
    vector_copy(2, known, labels);
  }
  if (count == 1)
    return ONE_LABEL;
  if (f->label_count > 0 && count != f->label_count)
    return OTHER_CLASS_COUNT;
  if (f->base.intercepts > 0) { // an empty class would push its intercept to infinity
    weigh_classes(f, y, labels, count, class_weight);
    for (size_t k = 0; k < count; k++)
      if (class_weight[k] == 0)
        return ONE_LABEL;
    vector_copy(count, class_weight, f->class_weight);
  }
  vector_copy(count, labels, f->labels);
  f->label_count = count;
  f->classes = binary ? 1 : count;
  for (size_t i = 0; i < m; i++)
    f->y[i] = binary ? 2 * (y[i] == labels[1]) - 1 : (double)rank(labels, count, y[i]);
  return LABELS_FINE;
}

label_fault data_loss_set_targets(data_loss *f) {
  label_fault fault = f->loss->targets == REAL_TARGETS ? LABELS_FINE : set_labels(f, f->new_y);
  if (fault != LABELS_FINE)
    return fault;
  f->base.n = f->A->cols * f->classes;
  f->base.intercepts = f->base.intercepts > 0 ? f->classes : 0;
  f->base.work = (matrix_stored(f->A) + 2 * f->A->rows) * f->classes;
  f->data_revision++;
  f->revision++;
  return LABELS_FINE;
}
