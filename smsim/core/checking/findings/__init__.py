"""What is wrong or doubtful in a model, and why."""
