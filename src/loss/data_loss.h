// f(x) = Σ wᵢ·ℓ(aᵢᵀx + b, yᵢ) + (l2/2)‖x‖², with weights that add up to 1.
#ifndef UESA_LOSS_DATA_LOSS_H
#define UESA_LOSS_DATA_LOSS_H

#include "loss/row_loss.h"
#include "smooth.h"

enum { MAX_CLASSES = 1024 };

typedef struct data_loss {
  smooth base;
  const row_loss *loss;
  const matrix *A;
  double l2, parameter;
  size_t classes;       // blocks in x: 1 unless the loss takes many classes
  double *y;            // as the loss wants them
  double *new_y;        // where the user's own go, to be looked over; y itself for real targets
  double *labels;       // the user's own labels, ascending; `label_count` of them
  size_t label_count;   // 0 for real targets
  double *class_weight; // of each label
  double *weights;      // NULL when all are equal; then `equal_weights` holds a block of them
  double equal_weights[BLOCK];
  double *column_means;             // weighted; only with an intercept
  double *column_norms;             // weighted
  double norm, widest_column;       // all of them together, and the largest
  double least_gram, most_gram;     // bounds on the eigenvalues of AᵀWA, or negative until needed
  uint64_t revision, data_revision; // the second leaves out l2
} data_loss;

// Sets up all but the targets, l2 and the parameter. `weights` may be NULL, and are not all 0.
bool data_loss_init(data_loss *f, const row_loss *loss, const matrix *A, const double *weights,
                    bool intercept, allocator *memory);

void data_loss_set_numbers(data_loss *f, double l2, double parameter);

typedef enum label_fault {
  LABELS_FINE,
  TOO_MANY_LABELS,
  ONE_LABEL,        // and it leaves the classes or the intercept undefined
  OTHER_CLASS_COUNT // than x was sized for
} label_fault;

// Takes the targets in f->new_y, or changes nothing and says why not.
label_fault data_loss_set_targets(data_loss *f);

static inline const double *block_weights(const data_loss *f, size_t first) {
  return f->weights ? f->weights + first : f->equal_weights;
}

oracle *data_loss_open(smooth *base, size_t n, team *threads, allocator *memory);
double data_loss_mu(smooth *base, allocator *temporary);
double data_loss_L(smooth *base, allocator *temporary);

#endif
