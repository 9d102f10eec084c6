#include "solver/complementarity.h"

complementary_pair *complementarity_add(complementarity *c, double slack, double product) {
  c->pairs[c->count] = (complementary_pair){.slack = slack, .multiplier = product / slack};
  c->gap += product;
  return &c->pairs[c->count++];
}

static double approach(const complementarity *c) {
  double fastest = 0;
  for (const complementary_pair *p = c->pairs; p < c->pairs + c->count; p++)
    fastest =
        greater(fastest, greater(-p->slack_step / p->slack, -p->multiplier_step / p->multiplier));
  return fastest;
}

void complementarity_predict(complementarity *c, bool is_cautious) {
  if (c->count == 0)
    return;
  double t = predictor_step(approach(c)), predicted_gap = 0;
  for (const complementary_pair *p = c->pairs; p < c->pairs + c->count; p++)
    predicted_gap += (p->slack + t * p->slack_step) * (p->multiplier + t * p->multiplier_step);
  double centre = centring_target(c->gap, predicted_gap, c->count);
  double share = is_cautious ? t : 1;
  for (complementary_pair *p = c->pairs; p < c->pairs + c->count; p++)
    p->target = centre - share * p->slack_step * p->multiplier_step;
}

double complementarity_correct(complementarity *c) {
  double t = corrector_step(approach(c)), gap = 0;
  for (complementary_pair *p = c->pairs; p < c->pairs + c->count; p++) {
    p->slack += t * p->slack_step;
    p->multiplier += t * p->multiplier_step;
    p->target = 0;
    gap += p->slack * p->multiplier;
  }
  c->gap = gap;
  return t;
}
