#include "linalg/design/kernel_sketch.h"

#include "linalg/matrix_work.h"
#include "linalg/product.h"
#include "linalg/reshape.h"

enum {
  WIDEST_SKETCH = 512,
  SKETCH_PANEL = 48 // rows, at least, are added to the Schur complement at once
};

// This share of a row's square is added to its block, whose inverse would else lose all its digits.
static const double BLOCK_JITTER = 1e-10;

void kernel_sketch_init(kernel_sketch *k, columns *by_columns, bool has_intercept, double work,
                        team *threads, allocator *memory) {
  const matrix *A = by_columns->A;
  double affordable = sqrt(2 * work / (double)A->rows);
  size_t width = whole_tiles(min_size((size_t)affordable + 1, WIDEST_SKETCH));
  size_t rank = min_size(width - 1, A->cols);
  *k = (kernel_sketch){.rank = rank,
                       .order = rank + has_intercept,
                       .by_columns = by_columns,
                       .threads = threads,
                       .parts = min_size(threads->size, SKETCH_PARTS),
                       .width = width};
  k->heavy = allocate(memory, rank, sizeof *k->heavy);
  k->places = allocate(memory, A->cols, sizeof *k->places);
  k->shared = allocate(memory, A->cols, sizeof *k->shared);
  k->squares = allocate_doubles(memory, A->rows);
  k->light_squares = allocate_doubles(memory, A->rows);
  k->own_squares = allocate_doubles(memory, A->rows);
  k->products = allocate(memory, A->rows, threads->size * sizeof(double));
  k->blocks = allocate(memory, A->rows, LARGEST_CLUSTER * sizeof(double));
  k->inverse = allocate(memory, A->rows, LARGEST_CLUSTER * sizeof(double));
  k->room = allocate(memory, A->cols, 2 * sizeof(double));
  for (sketch_part *part = k->part; part < k->part + k->parts; part++) {
    part->sum = allocate_doubles(memory, width * width);
    part->panel = allocate_doubles(memory, (SKETCH_PANEL + 2 * LARGEST_CLUSTER) * width);
  }
  row_clusters_init(&k->clusters, A, memory);
  cholesky_init(&k->factor, k->order, memory);
}

// The heavy columns are those that weigh most once all rows are equally long.
static void split_columns(kernel_sketch *k) {
  const matrix *A = k->by_columns->A, *T = &k->by_columns->transpose;
  double *weights = k->products;
  for (size_t i = 0; i < A->rows; i++) {
    k->squares[i] = row_squares(A, i);
    weights[i] = 1 / (k->squares[i] + DBL_MIN);
    k->light_squares[i] = k->own_squares[i] = 0;
  }
  column_squares(A, weights, k->room);
  choose_greatest(A->cols, k->room, k->room + A->cols, k->rank, k->heavy, k->places);
  vector_fill(A->cols, 0, k->room);
  k->shared_count = 0;
  for (uint32_t j = 0; j < A->cols; j++) {
    if (k->places[j] < k->rank)
      continue;
    bool is_shared = matrix_row_length(T, j) > 1;
    double *sums = is_shared ? k->light_squares : k->own_squares;
    for (size_t place = T->start[j]; place < T->start[j + 1]; place++)
      sums[T->index[place]] += matrix_value(T, place) * matrix_value(T, place);
    k->shared[k->shared_count] = j;
    k->shared_count += is_shared;
  }
  vector_axpy(A->rows, 1, k->own_squares, k->light_squares);
}

// Fills the lower triangle of a cluster's block of LLᵀ. `room` is all 0 before and after.
static void multiply_cluster(const kernel_sketch *k, size_t cluster, double *budget) {
  const matrix *A = k->by_columns->A;
  size_t first = k->clusters.first[cluster], count = k->clusters.first[cluster + 1] - first;
  const uint32_t *rows = k->clusters.members + first;
  double *block = k->blocks + first * LARGEST_CLUSTER;
  vector_fill(count * LARGEST_CLUSTER, 0, block);
  for (size_t i = 0; i < count; i++, block += LARGEST_CLUSTER) {
    size_t start = A->start[rows[i]], end = A->start[rows[i] + 1];
    for (size_t place = start; place < end; place++)
      k->room[A->index[place]] = (k->places[A->index[place]] == k->rank) * matrix_value(A, place);
    for (size_t l = 0; l < i; l++)
      block[l] = row_dot(A, rows[l], k->room);
    block[i] = k->light_squares[rows[i]] + BLOCK_JITTER * k->squares[rows[i]];
    for (size_t place = start; place < end; place++)
      k->room[A->index[place]] = 0;
    *budget -= (double)(i + 3) * row_work(A, rows[i]);
  }
}

