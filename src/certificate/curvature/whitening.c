#include "certificate/curvature/whitening.h"

#include "certificate/state.h"
#include "linalg/factor/cholesky.h"
#include "linalg/panels.h"
#include "linalg/product.h"
#include "runtime/work.h"

// Beyond this a rough mu could cost a certificate, as the gradient's rounding is divided by it.
static const double WORST_CONDITION = 1e9;

// Of the condition number times the rounding; see whitening_floor.
static const double MOST_ERROR = 0.005;

static const double CLEAR_OF_UNDERFLOW = 1e-200;

struct whitening {
  size_t n, width, done; // rows of W, from the last
  hessian H;
  uint64_t Q_revision;
  cholesky factor;
  panels W, transpose;
  double *row;
  double trace, squares; // of H, and the sum of W's
};

whitening *whitening_open(size_t n, allocator *memory) {
  whitening *w = allocate(memory, 1, sizeof *w);
  if (!w)
    return NULL;
  *w = (whitening){.n = n, .width = whole_panels(n)};
  panels_init(&w->W, w->width, n, memory);
  panels_init(&w->transpose, w->width, w->width, memory);
  w->row = allocate_doubles(memory, w->width);
  cholesky_init(&w->factor, n, memory);
  if (!memory->failed) // W's added rows
    vector_fill((w->width - n) * PANEL_HEIGHT, 0,
                panel_column(&w->transpose, w->width / PANEL_HEIGHT - 1, n));
  return w;
}

const panels *whitening_matrix(const whitening *w) { return &w->W; }

const panels *whitening_transpose(const whitening *w) { return &w->transpose; }

// A sparse Hessian is spread out in W, which is not needed until the factor is whole.
static void begin(whitening *w, hessian H) {
  INVARIANT(H.Q->rows == w->n && H.Q->cols == w->n);
  bool is_sparse = matrix_is_sparse(H.Q);
  for (size_t i = 0; is_sparse && i < w->n; i++)
    row_unpack(H.Q, i, w->n, w->W.values + i * w->n);
  cholesky_begin(&w->factor, (submatrix){is_sparse ? w->W.values : H.Q->values, w->n, NULL, w->n,
                                         H.ridge, DBL_MIN});
  w->done = 0;
  w->trace = w->squares = 0;
  for (size_t i = 0; i < w->n; i++)
    w->trace += w->factor.source.values[i * w->n + i] + H.ridge;
  w->H = H;
  w->Q_revision = H.Q->revision;
}

// From row i of UW = I.
static void invert_row(whitening *w, size_t i) {
  size_t n = w->n, own = i / PANEL_HEIGHT, left = own * PANEL_HEIGHT, end = n;
  const double *of_U = w->factor.rows + i * w->factor.width;
  double *row = w->row, factor = -w->factor.inverses[i];
  while (end > i + 1 && of_U[end - 1] == 0)
    end--;
  w->factor.simd->dense->multiply_panels(&w->transpose, (extent){i + 1, end}, of_U, row);
  row[i] = -1;
  for (size_t first = left; first < n; first += PANEL_HEIGHT) {
    double *restrict to = panel_column(&w->transpose, first / PANEL_HEIGHT, i);
    UNROLLED for (size_t k = 0; k < PANEL_HEIGHT; k++) { to[k] = factor * row[first + k]; }
  }
}

// Copies W's triangle from the transpose, and sums its squares.
static void finish_panel(whitening *w, size_t p) {
  size_t n = w->n, top = p * PANEL_HEIGHT;
  double *restrict to = panel_column(&w->W, p, top);
  for (size_t j = top; j < n; j++) {
    const double *from = panel_column(&w->transpose, j / PANEL_HEIGHT, top) + j % PANEL_HEIGHT;
    UNROLLED for (size_t i = 0; i < PANEL_HEIGHT; i++) {
      to[(j - top) * PANEL_HEIGHT + i] = from[i * PANEL_HEIGHT];
    }
  }
  w->squares += vector_dot((n - top) * PANEL_HEIGHT, to, to);
  w->W.envelope[p] = (extent){top, n};
  panel_trim(&w->W, p);
}

bool whitening_prepare(whitening *w, hessian H, double *budget) {
  if (w->H.revision != H.revision)
    begin(w, H);
  if (w->done == w->n)
    return true;
  if (!cholesky_continue(&w->factor, budget))
    return false;
  size_t count = w->width / PANEL_HEIGHT;
  for (size_t p = 0; w->done == 0 && p < count; p++)
    w->transpose.envelope[p] = (extent){0, min_size((p + 1) * PANEL_HEIGHT, w->n)};
  for (; *budget > 0 && w->done < w->n; w->done++) {
    size_t i = w->n - 1 - w->done;
    invert_row(w, i);
    if (i % PANEL_HEIGHT == 0)
      finish_panel(w, i / PANEL_HEIGHT);
    *budget -= STREAMED_WORK * (double)(w->done * w->done) / 2 + SCALAR_WORK;
  }
  for (size_t p = 0; w->done == w->n && p < count; p++)
    panel_trim(&w->transpose, p);
  return w->done == w->n;
}

// With γ the error of n + 4 roundings, UᵀU is within γ·trace of H in norm (Demmel 1989), and UW is
// within γ·‖U‖·‖W‖ of I in Frobenius norms (Higham 2002, Theorem 8.5). So
//     λ ≥ (1 − γ·‖U‖·‖W‖)²/‖W‖² − γ·trace,
// and both corrections are below 1% where this accepts the condition number.
static double whitening_floor(const whitening *w) {
  double condition = w->trace * w->squares, gamma = (double)(w->n + 4) * ROUNDOFF;
  bool is_safe = !w->factor.is_singular && w->trace > CLEAR_OF_UNDERFLOW &&
                 w->squares > CLEAR_OF_UNDERFLOW && condition < WORST_CONDITION &&
                 gamma * condition < MOST_ERROR;
  return is_safe ? 0.5 / w->squares : 0;
}

double whitening_prove_mu(const whitening *w, certificate *c) {
  structure form = oracle_structure(c->f);
  bool is_own = form.Q && !form.terms && !form.is_rounded && form.Q == w->H.Q &&
                form.Q->revision == w->Q_revision && form.ridge == w->H.ridge;
  double mu = is_own && w->done == w->n ? whitening_floor(w) : 0;
  c->goal.f->proven_mu = greater(c->goal.f->proven_mu, mu);
  return mu;
}
