"""Functions from results to plotly figures. They work in a notebook as well as in the app."""
