#include "solver/explain.h"

#include "certificate/constraints/constraints.h"

#include <stdio.h>

#define SAY(...) snprintf(message, MESSAGE_SIZE, __VA_ARGS__)

static const char SCALING[] = " If your data's columns differ much in scale, standardize them.";

// Returns how many digits it takes to tell two numbers apart.
static int digits(double a, double b) { return fabs(a - b) > 1e-4 * fabs(b) ? 6 : 15; }

// Nothing bounds what a point gains by missing a row, as the true multipliers are not known.
static void explain_certificate(double gap, double violation, char *message) {
  if (violation > 0)
    SAY("The value is proven to be at most %.3g above the optimum. It may lie below, as x may miss "
        "a row by %.2g of its size.",
        gap, violation);
  else
    SAY("The value is proven to be within %.3g of the optimum.", gap);
}

// Without a μ, the bound gives up what is left of the gradient times the distance to the far end of
// h's set. Returns that distance if it is what keeps the gap up, and otherwise 0.
static double hindering_reach(const driver *d) {
  enum { FAR_MORE = 100 };
  const solve *s = &d->solve;
  if (!s->h || !s->h->lowest)
    return 0;
  standing now = driver_standing(d);
  double reach = regularizer_reach(s->h, certificate_call(s->proof), s->answer->x);
  bool is_wide = reach < INFINITY && reach > FAR_MORE * vector_norm(s->n, s->answer->x);
  bool is_felt =
      now.gap > FAR_MORE * s->answer->value_error && FAR_MORE * now.gap >= now.stationarity * reach;
  return is_wide && is_felt ? reach : 0;
}

static void explain_width(const driver *d, char *message) {
  double gap = driver_standing(d).gap;
  char finding[64] = "There is no lower bound";
  if (gap < INFINITY)
    snprintf(finding, sizeof finding, "The gap stalled at %.3g", gap);
  SAY("%s, because h's set is so wide: it reaches %.2g from x. Where f may be flat, as with a "
      "singular Q, the least slope or rounding counts all that way. Shrink the set.",
      finding, hindering_reach(d));
}

static void explain_stall(const driver *d, char *message) {
  const solve *s = &d->solve;
  double gap = driver_standing(d).gap, noise = certificate_diagnosis(s->proof).noise;
  double cost = certificate_cost_of_misses(s->proof);
  if (cost > gap)
    SAY("x misses the rows by little, but their multipliers are so large that its value may lie "
        "%.3g below the optimum; lower still holds. Look for rows that are nearly parallel, or ask "
        "for a larger tol.",
        cost);
  else if (noise > gap / 10)
    SAY("The gap stalled at %.3g, because the values of f are noisy: they disagree with its "
        "gradient by about %.1g. If that is more than rounding, test the gradient with uesa.check; "
        "otherwise ask for a larger tol.",
        gap, noise / 4);
  else if (certificate_diagnosis(s->proof).concavity > gap / 2)
    SAY("The gap stalled at %.3g: rounding has left Q with an eigenvalue just below 0, or too near "
        "0 to tell, and on a set so wide that counts. lower and gap still hold. Shrink the set, "
        "or use least_squares if Q is A'A.",
        gap);
  else if (s->set.catalyst && hindering_reach(d) > 0)
    explain_width(d, message);
  else if (d->solve.set.catalyst)
    SAY("The steps no longer shrink the gap of %.3g; lower and gap still hold. Ask for a larger "
        "tol.%s",
        gap, s->objective->exact ? SCALING : "");
  else if (s->answer->status == STUCK)
    SAY("The gap stopped shrinking at %.3g, though the method should have closed it; lower and gap "
        "still hold. Try method \"auto\", and test with uesa.check that f is smooth and its "
        "constants right.",
        gap);
  else
    SAY("Rounding prevents a gap below %.3g; lower and gap still hold. Ask for a larger tol.%s",
        gap, s->objective->exact ? SCALING : " Check too that f is smooth: kinks belong in h.");
}

