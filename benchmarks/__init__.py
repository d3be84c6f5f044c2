"""Speed, memory and accuracy, measured beside rivals: `python -m benchmarks [NAME...]`."""
