"""Solves the problem in this folder with libFAUDES (pip install faudes), and saves SUP.gen.

Every state of the plant is marked, because SupConNorm trims its plant and would
not see its deadlocks. The specification's marking is the goal.
"""

import os
from pathlib import Path

import faudes

os.chdir(Path(__file__).resolve().parent)
plant, spec, result = faudes.System("PLANT.gen"), faudes.Generator("SPEC.gen"), faudes.System()
faudes.SupConNorm(plant, spec, result)
faudes.StateMin(result)
result.Write("SUP.gen")
print(f"SUP.gen: {result.Size()} states, {result.TransRelSize()} transitions")
