#include "solver/driver.h"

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
  double value = d->solve.value, lower = lesser(d->lower, value);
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
  s->status = RUNNING;
  s->evaluations = 0;
  s->sequence = &s->bound;
  s->watching = !s->objective->exact || mu > s->objective->proven_mu;
  s->bound.is_traced = s->fresh.is_traced = s->watching;
  bound_forget(&s->bound, mu);
  bound_forget(&s->fresh, mu);
  watch_reset(&s->watch);
  d->started = d->has_record = false;
  d->iterations = d->since_mark = 0;
  d->lower = -INFINITY;
  d->mark = INFINITY;
  d->time = d->noisiness = 0;
  d->revision = revision(s);
}

// The value's own error comes off the bound too, so that value − lower covers F(x) − F*.
static void update_lower(driver *d) {
  solve *s = &d->solve;
  double noise = observed_noise(&s->watch, s->value_error), floor = bound_floor(&s->bound);
  double lower = floor - (s->value_error + noise + 4 * ROUNDOFF * fabs(floor));
  if (d->noisiness == s->watch.noisiness && floor >= d->floor) // no wobbling with the allowance
    lower = greater(lower, d->lower - greater(0, s->value_error - d->value_error));
  d->noisiness = s->watch.noisiness;
  d->value_error = s->value_error;
  d->floor = floor;
  // Only noise puts the bound above a value, and it may as well have gone the other way.
  d->lower = lower > s->value ? s->value - (lower - s->value) : lower;
}

// Returns false, and blames the likeliest claim, if F at x is below the bound there.
static bool is_bound_below_f(solve *s) {
  bool foreign_h = s->h && s->h->foreign;
  if (!s->watching && !foreign_h)
    return true;
  double height = bound_at(&s->bound, s->x);
  double error = s->value_error + s->bound.allowance + ROUNDOFF * fabs(height);
  double excess = height - s->value - plausible_noise(&s->watch, error);
  if (!(excess > 0))
    return true;
  s->culprit = s->watching ? bound_mu_allowing(&s->bound, s->x, excess) : 0;
  s->status = s->culprit > 0 ? WRONG_MU : foreign_h ? WRONG_PROX : WRONG_GRADIENT;
  return false;
}

// A gap that no longer shrinks has stalled: soon if rounding accounts for it, or if steps of 1/L
// can no longer move x; otherwise once it is far behind what the method guarantees.
static bool has_stalled(driver *d) {
  solve *s = &d->solve;
  double gap = s->value - d->lower;
  if (gap < 0.9 * d->mark) {
    d->mark = gap;
    d->since_mark = 0;
    s->owed = 0;
  }
  if (++d->since_mark < 8)
    return false;
  double allowance =
      lesser(s->bound.allowance, s->fresh.allowance) + (bound_floor(&s->bound) - d->lower);
  if (gap <= 2 * allowance || s->owed > 40 + 2 * log(s->L / s->set.mu))
    return true;
  if (d->since_mark % 64 != 0)
    return false;
  double resolution = DBL_EPSILON * s->L * vector_norm(s->n, s->x);
  return gap <= resolution / s->set.mu * resolution;
}

static void finish_iteration(driver *d, const hooks *host) {
  solve *s = &d->solve;
  d->iterations += d->has_record;
  d->has_record = true;
  if (!is_bound_below_f(s))
    return;
  update_lower(d);
  if (s->value - d->lower <= solve_tolerance(s))
    s->status = CERTIFIED;
  else if (has_stalled(d))
    s->status = STALLED;
  status wish = host->iterated ? host->iterated(host->host) : RUNNING;
  d->host_failed = wish == HOST_FAILED;
  if (s->status == RUNNING)
    s->status = wish;
}

static bool advance(driver *d) {
  solve *s = &d->solve;
  if (d->started)
    return s->set.method->advance(s, d->state);
  bool complete = s->set.method->start(s, d->state);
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
  if (s->status > STALLED)
    d->lower = -INFINITY;
  team_dismiss(&s->threads);
}
