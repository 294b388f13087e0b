"""Sionna RT's radio maps of some steel boxes, in a Python of its own: `python _sionna_map.py FOLDER RAYS`.

It reads `case.npz`, and writes `sionna.npz` with the path gain for two seeds and the CPU seconds of one.
"""

import sys
import time
from pathlib import Path

import numpy as np
import sionna.rt as rt

_BATCH = 5_000_000
_FACES = [(0, 1, 5, 4), (1, 2, 6, 5), (2, 3, 7, 6), (3, 0, 4, 7), (4, 5, 6, 7)]


def _mesh(file: Path, corners, quads) -> str:
    lines = [f"v {x} {y} {z}" for x, y, z in corners]
    lines += [f"f {a + 1} {b + 1} {c + 1}\nf {a + 1} {c + 1} {d + 1}" for a, b, c, d in quads]
    file.write_text("\n".join(lines) + "\n")
    return str(file)


def run(folder: Path, rays: int) -> None:
    case, scene = np.load(folder / "case.npz"), rt.load_scene()
    scene.frequency = float(case["frequency_hz"])
    corners = [
        (*xy, z) for ring, top in zip(case["rings"], case["heights"], strict=True) for z in (0, top) for xy in ring
    ]
    quads = [np.add(face, 8 * box) for box in range(len(case["rings"])) for face in _FACES]
    steel = rt.RadioMaterial("steel", 1.0, 1.0, 1e7, scattering_coefficient=float(np.sqrt(case["scatter"])))
    plane = [(-2e3, -2e3, 0), (3e3, -2e3, 0), (3e3, 3e3, 0), (-2e3, 3e3, 0)]
    bodies = [
        ("stacks", _mesh(folder / "stacks.obj", corners, quads), steel),
        ("ground", _mesh(folder / "ground.obj", plane, [(0, 1, 2, 3)]), rt.RadioMaterial("soil", 5.0, 5.24, 0.12)),
    ]
    scene.edit(add=[rt.SceneObject(fname=file, name=name, radio_material=stuff) for name, file, stuff in bodies])
    scene.tx_array = scene.rx_array = rt.PlanarArray(num_rows=1, num_cols=1, pattern="iso", polarization="V")
    scene.add(rt.Transmitter("mast", case["source"].tolist()))
    (width, depth), solver = case["size"].tolist(), rt.RadioMapSolver()
    plan = {
        "center": [width / 2, depth / 2, 1.5],
        "orientation": [0, 0, 0],
        "size": [width, depth],
        "cell_size": [5, 5],
    }
    physics = {"max_depth": 30, "diffuse_reflection": True, "refraction": False}

    def gain(rays: int, seed: int):
        return solver(scene, **plan, **physics, samples_per_tx=rays, seed=seed).path_gain.numpy()[0]

    gain(10_000, 0)  # it compiles
    started, batches = time.process_time(), max(1, rays // _BATCH)
    maps = [np.mean([gain(rays // batches, 100 * seed + n) for n in range(batches)], axis=0) for seed in (1, 2)]
    np.savez(folder / "sionna.npz", gain=maps, seconds=(time.process_time() - started) / 2)


if __name__ == "__main__":
    run(Path(sys.argv[1]), int(sys.argv[2]))
