#include "solver/proposers/interior_point.h"

#include "linalg/pages.h"
#include "linalg/product.h"
#include "linalg/work.h"

void interior_point_init(interior_point *p, const sparse_problem *problem, sparse_cholesky *factor,
                         allocator *memory) {
  size_t n = factor->analysis->n;
  *p = (interior_point){.problem = problem, .factor = factor};
  double **vectors[] = {&p->x, &p->gradient, &p->diagonal, &p->direction};
  for (size_t k = 0; k < sizeof vectors / sizeof *vectors; k++)
    *vectors[k] = allocate_doubles(memory, n);
  p->is_fixed = allocate(memory, n, sizeof(bool));
  p->first_part = allocate(memory, n + 1, sizeof(uint32_t));
  p->parts = allocate_pages(memory, n, 2 * sizeof(part));
  p->barriers = allocate_pages(memory, n, 4 * sizeof(barrier));
}

// A distant bound gets a small multiplier, so that no product stands out.
static void add_barrier(interior_point *p, uint32_t k, float side, double edge, double slack,
                        double product) {
  if (slack < INFINITY) {
    p->barriers[p->barrier_count++] = (barrier){k, side, edge, slack, product / slack, 0};
    p->gap += product;
  }
}

// Adds a part to coordinate j, near x but `room` inside its bounds. Returns its value.
static double add_part(interior_point *p, size_t j, double x, double low, double high, double room,
                       double product) {
  uint32_t k = p->first_part[j + 1]++;
  double l1 = coordinate(p->problem->h.l1, j);
  room = lesser(room, (high - low) / 2);
  x = clamp(x, low + room, high - room);
  p->parts[k].slope = high > 0 ? l1 : -l1;
  add_barrier(p, k, 1, low, greater(room, x - low), product);
  add_barrier(p, k, -1, high, greater(room, high - x), product);
  return x;
}

void interior_point_begin(interior_point *p, const double *x, const double *gradient,
                          double distance, double force) {
  const sparse_problem *q = p->problem;
  size_t n = q->Q->rows;
  p->phase = MEHROTRA_WEIGHING;
  p->gap = 0;
  p->barrier_count = p->first_part[0] = 0;
  for (size_t j = 0; j < n; j++) {
    double low = coordinate(q->h.low, j), high = coordinate(q->h.high, j);
    double room = distance / sqrt(q->diagonal[j]), product = distance * force;
    p->first_part[j + 1] = p->first_part[j];
    p->is_fixed[j] = low == high;
    if (p->is_fixed[j])
      p->x[j] = low;
    else if (coordinate(q->h.l1, j) == 0 || low >= 0 || high <= 0)
      p->x[j] = add_part(p, j, x[j], low, high, room, product);
    else {
      p->x[j] = add_part(p, j, x[j], low, 0, room, product);
      p->x[j] += add_part(p, j, x[j], 0, high, room, product);
    }
    p->direction[j] = p->x[j] - x[j];
  }
  rows_multiply(q->Q, 0, n, p->direction, p->gradient);
  for (size_t j = 0; j < n; j++)
    p->gradient[j] += gradient[j] + q->ridge * p->direction[j];
}

// A coordinate's parts are like springs in series. Returns their joint curvature, and sets how they
// share a change.
static double in_series(const part *first, size_t count, double *first_share) {
  *first_share = count < 2 ? 1 : first[1].curvature / (first[0].curvature + first[1].curvature);
  return count == 0 ? 0 : *first_share * first->curvature;
}

static void weigh_barriers(interior_point *p) {
  const sparse_problem *q = p->problem;
  for (size_t k = 0; k < p->first_part[q->Q->rows]; k++)
    p->parts[k] = (part){.slope = p->parts[k].slope, .landing = NAN};
  for (barrier *b = p->barriers; b < p->barriers + p->barrier_count; b++) {
    p->parts[b->part].curvature += b->multiplier / b->slack;
    b->aim = 0;
  }
  for (size_t j = 0; j < q->Q->rows; j++) {
    double share = 0;
    p->diagonal[j] = q->diagonal[j] + in_series(p->parts + p->first_part[j],
                                                p->first_part[j + 1] - p->first_part[j], &share);
  }
  sparse_cholesky_begin(p->factor, (sparse_submatrix){q->Q, p->diagonal, p->is_fixed, 0, q->mu});
}

