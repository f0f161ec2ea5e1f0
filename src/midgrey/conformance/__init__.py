"""A study, its plan, its room and its panel, held against a profile's requirements."""
