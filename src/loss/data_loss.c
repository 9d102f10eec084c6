// Setting up a data loss, and its targets.
#include "loss/data_loss.h"

#include "linalg/vector.h"

#include <math.h>
#include <string.h>

// Their squares are still finite.
static const double LARGEST_COUNT = 1e150;

static uint64_t revision(const smooth *f) { return ((const data_loss *)f)->revision; }

static void find_peaks(data_loss *f) {
  const matrix *A = &f->data.A;
  double *peaks = f->peaks;
  if (!peaks)
    return;
  vector_fill(A->cols, 0, peaks);
  for (size_t k = 0; matrix_is_sparse(A) && k < matrix_stored(A); k++)
    peaks[A->index[k]] = greater(peaks[A->index[k]], fabs(matrix_value(A, k)));
  for (size_t i = 0; !matrix_is_sparse(A) && i < A->rows; i++) {
    const double *row = A->values + i * A->cols;
#pragma omp simd
    for (size_t j = 0; j < A->cols; j++)
      peaks[j] = greater(peaks[j], fabs(row[j]));
  }
}

bool data_loss_init(data_loss *f, const row_loss *loss, const design *data, allocator *memory) {
  *f = (data_loss){.loss = loss, .data = *data, .classes = 1};
  f->least_gram = f->most_gram = f->diagonal_gram = -1;
  f->base = (smooth){.intercepts = data->has_intercept,
                     .exact = true,
                     .nonnegative = true,
                     .open = data_loss_open,
                     .find_mu = data_loss_mu,
                     .find_L = data_loss_L,
                     .find_mu_beside_l1 = data_loss_mu_beside_l1,
                     .verify_mu = data_loss_verify_mu,
                     .most_mu = data_loss_most_mu,
                     .revision = revision};
  size_t most_labels = loss->targets == MANY_CLASSES ? MAX_CLASSES : 2;
  f->labels = allocate_doubles(memory, most_labels);
  f->class_weight = allocate_doubles(memory, most_labels);
  f->y = allocate_doubles(memory, data->A.rows);
  f->new_y = allocate_doubles(memory, data->given_rows);
  f->peaks = has_curvature_limit(loss) ? NULL : allocate_doubles(memory, data->A.cols);
  find_peaks(f);
  return !memory->failed;
}

void data_loss_set_numbers(data_loss *f, double l2, double parameter) {
  INVARIANT(l2 >= 0 && l2 < INFINITY);
  f->data_revision += parameter != f->parameter;
  f->parameter = parameter;
  f->l2 = f->base.proven_mu = l2;
  f->revision++;
}

void data_loss_set_matrix(data_loss *f) {
  design_replace(&f->data, &f->room->draft, f->room->values, f->room->offsets);
  find_peaks(f);
  f->base.proven_mu = f->l2;
  f->least_gram = f->most_gram = f->diagonal_gram = -1;
  f->verified_gram = (enclosure){0};
  f->is_verified = false;
  f->data_revision++;
  f->revision++;
}

// Returns how many of the ascending `labels` are below y.
static size_t rank(const double *labels, size_t count, double y) {
  size_t low = 0;
  for (; count > 1; count -= count / 2)
    low += labels[low + count / 2 - 1] < y ? count / 2 : 0;
  return low + (count > 0 && labels[low] < y);
}

// Returns the user's target for the i-th of the rows that have weight.
static double new_target(const data_loss *f, size_t i) {
  return f->new_y[design_given_row(&f->data, i)];
}

// Lists the distinct labels of these rows in order and returns their count, or `most` + 1 if there
// are more. No `rows` means the first m.
static size_t list_labels(size_t m, const uint32_t *rows, const double *y, double *labels,
                          size_t most) {
  size_t count = 0;
  for (size_t i = 0; i < m; i++) {
    double label = y[rows ? rows[i] : i];
    size_t place = rank(labels, count, label);
    if (place < count && labels[place] == label)
      continue;
    if (count == most || !isfinite(label))
      return most + 1;
    memmove(labels + place + 1, labels + place, (count++ - place) * sizeof *labels);
    labels[place] = label;
  }
  return count;
}

// A lone label must be one of the two so far, or else ±1, or have its partner in rows of weight 0.
static bool find_other_label(const data_loss *f, double labels[2]) {
  const double *known = f->label_count > 0 ? f->labels : (const double[]){-1, 1};
  if (labels[0] != known[0] && labels[0] != known[1])
    return list_labels(f->data.given_rows, NULL, f->new_y, labels, 2) == 2;
  vector_copy(2, known, labels);
  return true;
}

