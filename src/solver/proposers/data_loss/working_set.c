#include "solver/proposers/data_loss/working_set.h"

#include "separable.h"

// So many may enter even an empty set: a smaller one saves less than the evaluation that it costs.
enum { FEWEST_ENTRANTS = 100 };

// A coordinate whose slope is within this share of its penalty is likely to break free, and joins
// too. It is the sequential strong rule (Tibshirani and others, 2012) for a path's usual steps.
static const double NEARLY_FREE = 0.85;

// x is taken to be dense once the KKT violators at the start are this many for each row. The
// evaluations and line searches cost the second share, beside the work on the columns.
static const double DENSE_SOLUTION = 4, FIXED_COST = 0.25;

double working_set_cost_factor(const solve *s, const point *start) {
  separable h = separable_or_none(s->h);
  double violators = 0, rows = (double)s->f->describe(s->f).rows->data->A.rows;
  for (size_t j = 0; j < s->n; j++)
    violators += kkt_violation(&h, j, start->x[j], start->gradient[j]) != 0;
  return lesser(1, FIXED_COST + violators / lesser((double)s->n, DENSE_SOLUTION * rows));
}

void working_set_init(working_set *w, size_t n, allocator *memory) {
  *w = (working_set){.list = allocate(memory, n, sizeof *w->list),
                     .scores = allocate_doubles(memory, 2 * n)};
}

void working_set_take_all(working_set *w, size_t n) {
  w->members = NULL;
  w->count = n;
  w->steepest_left_out = 0;
  w->is_truncated = w->is_growing = false;
}

static void keep_best(working_set *w, size_t most, const separable *h, const double *g) {
  INVARIANT(most > 0 && most < w->count);
  vector_copy(w->count, w->scores, w->scores + w->count);
  double least = select_descending(w->scores + w->count, w->count, most - 1);
  size_t kept = 0;
  for (size_t k = 0; k < w->count; k++) {
    uint32_t j = w->list[k];
    double l1 = coordinate(h->l1, j);
    if (w->scores[k] >= least)
      w->list[kept++] = j;
    else if (fabs(g[j]) > w->steepest_left_out * l1 && l1 > 0)
      w->steepest_left_out = fabs(g[j]) / l1;
  }
  w->count = kept;
}

// The score is the distance of the rows' slopes from a column's constraint in the dual, by which
// gap-safe screening ranks them too.
void working_set_choose(working_set *w, size_t n, const separable *h, const design *data,
                        const double *x, const double *g) {
  uint32_t cols = (uint32_t)data->A.cols;
  size_t free_count = 0, violators = 0, listed = 0;
  for (size_t j = 0; j < n; j++) { // without a branch to mispredict
    w->list[listed] = (uint32_t)j;
    listed += (fabs(x[j]) > 0) | (fabs(g[j]) >= NEARLY_FREE * coordinate(h->l1, j));
  }
  w->members = w->list;
  w->count = 0;
  w->steepest_left_out = 0;
  for (size_t k = 0; k < listed; k++) {
    uint32_t j = w->list[k];
    double l1 = coordinate(h->l1, j);
    bool was_free = is_free(h, j, x[j]);
    double excess = fabs(kkt_violation(h, j, x[j], g[j]));
    if (!was_free && excess == 0 && (x[j] != 0 || l1 == 0))
      continue; // held by a bound
    free_count += was_free;
    violators += !was_free && excess > 0;
    excess = excess > 0 ? excess : fabs(g[j]) - l1;
    w->scores[w->count] = was_free ? INFINITY : excess / (data->norms[j % cols] + DBL_MIN);
    w->list[w->count++] = j;
  }
  size_t entrants = max_size(FEWEST_ENTRANTS, free_count);
  w->is_truncated = violators > entrants;
  w->is_growing = violators > entrants / 2;
  if (w->count > free_count + entrants)
    keep_best(w, free_count + entrants, h, g);
}
