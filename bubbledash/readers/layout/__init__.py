"""How a grid is laid out: where its dates, labels and values are, and what each series measures."""
