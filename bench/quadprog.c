// Times Goldfarb and Idnani's method as R's quadprog has it. `quadprog LIBRARY FILE` reads n, m and
// the number of equations, then Q, −c, and the rows and limits of Ax ≥ b, with the equations first.
// It prints the optimum and the best time of a solve.
#include "system/clock.h"

#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef void qpgen2(double *Q, double *d, int *Q_stride, int *n, double *x, double *multipliers,
                    double *value, double *A, double *b, int *A_stride, int *m, int *equations,
                    int *active, int *active_count, int *iterations, double *work, int *error);

// The best batch counts, so they are many and short.
enum { BATCHES = 200, BATCH = 4 };

static void *checked(void *pointer, const char *what) {
  if (!pointer) {
    fprintf(stderr, "quadprog: no %s\n", what);
    exit(1);
  }
  return pointer;
}

static double *zeros(size_t count) { return checked(calloc(count, sizeof(double)), "memory"); }

static double read_number(FILE *file) {
  char line[64];
  return strtod(checked(fgets(line, sizeof line, file), "number"), NULL);
}

static double *read_numbers(FILE *file, size_t count) {
  double *numbers = zeros(count);
  for (size_t k = 0; k < count; k++)
    numbers[k] = read_number(file);
  return numbers;
}

int main(int argc, char **argv) {
  if (argc != 3)
    return 2;
  void *symbol = checked(dlsym(checked(dlopen(argv[1], RTLD_NOW), argv[1]), "qpgen2_"), "qpgen2_");
  qpgen2 *solve = NULL;
  memcpy((void *)&solve, (void *)&symbol, sizeof solve);
  FILE *file = checked(fopen(argv[2], "r"), argv[2]);
  int n = (int)read_number(file), m = (int)read_number(file), equations = (int)read_number(file);
  size_t columns = (size_t)n, rows = (size_t)m, objective_size = columns * (columns + 1);
  double *given = read_numbers(file, objective_size), *A = read_numbers(file, rows * (columns + 1));
  fclose(file);

  double *Q = zeros(objective_size), *x = zeros(columns + rows);
  double *work = zeros(columns * (columns + 5) + 2 * rows + 1), value = 0, best = 1e9;
  int *active = checked(calloc(rows, sizeof(int)), "memory"), count = 0, iterations[2], error = 0;
  for (int batch = 0; batch < BATCHES && error == 0; batch++) {
    double start = wall_clock();
    for (int k = 0; k < BATCH && error == 0; k++) {
      memcpy(Q, given, objective_size * sizeof *Q); // it is overwritten
      solve(Q, Q + columns * columns, &n, &n, x, x + columns, &value, A, A + rows * columns, &n, &m,
            &equations, active, &count, iterations, work, &error);
    }
    double seconds = (wall_clock() - start) / BATCH;
    best = seconds < best ? seconds : best;
  }
  printf("%.17g %.17g\n", value, best);
  free(given), free(A), free(Q), free(x), free(work), free(active);
  return error;
}
