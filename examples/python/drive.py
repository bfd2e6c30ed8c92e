"""Drives a run and a sweep from Python, and opens the results in xarray.

Usage: python3 drive.py, with viscopat on the PATH. The files go to the current folder.
"""

import subprocess
from pathlib import Path

import numpy as np
import xarray as xr

SCRIPT = Path(__file__).with_name("turing.lua")


def viscopat(file: str, **arguments: object) -> xr.Dataset:
    """Runs the script with these arguments, and returns what it wrote. A failed run raises."""
    words = [f"file={file}"]
    for name, value in arguments.items():
        items = value if isinstance(value, (list, tuple, np.ndarray)) else [value]
        words.append(f"{name}=" + ",".join(str(item) for item in items))
    subprocess.run(["viscopat", str(SCRIPT), *words], check=True)
    return xr.load_dataset(file)


def main() -> None:
    # The start is a faint wave, on the centres of the script's grid cells.
    x = (np.arange(256) + 0.5) * 12 * np.pi / 256
    np.save("start.npy", 1 + 1e-4 * np.cos(x / 2))

    run = viscopat("run.h5", start="start.npy", d=20, t_end=100)
    size = run["u"].std("x")
    rate = np.log(size.sel(t=12) / size.sel(t=8)) / 4
    print(f"The wave grows at the rate {float(rate):.4f}.")

    sweep = viscopat("sweep.h5", start="start.npy", d=[5, 10, 20, 40], t_end=100)
    if (sweep["outcome"] != "done").any():
        raise RuntimeError(f"some points failed: {sweep['error'].values}")
    for d in sweep["d"].values:
        print(f"d = {d}: the amplitude is {float(sweep['amplitude'].sel(d=d)):.4f}")


if __name__ == "__main__":
    main()
