#include "certificate/curvature/gram_spectrum.h"

#include "linalg/design/gram.h"
#include "linalg/design/sparse_gram.h"
#include "linalg/vector.h"

// A weight is divided by the largest and by their total, which has roundings of its own.
enum { WEIGHT_ROUNDINGS = 6 };

// A dense proof that takes under a millisecond is not worth bettering. A sparse G of more entries
// takes seconds just to be ordered.
static const double TRIVIAL_PROOF_WORK = 3e7, MOST_GRAM_ENTRIES = 2e7;

struct gram_spectrum {
  double work;
  spectrum of_G;
  sparse_gram sparse; // if of_G has an analysis; otherwise the rest
  team alone;
  gram sums;
  double *weights;
  matrix G;
};

static bool open_dense(gram_spectrum *g, const design *data, allocator *memory) {
  g->alone.size = 1;
  gram_init(&g->sums, &data->A, 1, data->has_intercept, &g->alone, 1, memory);
  g->weights = data->weights ? data->weights : allocate_doubles(memory, data->A.rows);
  if (g->weights && !data->weights)
    vector_fill(data->A.rows, data->equal_weights[0], g->weights);
  return matrix_init_dense(&g->G, gram_order(data), gram_order(data), memory) &&
         spectrum_init(&g->of_G, &g->G, NULL, memory);
}

// What it costs shows stage by stage, so it gives up at the first that is too dear.
static bool open_sparse(gram_spectrum *g, const design *data, double most_work, allocator *memory,
                        allocator *temporary) {
  const matrix *G = &g->sparse.G;
  g->work = sparse_gram_work(data);
  double most_entries = lesser(MOST_GRAM_ENTRIES, (most_work - g->work) / ANALYSIS_WORK);
  if (most_entries < (double)gram_order(data) ||
      !sparse_gram_init(&g->sparse, data, most_entries, memory, temporary))
    return false;
  g->work += sparse_analysis_work(G);
  const sparse_analysis *analysis = sparse_analyse(G, most_work - g->work, memory, temporary);
  g->work += spectrum_work(G, analysis);
  return g->work <= most_work && spectrum_init(&g->of_G, G, analysis, memory);
}

gram_spectrum *gram_spectrum_open(const design *data, double most_work, allocator *memory,
                                  allocator *temporary) {
  matrix shape = {.rows = gram_order(data), .cols = gram_order(data)};
  double dense_work = gram_work(&data->A, 1) + spectrum_work(&shape, NULL);
  bool may_be_sparse = matrix_is_sparse(&data->A) && dense_work > TRIVIAL_PROOF_WORK;
  most_work = lesser(most_work, DBL_MAX);
  gram_spectrum *g =
      may_be_sparse || dense_work <= most_work ? allocate_zeros(memory, 1, sizeof *g) : NULL;
  if (!g ||
      (may_be_sparse && open_sparse(g, data, lesser(most_work, dense_work), memory, temporary)))
    return g;
  g->work = dense_work;
  return dense_work <= most_work && !temporary->failed && open_dense(g, data, memory) ? g : NULL;
}

double gram_spectrum_work(const gram_spectrum *g) { return g->work; }

// Returns a bound on the roundings of a term. The column of ones may be summed row by row.
static double update_dense(gram_spectrum *g, const design *data) {
  double unlimited = INFINITY;
  gram_begin(&g->sums, g->weights, 0);
  gram_advance(&g->sums, &unlimited);
  gram_expand(&g->sums, g->G.values, g->G.cols);
  return gram_depth(&g->sums) + (data->has_intercept ? (double)data->A.rows : 0);
}

static double entry_error(double depth) {
  return (depth + 2 * ENTRY_ROUNDINGS + WEIGHT_ROUNDINGS) * ROUNDOFF;
}

spectrum *gram_spectrum_update(gram_spectrum *g, const design *data) {
  g->of_G.eliminated = data->has_intercept;
  g->of_G.entry_error =
      entry_error(g->of_G.analysis ? sparse_gram_update(&g->sparse, data) : update_dense(g, data));
  return &g->of_G;
}

// The other rows add a semidefinite matrix. An intercept could cancel these ones.
double gram_diagonal_floor(const design *data, double *scratch) {
  const matrix *A = &data->A;
  if (data->has_intercept)
    return 0;
  double *diagonal = scratch, least = DBL_MAX;
  vector_fill(A->cols, 0, diagonal);
  for (size_t i = 0; i < A->rows; i++) {
    size_t k = A->start[i];
    if (A->start[i + 1] == k + 1)
      diagonal[A->index[k]] += *design_weights(data, i) * matrix_value(A, k) * matrix_value(A, k);
  }
  for (size_t j = 0; j < A->cols; j++)
    least = lesser(least, diagonal[j]);
  return greater(0, least * (1 - 2 * entry_error((double)A->rows + 4)) - DBL_MIN);
}
