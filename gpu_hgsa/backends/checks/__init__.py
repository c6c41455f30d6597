"""Whether a back end gives the right answers, and how fast."""
