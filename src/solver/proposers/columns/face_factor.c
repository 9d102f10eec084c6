#include "solver/proposers/columns/face_factor.h"

#include "linalg/matrix_work.h"
#include "linalg/product.h"

#include <string.h>

// The factor may take as many numbers as the data, or so many. On a face far larger than the rank
// a solve costs more than many passes.
enum { ROOM_ANYWAY = 1 << 15, MOST_MEMBERS_PER_ROW = 4 };

// A column that depends on the others gets this share of its curvature as its pivot. A step then
// follows the flat direction to an edge.
static const double LEAST_PIVOT = 1e-10;

// Columns that enter together cost as much as so many apart.
enum { BLOCK_COST = 3 };

static size_t tile_start(size_t first) { return first * (first + TILE) / 2; }

static double *row_of(const face_factor *f, size_t i) {
  size_t first = i / TILE * TILE;
  return f->L + tile_start(first) + (i - first) * (first + TILE);
}

void face_factor_init(face_factor *f, const matrix *A, allocator *memory) {
  size_t fits = (size_t)sqrt(2 * (double)max_size(matrix_stored(A), ROOM_ANYWAY));
  size_t useful = min_size(A->cols, product_size(MOST_MEMBERS_PER_ROW, A->rows));
  *f = (face_factor){.capacity = min_size(fits, useful), .dense = kernels_select()->dense};
  f->members = allocate(memory, f->capacity, sizeof *f->members);
  f->places = allocate(memory, A->cols, sizeof *f->places);
  f->L = allocate_doubles(memory, tile_start(whole_tiles(f->capacity)));
  f->inverses = allocate_doubles(memory, f->capacity);
  f->D = allocate_doubles(memory, A->rows);
  f->entering = allocate(memory, A->rows, TILE * sizeof(double));
  f->cosines = allocate_doubles(memory, f->capacity);
  f->sines = allocate_doubles(memory, f->capacity);
}

void face_factor_forget(face_factor *f) {
  for (; f->count > 0; f->count--)
    f->places[f->members[f->count - 1].j] = 0;
}

static inline bool is_on_face(const subproblem *p, size_t j) {
  return is_free(&p->h, j, p->target[j]);
}

// Returns the work of growing from `kept` rows to `size`, whose columns take `face_work` to read.
static double growing_work(size_t kept, size_t size, double face_work) {
  size_t midway = (size + kept) / 2, blocks = whole_tiles(size - kept) / TILE;
  return (double)(BLOCK_COST * blocks * midway) * face_work / (double)(size + 1) +
         (double)(size - kept) * (double)midway * (STREAMED_WORK * (double)midway + SCALAR_WORK) /
             2;
}

double face_factor_cost(const face_factor *f, const column_model *c, const subproblem *p,
                        double *anew) {
  size_t size = 0, kept = 0;
  double face_work = 0;
  for (const variable *v = c->variables; v < c->variables + c->count; v++)
    if (is_on_face(p, v->j)) {
      size++;
      kept += f->count > 0 && f->places[v->j] > 0;
      face_work += row_work(c->T, v->j);
    }
  *anew = size > f->capacity ? INFINITY : growing_work(0, size, face_work);
  return size > f->capacity ? INFINITY
                            : growing_work(kept, size, face_work) +
                                  2 * (double)(f->count - kept) * triangle_work(f->count);
}

// Moves so many rows up by one, and applies the rotations from `gone` to `end` to them. Each row's
// are a chain, so several go side by side.
ALWAYS_INLINE void rotate_rows(const face_factor *f, size_t count, size_t first, size_t gone,
                               size_t end, double *carried) {
  double *rows[ROWS_AT_ONCE + 1], own[ROWS_AT_ONCE];
  UNROLLED for (size_t i = 0; i <= count; i++) { rows[i] = row_of(f, first + i); }
  UNROLLED for (size_t i = 0; i < count; i++) { own[i] = carried[i]; }
  for (size_t k = gone; k < end; k++) {
    double cosine = f->cosines[k], sine = f->sines[k];
    UNROLLED for (size_t i = 0; i < count; i++) {
      double next = rows[i + 1][k + 1];
      rows[i][k] = cosine * own[i] + sine * next;
      own[i] = cosine * next - sine * own[i];
    }
  }
  UNROLLED for (size_t i = 0; i < count; i++) { carried[i] = own[i]; }
}

