// Holds the columns of a matrix against its entries, however the work is sliced.
#include "linalg/design/columns.h"
#include "samples.h"

enum { ROWS = 23, COLS = 17 };

static void test_columns(storage form, double share, double slice) {
  allocator memory = fresh_memory();
  matrix A = sample_matrix(ROWS, COLS, form, share, &memory);
  columns *c = columns_open(&A, &memory);
  for (double budget = slice; !columns_prepare(c, &budget); budget = slice)
    expect("an unfinished call spends its budget", budget <= 0, true, 0);
  for (size_t k = 0; k < COLS; k++) {
    size_t j = 5 * k % COLS;
    double budget = 0;
    columns_fetch(c, j, &budget);
    expect("only a dense column costs work", budget < 0, form == DENSE, 0);
    budget = 0;
    columns_fetch(c, j, &budget);
    expect("columns stay ready", columns_prepare(c, &budget), true, 0);
    expect("the cost of asking again", budget, 0, 0);
    for (size_t i = 0; i < ROWS; i++)
      expect("an entry", matrix_get(&c->transpose, columns_place(c, j), i), matrix_get(&A, i, j),
             0);
  }
  for (size_t k = 0; !columns_fetch_all(c, &(double){slice}); k++) {
    size_t j = COLS - 1 - k % 3;
    columns_fetch(c, j, &(double){0});
    expect("an entry between turns", matrix_get(&c->transpose, columns_place(c, j), k),
           matrix_get(&A, k, j), 0);
  }
  for (size_t k = 0; k < (size_t)ROWS * COLS; k++)
    expect("an entry of the whole", matrix_get(&c->transpose, k % COLS, k / COLS),
           matrix_get(&A, k / COLS, k % COLS), 0);
  expect("the entries stored", (double)matrix_stored(&c->transpose), matrix_stored(&A), 0);
}

int main(void) {
  static const double SHARES[] = {0, 0.05, 0.5, 1}, SLICES[] = {1, 1000, 1e9};
  for (storage form = DENSE; form < STORAGES; form++)
    for (size_t s = 0; s < sizeof SHARES / sizeof *SHARES; s++)
      for (size_t k = 0; k < sizeof SLICES / sizeof *SLICES; k++)
        test_columns(form, SHARES[s], SLICES[k]);
  return failures > 0;
}
