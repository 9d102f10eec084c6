// What a point and its multipliers prove of a problem with rows. f is evaluated at x, the
// Lagrangian at y gives the bound, and the violation is measured. So a proposal may be rough, and
// the certificate never is.
#ifndef UESA_CERTIFICATE_PRIMAL_DUAL_H
#define UESA_CERTIFICATE_PRIMAL_DUAL_H

#include "certificate/certificate.h"

// Evaluates f and h at p->x, and raises the bound by y, less its entries that press on no limit. p
// becomes the answer, unless the last is better. Backs off where F is infinite. Without a μ, this
// only begins the pair's trial.
outcome certificate_try_pair(certificate *c, point *p, double *y);

// Returns the violation of the last such point, whether or not it became the answer.
double certificate_tried_violation(const certificate *c);

double certificate_violation_at(certificate *c, const double *x);

// Returns Ax, which lasts until the next call on c. If x is then tried, that product is spared. Not
// for use while a pair is on trial.
const double *certificate_multiply_rows(certificate *c, const double *x);

#endif