// Each later row moves up, and Givens rotations take back the entry that then sticks out.
void face_factor_remove(face_factor *f, size_t gone, double *budget) {
  face_member leaving = f->members[gone];
  INVARIANT(gone < f->count && f->places[leaving.j] == gone + 1);
  f->count--;
  for (size_t first = gone; first < f->count; first += ROWS_AT_ONCE) {
    size_t end = min_size(first + ROWS_AT_ONCE, f->count), done = gone;
    double carried[ROWS_AT_ONCE];
    for (size_t i = first; i < end; i++) {
      carried[i - first] = row_of(f, i + 1)[gone];
      vector_copy(gone, row_of(f, i + 1), row_of(f, i));
    }
    if (end - first == ROWS_AT_ONCE)
      rotate_rows(f, ROWS_AT_ONCE, first, gone, done = first, carried);
    for (size_t i = first; i < end; i++) {
      double *own = &carried[i - first], beyond = row_of(f, i + 1)[i + 1];
      rotate_rows(f, 1, i, done, i, own);
      f->inverses[i] = 1 / (row_of(f, i)[i] = sqrt(*own * *own + beyond * beyond));
      f->cosines[i] = *own * f->inverses[i];
      f->sines[i] = beyond * f->inverses[i];
      f->members[i] = f->members[i + 1];
      f->places[f->members[i].j]--;
    }
  }
  f->places[leaving.j] = 0;
  f->members[f->count] = leaving;
  size_t later = f->count - gone;
  *budget -= 4 * triangle_work(later) + STREAMED_WORK * (double)(gone * later) + SCALAR_WORK;
}

// Solves for b's entries from the start of a tile to `end`, given those before. b has whole tiles.
static void substitute_forward(const face_factor *f, size_t first, size_t end, double *b) {
  const double *row = row_of(f, first);
  double own[TILE], sums[TILE];
  memcpy(own, b + first, sizeof own);
  memset(b + first, 0, sizeof own);
  f->dense->multiply(end - first, first + TILE, row, b, sums);
  UNROLLED for (size_t i = 0; i < TILE; i++) {
    if (first + i < end) {
      own[i] -= sums[i];
      UNROLLED for (size_t k = 0; k < i; k++) { own[i] -= row[first + k] * own[k]; }
      own[i] *= f->inverses[first + i];
      row += first + TILE;
    }
    b[first + i] = own[i];
  }
}

// The same with Lᵀ. It takes their part out of the entries before.
static void substitute_back(const face_factor *f, size_t first, size_t end, double *b) {
  double negated[TILE];
  for (size_t i = 0; i < TILE; i++)
    negated[i] = -b[first + i];
  UNROLLED for (size_t done = 1; done <= TILE; done++) {
    size_t i = TILE - done;
    if (first + i < end) {
      const double *row = row_of(f, first) + i * (first + TILE) + first;
      negated[i] *= f->inverses[first + i];
      UNROLLED for (size_t k = 0; k < i; k++) { negated[k] -= row[k] * negated[i]; }
    }
  }
  f->dense->accumulate(end - first, first + TILE, row_of(f, first), negated, b);
  for (size_t i = 0; i < TILE; i++)
    b[first + i] = -negated[i];
}

void face_factor_solve(const face_factor *f, double *b, double *budget) {
  vector_fill(whole_tiles(f->count) - f->count, 0, b + f->count);
  for (size_t first = 0; first < f->count; first += TILE)
    substitute_forward(f, first, min_size(first + TILE, f->count), b);
  for (size_t end = whole_tiles(f->count); end > 0; end -= TILE)
    substitute_back(f, end - TILE, min_size(end, f->count), b);
  *budget -= 2 * triangle_work(f->count);
}

static const double *dense_column(const column_model *c, size_t j) {
  return c->T->values + columns_place(c->base.columns, j) * c->m;
}

// Puts column j times D into a slot of `entering`, and returns its sum. With a share of 0 it takes
// a sparse one out again.
static double place_column(const face_factor *f, const column_model *c, size_t j, size_t slot,
                           double share) {
  if (!matrix_is_sparse(c->T)) {
    double *weighted = f->entering + slot * c->m;
    c->simd->scale_rows(c->m, 1, f->D, dense_column(c, j), weighted);
    return vector_sum(c->m, weighted);
  }
  sparse_row a = sparse_row_of(c->T, j);
  double sum = 0;
  for (size_t k = 0; k < a.count; k++)
    sum += f->entering[(size_t)a.index[k] * TILE + slot] =
        share * f->D[a.index[k]] * (a.values ? a.values[k] : 1);
  return sum;
}

