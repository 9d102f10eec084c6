// What the owner of a certificate does: states the problem, begins each solve, and asks for the
// verdict. Methods, proposers and routes have no use for it.
#ifndef UESA_CERTIFICATE_VERDICT_H
#define UESA_CERTIFICATE_VERDICT_H

#include "certificate/certificate.h"
#include "certificate/duality/duality.h"

// The default gap is this share of F. Where F* is near 0, it is the second share of the way that F
// has come, which places x to 1e-6 of its own way. tolerance.c has the rest.
#define DEFAULT_TOLERANCE 1e-8
#define SHARE_OF_DESCENT 1e-12

// Allocates all that the proof will ever need; returns NULL without memory. Restart it next.
certificate *certificate_open(const statement *goal, workload shared, allocator *memory);

const incumbent *certificate_answer(const certificate *c);
smooth *certificate_objective(const certificate *c);
oracle *certificate_oracle(const certificate *c);

// Forgets all but x and the multipliers. A μ above what f has proven is the user's claim.
void certificate_restart(certificate *c, double mu);

// Sets the start, just before or after a restart.
void certificate_move(certificate *c, const double *x);

void certificate_forget_multipliers(certificate *c);

// Sets what f's and h's callbacks are given.
void certificate_set_host(certificate *c, void *host);

// Says that f's curvature reaches about L, so that its noise is not taken for a contradiction.
void certificate_expect_curvature(certificate *c, double L);

// Returns true if f, h or the constraints have been changed since the restart.
bool certificate_is_stale(const certificate *c);

// After a start, ends the solve if f knows that it has less curvature than μ.
void certificate_check_mu(certificate *c);

// After an iteration, updates the bound to report. Returns true if the answer meets the tolerance.
// A contradiction ends the solve.
bool certificate_review(certificate *c);

// Returns true if the answer is good to `rtol` of the way that F has come, in any unit.
bool certificate_lacks_only_last_digits(const certificate *c);

// For a solve that has stalled, or else used up its budget: accepts the answer if it meets the
// default tolerances before they were tightened. Returns true if it now meets the tolerance.
bool certificate_fall_back(certificate *c, bool has_stalled);

// Returns the gap of the last review, even if the bound is withheld,
double certificate_gap(const certificate *c);

// and how much of it is down to rounding.
double certificate_allowance(const certificate *c);

// Ends the solve with this verdict, or for RUNNING lets it go on. CERTIFIED is granted only to an
// answer that meets the tolerance. Returns false if the verdict is pending instead, as the user's
// own f or h must be probed first. Then probe until that returns true, and review and close again.
bool certificate_close(certificate *c, status verdict);
bool certificate_probe(certificate *c);

// Returns the verdict that waits on the probes, or RUNNING.
status certificate_pending(const certificate *c);

// Has the probes made again, as the method is to start anew from x.
void certificate_reopen(certificate *c);

// For a solve that has paused and will not go on: makes the probes, which may withdraw the bound.
void certificate_conclude(certificate *c);

// Ends the solve with the contradiction that an inner one found in f + (κ/2)‖·‖².
void certificate_inherit_contradiction(certificate *c, const certificate *inner, double kappa);

// After a contradiction, finds out whether it involves a point outside h's set.
void certificate_locate_contradiction(certificate *c);

// The bound to report, and what a message needs to know of it.
typedef struct diagnosis {
  double lower;
  bool is_doubted;            // it is withheld, as f's values and gradient disagree
  bool is_refuted;            // and the probes have found too little noise to explain that
  double disagreement;        // between them
  double noise;               // what has come off the bound for it
  double concavity;           // and for an f that is convex only up to rounding
  bool is_witness_infeasible; // the contradiction involves a point outside h's set
  bool is_h_to_blame;         // the rows contradict h's set, and may well agree by themselves
  bool seems_infeasible;      // the multipliers rule out every point of about the size of x
} diagnosis;

diagnosis certificate_diagnosis(const certificate *c);

// For a statement that lacks a μ.
lack certificate_lack(const certificate *c);

#endif
