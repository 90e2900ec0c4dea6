"""Each ultrasoft and PAW file of Debian's quantum-espresso-data beside pw.x, in an fcc crystal."""

import re
import sys
import tempfile
from pathlib import Path

import numpy as np
from peers.process import measure, orthowave

FOLDER = Path("/usr/share/espresso/pseudo")
IS_AUGMENTED = re.compile(r'is_ultrasoft="\.?[Tt]|(?m:^ *US  )')
HAS_SPIN_ORBIT = re.compile(r'has_so="\.?[Tt]|<PP_ADDINFO>[^<]*\.50')
INPUT = """&control
 disk_io='none' tstress=.true. pseudo_dir='{path.parent}'
/
&system
 ibrav=2 celldm(1)=7.4 nat=1 ntyp=1 ecutwfc=25 ecutrho=200
 occupations='smearing' degauss=0.05 {more}
/
&electrons
 conv_thr=1e-10
/
ATOMIC_SPECIES
{symbol} 1.0 {path.name}
ATOMIC_POSITIONS crystal
{symbol} 0 0 0
K_POINTS automatic
2 2 2 1 1 1
"""


def compare(path: Path, has_spin_orbit: bool) -> str:
    """pw.x cannot average an ultrasoft file over j, so such a file runs with the coupling."""
    symbol = re.split(r"[._]|rel|US|(?<=Rh)s", path.name)[0]
    with tempfile.TemporaryDirectory() as folder:
        deck = Path(folder) / "pw.in"
        coupling = "noncolin=.true. lspinorb=.true." if has_spin_orbit else ""
        deck.write_text(INPUT.format(path=path, symbol=symbol, more=coupling))
        ours = orthowave("run", deck).json
        output = measure(["pw.x", "-in", "pw.in"], 1, deck.parent).output
    energy = float(re.findall(r"! +total energy += +(\S+)", output)[-1]) / 2
    pressure = float(re.findall(r"P= *(\S+)", output)[-1])
    kilobar = -294210.2 * np.trace(ours["stress"]) / 3
    name = (
        path.name + " (spin-orbit)" * has_spin_orbit + " (not converged)" * (not ours["converged"])
    )
    difference = ours["energy"]["total"] - energy
    return f"| {name} | {ours['evaluations']} | {difference:.1e} | {kilobar - pressure:.2f} |"


def main() -> None:
    print("| File | Evaluations | Energy less pw.x's | Pressure less pw.x's, kbar |")
    print("|---|---|---|---|")
    for path in [FOLDER / name for name in sys.argv[1:]] or sorted(FOLDER.iterdir()):
        text = path.read_text(errors="replace")
        if IS_AUGMENTED.search(text) or path.suffix in (".van", ".RRKJ3"):
            print(compare(path, bool(HAS_SPIN_ORBIT.search(text))), flush=True)


if __name__ == "__main__":
    main()
