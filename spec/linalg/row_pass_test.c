// Holds a pass over the rows against plain loops, within the roundings that it says it may make.
#include "linalg/design/columns.h"
#include "linalg/design/row_pass.h"
#include "linalg/vector.h"
#include "samples.h"

typedef struct trial {
  row_pass pass;
  double *x, *z, *out;
  double *visits; // of each row
} trial;

// Depends on the row, so that a block with the wrong `first` shows.
static double slope(size_t i, double z) { return z * (double)(1 + i % 4 * (i % 4)); }

static void set_slopes(void *context, const row_block *rows) {
  const trial *t = context;
  size_t width = t->pass.width;
  for (size_t k = 0; k < rows->count * width; k++) {
    rows->r[k] = slope(rows->first + k / width, rows->z[k]);
    rows->spare[k] = NAN;
  }
  for (size_t i = 0; i < rows->count; i++)
    t->visits[rows->first + i]++;
}

static void expect_products(const trial *t) {
  const matrix *A = t->pass.A;
  for (size_t place = 0; place < A->rows * t->pass.width; place++) {
    size_t i = place / t->pass.width, k = place % t->pass.width;
    long double exact = 0, sizes = 0;
    for (size_t j = 0; k < t->pass.classes && j < A->cols; j++) {
      long double term = (long double)matrix_get(A, i, j) * t->x[k * A->cols + j];
      exact += term;
      sizes += fabsl(term);
    }
    expect("Z", t->z[place], exact, row_pass_product_depth(&t->pass) * ROUNDOFF * sizes);
  }
}

// Leaves NaNs behind, for the next pass to replace.
static void expect_sums(const trial *t) {
  const matrix *A = t->pass.A;
  for (size_t place = 0; place < A->cols * t->pass.classes; place++) {
    size_t k = place / A->cols, j = place % A->cols;
    long double exact = 0, sizes = 0;
    for (size_t i = 0; i < A->rows; i++) {
      long double term = (long double)matrix_get(A, i, j) * slope(i, t->z[i * t->pass.width + k]);
      exact += term;
      sizes += fabsl(term);
    }
    expect("AᵀR", t->out[place], exact, row_pass_sum_depth(&t->pass) * ROUNDOFF * sizes);
    t->out[place] = NAN;
  }
}

static void test_pass(size_t rows, size_t cols, storage form, size_t classes, size_t threads) {
  allocator memory = fresh_memory();
  team crew = {.size = threads};
  matrix A = sample_matrix(rows, cols, form, 0.6, &memory);
  trial t = {.x = scattered_numbers(cols * classes, 7777, &memory),
             .z = allocate_doubles(&memory, rows * class_width(classes)),
             .out = allocate_doubles(&memory, cols * classes),
             .visits = allocate_zeros(&memory, rows, sizeof(double))};
  row_pass_init(&t.pass, &A, classes, &crew, &memory);
  row_pass_run(&t.pass, t.x, t.z, NULL, NULL, NULL);
  expect_products(&t);
  row_pass_run(&t.pass, NULL, t.z, set_slopes, &t, t.out);
  expect_sums(&t);
  row_pass_run(&t.pass, t.x, NULL, set_slopes, &t, t.out);
  expect_sums(&t);
  for (size_t i = 0; i < rows; i++)
    expect("visits to a row", t.visits[i], 2, 0);
  double *r = allocate_doubles(&memory, rows * t.pass.width);
  for (size_t k = 0; k < rows * t.pass.width; k++)
    r[k] = slope(k / t.pass.width, t.z[k]);
  row_pass_transposed(&t.pass, r, t.out);
  expect_sums(&t);
  team_dismiss(&crew);
}

// Negating the columns' values shows whether the product went through them.
static void test_sparse_x(storage form, size_t spacing, bool is_by_columns) {
  enum { ROWS = 300, COLS = 400 };
  allocator memory = fresh_memory();
  team crew = {.size = 1};
  matrix A = sample_matrix(ROWS, COLS, form, 0.3, &memory);
  trial t = {.x = scattered_numbers(COLS, 7777, &memory), .z = allocate_doubles(&memory, ROWS)};
  for (size_t j = 0; j < COLS; j++)
    t.x[j] *= j % spacing == spacing - 1;
  columns *c = columns_open(&A, &memory);
  row_pass_init(&t.pass, &A, 1, &crew, &memory);
  row_pass_use_columns(&t.pass, c, &memory);
  for (bool is_whole = false; !is_whole;) {
    is_whole = columns_prepare(c, &(double){1e6});
    row_pass_run(&t.pass, t.x, t.z, NULL, NULL, NULL);
    expect_products(&t);
  }
  double before = t.z[0];
  vector_scale(form == SPARSE ? matrix_stored(&A) : 0, -1, c->transpose.values);
  row_pass_run(&t.pass, t.x, t.z, NULL, NULL, NULL);
  expect("the way that it went", t.z[0], is_by_columns ? -before : before, 0);
  A.revision++;
  row_pass_run(&t.pass, t.x, t.z, NULL, NULL, NULL);
  expect_products(&t);
}

int main(void) {
  for (storage form = DENSE; form < STORAGES; form++)
    for (size_t spacing = 1; spacing < 1000; spacing *= 8)
      test_sparse_x(form, spacing, form == SPARSE && spacing > 1);
  // Fewer rows than threads; several stretches; and rows so long that a block has few.
  static const size_t SHAPES[][2] = {{1, 1}, {2, 5}, {1001, 6}, {37, 300}};
  static const size_t CLASSES[] = {1, 3, 11};
  for (size_t s = 0; s < sizeof SHAPES / sizeof *SHAPES; s++)
    for (size_t k = 0; k < sizeof CLASSES / sizeof *CLASSES; k++)
      for (storage form = DENSE; form < STORAGES; form++)
        for (size_t threads = 1; threads <= 3; threads += 2)
          test_pass(SHAPES[s][0], SHAPES[s][1], form, CLASSES[k], threads);
  return failures > 0;
}
