"""A plant's Gantt chart."""

import numpy as np
from matplotlib.colors import same_color
from matplotlib.figure import Figure

import gpu_hgsa
from gpu_hgsa.writers import colours
from tests.plants import MONDAY, read_plant


def test_each_machine_has_its_own_breaks_shaded_and_waits_are_shown(tmp_path):
    plant = read_plant(
        tmp_path,
        {"begin": MONDAY, "time_unit": "h"},
        Orders="order,product\nA,door\n",
        Routings="product,step,stage,run,wait\ndoor,1,saw,4,1\ndoor,2,paint,3,\n",
        Machines="machine,shifts\nsaw,06:00-12:00\npaint,08:00-20:00\n",
        Calendar="machine,from,to\nsaw,2027-03-01 07:00,08:00\n",
    )
    axes = gpu_hgsa.solve(plant, generations=1).plot_gantt(Figure().add_subplot())

    def bars(colour):
        """Each as its row, left and right."""
        own = [x.get_path() for x in axes.patches if same_color(x.get_facecolor(), colour)]
        corners = np.vstack([path.vertices for path in own]).reshape(-1, 5, 2)[:, :4]
        return [(round(y.mean()), x.min(), x.max()) for x, y in corners.transpose(0, 2, 1)]

    assert bars(colours.DOWN) == [(0, 1, 2)]
    assert bars(colours.BREAK) == [(0, 6, 9), (1, 0, 2)]
    assert bars(colours.WAIT) == [(0, 5, 6)]
