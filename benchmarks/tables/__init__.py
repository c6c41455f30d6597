"""Plants as a planner's tables: made-up ones, and what they are measured against."""
