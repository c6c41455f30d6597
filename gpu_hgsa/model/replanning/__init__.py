"""From an old plan and a moment to what is left to plan, and back to one whole schedule.

Start reading at `Replan` in replan.py. All but `Previous` counts in the ticks of a `Grid`.
"""