static void explain_mu(const solve *s, char *message) {
  int shown = digits(s->answer->offending_value, s->set.mu);
  const char *advice = s->objective->exact ? "Leave mu out, as a built-in proves its own."
                       : s->answer->offending_value < 1e-3 * s->set.mu
                           ? "So little suggests a wrong gradient: test it with uesa.check. If it "
                             "is right, lower mu."
                           : "Lower mu; if it is right, then f's values are noisy, or its gradient "
                             "or the prox is wrong: test them with uesa.check.";
  SAY("f allows a mu of at most %.*g, not %.*g. %s", shown, s->answer->offending_value, shown,
      s->set.mu, advice);
}

static void explain_flatness(const solve *s, char *message) {
  SAY("f shows no curvature between two points, so no mu above 0 fits. Give a linear f as "
      "uesa.loss.linear, and another convex one to uesa.catalyst.%s",
      certificate_diagnosis(s->proof).is_witness_infeasible
          ? " If f is meant only for h's set, have it return math.huge outside."
          : "");
}

static void explain_no_bound(const driver *d, char *message) {
  if (!d->solve.set.catalyst || d->solve.answer->value == INFINITY)
    SAY("The solve ended before it had a bound for a feasible point. Let it run longer.");
  else if (d->solve.answer->status == STOPPED)
    SAY("The progress function stopped the solve, with a stationarity of %.3g and no lower bound. "
        "To go on, start from x.",
        driver_standing(d).stationarity);
  else
    SAY("The budget ran out with a stationarity of %.3g and no lower bound. Raise %s, or go on "
        "from x.",
        driver_standing(d).stationarity, status_name(d->solve.answer->status));
}

static void explain_infeasible_witness(const solve *s, char *message) {
  char finding[64] = "f is not convex";
  if (s->answer->status == WRONG_MU) {
    int shown = digits(s->answer->offending_value, s->set.mu);
    snprintf(finding, sizeof finding, "f allows a mu of at most %.*g,", shown,
             s->answer->offending_value);
  }
  SAY("%s if a point outside h's set counts, and methods do step there. If f is meant only for the "
      "set, have it return math.huge outside. Otherwise %stest its gradient with uesa.check.",
      finding, s->answer->status == WRONG_MU ? "lower mu, or " : "");
}

static void explain_doubt(const driver *d, char *message) {
  const solve *s = &d->solve;
  diagnosis found = certificate_diagnosis(s->proof);
  if (found.is_refuted)
    SAY("The values of f disagree with its gradient by about %.1g, and are too smooth for that to "
        "be rounding, so there is no lower bound. Test the gradient%s with uesa.check.",
        found.disagreement, s->set.mu > 0 ? " and mu" : "");
  else
    SAY("The values of f disagree with its gradient by about %.1g, so the bound is withheld. Run "
        "the solve to its end, which tells noise from a wrong gradient.",
        found.disagreement);
}

enum { MOST_NAMED = 12, NAMES_SIZE = MOST_NAMED * 16 + 32 };

// Writes the first `named` of `count` indices as a list in words, counting from 1.
static void name_indices(const size_t *indices, size_t named, size_t count, char text[NAMES_SIZE]) {
  size_t length = 0;
  text[0] = '\0';
  for (size_t k = 0; k < named; k++) {
    const char *joint = k == 0 ? "" : k + 1 == count ? " and " : ", ";
    length += (size_t)snprintf(text + length, NAMES_SIZE - length, "%s%lu", joint,
                               (unsigned long)indices[k] + 1);
  }
  if (count > named)
    snprintf(text + length, NAMES_SIZE - length, " and %lu more", (unsigned long)(count - named));
}

static void explain_infeasible(const driver *d, char *message) {
  const solve *s = &d->solve;
  if (s->set.original) {
    s->set.original->explain_infeasible(s->set.original, s->answer->multipliers, message,
                                        MESSAGE_SIZE);
    return;
  }
  size_t used = 0, first[MOST_NAMED] = {0};
  for (size_t i = 0; i < s->set.constraints->A.rows; i++)
    if (s->answer->multipliers[i] != 0 && used++ < MOST_NAMED)
      first[used - 1] = i;
  char rows[NAMES_SIZE];
  name_indices(first, min_size(used, MOST_NAMED), used, rows);
  SAY("No x%s meets row%s %s of the constraints%s; multipliers is the evidence. Loosen a limit, or "
      "drop a row.",
      certificate_diagnosis(s->proof).is_h_to_blame ? " in h's set" : "", used > 1 ? "s" : "", rows,
      used > 1 ? " at once" : "");
}

