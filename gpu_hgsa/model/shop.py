"""The three kinds of flow shop."""

from enum import StrEnum


class Shop(StrEnum):
    ORDINARY = "ordinary"  # a job may wait between machines
    BLOCKING = "blocking"  # no buffers: a finished job holds its machine until the next is free
    NO_WAIT = "no-wait"  # once started, a job never waits
