"""From bytes to tables, surveys and boundaries."""
