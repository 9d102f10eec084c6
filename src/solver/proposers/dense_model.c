// Minimizes Newton's model when its Hessian H fits in memory. Coordinate sweeps find the face, the
// coordinates that h leaves free; a Cholesky factor then gives the exact minimum on that face. The
// factor is kept for as long as H and the face stay the same, from one solve to the next too.
#include "linalg/cholesky.h"
#include "solver/proposers/gram.h"

enum { MOST_ROUNDS = 30 };

typedef enum phase { UPDATING, SWEEPING, FACTORING, STEPPING } phase;

typedef struct dense_model {
  model base;
  gram gram; // unless H is Q
  const double *H;
  size_t stride;
  phase phase;
  size_t rounds, sweeps;
  bool on_minimum; // of the face

  double *slope; // of the model, at the target
  size_t *face, face_size;
  cholesky factor;
  bool is_factored;
  double factored_ridge;
  double *residual, *direction, *clip; // for each coordinate of the face
  size_t *clipped;
} dense_model;

static void begin(model *self, const subproblem *p) {
  dense_model *m = (dense_model *)self;
  m->phase = p->form.A ? UPDATING : SWEEPING;
  m->rounds = m->sweeps = 0;
  m->on_minimum = false;
  m->is_factored &= m->factored_ridge == p->form.ridge;
  vector_copy(p->solve->n, p->at->gradient, m->slope);
  if (p->form.A)
    gram_begin(&m->gram, p);
}

static void set_coordinate(dense_model *m, const subproblem *p, size_t j, double u,
                           double *budget) {
  double change = u - p->target[j];
  if (change == 0 || !isfinite(change))
    return;
  p->target[j] = u;
  vector_axpy(p->solve->n, change, m->H + j * m->stride, m->slope);
  m->slope[j] += p->form.ridge * change;
  *budget -= STREAMED_COST * (double)p->solve->n;
}

// Minimizes over each coordinate in turn, and returns true if that freed any. On the minimum of a
// face the free ones have nowhere to go.
static bool sweep(dense_model *m, const subproblem *p, double *budget) {
  bool freed = false;
  for (size_t j = 0; j < p->solve->n; j++) {
    bool was_free = is_free(&p->h, j, p->target[j]);
    if (was_free && m->on_minimum && !freed)
      continue;
    double curvature = greater(m->H[j * m->stride + j] + p->form.ridge, p->solve->set.mu);
    double u = minimize_coordinate(&p->h, j, p->target[j], m->slope[j], curvature);
    freed |= !was_free && u != p->target[j];
    set_coordinate(m, p, j, u, budget);
  }
  return freed;
}

static void choose_face(dense_model *m, const subproblem *p) {
  size_t size = 0;
  for (size_t j = 0; j < p->solve->n; j++)
    if (is_free(&p->h, j, p->target[j])) {
      m->is_factored &= size < m->face_size && m->face[size] == j;
      m->face[size++] = j;
    }
  m->is_factored &= size == m->face_size;
  m->face_size = size;
  m->phase = m->is_factored ? STEPPING : FACTORING;
  if (!m->is_factored)
    cholesky_begin(&m->factor,
                   (submatrix){m->H, m->stride, m->face, size, p->form.ridge, p->solve->set.mu});
  m->factored_ridge = p->form.ridge;
}

// Returns u, stopped at the nearest bound or kink of h on the way there from the target.
static double stop_at_edge(const subproblem *p, size_t j, double u) {
  if (coordinate(p->h.l1, j) > 0 && (u < 0) != (p->target[j] < 0))
    u = 0;
  return clamp(u, coordinate(p->h.low, j), coordinate(p->h.high, j));
}

// Returns the model's change for the share t of the direction, with every coordinate stopped at its
// edge. As H·direction = −residual, only the stopped ones need products with H.
static double change_at(dense_model *m, const subproblem *p, double t, size_t *stopped) {
  double change = (t - t * t / 2) * vector_dot(m->face_size, m->residual, m->direction);
  *stopped = 0;
  for (size_t k = 0; k < m->face_size; k++) {
    size_t j = m->face[k];
    double u = p->target[j] + t * m->direction[k], clip = stop_at_edge(p, j, u) - u;
    if (clip == 0)
      continue;
    const double *row = m->H + j * m->stride;
    double coupled = (row[j] + p->form.ridge) * clip / 2;
    for (size_t l = 0; l < *stopped; l++)
      coupled += row[m->clipped[l]] * m->clip[l];
    change += clip * ((1 - t) * m->residual[k] + coupled);
    m->clipped[*stopped] = j;
    m->clip[(*stopped)++] = clip;
  }
  return change;
}

