#include "solver/proposers/data_loss/block_jacobi.h"

#include "linalg/product.h"
#include "linalg/reshape.h"

// Solving with the block should cost little beside a pass, and a small one changes nothing.
enum { LARGEST_ORDER = 512, SMALLEST_ORDER = 64, ENTRIES_PER_SQUARE = 2, COLUMNS_PER_MEMBER = 2 };

// Well-conditioned problems end within so many passes, and are spared even the copy.
enum { PASSES_WITHOUT_BLOCK = 30, COPYING_PASSES = 2 };

// Each thread that adds to the block needs a copy of it.
enum { MOST_SUMS = 2 };

// An update must cost less than this share of the iterations since the last one.
static const double UPDATE_SHARE = 0.5;

block_jacobi *block_jacobi_open(solve *s, const data_term *rows, allocator *memory) {
  const matrix *A = &rows->data->A;
  size_t order = (size_t)sqrt((double)matrix_stored(A) / ENTRIES_PER_SQUARE);
  order = min_size(min_size(order, LARGEST_ORDER), A->cols / COLUMNS_PER_MEMBER) / TILE * TILE;
  block_jacobi *b = order >= SMALLEST_ORDER ? allocate_zeros(memory, 1, sizeof *b) : NULL;
  if (!b)
    return NULL;
  b->order = order;
  b->members = allocate(memory, order, sizeof *b->members);
  b->places = allocate(memory, A->cols, sizeof *b->places);
  if (matrix_is_sparse(A))
    matrix_init_sparse(&b->columns, A->rows, order, matrix_stored(A), false, memory);
  else
    matrix_init_dense(&b->columns, A->rows, order, memory);
  b->diagonal = allocate_doubles(memory, A->cols);
  b->weights = allocate_doubles(memory, A->rows);
  b->H = allocate_doubles(memory, (order + 1) * (order + 1));
  b->room = allocate_doubles(memory, order);
  gram_init(&b->gram, &b->columns, 1, true, &s->threads, MOST_SUMS, memory);
  cholesky_init(&b->factor, order, memory);
  return memory->failed ? NULL : b;
}

static bool has_columns(const block_jacobi *b, const subproblem *p) {
  return b->is_copied && b->columns.revision == p->form.rows->data->A.revision;
}

bool block_jacobi_is_overdue(const block_jacobi *b, const subproblem *p) {
  return !has_columns(b, p) && b->spent > PASSES_WITHOUT_BLOCK * row_pass_work(p->form.rows->pass);
}

static bool is_update_due(const block_jacobi *b, const subproblem *p) {
  if (!has_columns(b, p))
    return false;
  double work = gram_work(&b->columns, 1) / (double)b->gram.parts + factoring_work(b->order);
  return work < UPDATE_SHARE * b->spent;
}

void block_jacobi_begin(block_jacobi *b, const subproblem *p, double *scratch, double *budget) {
  const design *data = p->form.rows->data;
  if (!has_columns(b, p) || b->phase != BLOCK_READY)
    b->phase = BLOCK_ABSENT;
  bool must_copy = block_jacobi_is_overdue(b, p);
  if (!must_copy && !is_update_due(b, p))
    return;
  for (size_t i = 0; i < data->A.rows; i++)
    b->weights[i] = row_curvature(p, i);
  if (must_copy) {
    column_squares(&data->A, b->weights, b->diagonal);
    choose_greatest(data->A.cols, b->diagonal, scratch, b->order, b->members, b->places);
    matrix_copy_columns(&b->columns, &data->A, b->places);
    b->is_copied = true;
    *budget -= COPYING_PASSES * row_pass_work(p->form.rows->pass);
    if (!is_update_due(b, p))
      return;
  }
  gram_begin(&b->gram, b->weights, negligible_weight(data, p->form.ridge));
  b->phase = BLOCK_SUMMING;
  b->spent = 0;
}

// The last row of H is for a column of ones.
static void begin_factor(block_jacobi *b, const data_term *rows, double share, double ridge) {
  size_t order = b->order, stride = order + 1;
  double *H = b->H, *means = b->room, *sums = H + order * stride;
  gram_expand(&b->gram, H, stride);
  for (size_t k = 0; k < order; k++)
    means[k] = rows->data->means[b->members[k]];
  for (size_t k = 0; k < order; k++) {
    double *row = H + k * stride;
    vector_axpy(order, -means[k], sums, row);
    vector_axpy(order, means[k] * sums[order] - sums[k], means, row);
    vector_scale(order, share, row);
    row[k] += negligible_curvature(rows, b->members[k]);
  }
  cholesky_begin(&b->factor, (submatrix){H, stride, NULL, order, ridge, ridge});
}

bool block_jacobi_advance(block_jacobi *b, const subproblem *p, double share, double *budget) {
  if (b->phase == BLOCK_SUMMING && gram_advance(&b->gram, budget)) {
    begin_factor(b, p->form.rows, share, assumed_ridge(p->solve, &p->form));
    b->phase = BLOCK_FACTORING;
  }
  if (b->phase == BLOCK_FACTORING && cholesky_continue(&b->factor, budget))
    b->phase = b->factor.is_singular ? BLOCK_ABSENT : BLOCK_READY;
  return b->phase == BLOCK_ABSENT || b->phase == BLOCK_READY;
}
