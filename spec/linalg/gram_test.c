// Holds the Gram matrix against its definition, through a series of changes to the weights.
#include "linalg/design/gram.h"
#include "linalg/vector.h"
#include "samples.h"

enum { ROWS = 2 * PANEL + 11 };

typedef struct trial {
  gram g;
  size_t order, width;
  double *weights, *H;
} trial;

// Returns entry (k, l) of a row's D.
static long double coupling(size_t classes, const double *q, size_t k, size_t l) {
  long double total = 0;
  for (size_t c = 0; c < classes; c++)
    total += q[c];
  if (classes == 1 || total == 0)
    return total;
  return (k == l ? q[k] : 0) - q[k] * (q[l] / total);
}

// Returns row i's entry for a variable, and sets the variable's class.
static double entry_for(const gram *g, size_t i, size_t variable, size_t *class) {
  size_t cols = g->A->cols, coefficients = g->classes * cols;
  *class = variable < coefficients ? variable / cols : variable - coefficients;
  return variable < coefficients ? matrix_get(g->A, i, variable % cols) : 1;
}

static void expect_sum(const trial *t, const char *what, const double *weights) {
  size_t stride = t->order + 1;
  vector_fill(t->order * stride, NAN, t->H);
  gram_expand(&t->g, t->H, stride);
  for (size_t u = 0; u < t->order; u++)
    for (size_t v = 0; v <= u; v++) {
      long double exact = 0;
      for (size_t i = 0, k = 0, l = 0; i < ROWS; i++) {
        long double product = entry_for(&t->g, i, u, &k);
        product *= entry_for(&t->g, i, v, &l);
        exact += product * coupling(t->g.classes, weights + i * t->width, k, l);
      }
      expect(what, t->H[u * stride + v], exact, 1e-12);
      expect("its mirror image", t->H[v * stride + u], exact, 1e-12);
    }
}

// Returns the number of calls that it took.
static size_t update(trial *t, double slice, double negligible) {
  gram_begin(&t->g, t->weights, negligible);
  size_t calls = 1;
  for (double budget = slice; !gram_advance(&t->g, &budget); budget = slice, calls++)
    expect("an unfinished call spends its budget", budget <= 0, true, 0);
  return calls;
}

static void scale_rows(trial *t, size_t first, size_t step, double factor, double *weights) {
  for (size_t i = first; i < ROWS; i += step)
    vector_scale(t->width, factor, weights + i * t->width);
}

static void test_updates(trial *t, allocator *memory) {
  size_t count = ROWS * t->width;
  double *summed = allocate_doubles(memory, count);
  scale_rows(t, 5, 7, 0, t->weights);
  expect("small slices take several calls", update(t, 1000, 0) > 2, true, 0);
  expect("the first sum is a change", gram_has_changed(&t->g), true, 0);
  expect_sum(t, "the first sum", t->weights);

  vector_copy(count, t->weights, summed);
  scale_rows(t, 0, 1, 1.1, t->weights);
  update(t, INFINITY, 0);
  expect("a small drift is no change", gram_has_changed(&t->g), false, 0);

  scale_rows(t, 0, 3, 2, t->weights);
  scale_rows(t, 1, 3, 0, t->weights);
  for (size_t i = 0; i < ROWS; i++)
    vector_copy(i % 3 < 2 ? t->width : 0, t->weights + i * t->width, summed + i * t->width);
  update(t, INFINITY, 2);
  expect("a negligible drift is no change", gram_has_changed(&t->g), false, 0);
  update(t, INFINITY, 0);
  expect("a large drift is a change", gram_has_changed(&t->g), true, 0);
  expect_sum(t, "the sum after some rows have drifted", summed);
}

static size_t mixed_layouts;

// Returns whether the rows went through panels.
static bool test_gram(storage form, double share, size_t classes, bool has_ones, size_t threads) {
  allocator memory = fresh_memory();
  team crew = {.size = threads};
  matrix A = sample_matrix(ROWS, classes == 1 ? 19 : 12, form, share, &memory);
  for (size_t i = 0; form == DENSE && i < ROWS; i++)
    A.values[i * A.cols + 3] = scattered(i);
  trial t = {.order = classes * (A.cols + has_ones), .width = class_width(classes)};
  t.H = allocate_doubles(&memory, t.order * (t.order + 1));
  t.weights = scattered_numbers(ROWS * t.width, 9999, &memory);
  for (size_t k = 0; k < ROWS * t.width; k++)
    t.weights[k] = k % t.width < classes ? fabs(t.weights[k]) : 0;
  gram_init(&t.g, &A, classes, has_ones, &crew, 2, &memory);
  test_updates(&t, &memory);
  mixed_layouts += t.g.first_full > 0 && t.g.first_full < A.cols;
  team_dismiss(&crew);
  return t.g.is_dense;
}

// A tenth of the rows give each diagonal entry roughly, even that of a column which few rows have.
static void test_sample(storage form, size_t classes, size_t threads) {
  enum { MANY = 6000, COLS = 5, SIZE = 600 };
  allocator memory = fresh_memory();
  team crew = {.size = threads};
  matrix A = sample_matrix(MANY, COLS, form, 0.5, &memory);
  for (size_t i = 10; form == DENSE && i < MANY; i++)
    A.values[i * COLS] = 0;
  size_t width = class_width(classes), order = classes * (COLS + 1);
  double *weights = scattered_numbers(MANY * width, 9999, &memory), *H[2];
  for (size_t k = 0; k < MANY * width; k++)
    weights[k] = k % width < classes ? pow(weights[k], 4) : 0;
  design data;
  row_pass pass;
  row_sample sample;
  design_init(&data, &A, NULL, NULL, true, &memory);
  row_pass_init(&pass, &data.A, classes, &crew, &memory);
  row_sample_init(&sample, &data, &pass, &memory);
  row_sample_draw(&sample, weights, SIZE);
  double drawn = 0, unlimited = INFINITY;
  for (size_t i = 0; i < MANY; i++)
    drawn += sample.scales[i] > 0;
  expect("the sample's size", drawn, 0.8 * SIZE, 0.3 * SIZE);
  for (size_t k = 0; k < 2; k++) {
    gram g;
    gram_init(&g, &data.A, classes, true, &crew, 2, &memory);
    g.sample = k > 0 ? &sample : NULL;
    gram_begin(&g, weights, 0);
    gram_advance(&g, &unlimited);
    gram_expand(&g, H[k] = allocate_doubles(&memory, order * order), order);
  }
  for (size_t k = 0; k < order * order; k += order + 1)
    expect("a sampled entry", H[1][k], H[0][k], 0.25 * H[0][k]);
  team_dismiss(&crew);
}

int main(void) {
  static const size_t CLASSES[] = {1, 2, 3, 5};
  for (size_t k = 0; k < sizeof CLASSES / sizeof *CLASSES; k++) {
    size_t by_panels = 0, by_entries = 0;
    for (storage form = DENSE; form < STORAGES; form++)
      for (size_t variant = 0; variant < 8; variant++) {
        double share = variant & 1 ? 1 : 0.1;
        bool is_dense = test_gram(form, share, CLASSES[k], variant & 2, variant & 4 ? 3 : 1);
        by_panels += is_dense && form != DENSE;
        by_entries += !is_dense;
      }
    expect("sparse matrices take both routes", by_panels > 0 && by_entries > 0, true, 0);
    for (storage form = DENSE; form < STORAGES; form++)
      test_sample(form, CLASSES[k], 1 + k % 2);
  }
  expect("some columns go through panels beside others that do not", mixed_layouts > 0, true, 0);
  return failures > 0;
}
