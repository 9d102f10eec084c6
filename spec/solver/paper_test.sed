# Makes src/solver/step.c accept L as the paper does: when F(y⁺) ≤ F(y) − ‖G‖²/2L.
/double excess = descent_excess/c\
  double h_at_y = 0;\
  if (s->h)\
    s->h->value(s->h, s->call, y->x, &h_at_y);\
  double excess = (next->value + step->h) - (y->value + h_at_y) + room;
# The paper builds its bound on f(y⁺) itself.
s/f_at_x = lesser(next->value, step->model);/f_at_x = next->value;/
