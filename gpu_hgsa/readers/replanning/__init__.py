"""An earlier plan, and the options that say from when to plan again."""
