#include "solver/driver.h"

#include "linalg/clock.h"

// In seconds: too short for a person to notice, and long enough for polling to cost nothing.
static const double POLLING_PERIOD = 1e-3;

static bool has_foreign_part(const solve *s) {
  return !s->objective->exact || (s->h && s->h->foreign);
}

bool driver_init(driver *d, smooth *f, const regularizer *h, size_t n, const settings *set,
                 allocator *memory) {
  *d = (driver){.solve = {.set = *set, .n = n, .objective = f, .h = h}};
  d->method = set->catalyst ? &catalyst_method : set->method;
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
  s->entry_errors = h && h->lowest && s->f->entry_errors ? allocate_doubles(memory, n) : NULL;
  bound_init(&s->bound, n, memory);
  bound_init(&s->fresh, n, memory);
  check_init(&s->check, n, memory);
  if (has_foreign_part(s))
    point_init(&d->probes.probe, n, s->f, memory);
  d->state = memory->failed ? NULL : d->method->open(s, memory);
  return !memory->failed;
}

static uint64_t revision(const solve *s) {
  return smooth_revision(s->objective) + regularizer_revision(s->h);
}

bool driver_is_stale(const driver *d) { return d->revision != revision(&d->solve); }

standing driver_standing(const driver *d) {
  if (driver_is_stale(d))
    return (standing){CHANGED, INFINITY, -INFINITY, INFINITY, INFINITY};
  double value = d->solve.value, lower = lesser(d->termination.lower, value);
  bool is_measured = driver_catalyst(d) && value < INFINITY;
  return (standing){d->solve.status, value, lower, value - lower,
                    is_measured ? catalyst_stationarity(d->state) : INFINITY};
}

void driver_restart(driver *d, double mu, double L) {
  solve *s = &d->solve;
  bool has_served = s->status == CERTIFIED || !(solve_is_running(s) || driver_is_done(d));
  bool keep_L = s->set.adaptive && has_served;
  s->set.mu = mu;
  s->set.L = L;
  if (!keep_L)
    s->L = s->set.adaptive && s->set.L0 > 0 ? s->set.L0 : L;
  s->L = greater(s->L, mu);
  s->value = INFINITY;
  s->value_error = s->guaranteed_decay = 0;
  solve_resume(s);
  d->pending = RUNNING;
  s->evaluations = 0;
  s->sequence = &s->bound;
  s->is_mu_claimed = !s->objective->exact || mu > s->objective->proven_mu;
  s->bound.is_traced = s->fresh.is_traced = s->is_mu_claimed;
  bound_forget(&s->bound, mu);
  bound_forget(&s->fresh, mu);
  s->dual = (dual_bound){-INFINITY, INFINITY};
  check_reset(&s->check);
  d->started = d->has_record = d->is_probed = false;
  termination_reset(&d->termination);
  d->iterations = 0;
  d->time = 0;
  d->revision = revision(s);
}

static void end_unless_running(solve *s, status wanted) {
  if (wanted != RUNNING)
    solve_end(s, wanted);
}

// Returns the status that the iteration deserves, unless the method is to try again from x.
static status find_verdict(driver *d) {
  solve *s = &d->solve;
  status verdict = termination_verdict(&d->termination, s);
  if (verdict == CERTIFIED || !solve_is_running(s))
    return verdict;
  if (driver_catalyst(d))
    return d->pending != RUNNING && d->pending != CERTIFIED
               ? d->pending
               : catalyst_verdict(d->state, s, driver_standing(d).gap);
  if (status_is_stall(verdict) && termination_grants_restart(&d->termination, s)) {
    d->started = d->is_probed = false;
    return RUNNING;
  }
  return verdict == RUNNING && status_is_stall(d->pending) ? d->pending : verdict;
}

// Returns false if the iteration waits on the final probes, or has met a contradiction.
static bool finish_iteration(driver *d) {
  solve *s = &d->solve;
  status verdict = find_verdict(d);
  if (verdict != RUNNING && solve_is_running(s) && has_foreign_part(s) && !d->is_probed) {
    d->is_probed = true;
    d->pending = verdict;
    d->probes.done = 0;
    return false;
  }
  end_unless_running(s, verdict);
  d->pending = RUNNING;
  if (status_voids_bound(s->status))
    return false;
  d->iterations += d->has_record;
  d->has_record = true;
  return true;
}

static void report_iteration(driver *d, const hooks *host) {
  solve *s = &d->solve;
  status wish = host->iterated ? host->iterated(host->host) : RUNNING;
  d->host_failed = wish == HOST_FAILED;
  if (solve_is_running(s))
    end_unless_running(s, wish);
}

static bool advance(driver *d) {
  solve *s = &d->solve;
  if (d->pending != RUNNING)
    return final_probes_advance(&d->probes, s);
  if (d->started)
    return d->method->advance(s, d->state);
  bool complete = d->method->start(s, d->state);
  if (solve_is_running(s) && s->objective->is_mu_sharp && s->set.mu > s->objective->proven_mu)
    solve_refute(s, WRONG_MU, s->objective->proven_mu);
  d->started = solve_is_running(s);
  return complete;
}

bool driver_advance(driver *d) {
  return advance(d) && solve_is_running(&d->solve) && !driver_is_stale(d) && finish_iteration(d);
}

void driver_dismiss(driver *d) {
  team_dismiss(&d->solve.threads);
  if (driver_catalyst(d))
    catalyst_dismiss(d->state);
}

// Every run makes some progress, however small its budget of time.
void driver_run(driver *d, const hooks *host, double iterations, double seconds) {
  solve *s = &d->solve;
  d->host_failed = false;
  if (driver_is_done(d))
    return;
  solve_resume(s);
  s->call.host = host->host;
  double last = (double)d->iterations + iterations, spent = d->time;
  double start = wall_clock(), polled = start;
  while (solve_is_running(s)) {
    if (d->has_record && (double)d->iterations + 1 > last) {
      solve_end(s, MAX_ITERATIONS);
      break;
    }
    bool complete = driver_advance(d);
    double now = wall_clock();
    d->time = spent + (now - start);
    if (complete)
      report_iteration(d, host);
    if (solve_is_running(s) && now - polled > POLLING_PERIOD) {
      end_unless_running(s, host->poll(host->host));
      polled = now;
    }
    if (s->status != HOST_FAILED && driver_is_stale(d))
      solve_end(s, CHANGED);
    if (solve_is_running(s) && now - start >= seconds)
      solve_end(s, MAX_TIME);
  }
  d->host_failed |= s->status == HOST_FAILED;
  if (status_voids_bound(s->status))
    d->termination.lower = -INFINITY;
  if (!d->keeps_threads)
    driver_dismiss(d);
}
