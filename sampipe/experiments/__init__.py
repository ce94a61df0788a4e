"""Many solves of one model: paths over time, and sweeps."""
