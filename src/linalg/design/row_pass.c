#include "linalg/design/row_pass.h"

#include "linalg/dense.h"
#include "linalg/design/columns.h"
#include "linalg/design/row_order.h"
#include "linalg/matrix_work.h"
#include "linalg/product.h"

enum { BLOCK_ENTRIES = 2560 }; // they should fit the first-level cache, and pay for the calls

// A dense row is multiplied by the nonzeros of x alone if they are at most one in so many, as under
// an ℓ₁ penalty. The limit keeps that sum's rounding within product_depth.
enum { SPARSE_SUPPORT = 16, LARGEST_SUPPORT = 3 * STRIP };

// A sparse matrix goes by the columns of those nonzeros, in groups of this size. With no more
// groups than that, it stays within product_depth too.
static size_t group_size(const matrix *A) { return (size_t)product_depth(A) / 2; }

static size_t support_room(const row_pass *p) {
  const matrix *A = p->A;
  if (p->classes > 1)
    return 0;
  if (!matrix_is_sparse(A))
    return min_size(A->cols / SPARSE_SUPPORT, LARGEST_SUPPORT);
  return p->columns ? min_size(A->cols, product_size(group_size(A), group_size(A))) : 0;
}

static void reserve_support(row_pass *p, allocator *memory) {
  if (support_room(p) > 0) {
    p->support_index = allocate(memory, support_room(p), sizeof *p->support_index);
    p->support_values = allocate_doubles(memory, support_room(p));
  }
}

void row_pass_use_columns(row_pass *p, const columns *by_columns, allocator *memory) {
  if (!matrix_is_sparse(p->A) || p->classes > 1)
    return;
  p->columns = by_columns;
  p->group_sum = allocate_doubles(memory, p->A->rows);
  reserve_support(p, memory);
}

static void order_blocks(row_pass *p) {
  for (size_t part = 0, parts = p->threads->size; part < parts; part++)
    order_rows(p->A, matrix_split(p->A, part, parts), matrix_split(p->A, part + 1, parts), p->block,
               p->order);
  p->ordered_revision = p->A->revision;
}

void row_pass_init(row_pass *p, const matrix *A, size_t classes, team *threads, allocator *memory) {
  INVARIANT(A->rows > 0 && classes > 0);
  size_t width = class_width(classes), row_length = matrix_stored(A) / A->rows + 1;
  size_t bytes = width * sizeof(double);
  *p = (row_pass){
      .A = A, .simd = kernels_select(), .threads = threads, .classes = classes, .width = width};
  p->block = min_size(BLOCK, whole_tiles(BLOCK_ENTRIES / row_length + 1));
  p->stretch = summed_stretch(A, p->block);
  p->interleaved = classes > 1 ? allocate(memory, A->cols, bytes) : NULL;
  reserve_support(p, memory);
  p->order = classes == 1 ? row_order_open(A, memory) : NULL;
  if (p->order)
    order_blocks(p);
  p->parts = allocate(memory, threads->size, sizeof *p->parts);
  for (size_t k = 0; p->parts && k < threads->size; k++) {
    pass_part *part = &p->parts[k];
    part->z = allocate(memory, 3 * p->block, bytes);
    part->r = part->z ? part->z + p->block * width : NULL;
    part->spare = part->z ? part->r + p->block * width : NULL;
    part->sum = k > 0 || classes > 1 ? allocate(memory, A->cols, bytes) : NULL;
    part->stretch_sum = p->stretch < A->rows ? allocate(memory, A->cols, bytes) : NULL;
  }
}

double row_pass_product_depth(const row_pass *p) {
  return p->classes == 1 ? product_depth(p->A) : (double)p->A->longest_row + 2;
}

double row_pass_sum_depth(const row_pass *p) {
  size_t m = p->A->rows, stretches = m / p->stretch;
  return (double)(min_size(m, p->stretch) + stretches + MAX_THREADS);
}

// Several classes reuse each entry. The vectors cost a few runs over each.
double row_pass_work(const row_pass *p) {
  const matrix *A = p->A;
  double width = (double)p->width,
         for_classes = width * (matrix_is_sparse(A) ? STREAMED_WORK : 1.5);
  double per_entry = greater(entry_work(A), p->classes > 1 ? for_classes : 0);
  double by_rows = 2 * per_entry * (double)matrix_stored(A) + LOSS_WORK * width * (double)A->rows;
  return by_rows / (double)p->threads->size + 8 * STREAMED_WORK * width * (double)A->cols;
}

static void multiply(const row_pass *p, size_t first, size_t count, double *z) {
  const matrix *A = p->A;
  if (p->support.index) {
    for (size_t i = 0; i < count; i++)
      z[i] = sparse_dot(p->support, A->values + (first + i) * A->cols);
  } else if (p->order) {
    for (const uint32_t *i = p->order + first; i < p->order + first + count; i++)
      z[*i - first] = sparse_dot(sparse_row_of(A, *i), p->x);
  } else if (p->classes == 1) {
    rows_multiply(A, first, first + count, p->x, z);
  } else if (matrix_is_sparse(A)) {
    for (size_t i = 0; i < count; i++)
      p->simd->sparse_multiply(sparse_row_of(A, first + i), p->width, p->x, z + i * p->width);
  } else {
    vector_fill(count * p->width, 0, z);
    strided rows = {A->values + first * A->cols, A->cols, 1};
    for (size_t k = 0; k < count * A->cols; k += TILE) // the product asks for too little at a time
      PREFETCH(rows.values + k);
    p->simd->multiply_add(count, A->cols, p->width, rows, p->x, z);
  }
}