// Finds Newton's step toward the barriers' aims, for the coordinates and their parts.
static void solve_for_parts(interior_point *p) {
  size_t n = p->problem->Q->rows;
  for (size_t j = 0; j < n; j++)
    for (size_t k = p->first_part[j]; k < p->first_part[j + 1]; k++)
      p->parts[k].step = -(p->gradient[j] + p->parts[k].slope);
  for (const barrier *b = p->barriers; b < p->barriers + p->barrier_count; b++)
    p->parts[b->part].step += b->side * b->aim / b->slack;
  for (size_t j = 0; j < n; j++) {
    const part *own = p->parts + p->first_part[j];
    size_t count = p->first_part[j + 1] - p->first_part[j];
    double share = 0;
    in_series(own, count, &share);
    p->direction[j] = count == 0 ? 0 : share * own[0].step + (1 - share) * own[count - 1].step;
  }
  sparse_cholesky_solve(p->factor, p->direction);
  for (size_t j = 0; j < n; j++) {
    part *own = p->parts + p->first_part[j];
    size_t count = p->first_part[j + 1] - p->first_part[j];
    if (count == 1)
      own->step = p->direction[j];
    if (count == 2) {
      double total = own[0].curvature + own[1].curvature, excess = own[0].step - own[1].step;
      own[0].step = (own[1].curvature * p->direction[j] + excess) / total;
      own[1].step = (own[0].curvature * p->direction[j] - excess) / total;
    }
  }
}

static double slack_step(const interior_point *p, const barrier *b) {
  return b->side * p->parts[b->part].step;
}

// Completes the step. Returns its approach.
static double solve_for_barriers(interior_point *p) {
  double fastest_fall = 0;
  for (barrier *b = p->barriers; b < p->barriers + p->barrier_count; b++) {
    double rise = slack_step(p, b) / b->slack;
    b->aim = b->aim / b->slack - b->multiplier * (1 + rise);
    fastest_fall = greater(fastest_fall, -lesser(rise, b->aim / b->multiplier));
  }
  return fastest_fall;
}

static void predict(interior_point *p) {
  solve_for_parts(p);
  double t = predictor_step(solve_for_barriers(p)), gap = 0;
  for (const barrier *b = p->barriers; b < p->barriers + p->barrier_count; b++)
    gap += (b->slack + t * slack_step(p, b)) * (b->multiplier + t * b->aim);
  double centre = centring_target(p->gap, gap, p->barrier_count);
  for (barrier *b = p->barriers; b < p->barriers + p->barrier_count; b++)
    b->aim = centre - slack_step(p, b) * b->aim;
}

// A bound is likely to be active if its slack falls faster than its multiplier: Tapia's indicator.
static void correct(interior_point *p) {
  const sparse_problem *q = p->problem;
  solve_for_parts(p);
  double t = corrector_step(solve_for_barriers(p));
  p->gap = 0;
  for (barrier *b = p->barriers; b < p->barriers + p->barrier_count; b++) {
    if (slack_step(p, b) * b->multiplier < b->aim * b->slack)
      p->parts[b->part].landing = b->edge;
    b->slack += t * slack_step(p, b);
    b->multiplier += t * b->aim;
    p->gap += b->slack * b->multiplier;
  }
  for (size_t j = 0; j < q->Q->rows; j++) {
    p->x[j] += t * p->direction[j];
    p->gradient[j] += t * (row_dot(q->Q, j, p->direction) + q->ridge * p->direction[j]);
  }
}

bool interior_point_advance(interior_point *p, double *budget) {
  const sparse_analysis *a = p->factor->analysis;
  double sweep = SCALAR_WORK * (double)(a->n + p->barrier_count);
  switch (p->phase) {
  case MEHROTRA_WEIGHING:
    weigh_barriers(p);
    *budget -= sweep / 2;
    p->phase = MEHROTRA_FACTORING;
    return false;
  case MEHROTRA_FACTORING:
    p->phase =
        sparse_cholesky_continue(p->factor, budget) ? MEHROTRA_PREDICTING : MEHROTRA_FACTORING;
    return false;
  case MEHROTRA_PREDICTING:
    predict(p);
    *budget -= a->solving_work + sweep;
    p->phase = MEHROTRA_CORRECTING;
    return false;
  default:
    correct(p);
    *budget -= a->solving_work + sweep + product_work(p->problem->Q);
    p->phase = MEHROTRA_WEIGHING;
    return true;
  }
}

double interior_point_landing(const interior_point *p, size_t j) {
  const separable *h = &p->problem->h;
  double sum = 0;
  for (size_t k = p->first_part[j]; k < p->first_part[j + 1]; k++)
    sum += p->parts[k].landing;
  return clamp(isnan(sum) ? p->x[j] : sum, coordinate(h->low, j), coordinate(h->high, j));
}
