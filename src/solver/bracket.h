// An interval of step lengths that holds the minimum of a convex function on a line.
#ifndef UESA_SOLVER_BRACKET_H
#define UESA_SOLVER_BRACKET_H

typedef struct bracket {
  double low, high;
  double low_slope, high_slope; // negative at the first end, and not at the second
} bracket;

// Makes t the end whose side its slope is on.
static inline void bracket_narrow(bracket *b, double t, double slope) {
  *(slope < 0 ? &b->low : &b->high) = t;
  *(slope < 0 ? &b->low_slope : &b->high_slope) = slope;
}

// Returns the share of the way across at which the slope would be 0 if it were linear: regula
// falsi.
static inline double bracket_root_share(const bracket *b) {
  return b->low_slope / (b->low_slope - b->high_slope);
}

static inline double bracket_at(const bracket *b, double share) {
  return b->low + share * (b->high - b->low);
}

#endif
