"""A plant, from the tables that its planner keeps. docs/plant.md says what they mean."""