// Sets the rows from `old` on to those of the Hessian, with the intercept eliminated, and the least
// pivot of each.
static void cross_columns(face_factor *f, const column_model *c, const subproblem *p, size_t old,
                          double *least, double *budget) {
  size_t count = f->count - old;
  double sums[TILE], products[TILE], *rows[TILE];
  for (size_t e = 0; e < count; e++) {
    sums[e] = place_column(f, c, f->members[old + e].j, e, 1);
    f->members[old + e].mean = sums[e] / f->total;
    rows[e] = row_of(f, old + e);
    vector_fill(TILE, 0, rows[e] + (old + e) / TILE * TILE);
  }
  for (size_t i = 0; i < f->count; i++) {
    const face_member *a = &f->members[i];
    if (matrix_is_sparse(c->T))
      c->simd->sparse_multiply(sparse_row_of(c->T, a->j), TILE, f->entering, products);
    else
      f->dense->multiply(count, c->m, f->entering, dense_column(c, a->j), products);
    for (size_t e = i > old ? i - old : 0; e < count; e++)
      rows[e][i] = products[e] - a->mean * sums[e];
    if (i >= old) {
      double ridge = f->ridge + negligible_curvature(p->form.rows, a->j);
      rows[i - old][i] += ridge;
      least[i - old] = LEAST_PIVOT * products[i - old] + ridge;
    }
    *budget -= BLOCK_COST * row_work(c->T, a->j);
  }
  for (size_t e = 0; matrix_is_sparse(c->T) && e < count; e++)
    place_column(f, c, f->members[old + e].j, e, 0);
}

// Each tile serves all the new rows while it is in the cache.
static void factor_rows(face_factor *f, size_t old, const double *least) {
  for (size_t first = 0; first < f->count; first += TILE)
    for (size_t i = max_size(old, first); i < f->count; i++) {
      double *row = row_of(f, i);
      substitute_forward(f, first, min_size(first + TILE, i), row);
      if (i < first + TILE) {
        row[i] = sqrt(greater(row[i] - vector_dot(i, row, row), least[i - old]));
        f->inverses[i] = 1 / row[i];
      }
    }
}

static void take_curvatures(face_factor *f, const column_model *c, const subproblem *p) {
  if (!f->is_cleared) {
    memset(f->places, 0, c->T->rows * sizeof *f->places);
    vector_fill(TILE * c->m, 0, f->entering);
    f->is_cleared = true;
  }
  vector_copy(c->m, c->q, f->D);
  f->total = *c->intercept_curvature;
  f->ridge = p->form.ridge;
}

// Brings the shortest column of these to the front. A column is read for each that enters later.
static void choose_next(face_member *first, const face_member *end) {
  face_member *shortest = first, other = *first;
  uint32_t least = first->length;
  for (face_member *a = first; a < end; a++)
    if (a->length < least) {
      least = a->length;
      shortest = a;
    }
  *first = *shortest;
  *shortest = other;
}

bool face_factor_update(face_factor *f, const column_model *c, const subproblem *p,
                        double *budget) {
  for (size_t i = f->count; i-- > 0 && *budget > 0;)
    if (!is_on_face(p, f->members[i].j))
      face_factor_remove(f, i, budget);
  if (f->count == 0)
    take_curvatures(f, c, p);
  size_t size = f->count;
  for (const variable *v = c->variables; *budget > 0 && v < c->variables + c->count; v++)
    if (f->places[v->j] == 0 && is_on_face(p, v->j)) {
      INVARIANT(size < f->capacity);
      f->members[size++] =
          (face_member){.j = v->j, .length = (uint32_t)matrix_row_length(c->T, v->j)};
    }
  while (*budget > 0 && f->count < size) {
    size_t old = f->count;
    for (; f->count < min_size(old + TILE, size); f->count++) {
      choose_next(f->members + f->count, f->members + size);
      f->places[f->members[f->count].j] = (uint32_t)f->count + 1;
    }
    double least[TILE];
    cross_columns(f, c, p, old, least, budget);
    factor_rows(f, old, least);
    *budget -= (double)(f->count - old) * triangle_work(f->count);
  }
  return *budget > 0;
}
