// Usage: cholmod_peer FILE SHIFT..., for a symmetric Q in Matrix Market's format. Prints for each
// shift whether Q − shift·I is positive definite, as 1 or 0, and then the x with Qx = (1, ..., 1).
#include <stdio.h>
#include <stdlib.h>
#include <suitesparse/cholmod.h>

int main(int count, char **words) {
  FILE *file = count > 1 ? fopen(words[1], "r") : NULL;
  if (!file)
    return 1;
  cholmod_common common;
  cholmod_start(&common);
  common.print = 0;
  common.supernodal = CHOLMOD_SUPERNODAL; // the other kind lets negative pivots pass
  cholmod_sparse *Q = cholmod_read_sparse(file, &common);
  if (fclose(file) != 0 || !Q)
    return 1;
  cholmod_factor *L = cholmod_analyze(Q, &common);
  for (int k = 2; k < count; k++) {
    cholmod_factorize_p(Q, (double[]){-strtod(words[k], NULL), 0}, NULL, 0, L, &common);
    printf("%d\n", common.status == CHOLMOD_OK);
  }
  cholmod_factorize(Q, L, &common);
  cholmod_dense *x =
      cholmod_solve(CHOLMOD_A, L, cholmod_ones(Q->nrow, 1, CHOLMOD_REAL, &common), &common);
  for (size_t i = 0; i < Q->nrow; i++)
    printf("%.17g\n", ((const double *)x->x)[i]);
  return 0;
}
