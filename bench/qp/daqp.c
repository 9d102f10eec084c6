// Times DAQP (Arnström, Bemporad and Axehill 2022) with its default settings. `daqp FILE` reads the
// numbers of variables, bounds, rows and frames, then Q and A, and for each frame c and the low and
// high limits of the bounds and rows. It prints the last optimum, and the best and the first
// time of a solve: from nothing if there is one frame, and otherwise from the frame before.
#include "system/clock.h"

#include <api.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <utils.h>

// As in ours.lua.
enum { BATCHES = 10 };
static const double BATCH_SECONDS = 1e-3;

typedef struct sequence {
  DAQPProblem problem;
  size_t frames;
  double *numbers; // of all the frames
  DAQPWorkspace work;
  DAQPResult result;
} sequence;

static void require(int holds, const char *what) {
  if (!holds) {
    fprintf(stderr, "daqp: no %s\n", what);
    exit(1);
  }
}

static void *zeros(size_t count, size_t size) {
  void *block = calloc(count + 1, size);
  require(block != NULL, "memory");
  return block;
}

static double read_number(FILE *file) {
  char line[64];
  require(fgets(line, sizeof line, file) != NULL, "number");
  return fmax(-DAQP_INF, fmin(DAQP_INF, strtod(line, NULL)));
}

static double *read_numbers(FILE *file, size_t count) {
  double *numbers = zeros(count, sizeof *numbers);
  for (size_t k = 0; k < count; k++)
    numbers[k] = read_number(file);
  return numbers;
}

static void choose_frame(sequence *s, size_t k) {
  DAQPProblem *p = &s->problem;
  p->f = s->numbers + k * (size_t)(p->n + 2 * p->m);
  p->blower = p->f + p->n;
  p->bupper = p->blower + p->m;
}

static void solve_frame(sequence *s, size_t k) {
  choose_frame(s, k);
  daqp_update_ldp(DAQP_UPDATE_v | DAQP_UPDATE_d, &s->work, &s->problem);
  daqp_solve(&s->result, &s->work);
}

// Returns the seconds of one solve.
static double time_once(sequence *s) {
  if (s->frames > 1)
    solve_frame(s, 0);
  double start = wall_clock();
  if (s->frames == 1)
    daqp_quadprog(&s->result, &s->problem, NULL);
  for (size_t k = 1; k < s->frames; k++)
    solve_frame(s, k);
  double seconds = wall_clock() - start;
  require(s->result.exitflag > 0, "solution");
  return s->frames > 1 ? seconds / (double)(s->frames - 1) : seconds;
}

static double time_batch(sequence *s) {
  double seconds = 0, count = 0;
  for (double start = wall_clock(); count == 0 || wall_clock() - start < BATCH_SECONDS; count++)
    seconds += time_once(s);
  return seconds / count;
}

int main(int argc, char **argv) {
  FILE *file = argc == 2 ? fopen(argv[1], "r") : NULL;
  require(file != NULL, "file");
  size_t n = (size_t)read_number(file), bounds = (size_t)read_number(file);
  size_t rows = (size_t)read_number(file), m = bounds + rows;
  static sequence s;
  s.frames = (size_t)read_number(file);
  s.problem = (DAQPProblem){.n = (int)n, .m = (int)m, .ms = (int)bounds};
  s.problem.H = read_numbers(file, n * n);
  s.problem.A = read_numbers(file, rows * n);
  s.numbers = read_numbers(file, s.frames * (n + 2 * m));
  fclose(file);
  choose_frame(&s, 0);
  s.problem.sense = zeros(m, sizeof(int));
  for (size_t i = 0; i < m; i++)
    if (s.problem.blower[i] == s.problem.bupper[i])
      s.problem.sense[i] = DAQP_ACTIVE | DAQP_IMMUTABLE;
  s.result = (DAQPResult){.x = zeros(n, sizeof(double)), .lam = zeros(m, sizeof(double))};
  require(s.frames == 1 || setup_daqp(&s.problem, &s.work, NULL) >= 0, "set-up");
  double first = time_once(&s), best = time_batch(&s);
  for (int batch = 1; batch < BATCHES; batch++)
    best = fmin(best, time_batch(&s));
  printf("%.17g %.17g %.17g\n", s.result.fval, best, first);
  return 0;
}
