"""The compiler: a config in, the best table of its kind out. `kinds` chooses the solver."""
