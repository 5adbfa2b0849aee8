"""Solves the problem in this folder with TCT (pip install pitct), and saves SUP.DES."""

import os
from pathlib import Path

import pitct

os.chdir(Path(__file__).resolve().parent)
pitct.init(".", overwrite=True)
null = [int(label) for label in Path("NULL.txt").read_text().split()]
pitct.supscop("SUP", "PLANT", "SPEC", null)
print(f"SUP.DES: {pitct.statenum('SUP')} states, {pitct.transnum('SUP')} transitions")