static label_fault set_labels(data_loss *f) {
  const design *data = &f->data;
  bool binary = f->loss->targets == TWO_CLASSES;
  double labels[MAX_CLASSES];
  size_t m = data->A.rows, most = binary ? 2 : MAX_CLASSES;
  size_t count = list_labels(m, data->given_row, f->new_y, labels, most);
  if (count > most)
    return TOO_MANY_LABELS;
  // An empty class would push an intercept to infinity.
  if (count == 1 && (!binary || data->has_intercept || !find_other_label(f, labels)))
    return ONE_LABEL;
  count = max_size(count, 2);
  if (f->label_count > 0 && count != f->label_count)
    return OTHER_CLASS_COUNT;
  vector_copy(count, labels, f->labels);
  vector_fill(count, 0, f->class_weight);
  f->label_count = count;
  f->classes = binary ? 1 : count;
  for (size_t i = 0; i < m; i++) {
    size_t place = binary ? new_target(f, i) == labels[1] : rank(labels, count, new_target(f, i));
    INVARIANT(place < count && labels[place] == new_target(f, i));
    f->class_weight[place] += *design_weights(data, i);
    f->y[i] = binary ? 2 * (double)place - 1 : (double)place;
  }
  return LABELS_FINE;
}

// Returns the median of a systematic sample of the targets. A mean would follow an outlier, which
// is what Huber's loss is for.
static double typical_target(const data_loss *f) {
  enum { SAMPLED_TARGETS = 15 };
  double sample[SAMPLED_TARGETS] = {0}, passed = 0;
  size_t count = 0;
  size_t m = f->data.A.rows, step = f->data.weights ? 1 : max_size(1, m / BLOCK);
  for (size_t i = 0; i < m; i += step)
    for (passed += (double)step * *design_weights(&f->data, i);
         count < SAMPLED_TARGETS && (double)count + 0.5 < passed * SAMPLED_TARGETS;) {
      size_t place = rank(sample, count, new_target(f, i));
      memmove(sample + place + 1, sample + place, (count++ - place) * sizeof *sample);
      sample[place] = new_target(f, i);
    }
  INVARIANT(count == SAMPLED_TARGETS);
  return sample[count / 2];
}

static label_fault set_real_targets(data_loss *f) {
  f->y_offset = f->data.has_intercept ? typical_target(f) : 0;
  size_t m = f->data.A.rows;
  double *y = f->y, offset = f->y_offset, squares = 0;
  for (size_t i = 0; i < m; i++)
    y[i] = new_target(f, i) - offset;
  double largest = largest_magnitude(m, y);
  for (size_t i = 0; offset != 0 && largest > 0 && i < m; i += BLOCK) {
    const double *weights = design_weights(&f->data, i);
    size_t count = min_size(BLOCK, m - i);
#pragma omp simd reduction(+ : squares)
    for (size_t k = 0; k < count; k++)
      squares += weights[k] * (y[i + k] / largest) * (y[i + k] / largest);
  }
  f->y_norm = largest * sqrt(squares);
  return LABELS_FINE;
}

static label_fault set_counts(data_loss *f) {
  double mean = 0, least = 1, largest = 1; // of those above 0
  for (size_t i = 0; i < f->data.A.rows; i++) {
    double y = new_target(f, i);
    mean += *design_weights(&f->data, i) * y;
    least = lesser(least, y > 0 ? y : 1);
    largest = greater(largest, y);
  }
  if (largest > LARGEST_COUNT)
    return HUGE_COUNTS;
  if (mean < DBL_MIN && f->data.has_intercept)
    return NO_COUNTS;
  for (size_t i = 0; i < f->data.A.rows; i++)
    f->y[i] = new_target(f, i);
  f->mean_count = mean;
  f->y_norm = LOG_ROUNDINGS / 2.0 * greater(log(largest), -log(least));
  return LABELS_FINE;
}

label_fault data_loss_set_targets(data_loss *f) {
  label_fault fault = classifies(f->loss)          ? set_labels(f)
                      : f->loss->targets == COUNTS ? set_counts(f)
                                                   : set_real_targets(f);
  if (fault != LABELS_FINE)
    return fault;
  const matrix *A = &f->data.A;
  f->base.n = product_size(A->cols, f->classes);
  f->base.intercepts = f->data.has_intercept ? f->classes : 0;
  f->base.work = product_size(matrix_stored(A) + 2 * A->rows, f->classes);
  f->data_revision++;
  f->revision++;
  return LABELS_FINE;
}
