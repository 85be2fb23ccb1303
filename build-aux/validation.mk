# The shipped experiments and the validations that rest on them.

dist_experiment_DATA += \
  experiments/rotor.scm