static void explain_violation(const driver *d, char *message) {
  const solve *s = &d->solve;
  if (!status_is_stall(s->answer->status))
    SAY("The solve ended while x still had a violation of %.3g; lower holds. Let it run longer.",
        s->answer->violation);
  else
    SAY("The violation stopped shrinking at %.3g, above the feasibility of %.3g; lower still "
        "holds. %s",
        s->answer->violation, s->set.feasibility,
        certificate_diagnosis(s->proof).seems_infeasible
            ? "No point of about the size of x meets the constraints, so they may contradict each "
              "other, or h's set."
            : "Ask for a larger feasibility, or give the rows and the variables like sizes. If h "
              "is a set, see that it leaves room for the rows.");
}

// For an answer that seems optimal or not, of a built-in f that has no μ.
static void explain_lack(const driver *d, char *message) {
  const solve *s = &d->solve;
  double gap = driver_standing(d).gap;
  lack found = certificate_lack(s->proof);
  structure form = oracle_structure(s->f);
  char proven[64] = "no lower bound is proven", names[NAMES_SIZE];
  if (gap < INFINITY)
    snprintf(proven, sizeof proven, "the proven gap is %.3g", gap);
  size_t listed = min_size(found.count, LACKING_LISTED);
  const original *written = s->set.original;
  if (written)
    found.count = written->name_variables(written, found.first, listed, names, sizeof names);
  else
    name_indices(found.first, listed, found.count, names);
  if (s->answer->status != UNCERTIFIED)
    SAY("The steps stopped gaining before x was optimal to the tolerance, and %s. Ask for a larger "
        "tol, or give the variables like sizes.%s",
        proven,
        gap < INFINITY ? ""
                       : " If x has grown large, look for a missing limit: f may fall without end "
                         "along a curve, as -log x does.");
  else if (driver_standing(d).violation > s->set.feasibility)
    SAY("x seems optimal, and %s. But it misses a relation, or a function's domain, by %.3g. Ask "
        "for a feasibility above that, or give the variables sizes nearer to 1.",
        proven, driver_standing(d).violation);
  else if (s->h && s->h->foreign)
    SAY("x meets the optimality conditions, but %s: without a mu, that takes a built-in h.",
        proven);
  else if (2 * s->answer->value_error > solve_tolerance(s))
    SAY("x meets the optimality conditions, but %s: rounding may have moved the value by %.2g. Ask "
        "for a larger tol, or move the origin nearer to x.",
        proven, s->answer->value_error);
  else if (found.count == 0)
    SAY("x meets the optimality conditions, but %s. Ask for a larger tol, or give the variables "
        "closer limits.",
        proven);
  else if (found.is_convexity && form.Q && matrix_is_sparse(form.Q) && !form.analysis)
    SAY("x meets the optimality conditions, but %s, as Q is too large to factor. For a proof, give "
        "a mu if you know one.",
        proven);
  else
    SAY("x meets the optimality conditions, but %s%s. For a proof, give variable%s %s limits on "
        "both sides, or closer ones.",
        proven, found.is_convexity ? ", as Q may be semidefinite only up to rounding" : "",
        found.count > 1 ? "s" : "", names);
}

static const char *why_infinite(const driver *d) {
  const solve *s = &d->solve;
  if (!d->started)
    return "f is infinite, or overflows, at x0. Start where it is finite.";
  if (!s->set.adaptive)
    return "A step of 1/L went where f is infinite. Raise L, or use an adaptive method, which "
           "backs off.";
  if (s->set.constraints && s->objective->exact)
    return "f overflows on the way to the constraints. Look for a limit that is far too large, or "
           "rescale x.";
  return "f is infinite however short the step from x. Put constraints in h.";
}

