#include "solver/method.h"

extern const method auto_method, suesa_method, asuesa_method, cuesa_method, acuesa_method,
    gd_method, nest_method, cnest_method, oqa_method;

const method *const methods[] = {
    &auto_method, &suesa_method, &asuesa_method, &cuesa_method, &acuesa_method,
    &gd_method,   &nest_method,  &cnest_method,  &oqa_method,   NULL,
};