// Returns the share of the direction at which the first coordinate meets an edge, or 1.
static double first_edge(const dense_model *m, const subproblem *p) {
  double t = 1;
  for (size_t k = 0; k < m->face_size; k++) {
    double from = p->target[m->face[k]], to = from + m->direction[k];
    if (stop_at_edge(p, m->face[k], to) != to)
      t = lesser(t, (stop_at_edge(p, m->face[k], to) - from) / m->direction[k]);
  }
  return t;
}

// Steps toward the minimum of the face, as far as pays once edges get in the way.
static void step_on_face(dense_model *m, const subproblem *p, double *budget) {
  for (size_t k = 0; k < m->face_size; k++) {
    size_t j = m->face[k];
    m->residual[k] = m->slope[j] + copysign(coordinate(p->h.l1, j), p->target[j]);
    m->direction[k] = -m->residual[k];
  }
  cholesky_solve(&m->factor, m->direction);
  *budget -= STREAMED_COST * (double)(m->face_size * m->face_size);
  double edge = first_edge(m, p), t = 1;
  size_t stopped = 0;
  if (edge < 1) {
    double sure = change_at(m, p, edge, &stopped);
    while (t > edge && change_at(m, p, t, &stopped) > sure)
      t = t > 1e-3 ? t / 2 : 0;
    t = greater(t, edge * (1 + 1e-9)); // just past the edge, so as to land on it exactly
  }
  for (size_t k = 0; k < m->face_size; k++) {
    size_t j = m->face[k];
    set_coordinate(m, p, j, stop_at_edge(p, j, p->target[j] + t * m->direction[k]), budget);
  }
  m->on_minimum = !(edge < 1);
}

static bool advance(model *self, const subproblem *p, double budget) {
  dense_model *m = (dense_model *)self;
  bool composite = p->solve->h != NULL, changed = false;
  if (m->phase == UPDATING) {
    if (!gram_advance(&m->gram, budget, &changed))
      return false;
    m->is_factored &= !changed;
    m->phase = SWEEPING;
    budget /= 2;
  }
  while (budget > 0) {
    budget -= 100 * (double)p->solve->n;
    if (m->phase == SWEEPING) {
      bool freed = composite && sweep(m, p, &budget);
      if (m->on_minimum && (!freed || ++m->rounds >= MOST_ROUNDS))
        return true;
      m->on_minimum = false;
      if (!freed || ++m->sweeps > p->solve->n / 64) { // a larger factor is worth more sweeps
        m->sweeps = 0;
        choose_face(m, p);
      }
    } else if (m->phase == FACTORING) {
      m->is_factored = cholesky_continue(&m->factor, &budget);
      m->phase = m->is_factored ? STEPPING : FACTORING;
    } else {
      size_t size = m->face_size;
      step_on_face(m, p, &budget);
      if (!m->on_minimum)
        choose_face(m, p);
      m->on_minimum |= m->face_size == size; // rounding alone can leave the face as it was
      m->phase = m->on_minimum ? SWEEPING : m->phase;
    }
  }
  return false;
}

model *dense_model_open(solve *s, const structure *form, allocator *memory) {
  dense_model *m = allocate_zeros(memory, 1, sizeof *m);
  if (!m)
    return NULL;
  m->base = (model){"Newton", begin, advance};
  if (form->A)
    gram_init(&m->gram, s, form->A, memory);
  m->H = form->A ? m->gram.H : form->Q->values;
  m->stride = form->A ? m->gram.width : s->n;
  cholesky_init(&m->factor, s->n, memory);
  m->slope = allocate_doubles(memory, s->n);
  m->residual = allocate_doubles(memory, s->n);
  m->direction = allocate_doubles(memory, s->n);
  m->clip = allocate_doubles(memory, s->n);
  m->face = allocate(memory, s->n, sizeof(size_t));
  m->clipped = allocate(memory, s->n, sizeof(size_t));
  return &m->base;
}
