#include "solver/proposers/secants.h"

#include "linalg/vector.h"

#include <math.h>

void secants_init(secants *m, size_t n, size_t capacity, allocator *memory) {
  *m = (secants){.n = n, .capacity = capacity};
  m->steps = allocate(memory, capacity + 1, n * sizeof(double));
  m->changes = allocate(memory, capacity + 1, n * sizeof(double));
  m->bends = allocate_doubles(memory, capacity + 1);
  m->shares = allocate_doubles(memory, capacity + 1);
}

void secants_forget(secants *m) { m->count = m->next = 0; }

void secants_add(secants *m, const double *x, const double *new_x, const double *r,
                 const double *new_r) {
  double *step = m->steps + m->next * m->n, *change = m->changes + m->next * m->n;
  double bend = 0, steps = 0, changes = 0;
#pragma omp simd reduction(+ : bend, steps, changes)
  for (size_t j = 0; j < m->n; j++) {
    step[j] = new_x[j] - x[j];
    change[j] = new_r[j] - r[j];
    bend += step[j] * change[j];
    steps += step[j] * step[j];
    changes += change[j] * change[j];
  }
  if (!(bend > 1e-12 * sqrt(steps) * sqrt(changes) && isfinite(bend / changes)))
    return;
  m->bends[m->next] = bend;
  m->scale = bend / changes;
  m->next = (m->next + 1) % (m->capacity + 1);
  m->count = min_size(m->count + 1, m->capacity);
}

static size_t slot_of_age(const secants *m, size_t age) {
  return (m->next + m->capacity - age) % (m->capacity + 1);
}

// Nocedal's two loops.
void secants_direction(secants *m, const double *r, double first_scale, double *direction) {
  size_t n = m->n;
  vector_copy(n, r, direction);
  for (size_t age = 0; age < m->count; age++) {
    size_t k = slot_of_age(m, age);
    m->shares[k] = vector_dot(n, m->steps + k * n, direction) / m->bends[k];
    vector_axpy(n, -m->shares[k], m->changes + k * n, direction);
  }
  vector_scale(n, m->count > 0 ? -m->scale : -first_scale, direction);
  for (size_t age = m->count; age-- > 0;) {
    size_t k = slot_of_age(m, age);
    double back = vector_dot(n, m->changes + k * n, direction) / m->bends[k];
    vector_axpy(n, -m->shares[k] - back, m->steps + k * n, direction);
  }
}
