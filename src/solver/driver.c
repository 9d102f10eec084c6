#include "solver/driver.h"

#include "solver/constraints/constrained.h"
#include "solver/constraints/constraints.h"
#include "system/clock.h"

// In seconds: too short for a person to notice, and long enough for polling to cost nothing.
static const double POLLING_PERIOD = 1e-3;

static bool has_foreign_part(const solve *s) {
  return !s->objective->exact || (s->h && s->h->foreign);
}

bool driver_init(driver *d, smooth *f, const regularizer *h, size_t n, const settings *set,
                 allocator *memory) {
  *d = (driver){.solve = {.set = *set, .n = n, .objective = f, .h = h}};
  d->method = set->catalyst      ? &catalyst_method
              : set->constraints ? &constrained_method
                                 : set->method;
  solve *s = &d->solve;
  s->threads.size = team_size_for(f->work, set->threads);
  s->f = f->open(f, n, &s->threads, memory);
  if (!s->f)
    return false;
  s->call = (prox_call){n, allocate_doubles(memory, regularizer_scratch(h, n)), NULL};
  s->x = allocate_zeros(memory, n, sizeof(double));
  s->intercepts = allocate_zeros(memory, f->intercepts, sizeof(double));
  if (set->constraints)
    s->multipliers = allocate_zeros(memory, set->constraints->A.rows, sizeof(double));
  s->z = allocate_doubles(memory, n);
  s->long_x = allocate_doubles(memory, n);
  s->entry_errors = h && h->lowest && s->f->entry_errors ? allocate_doubles(memory, n) : NULL;
  bound_init(&s->bound, n, memory);
  bound_init(&s->fresh, n, memory);
  check_init(&s->check, n, memory);
  if (has_foreign_part(s))
    final_probes_init(&d->probes, s, memory);
  d->state = memory->failed ? NULL : d->method->open(s, memory);
  return !memory->failed;
}

static uint64_t revision(const solve *s) {
  return smooth_revision(s->objective) + regularizer_revision(s->h) +
         (s->set.constraints ? s->set.constraints->revision : 0);
}

bool driver_is_stale(const driver *d) { return d->revision != revision(&d->solve); }

// Returns true if values and gradient have disagreed by more than f's noise is known to explain.
static bool has_open_doubt(const solve *s, double gap) {
  double seen = seen_noise(&s->check, s->value_error);
  return seen > s->check.explained_noise && !is_negligible(seen, greater(gap, solve_tolerance(s)));
}

standing driver_standing(const driver *d) {
  if (driver_is_stale(d))
    return (standing){CHANGED, INFINITY, -INFINITY, INFINITY, false, INFINITY, INFINITY};
  const solve *s = &d->solve;
  double lower = lesser(d->termination.lower, s->value);
  bool is_doubted = d->probes.has_refuted ||
                    (!d->is_vetted && !s->objective->exact && has_open_doubt(s, s->value - lower));
  lower = is_doubted ? -INFINITY : lower;
  bool is_measured = driver_catalyst(d) && s->value < INFINITY;
  return (standing){s->status,   s->value,
                    lower,       s->value - lower,
                    is_doubted,  is_measured ? catalyst_stationarity(d->state) : INFINITY,
                    s->violation};
}

void driver_forget_multipliers(driver *d) {
  solve *s = &d->solve;
  s->is_warm = false;
  if (s->multipliers)
    vector_fill(s->set.constraints->A.rows, 0, s->multipliers);
}

void driver_restart(driver *d, double mu, double L) {
  solve *s = &d->solve;
  if (status_voids_bound(s->status))
    driver_forget_multipliers(d);
  bool has_served = s->status == CERTIFIED || !(solve_is_running(s) || driver_is_done(d));
  bool keep_L = s->set.adaptive && has_served;
  s->set.mu = mu;
  s->set.L = L;
  if (!keep_L)
    s->L = s->set.adaptive && s->set.L0 > 0 ? s->set.L0 : L;
  s->L = greater(s->L, mu);
  s->value = INFINITY;
  s->violation = s->set.constraints ? INFINITY : 0;
  s->value_error = s->guaranteed_decay = 0;
  solve_resume(s);
  d->pending = RUNNING;
  s->evaluations = s->stopgaps = 0;
  s->sequence = &s->bound;
  s->is_mu_claimed = !s->objective->exact || mu > s->objective->proven_mu;
  s->bound.is_traced = s->fresh.is_traced = s->is_mu_claimed;
  bound_forget(&s->bound, mu);
  bound_forget(&s->fresh, mu);
  s->dual = (dual_bound){-INFINITY, INFINITY};
  check_reset(&s->check);
  d->started = d->has_record = d->is_probed = d->is_vetted = d->probes.has_refuted = false;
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
  if (!solve_is_running(s))
    return verdict;
  if (d->probes.has_refuted && (verdict == CERTIFIED || d->pending == CERTIFIED))
    return STALLED;
  if (verdict == CERTIFIED)
    return verdict;
  if (driver_catalyst(d))
    return d->pending != RUNNING && d->pending != CERTIFIED
               ? d->pending
               : catalyst_verdict(d->state, s, driver_gap(d), status_is_stall(verdict));
  if (d->pending == RUNNING && s->guaranteed_decay < d->least_decay)
    return RUNNING;
  if (status_is_stall(verdict) && !d->probes.has_refuted &&
      termination_grants_restart(&d->termination, s)) {
    d->started = d->is_probed = false;
    return RUNNING;
  }
  return verdict == RUNNING && status_is_stall(d->pending) ? d->pending : verdict;
}

