"""Writing results where people work with them."""

FIGURES = (".png", ".svg", ".pdf")