bool kernel_sketch_prepare(kernel_sketch *k, double *budget) {
  const matrix *A = k->by_columns->A;
  if (k->revision != A->revision)
    k->phase = SKETCH_EMPTY;
  k->revision = A->revision;
  if (k->phase == SKETCH_EMPTY && columns_fetch_all(k->by_columns, budget)) {
    split_columns(k);
    row_clusters_begin(&k->clusters, &k->by_columns->transpose, k->shared, k->shared_count,
                       k->light_squares);
    *budget -= 4 * product_work(A);
    k->multiplied = 0;
    k->phase = CLUSTERING;
  }
  if (k->phase == CLUSTERING && row_clusters_advance(&k->clusters, budget))
    k->phase = MULTIPLYING;
  for (; k->phase == MULTIPLYING && *budget > 0 && k->multiplied < k->clusters.count;
       k->multiplied++)
    multiply_cluster(k, k->multiplied, budget);
  return k->phase >= MULTIPLYING && k->multiplied == k->clusters.count;
}

// The threads take turns with runs of columns, whose lengths often fall from first to last.
static void multiply_part(void *context, size_t part) {
  enum { COLUMN_RUN = 256 };
  const kernel_sketch *k = context;
  const matrix *T = &k->by_columns->transpose;
  double *sum = k->products + part * T->cols;
  vector_fill(T->cols, 0, sum);
  for (size_t first = part * COLUMN_RUN; first < k->shared_count;
       first += k->threads->size * COLUMN_RUN) {
    for (size_t j = first; j < min_size(first + COLUMN_RUN, k->shared_count); j++) {
      sparse_row column = sparse_row_of(T, k->shared[j]);
      sparse_axpy(column, sparse_dot(column, k->vector), sum);
    }
  }
}

const double *kernel_sketch_multiply(kernel_sketch *k, const double *v) {
  size_t m = k->by_columns->A->rows;
  k->vector = v;
  team_run(k->threads, k->threads->size, multiply_part, k);
  for (size_t part = 1; part < k->threads->size; part++)
    vector_axpy(m, 1, k->products + part * m, k->products);
#pragma omp simd
  for (size_t i = 0; i < m; i++)
    k->products[i] += k->own_squares[i] * v[i];
  return k->products;
}

void kernel_sketch_begin(kernel_sketch *k, const double *scale, double ridge) {
  k->scale = scale;
  k->ridge = ridge;
  for (size_t p = 0; p < k->parts; p++) {
    k->part[p].next = k->clusters.count * p / k->parts;
    k->part[p].end = k->clusters.count * (p + 1) / k->parts;
    vector_fill(k->width * k->width, 0, k->part[p].sum);
  }
  k->phase = SKETCH_SUMMING;
}

// Sets z = CᵀCr for the first `count` rows of an inverse factor C, and returns ‖Cr‖².
static double apply_inverse(size_t count, const double *C, const double *r, double *z) {
  double squares = 0, sums[LARGEST_CLUSTER] = {0};
  for (size_t i = 0; i < count; i++, C += LARGEST_CLUSTER) {
    double product = 0;
#pragma omp simd reduction(+ : product)
    for (size_t l = 0; l < LARGEST_CLUSTER; l++)
      product += C[l] * r[l];
#pragma omp simd
    for (size_t l = 0; l < LARGEST_CLUSTER; l++)
      sums[l] += product * C[l];
    squares += product * product;
  }
  for (size_t l = 0; l < LARGEST_CLUSTER; l++)
    z[l] = sums[l];
  return squares;
}

// It grows the inverse factor a row at a time.
static void invert_block(const kernel_sketch *k, size_t first, size_t count) {
  const uint32_t *rows = k->clusters.members + first;
  double *C = k->inverse + first * LARGEST_CLUSTER;
  for (size_t i = 0; i < count; i++) {
    double b[LARGEST_CLUSTER] = {0}, *row = C + i * LARGEST_CLUSTER;
    for (size_t l = 0; l <= i; l++)
      b[l] = k->scale[rows[i]] / k->ridge * k->blocks[(first + i) * LARGEST_CLUSTER + l] *
             k->scale[rows[l]];
    double factor = 1 / sqrt(1 + greater(b[i] - apply_inverse(i, C, b, row), BLOCK_JITTER * b[i]));
    for (size_t l = 0; l < i; l++)
      row[l] *= -factor;
    row[i] = factor;
  }
}

