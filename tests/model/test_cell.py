from docking.model.cell import Transmitter, antennas_of, masts_of
from docking.obstacles.inversion.rays import ray_origins


def test_cells_within_five_metres_share_a_mast_in_the_maps_and_in_the_inversion():
    places = (0, 10, 90), (4, 10, 90), (4, 25, 90), (0, 10, 180), (6, 10, 90)
    cells = [Transmitter("", 100 * (x > 5) + x, 0, height, 36, 3600, 0, azimuth) for x, height, azimuth in places]
    assert masts_of(cells).tolist() == [0, 0, 0, 0, 4]
    assert antennas_of(cells).tolist() == [0, 0, 2, 3, 4]
    assert ray_origins(cells)[1].tolist() == [0, 0, 1, 0, 2]
