// The loops of linalg/dense.h that look at each entry of a few vectors: searches, and sums.
#ifndef UESA_LINALG_KERNELS_SCANS_H
#define UESA_LINALG_KERNELS_SCANS_H

#include "linalg/dense.h"
#include "linalg/kernels/lanes.h"

// Loads the `count` entries from j on, which fill a vector or are the last.
INLINE lanes entries(const double *from, size_t j, size_t count) {
  return count == LANES ? load(from + j, LANES) : load_part(from + j, count);
}

INLINE lanes misses(const double *x, const weighted_limits *limits, size_t j, size_t count) {
  lanes at = entries(x, j, count);
  return larger(at - entries(limits->high, j, count), entries(limits->low, j, count) - at);
}

// The largest number that each lane has met, and its place.
typedef struct records {
  lanes most, places;
} records;

// Places only grow.
INLINE records with_entries(records kept, lanes numbers, lanes places) {
  lanes new_places = lanes_of(WHERE(numbers > kept.most) & bits_of(places));
  return (records){larger(numbers, kept.most), larger(new_places, kept.places)};
}

TARGET static size_t furthest_beyond(size_t n, const double *x, const weighted_limits *limits) {
  records kept = {all(0), all(0)};
  lanes places = lane_numbers(0);
  size_t j = 0, left = n % LANES;
  for (; j < n - left; j += LANES, places += LANES)
    kept = with_entries(kept, misses(x, limits, j, LANES) * entries(limits->weights, j, LANES),
                        places);
  if (left > 0)
    kept =
        with_entries(kept, misses(x, limits, j, left) * entries(limits->weights, j, left), places);
  if (!is_any(WHERE(kept.most > 0)))
    return n;
  bits is_furthest = WHERE(kept.most == largest_in_all(kept.most));
  return (size_t)(int)-first_lane(largest_in_all(choose(is_furthest, -kept.places, all(-DBL_MAX))));
}

TARGET static size_t next_nonzero(size_t n, const double *x, size_t j) {
  for (; j + LANES <= n; j += LANES) {
    bits found = WHERE(load(x + j, LANES) != 0);
    if (is_any(found))
      return j + first_set(found);
  }
  while (j < n && x[j] == 0)
    j++;
  return j;
}

// 0·x is NaN where x is not finite.
INLINE bits is_beyond(const double *x, const weighted_limits *limits, double slack, size_t j,
                      size_t count) {
  lanes allowed =
      MULTIPLY_ADD(all(0), entries(x, j, count), slack * entries(limits->weights, j, count));
  return ~WHERE(misses(x, limits, j, count) <= allowed);
}

TARGET static size_t next_beyond(size_t n, const double *x, const weighted_limits *limits,
                                 double slack, size_t j) {
  for (; j + LANES <= n; j += LANES) {
    bits found = is_beyond(x, limits, slack, j, LANES);
    if (is_any(found))
      return j + first_set(found);
  }
  bits found = j < n ? is_beyond(x, limits, slack, j, n - j) : bits_of(all(0));
  return is_any(found) ? min_size(n, j + first_set(found)) : n;
}

// Returns the entries that whole vectors leave over, with zeros beside them.
INLINE lanes left_over(size_t n, const double *x) {
  return load_part(x + (n - n % LANES), n % LANES);
}

TARGET static double sum_magnitudes(size_t n, const double *x, double *plain) {
  lanes sum = left_over(n, x), sizes = magnitude(sum);
  for (size_t j = 0; j + LANES <= n; j += LANES) {
    sum += load(x + j, LANES);
    sizes += magnitude(load(x + j, LANES));
  }
  *plain = total(sum);
  return total(sizes);
}

TARGET static double squared_distance(size_t n, const double *x, const double *y) {
  lanes d = left_over(n, x) - left_over(n, y), sum = d * d;
  for (size_t j = 0; j + LANES <= n; j += LANES) {
    d = load(x + j, LANES) - load(y + j, LANES);
    sum += d * d;
  }
  return total(sum);
}

TARGET static step_sums sum_step(size_t n, const double *x, const double *y, const double *g,
                                 double L) {
  lanes gd = all(0), gd_sizes = all(0), dd = all(0), ss = all(0), xx = all(0), gg = all(0);
  lanes to = left_over(n, x), from = left_over(n, y), slope = left_over(n, g);
  for (size_t j = 0;; j += LANES) {
    lanes d = to - from, s = MULTIPLY_ADD(all(L), d, slope);
    gd += slope * d;
    gd_sizes += magnitude(slope * d);
    dd = MULTIPLY_ADD(d, d, dd);
    ss = MULTIPLY_ADD(s, s, ss);
    xx = MULTIPLY_ADD(to, to, xx);
    gg = MULTIPLY_ADD(slope, slope, gg);
    if (j + LANES > n)
      return (step_sums){total(gd), total(gd_sizes), total(dd), total(ss), total(xx), total(gg)};
    to = load(x + j, LANES);
    from = load(y + j, LANES);
    slope = load(g + j, LANES);
  }
}

TARGET static double largest_sum(size_t n, const double *x, const double *y) {
  lanes size = magnitude(left_over(n, x)) + left_over(n, y), most = larger(size, all(0));
  bits is_nan = WHERE(size != size);
  for (size_t j = 0; j + LANES <= n; j += LANES) {
    size = magnitude(load(x + j, LANES)) + load(y + j, LANES);
    most = larger(size, most);
    is_nan |= WHERE(size != size);
  }
  return is_any(is_nan) ? NAN : first_lane(largest_in_all(most));
}

// quadratic_sums, for each lane apart.
typedef struct lane_sums {
  lanes high, low, sizes, weighted_squares, gradient_squares;
} lane_sums;

// As compensated_add.
INLINE void add_precisely(lane_sums *sums, lanes term) {
  lanes high = sums->high + term, taken = high - sums->high;
  sums->low += (sums->high - (high - taken)) + (term - taken);
  sums->high = high;
}

// Returns the gradient.
INLINE lanes add_terms(lane_sums *sums, const quadratic_parts *parts, size_t j, size_t count) {
  lanes x = entries(parts->x, j, count), Qx = entries(parts->Qx, j, count);
  lanes c = entries(parts->c, j, count), term = x * (Qx / 2 + c), gradient = Qx + c;
  add_precisely(sums, term);
  sums->sizes += magnitude(term);
  sums->weighted_squares += entries(parts->weights, j, count) * x * x;
  sums->gradient_squares += gradient * gradient;
  return gradient;
}

TARGET static quadratic_sums sum_quadratic(size_t n, const quadratic_parts *given,
                                           double *gradient) {
  const quadratic_parts parts = *given;
  lane_sums sums = {all(0), all(0), all(0), all(0), all(0)};
  size_t j = 0, left = n % LANES;
  for (; j < n - left; j += LANES)
    store(gradient + j, LANES, add_terms(&sums, &parts, j, LANES));
  if (left > 0)
    add_terms(&sums, &parts, j, left);
  for (; j < n; j++)
    gradient[j] = parts.Qx[j] + parts.c[j];
  UNROLLED for (uint64_t half = LANES / 2; half > 0; half /= 2) {
    sums.low += exchange(sums.low, half);
    add_precisely(&sums, exchange(sums.high, half));
  }
  return (quadratic_sums){first_lane(sums.high), first_lane(sums.low), total(sums.sizes),
                          total(sums.weighted_squares), total(sums.gradient_squares)};
}

#endif