// Returns true if the verdict has to wait for the final probes, and begins them. They are repeated
// only for a doubt that they have not settled, as when noise has cost a certificate.
static bool awaits_probes(driver *d, status verdict) {
  solve *s = &d->solve;
  bool may_repeat = d->pending == RUNNING ||
                    (d->pending == CERTIFIED && verdict != CERTIFIED && !d->probes.has_refuted);
  if (!has_foreign_part(s) || (d->is_probed && !(may_repeat && has_open_doubt(s, 0))))
    return false;
  d->is_probed = true;
  d->pending = verdict;
  final_probes_begin(&d->probes, s, verdict == CERTIFIED);
  return true;
}

// Returns false if the iteration waits on the final probes, or has met a contradiction.
static bool finish_iteration(driver *d) {
  solve *s = &d->solve;
  status verdict = find_verdict(d);
  if (verdict != RUNNING && solve_is_running(s) && awaits_probes(d, verdict))
    return false;
  d->is_vetted = verdict != RUNNING;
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
  if ((solve_is_running(s) || s->status == WRONG_MU) && s->set.mu > smooth_most_mu(s->objective))
    solve_refute(s, WRONG_MU, smooth_most_mu(s->objective));
  d->started = solve_is_running(s);
  return complete;
}

// An f that is convex only where h is finite is a common slip, with a remedy of its own.
static void locate_contradiction(solve *s) {
  consistency_check *c = &s->check;
  if (!c->witnesses[0] && bound_phi(&s->bound) > -INFINITY) // F fell below the bound at x
    c->witnesses[0] = s->bound.mean;
  double h = 0;
  for (size_t k = 0; k < 2 && c->witnesses[k] && !c->is_witness_infeasible; k++)
    c->is_witness_infeasible = solve_evaluate_h(s, c->witnesses[k], &h) == BACK_OFF;
}

bool driver_advance(driver *d) {
  solve *s = &d->solve;
  bool complete = advance(d);
  if (s->status == STALLED && awaits_probes(d, STALLED)) // the method itself has given up
    solve_resume(s);
  complete = complete && solve_is_running(s) && !driver_is_stale(d) && finish_iteration(d);
  if (status_denies_convexity(s->status) && !s->objective->exact)
    locate_contradiction(s);
  return complete;
}

void driver_dismiss(driver *d) {
  team_dismiss(&d->solve.threads);
  if (driver_catalyst(d))
    catalyst_dismiss(d->state);
}

static void end_run(driver *d) {
  d->host_failed |= d->solve.status == HOST_FAILED;
  if (status_voids_bound(d->solve.status))
    d->termination.lower = -INFINITY;
  if (!d->keeps_threads)
    driver_dismiss(d);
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
  end_run(d);
}

// The records have been made, so the bound changes only if the probes speak against it.
void driver_conclude(driver *d, void *host) {
  solve *s = &d->solve;
  d->host_failed = false;
  if (driver_is_done(d) || !has_foreign_part(s))
    return;
  if (!(driver_gap(d) < INFINITY)) { // there is no bound, or no feasible point to probe beside
    d->termination.lower = -INFINITY;
    return;
  }
  status pause = s->status;
  solve_resume(s);
  s->call.host = host;
  final_probes_begin(&d->probes, s, false);
  double start = wall_clock();
  for (bool complete = false; !complete && solve_is_running(s) && !driver_is_stale(d);)
    complete = final_probes_advance(&d->probes, s);
  if (solve_is_running(s) && s->check.noisiness > d->termination.noisiness)
    termination_verdict(&d->termination, s);
  d->time += wall_clock() - start;
  d->is_vetted = true;
  if (s->status != HOST_FAILED && driver_is_stale(d))
    solve_end(s, CHANGED);
  if (solve_is_running(s))
    solve_end(s, pause);
  end_run(d);
}
