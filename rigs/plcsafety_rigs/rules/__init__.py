"""The language in which a procedure states its rule, and the validation of a rule."""
