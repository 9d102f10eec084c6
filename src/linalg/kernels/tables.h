// The kernels for one instruction set. The including file defines LANES, TILE_ROWS,
// MULTIPLY_ADD(a, b, c), TARGET, which marks each function, and KERNELS, DENSE and NAME for the
// tables.
#include "linalg/kernels/dense.h"
#include "linalg/kernels/losses.h"
#include "linalg/kernels/products.h"
#include "linalg/kernels/rows.h"
#include "linalg/kernels/scans.h"
#include "linalg/kernels/triangular.h"

const kernels KERNELS = {
    .name = NAME,
    .granule = TILE_ROWS,
    .dense = &DENSE,
    .logistic = logistic,
    .poisson = poisson,
    .softmax = softmax,
    .softmax_product = softmax_product,
    .softmax_trace = softmax_trace,
    .weigh = weigh,
    .shift_rows = shift_rows,
    .scale_rows = scale_rows,
    .measure = measure,
    .cross_product = cross_product,
    .multiply_add = multiply_add,
    .reduce_row = reduce_row,
    .divide_row = divide_row,
    .subtract_precisely = subtract_precisely,
    .solve_factored = solve_factored,
    .sparse_multiply = sparse_multiply,
    .sparse_outer = sparse_outer,
};

const dense_kernels DENSE = {.dot = dot,
                             .axpy = axpy,
                             .sum_magnitudes = sum_magnitudes,
                             .dot_magnitudes = dot_magnitudes,
                             .axpy_magnitudes = axpy_magnitudes,
                             .squared_distance = squared_distance,
                             .sum_step = sum_step,
                             .largest_sum = largest_sum,
                             .rotate = rotate,
                             .multiply = multiply,
                             .accumulate = accumulate,
                             .multiply_panels = multiply_panels,
                             .project_out = project_out,
                             .sum_quadratic = sum_quadratic,
                             .back_substitute = back_substitute,
                             .furthest_beyond = furthest_beyond,
                             .next_nonzero = next_nonzero,
                             .next_beyond = next_beyond};
