#include "solver/proposers/gram.h"

#include "linalg/product.h"

enum { PANEL = 64, LOOKAHEAD = 256 };

// H stays within this fraction of the Hessian, which is then the worst rate of convergence.
static const double DRIFT = 0.2;

static double dense_row_cost(const matrix *A) {
  double width = (double)whole_tiles(A->cols);
  return width * (width / 2 + 4 * STREAMED_COST);
}

static double sparse_row_cost(double entries) { return SPARSE_COST * entries * (entries + 6) / 2; }

static double sparse_cost(const matrix *A) {
  double cost = 0;
  for (size_t i = 0, step = A->rows / 256 + 1; matrix_is_sparse(A) && i < A->rows; i += step)
    cost += (double)step * sparse_row_cost((double)(A->start[i + 1] - A->start[i]));
  return matrix_is_sparse(A) ? cost : INFINITY;
}

double gram_cost(const matrix *A) {
  return lesser(sparse_cost(A), dense_row_cost(A) * (double)A->rows);
}

size_t squares_that_fit(const matrix *A) {
  double room = 1.5 * (double)matrix_bytes(A) / sizeof(double) + 40 * (double)(A->rows + A->cols);
  double width = (double)whole_tiles(A->cols);
  return (size_t)(greater(room, 1 << 17) / (width * width));
}

void gram_init(gram *g, const solve *s, const matrix *A, allocator *memory) {
  size_t width = whole_tiles(s->n);
  *g = (gram){.simd = kernels_select(), .n = s->n, .width = width};
  g->parts = min_size(s->threads.size, squares_that_fit(A) - 1);
  g->dense_rows = gram_cost(A) < sparse_cost(A);
  g->H = allocate_zeros(memory, width, width * sizeof(double));
  g->totals = allocate_zeros(memory, s->n + 1, sizeof(double));
  g->curvatures = allocate_zeros(memory, A->rows, sizeof(double));
  g->part = allocate_zeros(memory, g->parts, sizeof *g->part);
  for (size_t k = 0; g->part && k < g->parts; k++) {
    gram_part *part = &g->part[k];
    part->sum = k == 0 ? g->H : allocate_zeros(memory, width, width * sizeof(double));
    part->totals = allocate_zeros(memory, s->n + 1, sizeof(double));
    part->packed = allocate_doubles(memory, g->dense_rows ? PANEL * width : 0);
    part->scaled = allocate_doubles(memory, g->dense_rows ? PANEL * width : 0);
  }
}

void gram_begin(gram *g, const subproblem *p) {
  g->problem = p;
  if (p->form.is_quadratic && g->is_built)
    return;
  for (size_t k = 0; k < g->parts; k++) {
    g->part[k].next = matrix_split(p->form.A, k, g->parts);
    g->part[k].end = matrix_split(p->form.A, k + 1, g->parts);
  }
}

static void add_sparse_row(const gram *g, double *sum, const matrix *A, size_t i, double weight) {
  for (size_t k = A->start[i], end = A->start[i + 1]; k < end; k++)
    sparse_axpy(sparse_entries(A, k, end), weight * matrix_value(A, k),
                sum + A->index[k] * g->width);
}

static void pack_row(const gram *g, gram_part *part, size_t slot, const matrix *A, size_t i,
                     double weight) {
  double *packed = part->packed + slot * g->width, *scaled = part->scaled + slot * g->width;
  size_t copied = matrix_is_sparse(A) ? 0 : g->n;
  if (copied > 0)
    vector_copy(copied, A->values + i * g->n, packed);
  vector_fill(g->width - copied, 0, packed + copied);
  for (size_t k = matrix_row_start(A, i) + copied; k < matrix_row_start(A, i + 1); k++)
    packed[A->index[k]] = matrix_value(A, k);
#pragma omp simd
  for (size_t j = 0; j < g->width; j++)
    scaled[j] = weight * packed[j];
}

static void add_packed(const gram *g, gram_part *part, size_t count) {
  if (count > 0)
    g->simd->cross_product(count, g->width, part->scaled, part->packed, 0, g->width, 1, part->sum);
}

static void update_part(void *context, size_t k) {
  const gram *g = context;
  const subproblem *p = g->problem;
  const matrix *A = p->form.A;
  gram_part part = g->part[k];
  double budget = g->budget, now[LOOKAHEAD];
  size_t packed = 0;
  while (part.next < part.end && budget > 0) {
    size_t first = part.next, end = min_size(first + LOOKAHEAD, part.end);
    p->solve->f->row_curvatures(p->solve->f, p->at, first, end, now);
    for (; part.next < end && budget > 0; part.next++) {
      size_t i = part.next;
      double change = now[i - first] - g->curvatures[i];
      if (!(fabs(change) > DRIFT * greater(now[i - first], g->curvatures[i])))
        continue;
      g->curvatures[i] = now[i - first];
      part.changed = true;
      if (p->form.intercept) {
        row_axpy(A, i, change, part.totals);
        part.totals[g->n] += change;
      }
      if (!g->dense_rows) {
        add_sparse_row(g, part.sum, A, i, change);
        budget -= sparse_row_cost((double)(A->start[i + 1] - A->start[i]));
        continue;
      }
      pack_row(g, &part, packed++, A, i, change);
      budget -= dense_row_cost(A);
      if (packed == PANEL) {
        add_packed(g, &part, packed);
        packed = 0;
      }
    }
  }
  add_packed(g, &part, packed);
  g->part[k] = part;
}

// H += sign·uuᵀ/total on the upper triangle: the intercept's Schur complement, or its undoing.
static void add_intercept_term(gram *g, double sign) {
  const double *u = g->totals, total = g->totals[g->n];
  for (size_t j = 0; total > 0 && j < g->n; j++)
    vector_axpy(g->n - j, sign * u[j] / total, u + j, g->H + j * g->width + j);
}

static void merge(gram *g) {
  add_intercept_term(g, 1);
  for (gram_part *part = g->part; part < g->part + g->parts; part++) {
    for (size_t j = 0; part != g->part && j < g->n; j++) {
      double *row = part->sum + j * g->width + j;
      vector_axpy(g->n - j, 1, row, g->H + j * g->width + j);
      vector_fill(g->n - j, 0, row);
    }
    vector_axpy(g->n + 1, 1, part->totals, g->totals);
    vector_fill(g->n + 1, 0, part->totals);
    part->changed = false;
  }
  add_intercept_term(g, -1);
  for (size_t first = 0; first < g->n; first += TILE)
    for (size_t i = first + 1; i < g->n; i++)
      for (size_t j = first; j < first + TILE && j < i; j++)
        g->H[i * g->width + j] = g->H[j * g->width + i];
}

bool gram_advance(gram *g, double budget, bool *changed) {
  g->budget = budget;
  team_run(&g->problem->solve->threads, g->parts, update_part, g);
  *changed = false;
  for (const gram_part *part = g->part; part < g->part + g->parts; part++) {
    if (part->next < part->end)
      return false;
    *changed |= part->changed;
  }
  if (*changed)
    merge(g);
  g->is_built = true;
  return true;
}