// Appends the cluster's rows of C·SH to the panel, but for those of scale 0. Returns their count.
static size_t collect_cluster(const kernel_sketch *k, size_t cluster, double *raw, double *panel) {
  const matrix *A = k->by_columns->A;
  size_t first = k->clusters.first[cluster], count = k->clusters.first[cluster + 1] - first;
  const uint32_t *rows = k->clusters.members + first;
  invert_block(k, first, count);
  vector_fill(count * k->width, 0, raw);
  size_t kept = 0;
  for (size_t i = 0; i < count; i++) {
    double scale = k->scale[rows[i]], *row = raw + i * k->width, *out = panel + kept * k->width;
    if (scale == 0)
      continue;
    for (size_t place = A->start[rows[i]]; place < A->start[rows[i] + 1]; place++)
      row[k->places[A->index[place]]] = scale * matrix_value(A, place);
    row[k->rank] = scale;
    vector_fill(k->width, 0, out);
    strided C = {k->inverse + (first + i) * LARGEST_CLUSTER, 0, 1};
    k->factor.simd->multiply_add(1, i + 1, k->width, C, raw, out);
    kept++;
  }
  return kept;
}

static void sum_part(void *context, size_t p) {
  kernel_sketch *k = context;
  sketch_part *part = &k->part[p];
  double *raw = part->panel, *panel = raw + LARGEST_CLUSTER * k->width, width = (double)k->width;
  for (part->work = 0; part->next < part->end && part->work < k->budget;) {
    size_t depth = 0;
    while (depth < SKETCH_PANEL && part->next < part->end)
      depth += collect_cluster(k, part->next++, raw, panel + depth * k->width);
    k->factor.simd->cross_product(depth, k->width, panel, panel, 0, k->width, 1, part->sum);
    part->work += (double)depth * width * (width / 2 + LARGEST_CLUSTER * STREAMED_WORK);
  }
}

bool kernel_sketch_advance(kernel_sketch *k, double *budget) {
  if (k->phase == SKETCH_SUMMING) {
    k->budget = *budget;
    team_run(k->threads, k->parts, sum_part, k);
    const sketch_part *last = &k->part[k->parts - 1];
    *budget -= greater(k->part->work, last->work);
    if (k->part->next < k->part->end || last->next < last->end)
      return false;
    if (last != k->part)
      vector_axpy(k->width * k->width, 1, last->sum, k->part->sum);
    for (size_t j = 0; j < k->rank; j++)
      k->part->sum[j * k->width + j] += k->ridge;
    cholesky_begin(&k->factor, (submatrix){k->part->sum, k->width, NULL, k->order, 0, DBL_MIN});
    k->phase = SKETCH_FACTORING;
  }
  return cholesky_continue(&k->factor, budget);
}

// Sets z = B⁻¹r, and returns rᵀz.
static double solve_blocks(const kernel_sketch *k, const double *r, double *z) {
  double squares = 0;
  for (size_t cluster = 0; cluster < k->clusters.count; cluster++) {
    size_t first = k->clusters.first[cluster], count = k->clusters.first[cluster + 1] - first;
    const uint32_t *rows = k->clusters.members + first;
    double own[LARGEST_CLUSTER] = {0};
    for (size_t i = 0; i < count; i++)
      own[i] = r[rows[i]];
    squares += apply_inverse(count, k->inverse + first * LARGEST_CLUSTER, own, own);
    for (size_t i = 0; i < count; i++)
      z[rows[i]] = own[i];
  }
  return squares;
}

double kernel_sketch_solve(const kernel_sketch *k, double *r, double *q, double *correction,
                           double *z) {
  const matrix *T = &k->by_columns->transpose;
  size_t m = T->cols;
  solve_blocks(k, r, z);
  k->factor.simd->scale_rows(m, 1, k->scale, z, z);
  for (size_t j = 0; j < k->order; j++)
    q[j] -= j < k->rank ? row_dot(T, k->heavy[j], z) : vector_sum(m, z);
  cholesky_solve(&k->factor, q);
  vector_fill(m, k->order > k->rank ? q[k->rank] : 0, correction);
  for (size_t j = 0; j < k->rank; j++)
    row_axpy(T, k->heavy[j], q[j], correction);
#pragma omp simd
  for (size_t i = 0; i < m; i++)
    r[i] += k->scale[i] * correction[i];
  return solve_blocks(k, r, z);
}
