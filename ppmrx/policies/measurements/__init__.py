"""The compiler's formulas for outcome probabilities, and the menus built from them."""
