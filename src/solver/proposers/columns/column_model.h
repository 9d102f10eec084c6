// Newton's model on the working set, as coordinate descent and the searches on the face see it.
//
// Each coordinate moves its class's intercept along, by minus its column's mean under D. That
// centres the columns without filling them in.
#ifndef UESA_SOLVER_COLUMN_MODEL_H
#define UESA_SOLVER_COLUMN_MODEL_H

#include "runtime/work.h"
#include "solver/proposers/data_loss/model.h"

// A member of the working set.
typedef struct variable {
  uint32_t j, column, class;
  uint32_t place;   // of the column in Aᵀ
  double mean;      // of the column under D; 0 without an intercept
  double curvature; // of the model along it; both are 0 until they are first needed
} variable;

typedef struct column_model {
  model base;
  const kernels *simd;
  const matrix *T; // Aᵀ
  size_t m, classes;
  variable *variables; // by class
  size_t count, listed;
  double sweep_work;

  // For each class, m numbers: the q of gram.h, and r = q·u. With one class the model's slope in
  // the margins is r. With several it is r − q·mean_u, where mean_u is each row's Σr/Σq.
  const double *q;
  double *r, *own_q, *mean_u, *inverse_weight;
  double *intercept_curvature;       // for each class; infinite if there is no intercept
  bool is_even;                      // all of D is the same
  double *D, *slopes, *weighted, *u; // room for one class each, but u for all

  double work, limit; // on this model, and the most in passes
  double violation;   // the sum of the squared KKT violations that the last sweep met
  enum { SWEEPING, ON_FACE, ADMITTING, FACTORED } stage;
  struct face_search *face;
  struct face_newton *factored; // NULL with several classes

  // The factor may spend only the work that it saves, or would have saved.
  double credit, price; // the price is that of taking it up
  double debt;          // from a failure; any other overdraft is forgiven with the next model
  double worth;         // what a unit of work without it earns
  double earned;        // in this model, without it
  double usual_sweeps;  // what a model would earn, in sweeps
  bool has_factored;    // in this model
} column_model;

// Returns the model's slope in the margins for a class, and sets its slope in that class's
// intercept.
double *class_slopes(column_model *c, const subproblem *p, size_t class, double *intercept_slope);

// Returns the model's slope along a variable, without h, from those two.
double variable_slope(const column_model *c, const subproblem *p, const variable *v,
                      const double *slopes, double intercept_slope);

// Accounts for a change u in the margins of a class.
void add_to_margins(column_model *c, size_t class, const double *u);

// Conjugate gradients on the face, in face_search.c.
typedef struct face_search face_search;
face_search *face_search_open(size_t size, allocator *memory);

// It will meet the model's goal on the face, or stop where edges make that pointless.
void face_search_begin(column_model *c, const subproblem *p, double *budget);

// Does one iteration. Returns true once it has moved the target.
bool face_search_advance(column_model *c, const subproblem *p, double *budget);

// Returns the squared KKT violation that the move left on the face, or infinity if it met an edge.
double face_search_residual(const face_search *f);

// Returns the work of a solve with a triangle of the factor.
static inline double triangle_work(size_t order) {
  double entries = (double)order * (double)order / 2;
  return entries * (entries > OWN_CACHE ? SHARED_WORK : STREAMED_WORK) +
         SCALAR_WORK / 2.0 * (double)order;
}

// Rounds with a factor of the Hessian on the face, in face_newton.c.
typedef struct face_newton face_newton;
face_newton *face_newton_open(const matrix *A, allocator *memory);
void face_newton_forget(face_newton *f);

// Returns the work of bringing the factor to the target's face, and sets that of a new one. Both
// are infinite if the face is too large.
double face_newton_price(face_newton *f, const column_model *c, const subproblem *p, double *anew);

// The intercept must be about at its best. `has_changed` says whether the model or the face has,
// since the last round.
void face_newton_begin(face_newton *f, bool has_changed);

// Returns true once the round is over. It ends at once if the face's violation meets the goal.
bool face_newton_advance(face_newton *f, column_model *c, const subproblem *p, double *budget);

// Returns the squared KKT violation on the face, at the start of that round.
double face_newton_residual(const face_newton *f);

// Says whether the factor has turned out to be nothing like the model.
bool face_newton_has_failed(const face_newton *f);

#endif