static void accumulate(const row_pass *p, size_t first, size_t count, const double *r,
                       double *sum) {
  const matrix *A = p->A;
  if (p->order) {
    for (const uint32_t *i = p->order + first; i < p->order + first + count; i++)
      sparse_axpy(sparse_row_of(A, *i), r[*i - first], sum);
  } else if (p->classes == 1) {
    rows_accumulate(A, first, first + count, r, sum);
  } else if (matrix_is_sparse(A)) {
    for (size_t i = 0; i < count; i++)
      p->simd->sparse_outer(sparse_row_of(A, first + i), p->width, 1, r + i * p->width, sum);
  } else {
    strided transposed = {A->values + first * A->cols, 1, A->cols};
    p->simd->multiply_add(A->cols, count, p->width, transposed, r, sum);
  }
}

static void run_rows(const row_pass *p, size_t part, size_t first, size_t end, double *sum) {
  const pass_part *own = &p->parts[part];
  if (sum)
    vector_fill(p->A->cols * p->width, 0, sum);
  for (; first < end; first += p->block) {
    size_t count = min_size(p->block, end - first);
    INVARIANT(count <= BLOCK);
    double *z = p->z ? p->z + first * p->width : own->z;
    if (p->x)
      multiply(p, first, count, z);
    if (p->job)
      p->job(p->context, &(row_block){part, first, count, z, own->r, own->spare});
    if (sum)
      accumulate(p, first, count, own->r, sum);
  }
}

// With one class the first part adds up in `out` itself.
static double *sum_of(const row_pass *p, size_t part) {
  return p->out && p->parts[part].sum ? p->parts[part].sum : p->out;
}

static void run_part(void *context, size_t part) {
  const row_pass *p = context;
  size_t first = matrix_split(p->A, part, p->threads->size);
  size_t end = matrix_split(p->A, part + 1, p->threads->size);
  double *sum = sum_of(p, part), *stretch_sum = p->parts[part].stretch_sum;
  size_t stretch = sum ? p->stretch : p->A->rows;
  run_rows(p, part, first, min_size(first + stretch, end), sum);
  while ((first += stretch) < end) {
    run_rows(p, part, first, min_size(first + stretch, end), stretch_sum);
    vector_axpy(p->A->cols * p->width, 1, stretch_sum, sum);
  }
}

static void interleave(const row_pass *p, const double *x) {
  for (size_t j = 0, cols = p->A->cols; j < cols; j++)
    for (size_t k = 0; k < p->width; k++)
      p->interleaved[j * p->width + k] = k < p->classes ? x[k * cols + j] : 0;
}

static void separate(const row_pass *p, const double *sum) {
  for (size_t first = 0, cols = p->A->cols; first < cols; first += BLOCK)
    for (size_t k = 0; k < p->classes; k++)
      for (size_t j = first, end = min_size(first + BLOCK, cols); j < end; j++)
        p->out[k * cols + j] = sum[j * p->width + k];
}

// Lists the nonzeros of x, if they are few enough.
static sparse_row find_support(const row_pass *p, const double *x) {
  size_t count = 0, most = support_room(p);
  for (size_t j = 0; (j = p->simd->dense->next_nonzero(p->A->cols, x, j)) < p->A->cols; j++) {
    if (count == most)
      return (sparse_row){0};
    p->support_index[count] = (uint32_t)j;
    p->support_values[count++] = x[j];
  }
  return (sparse_row){count, p->support_index, p->support_values};
}

// Sets z = Ax from the support's columns, unless the rows are the quicker way.
static bool multiply_by_support(const row_pass *p, double *z) {
  const matrix *T = &p->columns->transpose;
  size_t count = p->support.count, m = p->A->rows, size = group_size(p->A);
  size_t groups = (count + size - 1) / size;
  double work = 2 * STREAMED_WORK * (double)(groups * m);
  for (size_t k = 0; k < count; k++)
    work += row_work(T, p->support.index[k]);
  if (2 * work * (double)p->threads->size > product_work(p->A))
    return false;
  vector_fill(m, 0, z);
  for (size_t first = 0; first < count; first += size) {
    double *sum = first == 0 ? z : p->group_sum;
    vector_fill(first == 0 ? 0 : m, 0, sum);
    for (size_t k = first; k < min_size(first + size, count); k++)
      sparse_axpy(sparse_row_of(T, p->support.index[k]), p->support.values[k], sum);
    vector_axpy(first == 0 ? 0 : m, 1, sum, z);
  }
  return true;
}

void row_pass_run(row_pass *p, const double *x, double *z, block_job *job, void *context,
                  double *out) {
  INVARIANT(job || !out);
  if (p->order && p->ordered_revision != p->A->revision)
    order_blocks(p);
  if (x && p->classes > 1)
    interleave(p, x);
  p->x = x && p->classes > 1 ? p->interleaved : x;
  bool wants_support =
      x && p->support_index && (!p->columns || (z && columns_are_whole(p->columns)));
  p->support = wants_support ? find_support(p, x) : (sparse_row){0};
  if (p->columns && p->support.index) {
    p->x = multiply_by_support(p, z) ? NULL : p->x;
    p->support = (sparse_row){0};
  }
  p->z = z;
  p->job = job;
  p->context = context;
  p->out = out;
  team_run(p->threads, p->threads->size, run_part, p);
  for (size_t part = 1; out && part < p->threads->size; part++)
    vector_axpy(p->A->cols * p->width, 1, sum_of(p, part), sum_of(p, 0));
  if (out && p->classes > 1)
    separate(p, sum_of(p, 0));
}

static void copy_block(void *context, const row_block *rows) {
  vector_copy(rows->count * ((const row_pass *)context)->width, rows->z, rows->r);
}

void row_pass_transposed(row_pass *p, double *r, double *out) {
  row_pass_run(p, NULL, r, copy_block, p, out);
}
