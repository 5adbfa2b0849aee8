"""Drives the real TCT (pitct) and libFAUDES. Each command prints one line of JSON per path.

    peer.py solve tct FOLDER...      solves folders that `ndsc export` wrote
    peer.py solve faudes FOLDER...
    peer.py load FILE...             loads .DES or .gen files, and has the tool save them again

`solve` prints `states`, `transitions`, the `seconds` that loading and synthesis took, and
`result`: a file with the solution, which `ndsc convert` reads. `load` prints `states`,
`transitions`, `marked` and `result`.
"""

import json
import os
import sys
import time
from collections.abc import Callable
from pathlib import Path

Report = dict[str, int | float | str]


def enter_tct(folder: Path) -> None:
    """pitct overflows on a long path, so it only gets relative ones."""
    import pitct

    os.chdir(folder)
    pitct.init(".", overwrite=True)


def report_tct(name: str) -> Report:
    import pitct

    return {
        "states": pitct.statenum(name),
        "transitions": pitct.transnum(name),
        "result": str(Path(f"{name}.DES").resolve()),
    }


def solve_tct(folder: Path) -> Report:
    import pitct

    enter_tct(folder)
    null = [int(label) for label in Path("NULL.txt").read_text().split()]
    start = time.perf_counter()
    pitct.supscop("SUP", "PLANT", "SPEC", null)
    return {"seconds": time.perf_counter() - start, **report_tct("SUP")}


def solve_faudes(folder: Path) -> Report:
    import faudes

    start = time.perf_counter()
    plant = faudes.System(str(folder / "PLANT.gen"))
    spec = faudes.Generator(str(folder / "SPEC.gen"))
    result = faudes.System()
    faudes.SupConNorm(plant, spec, result)
    seconds = time.perf_counter() - start
    path = str(folder / "SUP.gen")
    result.Write(path)
    size = {"states": result.Size(), "transitions": result.TransRelSize()}
    return {"seconds": seconds, "result": path, **size}


def load_des(path: Path) -> Report:
    import pitct

    enter_tct(path.parent)
    copy = f"{path.stem}_copy"
    # With no events to add, this makes TCT's own C code read the file and write it.
    pitct.selfloop(copy, path.stem, [])
    return {"marked": len(pitct.des_info(copy).marked()), **report_tct(copy)}


def load_gen(path: Path) -> Report:
    import faudes

    system = faudes.System(str(path))
    copy = str(path.with_stem(f"{path.stem}_copy"))
    system.XWrite(copy)
    return {
        "states": system.Size(),
        "transitions": system.TransRelSize(),
        "marked": system.MarkedStatesSize(),
        "result": copy,
    }


def load(path: Path) -> Report:
    return load_gen(path) if path.suffix == ".gen" else load_des(path)


def main() -> None:
    job: Callable[[Path], Report]
    match sys.argv[1:]:
        case ["solve", "tct", *paths]:
            job = solve_tct
        case ["solve", "faudes", *paths]:
            job = solve_faudes
        case ["load", *paths]:
            job = load
        case _:
            sys.exit(__doc__)
    for path in [Path(path).resolve() for path in paths]:
        print(json.dumps(job(path)), flush=True)


if __name__ == "__main__":
    main()
