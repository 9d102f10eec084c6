// W = U⁻¹ for a Hessian UᵀU, so that in the variables u with x = Wu the Hessian is the identity.
// It is kept as a matrix, as products are much faster than triangular solves at these sizes.
// A route that needs W gets a proof of μ with it.
#ifndef UESA_CERTIFICATE_WHITENING_H
#define UESA_CERTIFICATE_WHITENING_H

#include "certificate/certificate.h"
#include "linalg/dense.h"

typedef struct whitening whitening;

// Q + ridge·I.
typedef struct hessian {
  const matrix *Q;
  double ridge;
  uint64_t revision; // above 0; it grows when either changes
} hessian;

// Returns NULL without memory.
whitening *whitening_open(size_t n, allocator *memory);

// Brings W up to date with H. Spends about *budget, and subtracts it. Returns true when done.
bool whitening_prepare(whitening *w, hessian H, double *budget);

// These have rows of zeros added, up to whole panels.
const panels *whitening_matrix(const whitening *w);
const panels *whitening_transpose(const whitening *w);

// If W is that of f's own Hessian, and well-conditioned, proves f a μ within a factor of 2n of the
// best, and returns it. Otherwise returns 0.
double whitening_prove_mu(const whitening *w, certificate *c);

#endif
