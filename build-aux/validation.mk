# The shipped experiments and the validations that rest on them.
