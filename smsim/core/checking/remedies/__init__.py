"""Changes to a problem that cure a finding, and how far they move an estimate."""
