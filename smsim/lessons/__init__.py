"""What the course teaches, without its pages."""
