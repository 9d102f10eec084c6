// Newton's model of a data term at x, and the interface of the ways to minimize it. With d = target
// − x, and u = Ad + shift the change in the margins, the subproblem is
//     min ⟨g, d⟩ + ⟨g_b, shift⟩ + ½ Σ uᵢᵀDᵢuᵢ + (ridge/2)‖d‖² + h(target).
#ifndef UESA_SOLVER_MODEL_H
#define UESA_SOLVER_MODEL_H

#include "linalg/design/columns.h"
#include "separable.h"
#include "solver/proposers/data_loss/working_set.h"
#include "solver/proposers/proposer.h"

typedef struct subproblem {
  solve *solve;
  structure form;
  separable h;
  working_set working; // the coordinates that may move; g is known only for those
  double *x, *g, *g_b;
  double *curvatures; // Dᵢ, weighted; with several classes the q of gram.h
  double goal;        // for the sum of the squared KKT violations; a direct method ignores it
  bool is_settled;    // the curvatures are about those that this minimizer saw last
  bool was_extended;  // the last step went beyond its target
  bool was_rough;     // the last step fell short in a way that a rough Hessian would explain

  double *target, *shift; // they start as x and 0, and end as the minimizer
} subproblem;

typedef struct model model;
struct model {
  const char *name;
  columns *columns; // if set, the model reads A by these, and the working set leaves most out

  void (*begin)(model *self, const subproblem *p);

  // Spends about *budget, and subtracts it. Returns true once the target is found.
  bool (*advance)(model *self, const subproblem *p, double *budget);

  bool is_direct; // it takes few steps, however ill-conditioned the problem is
};

// Returns a curvature too small to matter along column j, which keeps a flat direction from being
// endless and outweighs the rounding of sums that once held larger terms.
static inline double negligible_curvature(const data_term *rows, size_t j) {
  double norm = rows->data->norms[j];
  return 16 * DBL_EPSILON * rows->curvature_scale * norm * norm + DBL_MIN;
}

// Errors this small, in every row's curvature, still add up to less than a quarter of the ridge
// along any one column.
static inline double negligible_weight(const design *data, double ridge) {
  return ridge / ((double)data->A.rows * data->widest_norm * data->widest_norm + DBL_MIN) / 4;
}

// Turns the first n rows and columns of a Hessian into its Schur complement, and sets the inverse
// pivot of each intercept.
void eliminate_intercepts(const data_term *rows, size_t n, size_t order, double *H,
                          double *inverse_pivots);

// Returns row i's curvature; with several classes, the mean of theirs.
static inline double row_curvature(const subproblem *p, size_t i) {
  const row_pass *pass = p->form.rows->pass;
  const double *q = p->curvatures + i * pass->width;
  if (pass->classes == 1)
    return *q;
  double total = 0, squares = 0;
  for (size_t k = 0; k < pass->classes; k++) {
    total += q[k];
    squares += q[k] * q[k];
  }
  return greater(0, total - squares / (total + DBL_MIN)) / (double)pass->classes;
}

static inline double mean_curvature(const subproblem *p) {
  double sum = DBL_MIN;
  for (size_t i = 0; i < p->form.rows->data->A.rows; i++)
    sum += row_curvature(p, i);
  return sum;
}

// Returns the work of one iteration of row_space_model.c.
double row_space_step_work(const row_pass *pass);

// Has a model use the Hessian of another, whose rows are mostly the same, in place of its own.
// Returns false if either has none, or if that has served it poorly.
bool hessian_model_borrow(model *self, model *lender);

// These return NULL without memory. `most_sums` limits the copies of a Gram matrix, one to a
// thread.
model *hessian_model_open(solve *s, const data_term *rows, size_t most_sums, allocator *memory);
model *kernel_model_open(solve *s, columns *by_columns, size_t most_sums, allocator *memory);
model *row_space_model_open(solve *s, const data_term *rows, columns *by_columns, size_t most_sums,
                            allocator *memory);
model *cg_model_open(solve *s, const data_term *rows, allocator *memory);
model *column_model_open(solve *s, const data_term *rows, columns *by_columns, allocator *memory);

#endif
