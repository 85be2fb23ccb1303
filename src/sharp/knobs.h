#include <stdlib.h>
#define KNOB(name, d) ({ static double v_ = -1e300; if (v_ == -1e300) v_ = getenv(name) ? atof(getenv(name)) : (d); v_; })
