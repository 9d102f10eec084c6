// All that a solver knows of f.
#ifndef UESA_SMOOTH_H
#define UESA_SMOOTH_H

#include "linalg/matrix.h"
#include "linalg/team.h"

// A point and what f says there.
typedef struct point {
  double *x, *gradient;
  double *intercepts; // the best ones at x, if f minimizes any out
  double *image;      // f's products with x. They are linear in x; only f knows their layout
  double value;
  double value_error, gradient_error, image_error; // bounds on their rounding
  uint64_t stamp;    // f's own note of the data behind the numbers, or 0,
  double ridge;      // and of the ridge in them
  bool has_gradient; // set before evaluating, to ask for it
  bool has_image;    // set before evaluating, to spare f the products
} point;

// The form of f, for proposals. Its Hessian is ridge·I plus Q or plus AᵀDA with a diagonal D.
typedef struct structure {
  const matrix *Q, *A;
  double ridge;
  double largest_diagonal; // that the Hessian can have, so at most L
  double row_lipschitz;    // with A: the mean of Dᵢ‖aᵢ‖² at its largest
  bool intercept;          // with A: a column of ones has been minimized out
  bool is_quadratic;       // with A: D never changes
} structure;

// f as one solve uses it, with that solve's workspace.
typedef struct oracle oracle;
struct oracle {
  size_t image_size, intercepts; // of a point

  // Fills in the point at p->x. Returns false when the host's code failed; the host knows why.
  bool (*evaluate)(oracle *f, void *host, point *p);

  // The rest may be NULL.

  // Brings a point that f once evaluated up to date with f's changes, if that needs no pass.
  bool (*revise)(const oracle *f, point *p);

  // Returns the derivative in t of f at a + t·(b − a), from the two images alone.
  double (*slope_between)(oracle *f, const point *a, const point *b, double t);

  structure (*describe)(const oracle *f);

  // With A: returns row i's margin at p, aᵢᵀx + b.
  double (*row_margin)(const oracle *f, const point *p, size_t i);

  // With A: sets out[i − first] = Dᵢ at p.
  void (*row_curvatures)(oracle *f, const point *p, size_t first, size_t end, double *out);

  // With A, if f is just Σ ℓᵢ(aᵢᵀx) + (ridge/2)‖x‖²: returns ℓᵢ'(z) and sets ℓᵢ''(z).
  double (*row_slope)(const oracle *f, size_t i, double z, double *curvature);
};

typedef struct smooth smooth;
struct smooth {
  size_t n;          // 0 when any length will do
  size_t intercepts; // how many numbers f minimizes out
  size_t work;       // how many numbers an evaluation reads; 0 if unknown
  bool exact;        // f's gradient is known to match its value, and it bounds its own rounding
  bool nonnegative;
  double proven_mu;           // the strong convexity known so far
  bool is_mu_sharp;           // f has no more than that
  double stated_mu, stated_L; // what its author says of an f that cannot find them; 0 for nothing

  // Returns NULL without memory.
  oracle *(*open)(smooth *f, size_t n, team *threads, allocator *memory);

  // The rest may be NULL.

  // These work out a constant the first time that they are asked; they return 0 for none.
  double (*find_mu)(smooth *f, allocator *temporary);
  double (*find_L)(smooth *f, allocator *temporary);

  // Returns true if f proves not to be convex after all.
  bool (*is_not_convex)(smooth *f, allocator *temporary);

  // Returns a number that grows whenever f is changed in place.
  uint64_t (*revision)(const smooth *f);

  const char *lacking_mu; // what to tell a user when find_mu finds none
};

static inline uint64_t smooth_revision(const smooth *f) { return f->revision ? f->revision(f) : 0; }

static inline double smooth_mu(smooth *f, allocator *temporary) {
  return f->find_mu ? f->find_mu(f, temporary) : f->stated_mu;
}

static inline double smooth_L(smooth *f, allocator *temporary) {
  return f->find_L ? f->find_L(f, temporary) : f->stated_L;
}

static inline void point_init(point *p, size_t n, const oracle *f, allocator *memory) {
  *p = (point){.x = allocate_doubles(memory, n), .gradient = allocate_doubles(memory, n)};
  p->intercepts = f->intercepts > 0 ? allocate_doubles(memory, f->intercepts) : NULL;
  p->image = f->image_size > 0 ? allocate_doubles(memory, f->image_size) : NULL;
}

static inline void point_swap(point *a, point *b) {
  point kept = *a;
  *a = *b;
  *b = kept;
}

#endif
