// Holds the factor of a face against a Hessian from plain loops, as coordinates come and go.
#include "linalg/random.h"
#include "samples.h"
#include "solver/proposers/columns/face_factor.h"

enum { ROWS = 61, COLS = 45, CHANGES = 12 };

static const double RIDGE = 0.01, ONE = 1;

// Returns an entry of the Hessian, with any intercept eliminated.
static double hessian(const column_model *c, size_t i, size_t j) {
  double product = 0, first = 0, second = 0;
  for (size_t k = 0; k < ROWS; k++) {
    product += c->q[k] * matrix_get(c->T, i, k) * matrix_get(c->T, j, k);
    first += c->q[k] * matrix_get(c->T, i, k);
    second += c->q[k] * matrix_get(c->T, j, k);
  }
  return product - first * second / *c->intercept_curvature + (i == j ? RIDGE : 0);
}

static void expect_inverse(const face_factor *f, const column_model *c, const double *target) {
  double b[COLS + TILE], budget = 0;
  size_t size = 0;
  for (size_t j = 0; j < COLS; j++)
    size += target[j] != 0;
  expect("the size", (double)f->count, size, 0);
  for (size_t i = 0; i < COLS + TILE; i++)
    b[i] = i < f->count ? scattered(i) : NAN;
  face_factor_solve(f, b, &budget);
  for (size_t i = 0; i < f->count; i++) {
    double product = 0;
    for (size_t k = 0; k < f->count; k++)
      product += hessian(c, f->members[i].j, f->members[k].j) * b[k];
    expect("a member is on the face", target[f->members[i].j], 1, 0);
    expect("the Hessian times a solution", product, scattered(i), 1e-10);
  }
}

static void test_factor(storage form, bool has_intercept, double slice) {
  allocator memory = fresh_memory();
  matrix A = sample_matrix(ROWS, COLS, form, 0.4, &memory);
  columns *by_columns = columns_open(&A, &memory);
  columns_fetch_all(by_columns, &(double){INFINITY});
  double q[ROWS], target[COLS] = {0}, norms[COLS] = {0};
  for (size_t i = 0; i < ROWS; i++)
    q[i] = fabs(scattered(999 + i));
  double total = has_intercept ? vector_sum(ROWS, q) : INFINITY;
  variable variables[COLS];
  for (uint32_t j = 0; j < COLS; j++)
    variables[j] = (variable){.j = j, .column = j};
  column_model c = {.simd = kernels_select(), .T = &by_columns->transpose, .m = ROWS, .q = q};
  c.base.columns = by_columns;
  c.variables = variables;
  c.count = COLS;
  c.intercept_curvature = &total;
  data_term rows = {.data = &(design){.norms = norms}};
  subproblem p = {.form = {.rows = &rows, .ridge = RIDGE}, .target = target};
  p.h = separable_or_none(NULL);
  p.h.l1.values = &ONE;
  face_factor f;
  face_factor_init(&f, &A, &memory);
  uint64_t seed = 1;
  for (size_t change = 0; change < CHANGES; change++) {
    for (size_t j = 0; j < COLS; j++)
      target[j] = random_below(&seed, change % 2 ? 2 : 16) ? target[j] : (double)(change % 4 < 3);
    if (change == CHANGES / 2)
      face_factor_forget(&f);
    while (!face_factor_update(&f, &c, &p, &(double){slice}))
      continue;
    expect_inverse(&f, &c, target);
  }
}

int main(void) {
  for (storage form = DENSE; form < STORAGES; form++) {
    test_factor(form, true, 1);
    test_factor(form, false, INFINITY);
  }
  return failures > 0;
}
