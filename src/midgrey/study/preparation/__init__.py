"""From a study's sources and conditions to its stimuli."""
