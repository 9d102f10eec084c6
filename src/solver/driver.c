#include "solver/driver.h"

#include "linalg/clock.h"

static bool has_foreign_part(const solve *s) {
  return !s->objective->exact || (s->h && s->h->foreign);
}

bool driver_init(driver *d, smooth *f, const regularizer *h, size_t n, const settings *set,
                 allocator *memory) {
  *d = (driver){.solve = {.set = *set, .n = n, .objective = f, .h = h}};
  solve *s = &d->solve;
  s->threads.size = team_size_for(f->work, set->threads);
  s->f = f->open(f, n, &s->threads, memory);
  if (!s->f)
    return false;
  s->call = (prox_call){n, allocate_doubles(memory, regularizer_scratch(h, n)), NULL};
  s->x = allocate_zeros(memory, n, sizeof(double));
  s->intercepts = allocate_zeros(memory, f->intercepts, sizeof(double));
  s->z = allocate_doubles(memory, n);
  s->long_x = allocate_doubles(memory, n);
  bound_init(&s->bound, n, memory);
  bound_init(&s->fresh, n, memory);
  watch_init(&s->watch, n, memory);
  if (has_foreign_part(s))
    point_init(&d->exam.probe, n, s->f, memory);
  d->state = memory->failed ? NULL : set->method->open(s, memory);
  return !memory->failed;
}

static uint64_t revision(const solve *s) {
  return smooth_revision(s->objective) + regularizer_revision(s->h);
}

bool driver_is_stale(const driver *d) { return d->revision != revision(&d->solve); }

standing driver_standing(const driver *d) {
  if (driver_is_stale(d))
    return (standing){CHANGED, INFINITY, -INFINITY, INFINITY};
  double value = d->solve.value, lower = lesser(d->judge.lower, value);
  return (standing){d->solve.status, value, lower, value - lower};
}

void driver_restart(driver *d, double mu, double L) {
  solve *s = &d->solve;
  bool keep_L = s->set.adaptive && s->status != RUNNING && s->status <= CERTIFIED; // it served
  s->set.mu = mu;
  s->set.L = L;
  if (!keep_L)
    s->L = s->set.adaptive && s->set.L0 > 0 ? s->set.L0 : L;
  s->L = greater(s->L, mu);
  s->value = INFINITY;
  s->value_error = s->owed = 0;
  s->status = d->pending = RUNNING;
  s->evaluations = 0;
  s->sequence = &s->bound;
  s->watching = !s->objective->exact || mu > s->objective->proven_mu;
  s->bound.is_traced = s->fresh.is_traced = s->watching;
  bound_forget(&s->bound, mu);
  bound_forget(&s->fresh, mu);
  watch_reset(&s->watch);
  d->started = d->has_record = d->is_examined = false;
  judge_reset(&d->judge);
  d->iterations = 0;
  d->time = 0;
  d->revision = revision(s);
}

static void finish_iteration(driver *d, const hooks *host) {
  solve *s = &d->solve;
  status verdict = judge_iteration(&d->judge, s);
  if (is_stall(verdict) && judge_grants_second_wind(&d->judge, s)) {
    d->started = d->is_examined = false;
    verdict = d->pending = RUNNING;
  }
  if (verdict != RUNNING && s->status == RUNNING && has_foreign_part(s) && !d->is_examined) {
    d->is_examined = true;
    d->pending = verdict;
    d->exam.done = 0;
    return;
  }
  s->status = verdict == RUNNING && is_stall(d->pending) ? d->pending : verdict;
  d->pending = RUNNING;
  if (voids_bound(s->status))
    return;
  d->iterations += d->has_record;
  d->has_record = true;
  status wish = host->iterated ? host->iterated(host->host) : RUNNING;
  d->host_failed = wish == HOST_FAILED;
  if (s->status == RUNNING)
    s->status = wish;
}

static bool advance(driver *d) {
  solve *s = &d->solve;
  if (d->pending != RUNNING)
    return examine(s, &d->exam);
  if (d->started)
    return s->set.method->advance(s, d->state);
  bool complete = s->set.method->start(s, d->state);
  if (s->status == RUNNING && s->objective->is_mu_sharp && s->set.mu > s->objective->proven_mu) {
    s->status = WRONG_MU;
    s->culprit = s->objective->proven_mu;
  }
  d->started = s->status == RUNNING;
  return complete;
}

// Every run makes some progress, however small its budget of time.
void driver_run(driver *d, const hooks *host, double iterations, double seconds) {
  solve *s = &d->solve;
  d->host_failed = false;
  if (driver_is_done(d))
    return;
  s->status = RUNNING;
  s->call.host = host->host;
  double last = (double)d->iterations + iterations, spent = d->time;
  double start = wall_clock(), polled = start;
  while (s->status == RUNNING) {
    if (d->has_record && (double)d->iterations + 1 > last) {
      s->status = MAX_ITERATIONS;
      break;
    }
    bool complete = advance(d);
    double now = wall_clock();
    d->time = spent + (now - start);
    if (complete && s->status == RUNNING && !driver_is_stale(d))
      finish_iteration(d, host);
    if (s->status == RUNNING && now - polled > 1e-3) {
      s->status = host->poll(host->host);
      polled = now;
    }
    if (s->status != HOST_FAILED && driver_is_stale(d))
      s->status = CHANGED;
    if (s->status == RUNNING && now - start >= seconds)
      s->status = MAX_TIME;
  }
  d->host_failed |= s->status == HOST_FAILED;
  if (voids_bound(s->status))
    d->judge.lower = -INFINITY;
  if (!d->keeps_threads)
    team_dismiss(&s->threads);
}
