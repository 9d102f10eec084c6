#include "linalg/design/gram.h"

#include "linalg/design/row_order.h"

// So many short rows stay in the cache while they are taken out of turn.
enum { ORDERED_ROWS = 1024 };

static const gram_layout *layout_for(size_t classes) {
  return classes > 1 ? &softmax_gram : &scalar_gram;
}

static double work_by(const matrix *A, size_t classes, bool is_dense) {
  return layout_for(classes)->work(A, classes, is_dense);
}

double gram_work(const matrix *A, size_t classes) {
  return lesser(work_by(A, classes, true), work_by(A, classes, false));
}

void gram_init(gram *g, const matrix *A, size_t classes, bool has_ones, team *threads,
               size_t most_parts, allocator *memory) {
  *g = (gram){.A = A,
              .simd = kernels_select(),
              .threads = threads,
              .classes = classes,
              .weights_width = class_width(classes),
              .has_ones = has_ones,
              .parts = min_size(threads->size, most_parts)};
  g->added = allocate(memory, A->rows, g->weights_width * sizeof(double));
  g->order =
      classes == 1 && matrix_is_sparse(A) ? allocate(memory, A->rows, sizeof *g->order) : NULL;
  g->part = allocate_zeros(memory, g->parts, sizeof *g->part);
  if (!memory->failed)
    layout_for(classes)->init(g, memory);
}

void gram_begin(gram *g, const double *weights, double negligible) {
  if (!g->is_begun)
    g->is_dense = work_by(g->A, g->classes, true) < work_by(g->A, g->classes, false);
  if ((!g->is_begun || g->revision != g->A->revision) && layout_for(g->classes)->arrange)
    layout_for(g->classes)->arrange(g);
  g->is_begun = true;
  g->weights = weights;
  g->negligible = negligible;
  for (size_t k = 0; k < g->parts; k++) {
    g->part[k].next = matrix_split(g->A, k, g->parts);
    g->part[k].end = matrix_split(g->A, k + 1, g->parts);
    g->part[k].has_changed = false;
    g->part[k].is_cleared &= g->revision == g->A->revision;
  }
  g->revision = g->A->revision;
}

void gram_begin_once(gram *g, const double *weights) {
  INVARIANT(g->classes == 1 && (!g->is_begun || g->revision != g->A->revision));
  g->is_once = true;
  gram_begin(g, weights, 0);
}

// Memory is first touched here, so a Gram matrix that is never needed costs nothing.
static void update_part(void *context, size_t k) {
  const gram *g = context;
  gram_part part = g->part[k];
  if (!part.is_cleared) {
    size_t width = g->weights_width;
    vector_fill(g->sum_size, 0, part.sum);
    vector_fill(g->is_once ? 0 : (part.end - part.next) * width, 0, g->added + part.next * width);
    if (g->order)
      order_rows(g->A, part.next, part.end, ORDERED_ROWS, g->order);
    part.panels = 0;
    part.is_cleared = part.has_changed = true;
  }
  part.work = 0;
  layout_for(g->classes)->update(g, &part);
  g->part[k] = part;
}

bool gram_advance(gram *g, double *budget) {
  INVARIANT(g->is_begun && g->revision == g->A->revision);
  g->budget = *budget;
  team_run(g->threads, g->parts, update_part, g);
  bool is_current = true;
  double work = 0;
  for (const gram_part *part = g->part; part < g->part + g->parts; part++) {
    is_current &= part->next == part->end;
    work = greater(work, part->work);
  }
  *budget -= work;
  return is_current;
}

bool gram_has_changed(const gram *g) {
  bool has_changed = false;
  for (size_t k = 0; k < g->parts; k++)
    has_changed |= g->part[k].has_changed;
  return has_changed;
}

void gram_expand(const gram *g, double *H, size_t stride) {
  for (size_t k = 0; k < g->parts; k++)
    INVARIANT(g->part[k].is_cleared && g->part[k].collected == 0);
  layout_for(g->classes)->expand(g, H, stride);
}

double gram_depth(const gram *g) {
  size_t depth = g->is_dense ? PANEL : g->A->rows;
  for (size_t k = 0; k < g->parts; k++)
    depth += g->part[k].panels + 1;
  return (double)depth + 4;
}
