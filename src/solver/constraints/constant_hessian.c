#include "solver/constraints/constant_hessian.h"

#include "linalg/product.h"
#include "linalg/reshape.h"

// A dense Hessian of more variables takes seconds to factor. Least squares on more than the second
// number of them is kept sparse if it can be.
enum { MOST_DENSE_ORDER = 2000, MOST_SMALL_ORDER = 500 };

// Finding the pattern of a sparse sum takes 44 bytes for each product in it.
static const double MOST_PRODUCTS = 4e6;

static const matrix *term_matrix(structure term) {
  return term.rows ? &term.rows->data->A : term.Q;
}

// Returns how many products add up to a sparse Hessian, or infinity if a term's is dense.
static double count_products(const structure *form) {
  double count = 0;
  for (size_t k = 0; k < term_count(form); k++) {
    structure term = term_structure(form, k);
    const matrix *M = term_matrix(term);
    if (!matrix_is_sparse(M) || (term.rows && term.rows->data->has_intercept))
      return INFINITY;
    for (size_t i = 0; i < M->rows; i++) {
      double length = (double)(M->start[i + 1] - M->start[i]);
      count += term.rows ? length * length : length;
    }
  }
  return count;
}

typedef void product_taker(void *context, uint32_t row, uint32_t column, double value);

static void visit_products(structure term, product_taker *take, void *context) {
  const matrix *M = term_matrix(term);
  for (size_t i = 0; i < M->rows; i++)
    for (size_t k = M->start[i]; k < M->start[i + 1]; k++) {
      if (!term.rows) {
        take(context, (uint32_t)i, M->index[k], matrix_value(M, k));
        continue;
      }
      double weight = term.rows->curvature_scale * *design_weights(term.rows->data, i);
      for (size_t other = M->start[i]; other < M->start[i + 1]; other++)
        take(context, M->index[k], M->index[other],
             weight * (matrix_value(M, k) * matrix_value(M, other)));
    }
}

static void list_product(void *next, uint32_t row, uint32_t column, double value) {
  (void)value;
  *(*(entry **)next)++ = (entry){row, column, 0};
}

static void add_product(void *total, uint32_t row, uint32_t column, double value) {
  matrix *M = total;
  M->values[matrix_find(M, row, column)] += value;
}

static void open_sparse(constant_hessian *H, const structure *form, size_t n, size_t count,
                        allocator *memory) {
  entry *entries = allocate(memory, count, 2 * sizeof *entries), *next = entries;
  if (memory->failed)
    return;
  for (size_t k = 0; k < term_count(form); k++)
    visit_products(term_structure(form, k), list_product, (void *)&next);
  matrix_from_entries(&H->total, n, n, entries, count, memory);
}

static void open_dense(constant_hessian *H, const structure *form, const solve *s,
                       allocator *memory) {
  H->summaries = (summary **)allocate_zeros(memory, term_count(form), sizeof(summary *));
  for (size_t k = 0; H->summaries && k < term_count(form); k++) {
    data_term *rows = term_structure(form, k).rows;
    H->summaries[k] = rows ? rows->summarize(rows, s->threads.size, memory) : NULL;
    if (H->summaries[k] && !form->terms)
      H->Q = H->summaries[k]->Q;
  }
  if (form->terms)
    matrix_init_dense(&H->total, s->n, s->n, memory);
}

constant_hessian *constant_hessian_open(solve *s, allocator *memory) {
  structure form = oracle_structure(s->f);
  for (size_t k = 0; k < term_count(&form); k++) {
    structure term = term_structure(&form, k);
    if (term.rows ? !term.rows->is_quadratic : !term.Q)
      return NULL;
  }
  bool is_exact = !form.terms && !form.rows;
  double products = count_products(&form);
  bool is_sparse =
      s->n > MOST_SMALL_ORDER && products <= lesser(MOST_PRODUCTS, (double)s->n * (double)s->n);
  constant_hessian *H =
      is_exact || is_sparse || s->n <= MOST_DENSE_ORDER ? allocate(memory, 1, sizeof *H) : NULL;
  if (!H)
    return NULL;
  *H = (constant_hessian){.Q = is_exact ? form.Q : &H->total, .is_exact = is_exact};
  if (!is_exact && is_sparse)
    open_sparse(H, &form, s->n, (size_t)products, memory);
  else if (!is_exact)
    open_dense(H, &form, s, memory);
  return memory->failed ? NULL : H;
}

static void add_up(constant_hessian *H, const structure *form) {
  matrix *total = &H->total;
  vector_fill(matrix_stored(total), 0, total->values);
  for (size_t k = 0; k < term_count(form); k++) {
    structure term = term_structure(form, k);
    const summary *sums = H->summaries ? H->summaries[k] : NULL;
    if (matrix_is_sparse(total))
      visit_products(term, add_product, total);
    else
      for (size_t i = 0; i < total->rows; i++)
        row_axpy(sums ? sums->Q : term_matrix(term), i, 1, total->values + i * total->cols);
  }
}

bool constant_hessian_prepare(constant_hessian *H, solve *s, double *budget) {
  structure form = oracle_structure(s->f);
  uint64_t revision = 1;
  for (size_t k = 0; k < term_count(&form); k++) {
    summary *sums = H->summaries ? H->summaries[k] : NULL;
    if (sums && !sums->prepare(sums, budget))
      return false;
    revision += term_matrix(term_structure(&form, k))->revision;
  }
  if (revision != H->terms_revision && H->Q == &H->total)
    add_up(H, &form);
  H->revision += revision != H->terms_revision || form.ridge != H->ridge;
  H->terms_revision = revision;
  H->ridge = form.ridge;
  return true;
}

void constant_hessian_multiply(const constant_hessian *H, const double *v, double *out) {
  rows_multiply(H->Q, 0, H->Q->rows, v, out);
  vector_axpy(H->Q->rows, H->ridge, v, out);
}

void constant_hessian_gradient(const constant_hessian *H, const point *near, const double *x,
                               double *room, double *out) {
  for (size_t j = 0; j < H->Q->rows; j++)
    room[j] = x[j] - near->x[j];
  constant_hessian_multiply(H, room, out);
  vector_axpy(H->Q->rows, 1, near->gradient, out);
}