void explain(const driver *d, char message[MESSAGE_SIZE]) {
  const solve *s = &d->solve;
  standing now = driver_standing(d);
  double gap = now.gap;
  bool is_early = now.status == MAX_ITERATIONS || now.status == MAX_TIME || now.status == STOPPED;
  if (now.status == WRONG_MU && s->answer->offending_value == 0 && !s->objective->exact) {
    explain_flatness(s, message);
    return;
  }
  if (certificate_diagnosis(s->proof).is_witness_infeasible &&
      status_denies_convexity(now.status)) {
    explain_infeasible_witness(s, message);
    return;
  }
  if (now.is_doubted && !status_voids_bound(now.status)) {
    explain_doubt(d, message);
    return;
  }
  if (is_early && gap == INFINITY) {
    explain_no_bound(d, message);
    return;
  }
  if ((is_early || status_is_stall(now.status)) && s->answer->violation > s->set.feasibility) {
    explain_violation(d, message);
    return;
  }
  if (s->set.lacks_mu &&
      (now.status == UNCERTIFIED ||
       (status_is_stall(now.status) && !(certificate_cost_of_misses(s->proof) > gap)))) {
    explain_lack(d, message);
    return;
  }
  const char *consequence = s->set.mu > 0 ? "no mu above 0 fits" : "there is no lower bound";
  switch (now.status) {
  case CERTIFIED:
    explain_certificate(gap, now.violation, message);
    break;
  case MAX_ITERATIONS:
  case MAX_TIME:
    SAY("The budget ran out with the value proven within %.3g of the optimum. Raise %s, or go on "
        "from this x.%s",
        gap, status_name(s->answer->status), s->objective->nonnegative ? SCALING : "");
    break;
  case STOPPED:
    SAY("The progress function stopped the solve, with the value proven within %.3g of the "
        "optimum. To go on, start from this x.",
        gap);
    break;
  case STALLED:
  case STUCK:
    explain_stall(d, message);
    break;
  case INFEASIBLE:
    explain_infeasible(d, message);
    break;
  case UNCERTIFIED:
    if (hindering_reach(d) > 0) {
      explain_width(d, message);
      break;
    }
    SAY("The stationarity reached %.3g, but nothing proves a lower bound. That takes a built-in h "
        "that is a bounded set, or a norm when f has a floor. If the stationarity is not small, F "
        "may have no minimum.",
        driver_standing(d).stationarity);
    break;
  case UNBOUNDED:
    SAY("There is no minimum: x is feasible, and the objective falls without end from there along "
        "direction. Look for a limit or a row that is missing, or a cost with the wrong sign.");
    break;
  case RUNAWAY:
    SAY("F kept falling as x grew, so it seems to have no minimum. Add a penalty or a constraint.");
    break;
  case WRONG_FLOOR:
    SAY("f fell to %.*g, below the floor, so there is no lower bound. Lower floor, or leave it "
        "out.",
        digits(s->answer->offending_value, s->set.floor), s->answer->offending_value);
    break;
  case WRONG_MU:
    explain_mu(s, message);
    break;
  case NO_CURVATURE:
    SAY("The gradient shows a curvature of %.3g, so %s: f is not convex, or its "
        "gradient is wrong, perhaps in sign. Test it with uesa.check.",
        s->answer->offending_value, consequence);
    break;
  case WRONG_GRADIENT:
    SAY("f fell below its own tangent, so %s: its gradient does not match its "
        "value, or f is not convex, or its values are noisy. Test it with uesa.check.",
        consequence);
    break;
  case WRONG_L:
    SAY("The evaluations need an L of at least %.*g, not %.*g. Raise L, or let method \"%s\" find "
        "it; if L is right, test the gradient with uesa.check.",
        digits(s->answer->offending_value, s->set.L), s->answer->offending_value,
        digits(s->answer->offending_value, s->set.L), s->set.L, s->set.method->adaptive_name);
    break;
  case WRONG_PROX:
    SAY("The prox of h does not match its value, or h is not convex. Check that the prox scales "
        "with step, and test it with uesa.check.");
    break;
  case F_NOT_FINITE:
    SAY("f returned NaN or -inf, as its value or in its gradient; x is the last good point. Have "
        "it return math.huge outside its domain. If a long trial step overflowed, a larger L0 "
        "shortens it.");
    break;
  case H_NOT_FINITE:
    SAY("h returned NaN, or is infinite at the result of its own prox; x is the last good point. "
        "Give a constraint set as { project = ... }.");
    break;
  case F_INFINITE:
    SAY("%s", why_infinite(d));
    break;
  default:
    SAY("The solve is under way; run it further.");
  }
}
