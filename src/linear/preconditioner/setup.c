#include "linear/preconditioner/setup.h"

bool vp_preconditioner_init(vp_preconditioner *p, vp_jacobian *jacobian) {
  vp_system *system = jacobian->system;
  writer w = {p, system, &system->formulas, &system->formulas.graph, .count = 0};
  p->jacobian = jacobian;
  vp_reactions_find(system, p->first_reactant);
  p->partner = vp_choose_partner(&w);
  vp_gather_reactants(&w);
  vp_levels_init(&p->levels, &system->grid, &p->arena);
  if (system->axes > 0)
    vp_mechanics_write_coefficients(&w);
  vp_fields_write_coefficients(&w);
  if (p->arena.failed)
    return false;
  p->coefficients = vp_program_compile(w.f, w.count, w.results, NULL);
  w.count = 0;
  vp_mechanics_write_survey(&w);
  vp_fields_write_survey(&w);
  p->survey = vp_program_compile(w.f, w.count, w.results, NULL);
  return p->coefficients && p->survey && vp_fields_compile(p, jacobian);
}

void vp_preconditioner_free(vp_preconditioner *p) {
  vp_program_free(p->survey);
  vp_program_free(p->coefficients);
  vp_fields_free(p);
  vp_arena_free(&p->arena);
}

void vp_preconditioner_set_up(vp_preconditioner *p) {
  const vp_system *system = p->jacobian->system;
  double facts[MECHANICS_FACTS + FIELD_FACTS * VP_MAX_FIELDS];
  vp_run run = vp_run_at(p->jacobian->at);
  run.numbers = facts;
  run.scale = 1;
  p->cj = p->jacobian->cj;
  vp_program_run(p->survey, &run);
  if (system->axes > 0)
    vp_mechanics_scale(p, facts);
  vp_fields_scale(p, facts + MECHANICS_FACTS);
  vp_program_run(p->coefficients, &run);
  if (system->axes > 0)
    vp_mechanics_coarsen(p, facts);
  vp_fields_coarsen(p, facts + MECHANICS_FACTS);
}
